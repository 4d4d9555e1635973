"""Flat characters: File > Import, weight painting, a template to draw on, and export."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ...keypose_addon.files import sample_file
from ..common import absolute, reports_errors, require_target, target_kind, warn
from .export import keep_name_in_step, write_character

_FORMATS = (
    (".gif", "GIF", "A looping picture with a transparent background"),
    (".mp4", "MP4", "A video on white"),
    (".png", "PNG Frames", "Numbered pictures with soft transparent edges"),
    (".svg", "Animated SVG", "Curves that play in a web browser; for SVG puppets only"),
    (".glb", "glTF", "A skinned mesh for a game engine"),
)
_SUFFIXES = [suffix for suffix, _, _ in _FORMATS]


def _add(operator: bpy.types.Operator, context: bpy.types.Context, path: Path) -> set[str]:
    from ...keypose_addon.blender.characters.opening import add_flat_character
    from ...keypose_addon.blender.puppets.view_setup import show_flat

    character = add_flat_character(path)
    context.scene.keypose.armature = character.armature
    if context.window:
        show_flat(context.window.screen)
    warn(operator, character.import_warnings)
    return {"FINISHED"}


def _needs_puppet(operator: type[bpy.types.Operator], context: bpy.types.Context) -> bool:
    operator.poll_message_set("Import or choose a flat character first")
    return target_kind(context) is not None


class KEYPOSE_OT_import_puppet(bpy.types.Operator, ImportHelper):
    bl_idname = "keypose.import_puppet"
    bl_label = "Import Puppet"
    bl_description = "Add a flat character with an armature, from an SVG, a char_cfg.yaml or a PNG with transparency"
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.svg;*.yaml;*.yml;*.png", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return _add(self, context, absolute(self.filepath))


class KEYPOSE_OT_add_sample_puppet(bpy.types.Operator):
    bl_idname = "keypose.add_sample_puppet"
    bl_label = "Add Sample Puppet"
    bl_description = "Add the fox, an SVG puppet with a full face"
    bl_options = {"UNDO"}

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return _add(self, context, sample_file("fox.svg"))


class KEYPOSE_OT_save_puppet_template(bpy.types.Operator, ExportHelper):
    bl_idname = "keypose.save_puppet_template"
    bl_label = "Save SVG Template"
    bl_description = "Write a skeleton to draw a puppet on in Inkscape, Illustrator or Figma"

    filename_ext = ".svg"
    filter_glob: StringProperty(default="*.svg", options={"HIDDEN"})
    body_only: BoolProperty(name="Body Only", description="Leave out the face's joints")

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.puppets.svg.template import write_template

        write_template(absolute(self.filepath), face=not self.body_only)
        self.report({"INFO"}, f"Wrote {self.filepath}")
        return {"FINISHED"}


class KEYPOSE_OT_paint_puppet(bpy.types.Operator):
    bl_idname = "keypose.paint_puppet"
    bl_label = "Paint Weights"
    bl_description = "Start or finish painting which bones each part of the character follows"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return _needs_puppet(cls, context)

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.puppets.weight_paint import toggle_painting

        toggle_painting(require_target(context))
        return {"FINISHED"}


class KEYPOSE_OT_export_puppet(bpy.types.Operator, ExportHelper):
    bl_idname = "keypose.export_puppet"
    bl_label = "Export Puppet"
    bl_description = "Write the scene's frames of the flat character, with your edits to keys, weights and colours"

    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in _SUFFIXES), options={"HIDDEN"})
    format: EnumProperty(name="Format", items=_FORMATS, description="Used if the file's name does not say")
    size: IntProperty(
        name="Size", description="Pixels along the longer side", default=720, min=16, max=4096, subtype="PIXEL"
    )

    @property
    def filename_ext(self) -> str:
        return self.format

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return _needs_puppet(cls, context)

    def check(self, context: bpy.types.Context) -> bool:
        return keep_name_in_step(self, _SUFFIXES, self.format, "format")

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return write_character(self, context, self.format, size=self.size)


CLASSES = (
    KEYPOSE_OT_import_puppet,
    KEYPOSE_OT_add_sample_puppet,
    KEYPOSE_OT_save_puppet_template,
    KEYPOSE_OT_paint_puppet,
    KEYPOSE_OT_export_puppet,
)


def _import_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.operator(KEYPOSE_OT_import_puppet.bl_idname, text="Keypose Puppet (.svg, .yaml, .png)")


def _export_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.operator(KEYPOSE_OT_export_puppet.bl_idname, text="Keypose Puppet (.gif, .mp4, .png, .svg)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_import_entry)
    bpy.types.TOPBAR_MT_file_export.append(_export_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_import_entry)
    bpy.types.TOPBAR_MT_file_export.remove(_export_entry)
