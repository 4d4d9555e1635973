"""The editor: the footage large in the viewport, with joints to drag. All else in Blender goes on working."""

from typing import Any

import bpy
from mathutils import Vector

from ...keypose_addon.blender.takes.stored import is_baked
from ...keypose_addon.settings.corrections import BEYOND_PICTURE
from ..common import clear_box, main_region, redraw
from ..state import corrections, editor, footage, live_capture
from ..state.editor import Editor, Place
from ..state.properties import current_take

_ZOOMS = {"WHEELUPMOUSE": 1.25, "WHEELDOWNMOUSE": 0.8}
_PINCH_PX = 150  # on a trackpad, that double the size
_HANDLED, _PASSED = {"RUNNING_MODAL"}, {"PASS_THROUGH"}


def _make_room(area: bpy.types.Area, way: int) -> None:
    """Pan the view so that what was in its middle is beside the footage, or back."""
    view, region, clear = area.spaces.active.region_3d, main_region(area), clear_box(area)
    if view.view_perspective != "CAMERA":
        pixels = clear.left + clear.width * (1 + editor.SHARE) / 2 - region.width / 2
        half_width = (view.view_distance if view.is_perspective else 1) / view.window_matrix[0][0]
        view.view_location -= way * (view.view_rotation @ Vector((2 * pixels / region.width * half_width, 0, 0)))


def _area_of(opened: Editor) -> bpy.types.Area | None:
    areas = (area for window in bpy.context.window_manager.windows for area in window.screen.areas)
    return next((area for area in areas if area.as_pointer() == opened.area and area.type == "VIEW_3D"), None)


def close() -> None:
    if editor.current and (area := _area_of(editor.current)):
        _make_room(area, -1)
    editor.current = None
    redraw()
    redraw("DOPESHEET_EDITOR")


class KEYPOSE_OT_open_editor(bpy.types.Operator):
    bl_idname = "keypose.open_editor"
    bl_label = "Correct on Footage"
    bl_description = "Show the footage large, and drag joints to where they really are"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Bake this take first")
        in_viewport = context.area is not None and context.area.type == "VIEW_3D"
        return in_viewport and is_baked(current_take()) and not live_capture.current

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        scene, state = context.scene, context.scene.keypose
        if not state.fix_first <= scene.frame_current <= state.fix_last:
            state.fix_first = state.fix_last = scene.frame_current
        redraw("DOPESHEET_EDITOR")
        if editor.current:
            return {"FINISHED"}
        self._editor = editor.current = Editor(context.area.as_pointer())
        self._grabbed: Place | None = None  # the place in the picture by which it is being panned
        _make_room(context.area, 1)
        context.window_manager.modal_handler_add(self)
        redraw()
        return _HANDLED

    def cancel(self, context: bpy.types.Context) -> None:
        """Blender calls this when the file or the window closes."""
        if editor.current is self._editor:
            editor.current = None

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        own = self._editor
        if editor.current is not own:
            return {"CANCELLED", "PASS_THROUGH"}
        if (area := _area_of(own)) is None or not is_baked(current_take()) or live_capture.current:
            close()
            return {"CANCELLED", "PASS_THROUGH"}
        region, before = main_region(area), vars(own).copy()
        mouse = event.mouse_x - region.x, event.mouse_y - region.y
        if own.dragged or self._grabbed:
            outcome = self._drag(context.scene, area, event, mouse)
        elif own.box(area).holds(mouse):
            own.hovered = own.joint_under(context.scene, area, mouse)
            outcome = self._point(context.scene, area, event, mouse)
        else:
            own.hovered, outcome = "", _PASSED
        if vars(own) != before:
            region.tag_redraw()
        return outcome

    def _point(
        self: Any, scene: bpy.types.Scene, area: bpy.types.Area, event: bpy.types.Event, mouse: Place
    ) -> set[str]:
        own, is_pressed = self._editor, event.value == "PRESS"
        under = own.picture_box(area).share_at(mouse)
        moved = event.mouse_x - event.mouse_prev_x, event.mouse_y - event.mouse_prev_y
        if event.type == "LEFTMOUSE" and is_pressed and own.hovered:
            own.dragged, self._time = own.joints(scene)[own.hovered], footage.shown_time(scene)
            self._offset = own.dragged[0] - under[0], own.dragged[1] - under[1]
        elif event.type in ("LEFTMOUSE", "MIDDLEMOUSE") and is_pressed:
            self._grabbed = under
        elif event.type in ("RIGHTMOUSE", "X", "DEL") and is_pressed:
            if (index := corrections.points_at(footage.shown_time(scene)).get(own.hovered)) is not None:
                bpy.ops.keypose.remove_correction("EXEC_DEFAULT", True, index=index)
        elif event.type in _ZOOMS:
            own.move(area, under, mouse, _ZOOMS[event.type])
        elif event.type == "TRACKPADZOOM":
            own.move(area, under, mouse, 2 ** (sum(moved) / _PINCH_PX))
        elif event.type == "TRACKPADPAN":
            own.move(area, under, (mouse[0] + moved[0], mouse[1] + moved[1]))
        elif event.type == "ESC" and is_pressed:
            close()
            return {"CANCELLED"}
        else:
            return _PASSED
        return _HANDLED

    def _drag(
        self: Any, scene: bpy.types.Scene, area: bpy.types.Area, event: bpy.types.Event, mouse: Place
    ) -> set[str]:
        own = self._editor
        if event.type.startswith("TIMER"):  # an earlier correction may be on its way
            return _PASSED
        if self._grabbed:
            own.move(area, self._grabbed, mouse)
        else:
            under = own.picture_box(area).share_at(mouse)
            own.dragged = tuple(
                min(max(under[k] + self._offset[k], -BEYOND_PICTURE), 1 + BEYOND_PICTURE) for k in range(2)
            )
        is_dropped = event.type in ("LEFTMOUSE", "MIDDLEMOUSE") and event.value == "RELEASE"
        if is_dropped and own.dragged:
            bpy.ops.keypose.place_joint("EXEC_DEFAULT", True, time=self._time, joint=own.hovered, at=own.dragged)
        if is_dropped or event.type in ("ESC", "RIGHTMOUSE", "WINDOW_DEACTIVATE"):
            own.dragged = self._grabbed = None
        return _HANDLED


class KEYPOSE_OT_close_editor(bpy.types.Operator):
    bl_idname = "keypose.close_editor"
    bl_label = "Done"
    bl_description = "Put the large footage away (Esc over it). The corrections stay"
    bl_options = {"INTERNAL"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        close()
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_open_editor, KEYPOSE_OT_close_editor)
