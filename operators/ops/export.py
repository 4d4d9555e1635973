"""Writing the character for a game engine or a VRM player, with the panel's export settings."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ExportHelper

from ...keypose_addon.blender.export.engines import ENGINES
from ...keypose_addon.errors import KeyposeError
from ..common import absolute, reports_errors, require_target, target_armature, warn
from ..state import jobs, live_capture
from ..state.properties import EXPORT_FORMATS, panel_settings

_SUFFIXES = [suffix for suffix, *_ in EXPORT_FORMATS if suffix.startswith(".")]


def chosen_suffix(scene: bpy.types.Scene) -> str:
    state = scene.keypose
    return state.export_format if state.export_format in _SUFFIXES else ENGINES[state.settings.engine].suffix or ".glb"


def write_character(operator: bpy.types.Operator, context: bpy.types.Context, suffix: str, **options: Any) -> set[str]:
    """To the operator's `filepath`, which gets `suffix` if it has none. `options` are those of `write_output`."""
    from ...keypose_addon.blender.export.outputs import write_output

    if not operator.filepath:
        raise KeyposeError("Export", "no file is named", "Choose where to write it")
    path, manager = absolute(operator.filepath), context.window_manager
    path = path if path.suffix else path.with_name(path.name + suffix)
    manager.progress_begin(0, 100)
    try:
        warnings = write_output(
            path, [require_target(context)], lambda _, share: manager.progress_update(100 * share), **options
        )
    finally:
        manager.progress_end()
    warn(operator, warnings)
    operator.report({"INFO"}, f"Wrote {path}")
    return {"FINISHED"}


class KEYPOSE_OT_export_character(bpy.types.Operator, ExportHelper):
    bl_idname = "keypose.export_character"
    bl_label = "Export Character"
    bl_description = "Write the character and its takes, with modifiers applied. The scene stays as it is"

    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in _SUFFIXES), options={"HIDDEN"})

    @property
    def filename_ext(self) -> str:
        """One that the user has typed is kept."""
        typed = Path(self.properties.filepath).suffix.lower()
        return typed if typed in _SUFFIXES else chosen_suffix(bpy.context.scene)

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Choose a character, and let any bake or live capture finish")
        return target_armature(context) is not None and not jobs.is_busy() and not live_capture.current

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        from ...keypose_addon.blender.animation.clips import playing_action

        armature = require_target(context)
        name = bpy.path.clean_name((playing_action(armature) or armature).name)
        self.filepath = str(
            Path(self.properties.filepath or bpy.data.filepath).parent / f"{name}{chosen_suffix(context.scene)}"
        )
        return ExportHelper.invoke(self, context, event)

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return write_character(self, context, chosen_suffix(context.scene), settings=panel_settings(context.scene))


CLASSES = (KEYPOSE_OT_export_character,)


def _menu_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.operator(KEYPOSE_OT_export_character.bl_idname, text="Keypose Character (.glb, .fbx, .vrma, .bvh)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_export.append(_menu_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_menu_entry)
