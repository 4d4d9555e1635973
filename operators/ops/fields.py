"""The buttons beside fields: a file browser that shows only what fits, and leaving a number to Keypose or not."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from ...keypose_addon.blender.takes.settings import RELATIVE_PATHS
from ...keypose_addon.capture.footage.sources import PHOTO_SUFFIXES, VIDEO_SUFFIXES
from ..common import require_target

_KEYPOINTS = (".json", ".jsonl", ".csv", ".tsv", ".trc", ".npy")  # capture.keypoints would load NumPy
# Blender's filter holds 255 letters, so the pictures that it knows itself are left to its own.
_RARE_PHOTOS = tuple(suffix for suffix in PHOTO_SUFFIXES if suffix.startswith((".h", ".a")))
FILE_KINDS = {
    "INPUT": (*VIDEO_SUFFIXES, *_RARE_PHOTOS, *_KEYPOINTS, ".npz", ".bvh"),
    "VIDEO": VIDEO_SUFFIXES,
    "VIEW": (*VIDEO_SUFFIXES, *_KEYPOINTS, ".npz"),
    "JSON": (".json",),
    "MAPPING": (".json", ".yaml", ".yml"),
    "MODEL": (".onnx",),
    "RIVE": (".riv",),
}
_OF_CHARACTER = "character:"
_HIDDEN = {"HIDDEN", "SKIP_SAVE"}


def glob_of(kind: str) -> str:
    return ";".join(f"*{suffix}" for suffix in FILE_KINDS[kind])


def path_of(holder: bpy.types.PropertyGroup, name: str) -> str:
    """Of a field of the scene, or of the panel's character."""
    return _OF_CHARACTER * isinstance(holder.id_data, bpy.types.Object) + holder.path_from_id(name)


def _field(context: bpy.types.Context, path: str) -> tuple[Any, str]:
    holder, _, name = path.rpartition(".")
    owner = require_target(context) if path.startswith(_OF_CHARACTER) else context.scene
    return owner.path_resolve(holder.removeprefix(_OF_CHARACTER)), name


class KEYPOSE_OT_browse(bpy.types.Operator):
    bl_idname = "keypose.browse"
    bl_label = "Choose File"
    bl_description = "Choose it in the file browser"
    bl_options = {"INTERNAL", "UNDO"}

    field: StringProperty(options=_HIDDEN)  # as `path_of` gives it
    kind: EnumProperty(items=[(kind, kind, "") for kind in FILE_KINDS], options=_HIDDEN)
    filepath: StringProperty(subtype="FILE_PATH", options=_HIDDEN | RELATIVE_PATHS)
    filter_glob: StringProperty(options=_HIDDEN)
    filter_image: BoolProperty(options=_HIDDEN)
    filter_folder: BoolProperty(default=True, options=_HIDDEN)
    relative_path: BoolProperty(name="Relative Path", description="Name the file from the .blend file's folder")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if chosen := getattr(*_field(context, self.field)):
            self.filepath = chosen
        self.filter_glob, self.filter_image = glob_of(self.kind), self.kind == "INPUT"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        setattr(*_field(context, self.field), self.filepath)
        return {"FINISHED"}


class KEYPOSE_OT_set_number(bpy.types.Operator):
    bl_idname = "keypose.set_number"
    bl_label = "Set Value"
    bl_options = {"INTERNAL", "UNDO"}

    field: StringProperty(options=_HIDDEN)
    value: FloatProperty(options=_HIDDEN)
    tip: StringProperty(options=_HIDDEN)

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return properties.tip

    def execute(self, context: bpy.types.Context) -> set[str]:
        holder, name = _field(context, self.field)
        setattr(holder, name, type(getattr(holder, name))(self.value))
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_browse, KEYPOSE_OT_set_number)
