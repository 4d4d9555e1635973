"""What all the operators and panels share."""

import textwrap
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import wraps
from typing import Any, NamedTuple

import bpy

from ..keypose_addon.blender.scene.state import absolute as absolute
from ..keypose_addon.errors import KeyposeError
from .wording import for_panel

CATEGORY = "Keypose"
_KIND = "keypose_puppet"  # blender.puppets.build.KIND, which would load NumPy to draw a panel
_LETTER_WIDTH = 6.2  # pixels at a scale of 1, on average, in Blender's interface font
_TEXT_MARGIN = 72  # pixels of the sidebar that its tabs, padding and an icon take


class Sidebar:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = CATEGORY


class SidebarPanel(Sidebar):
    """Mixin for a closed sub-panel of the Keypose panel."""

    bl_parent_id = "KEYPOSE_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


def reports_errors(method: Callable[..., set[str]]) -> Callable[..., set[str]]:
    """Turn a KeyposeError in `execute`, `invoke` or `modal` into one line in Blender's reports."""

    def guarded(operator: bpy.types.Operator, *arguments: Any) -> set[str]:
        try:
            return method(operator, *arguments)
        except KeyposeError as error:
            operator.report({"ERROR"}, for_panel(str(error)))
            return {"CANCELLED"}

    # Blender counts a method's arguments when it registers the class.
    if method.__code__.co_argcount == 2:
        return wraps(method)(lambda self, context: guarded(self, context))
    return wraps(method)(lambda self, context, event: guarded(self, context, event))


def warn(operator: bpy.types.Operator, warnings: Iterable[str]) -> None:
    for warning in warnings:
        operator.report({"WARNING"}, for_panel(warning))


def tell(text: str) -> None:
    """For an error outside any operator, which has no report to go into."""
    if bpy.app.background:
        print(f"Keypose: {for_panel(text)}")
        return
    with suppress(RuntimeError), in_window():
        bpy.context.window_manager.popup_menu(
            lambda menu, _: menu.layout.label(text=for_panel(text), translate=False), title="Keypose", icon="ERROR"
        )


def start(operator: Callable[..., set[str]], **arguments: Any) -> str:
    """Start an operator's work in the background, as its button does. Returns why it was refused, if it was."""
    try:
        operator("INVOKE_DEFAULT", True, **arguments)
    except RuntimeError as error:  # how an operator's report reaches a script
        return str(error).removeprefix("Error: ").strip()
    return ""


def armatures(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    return [each for each in scene.objects if each.type == "ARMATURE"]


def _armature_of(part: bpy.types.Object | None) -> bpy.types.Object | None:
    while part and part.type != "ARMATURE":
        part = part.find_armature() or part.parent
    return part


def target_armature(context: bpy.types.Context) -> bpy.types.Object | None:
    """The character chosen in the panel, else the selected one, else the scene's only one."""
    chosen = context.scene.keypose.armature
    if chosen and context.scene.objects.get(chosen.name) == chosen:
        return chosen
    objects = context.view_layer.objects
    for part in (objects.active, *objects.selected):
        if armature := _armature_of(part):
            return armature
    found = armatures(context.scene)
    return found[0] if len(found) == 1 else None


def target_kind(context: bpy.types.Context) -> str | None:
    armature = target_armature(context)
    return armature.get(_KIND) if armature else None


def require_target(context: bpy.types.Context, name: str = "") -> bpy.types.Object:
    from ..keypose_addon.blender.characters.opening import find_armature

    return (None if name else target_armature(context)) or find_armature(name)


def paragraph(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: str = "NONE") -> None:
    """Text that wraps to the sidebar's width, which a label does not."""
    width = context.region.width / (context.preferences.system.ui_scale or 1) - _TEXT_MARGIN
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(textwrap.wrap(text, max(int(width / _LETTER_WIDTH), 12))):
        column.label(text=line, icon="BLANK1" if number and icon != "NONE" else icon, translate=False)


def redraw(area_type: str = "VIEW_3D", region_type: str = "") -> None:
    """Have each editor of a type drawn again: all of it, or one region, such as "UI" for the sidebar."""
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions if area.type == area_type else ():
                if region_type in ("", region.type):
                    region.tag_redraw()


def in_window() -> Any:
    """A context for running operators from a timer, which has no window of its own."""
    return bpy.context.temp_override(window=bpy.context.window or bpy.context.window_manager.windows[0])


class Box(NamedTuple):
    """In a region's pixels. As a picture's place, it converts to and from shares of that from its top left."""

    left: float
    bottom: float
    width: float
    height: float

    def pixel_of(self, share: Any) -> tuple[Any, Any]:
        return self.left + share[0] * self.width, self.bottom + (1 - share[1]) * self.height

    def share_at(self, pixel: Any) -> tuple[float, float]:
        return (pixel[0] - self.left) / self.width, 1 - (pixel[1] - self.bottom) / self.height

    def holds(self, pixel: tuple[float, float]) -> bool:
        return all(0 <= share <= 1 for share in self.share_at(pixel))


def main_region(area: bpy.types.Area) -> bpy.types.Region:
    """The last of four, in a quad view."""
    return [region for region in area.regions if region.type == "WINDOW"][-1]


def clear_box(area: bpy.types.Area) -> Box:
    """The part of a viewport that no header, toolbar or sidebar lies over."""
    main = main_region(area)
    left, bottom, right, top = 0, 0, main.width, main.height
    for region in area.regions:
        if min(region.width, region.height) > 1:
            x, y = region.x - main.x, region.y - main.y
            left = max(left, x + region.width) if region.alignment == "LEFT" else left
            right = min(right, x) if region.alignment == "RIGHT" else right
            bottom = max(bottom, y + region.height) if region.alignment == "BOTTOM" else bottom
            top = min(top, y) if region.alignment == "TOP" else top
    return Box(left, bottom, max(right - left, 1), max(top - bottom, 1))


class Overlay:
    """A function that draws over every editor of one type, from `show` until `hide`."""

    def __init__(self, space: type[bpy.types.Space], draw: Callable[[], None]) -> None:
        self._space, self._draw, self._handle = space, draw, None

    def show(self) -> None:
        if not bpy.app.background:  # nothing draws there, and the bpy module crashes at exit if a handler is left
            self._handle = self._space.draw_handler_add(self._draw, (), "WINDOW", "POST_PIXEL")

    def hide(self) -> None:
        if self._handle:
            self._space.draw_handler_remove(self._handle, "WINDOW")
        self._handle = None
