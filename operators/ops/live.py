"""Live capture: a camera drives the character, and a recording of it becomes a take."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import IntProperty

from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.files import sample_file
from ..common import (
    absolute,
    redraw,
    reports_errors,
    require_target,
    start,
)
from ..state import jobs, live_capture
from ..state.changes import begin_recording, change_listeners
from ..state.properties import current_take, is_draft, panel_settings
from ..state.stream import chosen_stream
from ..state.takes import drop_if_keyless
from ..wording import for_panel

_TICK_S = 0.005  # a tick with no new frame costs microseconds, and a longer wait adds to the lag
_PAUSE_S = 0.6  # after the last change of a setting, before the worker is started again with it
# After any of these the character's data may be another, so live capture ends before them.
_ENDING_EVENTS = ("load_pre", "undo_pre", "redo_pre")

_OF_A_RECORDING = {"solver": "fit", "start": 0, "end": 0, "person": 0}

_recording: Path | None = None  # saved when live capture ended, and waiting for its bake


@bpy.app.handlers.persistent
def _end(*_: Any) -> None:
    global _recording
    live, live_capture.current = live_capture.current, None
    if live:
        live.close()
        redraw()
        _recording = live.session.save_recording()


def _drop_unrecorded() -> None:
    if not is_draft(take := current_take()) and not take.video:
        drop_if_keyless(take)


def _remove_timer() -> None:
    if live_capture.timer:
        bpy.context.window_manager.event_timer_remove(live_capture.timer)
        redraw(region_type="UI")  # Start Live is hidden for as long as there is a timer
    live_capture.timer = None


def _schedule_restart(*_: Any) -> None:
    if bpy.app.timers.is_registered(_restart):
        bpy.app.timers.unregister(_restart)
    if live_capture.current:
        bpy.app.timers.register(_restart, first_interval=_PAUSE_S)


def _restart() -> None:
    """Take up changed settings. A recording is not interrupted: its bake will use them."""
    live = live_capture.current
    if live is None or live.session.record_from is not None:
        return
    try:
        settings = panel_settings(bpy.context.scene)
        if settings != live.settings:
            _end()
            live_capture.current = live_capture.Live(live.source, live.armature, settings, live.stream)
    except KeyposeError:
        _end()  # starting again shows the reason


class KEYPOSE_OT_live(bpy.types.Operator):
    bl_idname = "keypose.live"
    bl_label = "Start Live"
    bl_description = "Let the camera move the character. Nothing is keyed until you record. Esc stops"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Go to Object or Pose Mode, and let a running bake finish")
        return context.mode in ("OBJECT", "POSE") and not (live_capture.current or jobs.is_busy() or live_capture.timer)

    @reports_errors
    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        global _recording
        state = context.scene.keypose
        video = absolute(state.live_video) if state.live_video else sample_file("showcase.mp4")
        source = state.camera if state.live_source == "CAMERA" else video
        armature = require_target(context)
        stream = chosen_stream(context)
        begin_recording(armature)
        try:
            live_capture.current = live_capture.Live(source, armature, panel_settings(context.scene), stream)
        except KeyposeError:
            _drop_unrecorded()
            raise
        self._armature, _recording = armature.name, None
        live_capture.timer = context.window_manager.event_timer_add(_TICK_S, window=context.window)
        context.window_manager.modal_handler_add(self)
        redraw()
        return {"RUNNING_MODAL"}

    @reports_errors
    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        live = live_capture.current
        if live is None or (event.type == "ESC" and event.value == "PRESS"):
            return self._finish(context)
        if event.type == "TIMER":
            try:
                if live.armature.mode == "EDIT":
                    return self._finish(context)
                if live.tick():
                    redraw(region_type="WINDOW")
            except KeyposeError as error:
                return self._finish(context, str(error))
            except ReferenceError:
                return self._finish(context, f"{self._armature}: it was deleted. Choose another character.")
            except Exception:
                self.cancel(context)
                raise
        return {"PASS_THROUGH"}

    def _finish(self, context: bpy.types.Context, failure: str = "") -> set[str]:
        self.cancel(context)
        if _recording:
            context.scene.keypose.video = str(_recording)
            failure = failure and f"{failure} What was recorded is kept."
            if refusal := start(bpy.ops.keypose.bake_from_video, armature=self._armature, **_OF_A_RECORDING):
                failure = failure or f"{refusal} The recording is kept."
        else:
            _drop_unrecorded()
        if failure:
            self.report({"ERROR"}, for_panel(failure))
        return {"FINISHED"}

    def cancel(self, context: bpy.types.Context) -> None:
        _remove_timer()
        _end()


class KEYPOSE_OT_live_record(bpy.types.Operator):
    bl_idname = "keypose.live_record"
    bl_label = "Record"
    bl_description = "Count down, then record a take. Only landmarks are kept, never the camera's pictures"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Start live capture first")
        return live_capture.current is not None and live_capture.current.session.record_from is None

    def execute(self, context: bpy.types.Context) -> set[str]:
        assert live_capture.current
        live_capture.current.session.record(context.scene.keypose.countdown)
        return {"FINISHED"}


class KEYPOSE_OT_live_stop(bpy.types.Operator):
    bl_idname = "keypose.live_stop"
    bl_label = "Stop"
    bl_description = "Turn the camera off. A recording is refined by the whole-clip solver and baked (Esc)"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return live_capture.current is not None

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        _end()  # the live operator sees this at its next tick, and bakes
        return {"FINISHED"}


class KEYPOSE_OT_choose_camera(bpy.types.Operator):
    bl_idname = "keypose.choose_camera"
    bl_label = "Choose Camera"
    bl_description = "Use this camera"
    bl_options = {"INTERNAL", "UNDO"}

    number: IntProperty(min=0)

    def execute(self, context: bpy.types.Context) -> set[str]:
        context.scene.keypose.camera = self.number
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_live, KEYPOSE_OT_live_record, KEYPOSE_OT_live_stop, KEYPOSE_OT_choose_camera)


def register() -> None:
    change_listeners.append(_schedule_restart)
    for event in _ENDING_EVENTS:
        getattr(bpy.app.handlers, event).append(_end)


def unregister() -> None:
    change_listeners.remove(_schedule_restart)
    for event in _ENDING_EVENTS:
        getattr(bpy.app.handlers, event).remove(_end)
    _remove_timer()
    _end()
    _schedule_restart()
