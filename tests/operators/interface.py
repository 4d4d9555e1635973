"""Running a background operator tick by tick, as the interface does. The bpy module has no event loop."""

import inspect
import sys
import time
from types import SimpleNamespace

TICK, ESCAPE = SimpleNamespace(type="TIMER", value="NOTHING"), SimpleNamespace(type="ESC", value="PRESS")


class Interface:
    """The real context, with a window manager that leaves the running of a modal operator to the test."""

    def __init__(self):
        import bpy  # only now, so that a test can first choose Blender's folders

        self._bpy, manager = bpy, bpy.context.window_manager
        self.window = manager.windows[0]
        self.workspace = SimpleNamespace(status_text_set=lambda text: None)
        self.window_manager = SimpleNamespace(event_timer_add=manager.event_timer_add, modal_handler_add=lambda _: None)

    def __getattr__(self, name):
        return getattr(self._bpy.context, name)


def _defaults(operator):
    """Of its text and its switches, which Blender would fill in."""
    blank = {"StringProperty": "", "BoolProperty": False}
    declared = operator.__annotations__.items()
    return {name: each.keywords.get("default", blank.get(each.function.__name__)) for name, each in declared}


def _is_own_method(name, member):
    return inspect.isfunction(member) and name != "invoke"


class Run:
    """One run of an operator's own methods. Only Blender can make an instance of the registered class."""

    def __init__(self, operator, /, **properties):
        background = next(base for base in operator.__mro__ if base.__name__ == "BackgroundOperator")
        members = {
            name: each for name, each in vars(operator).items() if name == "preloads" or _is_own_method(name, each)
        }
        self.operator = type("Operator", (background,), _defaults(operator) | members | properties)()
        self.reports, self.threads, self.context = [], set(sys._current_frames()), Interface()
        self.operator.report = lambda kind, text: self.reports.append(text)
        assert self.operator.invoke(self.context, TICK) == {"RUNNING_MODAL"}

    def send(self, event):
        assert set(sys._current_frames()) <= self.threads
        outcome = self.operator.modal(self.context, event)
        assert set(sys._current_frames()) <= self.threads
        return outcome

    def until(self, is_reached=lambda: False):
        deadline = time.monotonic() + 120
        while (outcome := self.send(TICK)) == {"PASS_THROUGH"} and not is_reached():
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return outcome
