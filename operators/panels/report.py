"""The report after a bake: in the panel, and as markers and bands on the timeline."""

from typing import TYPE_CHECKING

import bpy
from bpy.props import IntProperty

from ...keypose_addon.blender.scene.state import fps_of
from ..common import Overlay, SidebarPanel, paragraph, redraw

if TYPE_CHECKING:
    from ...keypose_addon.settings import Settings
    from ...keypose_addon.take import Take

_BAND_COLOUR = (1.0, 0.55, 0.1, 0.2)
_MARKER = "? {}"


def _clear(scene: bpy.types.Scene) -> None:
    """A marker that the user has moved or renamed is theirs, and stays."""
    last = scene.keypose.last
    ours = {(_MARKER.format(stretch.name), stretch.first_frame) for stretch in last.stretches}
    for marker in [marker for marker in scene.timeline_markers if (marker.name, marker.frame) in ours]:
        scene.timeline_markers.remove(marker)
    last.stretches.clear()
    last.notes.clear()
    redraw("DOPESHEET_EDITOR")


def write(scene: bpy.types.Scene, take: "Take", settings: "Settings", warnings: tuple[str, ...]) -> None:
    from ...keypose_addon.review.weak_spots import doubtful_stretches, filming_tips

    _clear(scene)
    last, fps = scene.keypose.last, fps_of(scene)
    for found in doubtful_stretches(take):
        stretch = last.stretches.add()
        stretch.name = found.reason
        stretch.first_frame = last.first_frame + round(found.start * fps)
        stretch.last_frame = last.first_frame + round(found.end * fps)
        scene.timeline_markers.new(_MARKER.format(stretch.name), frame=stretch.first_frame).select = False
    for text in (*warnings, *filming_tips(take, settings)):
        note = last.notes.add()
        note.text, note.is_warning = text, text in warnings


def _draw_bands() -> None:
    if not (stretches := bpy.context.scene.keypose.last.stretches):
        return
    import gpu
    from gpu_extras.batch import batch_for_shader

    region, corners = bpy.context.region, []
    for stretch in stretches:
        edges = (stretch.first_frame - 0.5, stretch.last_frame + 0.5)
        left, right = (region.view2d.view_to_region(frame, 0, clip=False)[0] for frame in edges)
        top = region.height
        corners += [(left, 0), (right, 0), (right, top), (left, 0), (right, top), (left, top)]
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.uniform_float("color", _BAND_COLOUR)
    gpu.state.blend_set("ALPHA")
    batch_for_shader(shader, "TRIS", {"pos": corners}).draw(shader)
    gpu.state.blend_set("NONE")


class KEYPOSE_OT_go_to_frame(bpy.types.Operator):
    bl_idname = "keypose.go_to_frame"
    bl_label = "Go to Stretch"
    bl_description = "Here the pose is more guessed than seen. Go to the first of these frames"
    bl_options = {"INTERNAL"}

    frame: IntProperty()

    def execute(self, context: bpy.types.Context) -> set[str]:
        context.scene.frame_current = self.frame
        return {"FINISHED"}


class KEYPOSE_OT_clear_report(bpy.types.Operator):
    bl_idname = "keypose.clear_report"
    bl_label = "Clear Report"
    bl_description = "Remove the report and its markers on the timeline. The keys stay"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        _clear(context.scene)
        context.scene.keypose.last.summary = ""
        return {"FINISHED"}


class KEYPOSE_PT_report(SidebarPanel, bpy.types.Panel):
    bl_label = "Report"
    bl_options: set[str] = set()  # open: it appears only when it has something to say

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(context.scene.keypose.last.summary)

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        self.layout.operator(KEYPOSE_OT_clear_report.bl_idname, text="", icon="X", emboss=False)

    def draw(self, context: bpy.types.Context) -> None:
        layout, last = self.layout, context.scene.keypose.last
        paragraph(layout, context, last.summary, "CHECKMARK")
        playing = context.screen.is_animation_playing
        layout.operator(
            "screen.animation_play", text="Pause" if playing else "Play", icon="PAUSE" if playing else "PLAY"
        )
        column = layout.column(align=True)
        for stretch in last.stretches:
            frames = "-".join(map(str, sorted({stretch.first_frame, stretch.last_frame})))
            text = f"{frames}: {stretch.name}"
            column.operator(KEYPOSE_OT_go_to_frame.bl_idname, text=text, icon="MARKER").frame = stretch.first_frame
        for note in last.notes:
            paragraph(layout, context, note.text, "ERROR" if note.is_warning else "INFO")


CLASSES = (KEYPOSE_OT_go_to_frame, KEYPOSE_OT_clear_report, KEYPOSE_PT_report)
_bands = Overlay(bpy.types.SpaceDopeSheetEditor, _draw_bands)
register, unregister = _bands.show, _bands.hide
