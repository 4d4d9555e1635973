"""Writing the character and its ticked takes for a game engine or a VRM player."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy_extras.io_utils import ExportHelper

from ...keypose_addon.blender.export.engines import ENGINES
from ...keypose_addon.blender.takes.places import is_there
from ...keypose_addon.blender.takes.settings import values_in, with_settings
from ...keypose_addon.blender.takes.stored import Stored, is_baked
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.settings import Settings
from ..common import absolute, paragraph, reports_errors, require_target, target_armature, warn
from ..state import jobs, live_capture
from ..state.properties import EXPORT_FORMATS, EXPORT_OPTIONS, current_take, require_known_version
from ..state.upgrade import upgrade_scenes

_SUFFIXES = [suffix for suffix, *_ in EXPORT_FORMATS if suffix.startswith(".")]
_OF_ONE_TAKE = (".vrma", ".bvh")


def chosen_suffix(export_format: str, engine: str) -> str:
    return export_format if export_format in _SUFFIXES else ENGINES[engine].suffix or ".glb"


def exported_takes(armature: bpy.types.Object, which: str) -> list[Stored]:
    takes = [take for take in armature.keypose.takes if take.is_exported] if which == "all" else [current_take()]
    return list(filter(is_baked, takes))


def draw_options(layout: bpy.types.UILayout, of_format: Any, options: Any) -> str:
    """The same in the panel and in the file browser. Gives the file's suffix."""
    suffix = chosen_suffix(of_format.export_format, options.engine)
    column = layout.column(align=True)
    column.use_property_split, column.use_property_decorate = True, False
    if suffix not in _OF_ONE_TAKE:
        column.prop(options, "engine")
    column.prop(of_format, "export_format")
    split = column.split(factor=0.4, align=True)
    split.use_property_split, label = False, split.row()
    label.alignment = "RIGHT"
    label.label(text="Takes")
    row = split.row(align=True)
    row.prop_enum(options, "takes", "all", text="Ticked")
    row.prop_enum(options, "takes", "one", text="Only This")
    if suffix not in _OF_ONE_TAKE:
        row = layout.row(align=True)
        row.prop(options, "root_motion", toggle=True)
        row.prop(options, "animation_only", toggle=True)
    return suffix


def _write(context: bpy.types.Context, path: Path, **options: Any) -> tuple[str, ...]:
    from ...keypose_addon.blender.export.outputs import write_output

    manager = context.window_manager
    manager.progress_begin(0, 100)
    try:
        return write_output(
            path, [require_target(context)], lambda _, share: manager.progress_update(100 * share), **options
        )
    finally:
        manager.progress_end()


def _path_of(operator: bpy.types.Operator, suffix: str) -> Path:
    if not operator.filepath:
        raise KeyposeError("Export", "no file is named", "Choose where to write it")
    path = absolute(operator.filepath)
    return path if path.suffix else path.with_name(path.name + suffix)


def _paths_for(takes: list[Stored], path: Path) -> list[Path]:
    """In a format that holds one take."""
    from ...keypose_addon.files.names import clip_paths

    return clip_paths(path, [take.name for take in takes]) if len(takes) > 1 else [path]


def write_character(operator: bpy.types.Operator, context: bpy.types.Context, suffix: str, **options: Any) -> set[str]:
    """To the operator's `filepath`, which gets `suffix` if it has none. `options` are those of `write_output`."""
    warn(operator, _write(context, path := _path_of(operator, suffix), **options))
    operator.report({"INFO"}, f"Wrote {path}")
    return {"FINISHED"}


def keep_name_in_step(operator: Any, suffixes: list[str], wanted: str, format_property: str) -> bool:
    """Keep the file's name and the format in step, whichever of the two was changed. Says whether either was."""
    name: str = operator.properties.filepath
    path = Path(name)
    typed = path.suffix.lower()
    if typed in suffixes and typed != getattr(operator, "_suffix", typed):
        setattr(operator, format_property, wanted := typed)
    operator._suffix = wanted
    if not path.name or typed == wanted:
        return False
    operator.filepath = name.removesuffix(path.suffix * (typed in suffixes)) + wanted
    return True


