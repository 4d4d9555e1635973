"""What the panel keeps in a scene. Takes are their character's, and the scene only leads to the selected one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, PointerProperty, StringProperty

from ...keypose_addon.blender.takes import stored
from ...keypose_addon.blender.takes.settings import (
    OF_EXPORT,
    KeyposeSettings,
    choice_number,
    read_settings,
    values_in,
    with_settings,
)
from ...keypose_addon.blender.takes.stored import KeyposeTake, Stored, require_known_takes, selected_take
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.settings import Settings
from ...keypose_addon.settings.corrections import PARTS, in_words
from ..common import redraw, target_armature

VERSION = 2  # raise it when something stored changes its meaning, and convert older files in `upgrade`
OUTPUTS = (
    ("CHARACTER", "Character", "Key the bones and shape keys of a character", 0),
    ("GESTURES", "Gestures", "Key measured gesture parameters, for drivers and for Rive", 1),
)
EXPORT_FORMATS = (
    ("ENGINE", "Automatic", "What the engine imports best: FBX for Unity and Unreal, otherwise glTF", 0),
    (".glb", "glTF (.glb)", "For Godot, the web and most else", 1),
    (".fbx", "FBX", "For Unity, Unreal and Maya", 2),
    (".vrma", "VRM Animation", "For any VRM avatar", 3),
    (".bvh", "BVH", "A skeleton and its motion", 4),
)
EXPORT_OPTIONS = (*OF_EXPORT, "root_motion")

video_listeners: list[Callable[[bpy.types.Scene, str], None]] = []
"""Each is called with the path that the user has chosen, and stores it where it belongs."""


def current_take() -> Stored:
    """The selected take of the panel's character. Until there is one, the scene's draft of the first."""
    armature = target_armature(bpy.context)
    return (armature and selected_take(armature)) or bpy.context.scene.keypose.draft


def is_draft(take: Stored) -> bool:
    return isinstance(take.id_data, bpy.types.Scene)


def require_known_version(scene: bpy.types.Scene) -> None:
    if scene.keypose.version > VERSION:
        raise KeyposeError(scene.name, "its settings are from a newer Keypose", "Update Keypose, or reset them")
    if armature := target_armature(bpy.context):
        require_known_takes(armature)


def panel_settings(scene: bpy.types.Scene) -> Settings:
    require_known_version(scene)
    return replace(read_settings(current_take().settings), **values_in(scene.keypose.export, OF_EXPORT))


def stamp_version(scene: bpy.types.Scene) -> None:
    scene.keypose.version = max(scene.keypose.version, VERSION)


def _set_video(state: bpy.types.PropertyGroup, path: str) -> None:
    for listener in video_listeners:
        listener(state.id_data, path)


def _range_changed(state: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    redraw("DOPESHEET_EDITOR")


@with_settings(EXPORT_OPTIONS, set())
class KeyposeExport(bpy.types.PropertyGroup):
    """What concerns a whole file, and so no one take."""


class KeyposeScene(bpy.types.PropertyGroup):
    version: IntProperty(options={"HIDDEN"})
    draft: PointerProperty(type=KeyposeTake)
    bake_mark: StringProperty()  # new with each bake, so that Undo can tell what it has taken back
    video: StringProperty(
        name="Video",
        description="A video of a person. A photo, a saved capture, a keypoint file or a BVH will do too",
        options=set(),
        get=lambda _: current_take().video,
        set=_set_video,
    )
    armature: PointerProperty(
        name="Character",
        description="The armature to animate. Leave it empty to use the selected character",
        type=bpy.types.Object,
        poll=lambda _, candidate: candidate.type == "ARMATURE",
    )
    output: EnumProperty(name="Bake To", description="What gets the keys", items=OUTPUTS, options=set())
    export: PointerProperty(type=KeyposeExport)
    export_format: EnumProperty(name="Format", description="The kind of file", items=EXPORT_FORMATS, options=set())
    auto_update: BoolProperty(
        name="Update on Change",
        description="Bake the selected take again whenever one of its settings changes",
        default=True,
        options=set(),
    )
    show_footage: BoolProperty(
        name="Show Footage",
        description="Show the video or camera with its skeletons in a corner of the viewport",
        default=True,
        options=set(),
    )
    footage_size: IntProperty(
        name="Footage in Viewport",
        description="The footage's height, as a share of the viewport's",
        subtype="PERCENTAGE",
        default=35,
        min=10,
        max=90,
        options=set(),
    )
    live_source: EnumProperty(
        name="Source",
        description="What drives the character live",
        items=(
            ("CAMERA", "Camera", "A webcam or another camera on this computer", 0),
            ("VIDEO", "Video", "Play a video over and over, as if it were a camera", 1),
        ),
        options=set(),
    )
    live_video: StringProperty(
        name="Video",
        description="The video to play as a camera. Leave it empty for the sample video",
        options=set(),
    )
    camera: IntProperty(
        name="Camera", description="Which camera, counted from 0, where there are several", min=0, max=63, options=set()
    )
    countdown: IntProperty(
        name="Countdown",
        description="Seconds between pressing Record and the start of the take",
        default=3,
        min=0,
        max=60,
        options=set(),
    )
    correction: IntProperty(name="Correction", default=-1, options=set())
    fix_first: IntProperty(
        name="From Frame", description="The first frame to fix", options=set(), update=_range_changed
    )
    fix_last: IntProperty(name="To Frame", description="The last frame to fix", options=set(), update=_range_changed)
    fix_part: EnumProperty(
        name="Part",
        description="What to fix. Left and right are the performer's own",
        items=[(part, in_words(part).title(), "", choice_number(part)) for part in PARTS],
        default="body",
        options=set(),
    )
    shows_all_rows: BoolProperty(name="Show All", description="List all of the report", options=set())


def _of_take(name: str) -> Any:
    return property(lambda _: getattr(current_take(), name))


def _of_export(name: str) -> Any:
    return property(
        lambda _: getattr(bpy.context.scene.keypose.export, name),
        lambda _, value: setattr(bpy.context.scene.keypose.export, name, value),
    )


_CLASSES = (KeyposeExport, KeyposeScene)
# Where scripts and users' presets find these. Left on a class, they would make Blender 4.2 crash at exit as a module.
_FORWARDED = (
    *((KeyposeScene, name, _of_take(name)) for name in ("settings", "views", "corrections")),
    *((KeyposeSettings, name, _of_export(name)) for name in OF_EXPORT),
)


def register() -> None:
    stored.register()
    for each in _CLASSES:
        bpy.utils.register_class(each)
    bpy.types.Scene.keypose = PointerProperty(type=KeyposeScene)
    for owner, name, forwarded in _FORWARDED:
        setattr(owner, name, forwarded)


def unregister() -> None:
    for owner, name, _ in _FORWARDED:
        delattr(owner, name)
    del bpy.types.Scene.keypose
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
    stored.unregister()
