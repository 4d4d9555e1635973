"""Adding, removing, saving and loading corrections. The take follows each change."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ...keypose_addon.blender.takes.inputs import add_correction, corrections_of, video_of, which_apply
from ...keypose_addon.blender.takes.stored import remove_where
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.settings.corrections import FIXES, JOINTS, PARTS, Point, Range
from ...keypose_addon.settings.corrections_file import read_corrections, write_corrections
from ..common import absolute, redraw, reports_errors
from ..state import corrections, footage
from ..state.properties import current_take
from .rebake import update_take

FIX_LABELS = {
    "swap": ("Swap Sides", "Exchange left and right, where the tracker has mixed them up"),
    "bridge": ("Bridge", "Ignore what was tracked of the limb, and carry it across from the frames on either side"),
    "front": ("In Front", "Put the limb on the camera's side of its shoulder or hip"),
    "behind": ("Behind", "Put the limb on the far side of its shoulder or hip"),
    "smooth": ("Smooth", "Calm the movement. Press again for more"),
    "sharpen": ("Sharpen", "Follow quick movement more closely. Press again for more"),
    "plant": ("Plant Foot", "Keep the foot still on the floor"),
    "free": ("Free Foot", "Let the foot slide or lift"),
}
_OF_EDITOR = {"INTERNAL", "UNDO"}


def part_for(fix: str, part: str) -> str | None:
    """What a fix is done to while a part is chosen: one side cannot be swapped alone. None if it does not apply."""
    if fix == "swap" and len(PARTS[part]) == 1:
        return f"{part.partition('.')[0]}s"
    return part if part in FIXES[fix] else None


def _changed() -> set[str]:
    update_take(current_take())
    redraw()
    redraw("DOPESHEET_EDITOR")
    return {"FINISHED"}


class _OfVideo:
    @classmethod
    def poll(cls: Any, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Choose a video first")
        return video_of(current_take()) is not None


class KEYPOSE_OT_place_joint(_OfVideo, bpy.types.Operator):
    bl_idname = "keypose.place_joint"
    bl_label = "Place Joint"
    bl_description = "Say where a joint really is in one picture of the video"
    bl_options = _OF_EDITOR

    time: FloatProperty(min=0)
    joint: EnumProperty(items=[(name, name, "") for name in JOINTS])
    at: FloatVectorProperty(size=2)

    def execute(self, context: bpy.types.Context) -> set[str]:
        scene = context.scene
        if (index := corrections.points_at(self.time).get(self.joint)) is not None:
            scene.keypose.corrections.remove(index)
        add_correction(current_take(), Point(self.time, self.joint, tuple(self.at)))
        return _changed()


class KEYPOSE_OT_fix_range(_OfVideo, bpy.types.Operator):
    bl_idname = "keypose.fix_range"
    bl_label = "Fix Frames"
    bl_options = _OF_EDITOR

    fix: EnumProperty(items=[(fix, *words) for fix, words in FIX_LABELS.items()])

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return FIX_LABELS[properties.fix][1]

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        scene, state = context.scene, context.scene.keypose
        if (part := part_for(self.fix, state.fix_part)) is None:
            raise KeyposeError(FIX_LABELS[self.fix][0], "it cannot be done to this part", "Choose one limb")
        first, last = sorted(
            min(max(each, scene.frame_start), scene.frame_end) for each in (state.fix_first, state.fix_last)
        )
        start, end = (max(footage.time_of(scene, frame), 0) for frame in (first, last))
        add_correction(current_take(), Range(start, end, self.fix, part))
        return _changed()


class KEYPOSE_OT_range_to_playhead(bpy.types.Operator):
    bl_idname = "keypose.range_to_playhead"
    bl_label = "Use Current Frame"
    bl_description = "Put this end of the range on the current frame"
    bl_options = {"INTERNAL"}

    is_last: BoolProperty(options={"SKIP_SAVE"})

    def execute(self, context: bpy.types.Context) -> set[str]:
        state, frame = context.scene.keypose, context.scene.frame_current
        ends = (min(state.fix_first, frame), frame) if self.is_last else (frame, max(state.fix_last, frame))
        state.fix_first, state.fix_last = ends
        return {"FINISHED"}


class KEYPOSE_OT_go_to_correction(bpy.types.Operator):
    bl_idname = "keypose.go_to_correction"
    bl_label = "Go to Correction"
    bl_description = "Show the picture at which this correction starts"
    bl_options = {"INTERNAL"}

    time: FloatProperty()

    def execute(self, context: bpy.types.Context) -> set[str]:
        footage.show_time(context.scene, self.time)
        return {"FINISHED"}


class KEYPOSE_OT_remove_correction(bpy.types.Operator):
    bl_idname = "keypose.remove_correction"
    bl_label = "Delete Correction"
    bl_description = "Solve the take without this correction"
    bl_options = _OF_EDITOR

    index: IntProperty(options={"SKIP_SAVE"})

    def execute(self, context: bpy.types.Context) -> set[str]:
        if not 0 <= self.index < len(context.scene.keypose.corrections):
            return {"CANCELLED"}
        context.scene.keypose.corrections.remove(self.index)
        return _changed()


class KEYPOSE_OT_clear_corrections(_OfVideo, bpy.types.Operator):
    bl_idname = "keypose.clear_corrections"
    bl_label = "Delete All Corrections"
    bl_description = "Solve the take as it was tracked. Other takes keep their corrections"
    bl_options = _OF_EDITOR

    def execute(self, context: bpy.types.Context) -> set[str]:
        remove_where(current_take().corrections, which_apply(current_take()))
        return _changed()


class KEYPOSE_OT_save_corrections(_OfVideo, ExportHelper, bpy.types.Operator):
    bl_idname = "keypose.save_corrections"
    bl_label = "Save Corrections"
    bl_description = "Write this take's corrections to a file, for another .blend or a batch"

    filename_ext = ".json"
    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if video := video_of(current_take()):
            self.filepath = str(video.parent / f"{video.stem} corrections.json")
        return ExportHelper.invoke(self, context, event)

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        if (path := absolute(self.filepath)) == video_of(current_take()):
            raise KeyposeError(path, "this is the take's input", "Choose another name")
        write_corrections(path, corrections_of(current_take()))
        self.report({"INFO"}, f"Wrote {path}")
        return {"FINISHED"}


class KEYPOSE_OT_load_corrections(_OfVideo, ImportHelper, bpy.types.Operator):
    bl_idname = "keypose.load_corrections"
    bl_label = "Load Corrections"
    bl_description = "Add a file's corrections to this take's"
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        known = corrections_of(current_take()).entries
        for correction in read_corrections(absolute(self.filepath)).entries:
            if correction not in known:
                add_correction(current_take(), correction)
        return _changed()


CLASSES = (
    KEYPOSE_OT_place_joint,
    KEYPOSE_OT_fix_range,
    KEYPOSE_OT_range_to_playhead,
    KEYPOSE_OT_go_to_correction,
    KEYPOSE_OT_remove_correction,
    KEYPOSE_OT_clear_corrections,
    KEYPOSE_OT_save_corrections,
    KEYPOSE_OT_load_corrections,
)