@with_settings(EXPORT_OPTIONS, {"SKIP_SAVE"})
class KEYPOSE_OT_export_character(bpy.types.Operator, ExportHelper):
    bl_idname = "keypose.export_character"
    bl_label = "Export Character"
    bl_description = "Write the character, its ticked takes and the clips that it came with. The scene stays as it is"

    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in _SUFFIXES), options={"HIDDEN"})
    export_format: EnumProperty(
        name="Format", description="The kind of file", items=EXPORT_FORMATS, options={"SKIP_SAVE"}
    )
    file_each: BoolProperty(
        name="A File Each",
        description="For a format that holds one take, write a file for each ticked take, named after it",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Choose a character, and let any bake or live capture finish")
        return target_armature(context) is not None and not jobs.is_busy() and not live_capture.current

    def _holders(self, context: bpy.types.Context) -> dict[str, Any]:
        state = context.scene.keypose
        return {"export_format": state} | dict.fromkeys(EXPORT_OPTIONS, state.export)

    def _fill_in(self, context: bpy.types.Context) -> str:
        """What was not given is as in the panel. Gives the suffix."""
        upgrade_scenes()
        for name, holder in self._holders(context).items():
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(holder, name))
        return chosen_suffix(self.export_format, self.engine)

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        armature, suffix = require_target(context), self._fill_in(context)
        takes = exported_takes(armature, self.takes)
        name = bpy.path.clean_name((takes[0] if len(takes) == 1 else armature).name)
        self.filepath = str(Path(self.properties.filepath or bpy.data.filepath).parent / f"{name}{suffix}")
        self.file_each = self._is_invoked = True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: bpy.types.Context) -> bool:
        return keep_name_in_step(self, _SUFFIXES, chosen_suffix(self.export_format, self.engine), "export_format")

    def draw(self, context: bpy.types.Context) -> None:
        suffix, armature = draw_options(self.layout, self, self), target_armature(context)
        if armature and self.takes == "all":
            column = self.layout.column(align=True)
            for take in filter(is_baked, armature.keypose.takes):
                column.prop(take, "is_exported", text=take.name, translate=False)
            if suffix in _OF_ONE_TAKE and len(takes := exported_takes(armature, "all")) > 1:
                self._draw_files(context, takes, suffix)

    def _draw_files(self, context: bpy.types.Context, takes: list[Stored], suffix: str) -> None:
        """The browser warns only of the file that is named in it."""
        paragraph(self.layout, context, "Each take gets a file, with its name after this one.", "INFO")
        paths = _paths_for(takes, _path_of(self, suffix)) if Path(self.filepath).name else []
        if there := [path.name for path in paths if is_there(path)]:
            paragraph(self.layout, context, f"This overwrites {', '.join(there)}.", "ERROR")

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        armature, suffix = require_target(context), self._fill_in(context)
        require_known_version(context.scene)
        takes, settings = exported_takes(armature, self.takes), Settings(**values_in(self, EXPORT_OPTIONS))
        for name, holder in self._holders(context).items() if getattr(self, "_is_invoked", False) else ():
            setattr(holder, name, getattr(self, name))
        warn(self, [f"{take.name}: it was changed since it was baked." for take in takes if take.is_outdated])
        path = _path_of(self, suffix)
        if self.file_each and self.takes == "all" and armature.keypose.takes and path.suffix.lower() in _OF_ONE_TAKE:
            return self._write_each(context, path, takes)
        own = [take.settings for take in takes or [current_take()]]
        travels = settings.root_motion or any(each.root_motion for each in own)
        settings = replace(settings, root_motion=travels, in_place=all(each.in_place for each in own))
        return write_character(self, context, suffix, settings=settings)

    def _write_each(self, context: bpy.types.Context, path: Path, takes: list[Stored]) -> set[str]:
        from ...keypose_addon.blender.takes.showing import keep_present_actions
        from ...keypose_addon.blender.takes.stacks import arrange, put_back

        armature = require_target(context)
        if not takes:
            raise KeyposeError(
                armature.name, "none of its takes is ticked", "Tick those to export in the list of takes"
            )
        paths = _paths_for(takes, path)
        keep_present_actions(armature)
        with put_back(armature):
            for take, own in zip(takes, paths, strict=True):
                arrange(take)
                warn(self, _write(context, own))
        self.report({"INFO"}, f"Wrote {', '.join(each.name for each in paths)} in {path.parent}")
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_export_character,)


def _menu_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.operator(KEYPOSE_OT_export_character.bl_idname, text="Keypose Character (.glb, .fbx, .vrma, .bvh)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_export.append(_menu_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_menu_entry)
