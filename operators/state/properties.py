"""What the panel keeps in a .blend file. Every setting becomes a property by itself."""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ...keypose_addon.blender.scene.matched_camera import remove_matched_camera
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.settings import ExportSettings, Settings, options
from ...keypose_addon.settings.corrections import PARTS, in_words
from ...keypose_addon.settings.detail import PART_NAMES, DetailSettings
from ...keypose_addon.settings.option import Option
from ..common import absolute, redraw

VERSION = 1  # raise it when a stored setting changes its meaning, and convert older files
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
# From 4.5 Blender shows a path that starts with // in red unless it is told that this is understood.
RELATIVE_PATHS = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
_SINGLE_PARTS = [name for name, parts in PART_NAMES.items() if len(parts) == 1]

setting_listeners: list[Callable[[bpy.types.Context], None]] = []
"""Each is called when the user changes a setting in the panel."""
trim_listeners: list[Callable[[bpy.types.Scene, float], None]] = []
"""Each is called with the second that Start or End was set to."""


def _property(default: Any, about: Option, flags: set[str], update: Callable[..., None] | None) -> Any:
    common = {"name": about.label, "description": about.help, "default": default, "options": flags, "update": update}
    limits = dict(zip(("min", "max"), about.limits or (), strict=False))
    if about.choices:
        # Blender stores a choice by number. One made from its name survives new choices and a new order.
        items = [
            (value, value.replace("_", " ").title() if len(value) > 2 else value.upper(), text, _number(value))
            for value, text in about.choices.items()
        ]
        return EnumProperty(items=items, **common)
    if isinstance(default, bool):
        return BoolProperty(**common)
    if isinstance(default, int):
        return IntProperty(**{key: int(limit) for key, limit in limits.items()}, **common)
    if isinstance(default, float):
        return FloatProperty(step=10, **limits, **common)
    if about.is_path and update is None:  # in the panel, Blender would add a browser that shows every file
        return StringProperty(subtype="FILE_PATH", **common | {"options": flags | RELATIVE_PATHS})
    return StringProperty(**common)


def _number(choice: str) -> int:
    return zlib.crc32(choice.encode()) & 0xFFFFFF  # some buttons pass it through a single-precision float


def with_settings(
    flags: set[str], update: Callable[[str], Callable[..., None]] | None = None
) -> Callable[[type], type]:
    """A class decorator that adds one Blender property for each setting. `update` gives a setting's callback."""

    def add(owner: type) -> type:
        added = {
            name: _property(default, about, flags, update and update(name))
            for name, default, about in options(Settings)
        }
        # These change no key, so they start no new bake.
        added |= {name: _property(default, about, flags, None) for name, default, about in options(ExportSettings)}
        owner.__annotations__ = inspect.get_annotations(owner) | added
        return owner

    return add


def exact(value: float) -> float:
    """Blender's single precision turns 0.4 into 0.40000001."""
    return float(f"{value:.7g}")


def video_of(scene: bpy.types.Scene) -> Path | None:
    """The panel's video, or else the one that a script baked last."""
    path = scene.keypose.video or scene.keypose.last.source
    return absolute(path) if path else None


def read_settings(holder: Any) -> Settings:
    """The Settings that the panel or an operator holds."""
    values: dict[str, Any] = {}
    for name, _, about in options(Settings):
        value = getattr(holder, name)
        if isinstance(value, float):
            value = exact(value)
        values[name] = str(absolute(value)) if about.is_path and value else value
    return Settings(**values)


def require_known_version(scene: bpy.types.Scene) -> None:
    if scene.keypose.version > VERSION:
        raise KeyposeError(scene.name, "its settings are from a newer Keypose", "Update Keypose, or reset them")


def panel_settings(scene: bpy.types.Scene) -> Settings:
    require_known_version(scene)
    return read_settings(scene.keypose.settings)


def stamp_version(scene: bpy.types.Scene) -> None:
    scene.keypose.version = max(scene.keypose.version, VERSION)


def _setting_changed(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    stamp_version(settings.id_data)
    for listener in setting_listeners:
        listener(context)


def _on_change(name: str) -> Callable[..., None]:
    def changed(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
        if name == "camera" and not settings.camera:
            remove_matched_camera(settings.id_data)
        if name in ("start", "end") and (time := getattr(settings, name)):
            for listener in trim_listeners:
                listener(settings.id_data, time)
        _setting_changed(settings, context)

    return changed


def _video_changed(state: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    stamp_version(state.id_data)
    state.last.follows_settings = False


def _range_changed(state: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    redraw("DOPESHEET_EDITOR")


def _get_parts(settings: Any) -> int:
    try:
        chosen = DetailSettings(parts=settings.parts).chosen_parts()
    except KeyposeError:
        return 0
    return sum(1 << bit for bit, name in enumerate(_SINGLE_PARTS) if PART_NAMES[name][0] in chosen)


def _set_parts(settings: Any, bits: int) -> None:
    settings.parts = ",".join(name for bit, name in enumerate(_SINGLE_PARTS) if bits >> bit & 1)


@with_settings(set(), _on_change)
class KeyposeSettings(bpy.types.PropertyGroup):
    part_switches: EnumProperty(
        name="Only Parts",
        description="Bake only these, over the character's present take. With none on, all is baked in a new take",
        items=[(name, name.replace("-", " ").title(), "", 1 << bit) for bit, name in enumerate(_SINGLE_PARTS)],
        options={"ENUM_FLAG"},
        get=_get_parts,
        set=_set_parts,
    )


def _view_changed(view: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    if isinstance(view.id_data, bpy.types.Scene):  # and not an operator's own copy
        _setting_changed(view, context)


class KeyposeView(bpy.types.PropertyGroup):
    filepath: StringProperty(
        name="View",
        description="Another video of the same performance",
        options=set(),
        update=_view_changed,
    )
    use_offset: BoolProperty(
        name="Set Offset",
        description="Say when this video starts, instead of finding that from the motion",
        options=set(),
        update=_view_changed,
    )
    offset: FloatProperty(
        name="Starts At",
        description="The second of the first video at which this one starts; below zero if it started earlier",
        unit="TIME_ABSOLUTE",
        precision=3,
        step=1,
        options=set(),
        update=_view_changed,
    )


class KeyposeStretch(bpy.types.PropertyGroup):
    """Its name is the reason for doubt."""

    first_frame: IntProperty()
    last_frame: IntProperty()
    worst_frame: IntProperty()
    part: StringProperty(default="body")


class KeyposeCorrection(bpy.types.PropertyGroup):
    """A point or a range, as in a corrections file."""

    video: StringProperty()  # its footage_id
    person: IntProperty()
    fix: StringProperty()
    part: StringProperty()  # or a point's joint
    start: FloatProperty()
    end: FloatProperty()
    at: FloatVectorProperty(size=2)


class KeyposeNote(bpy.types.PropertyGroup):
    text: StringProperty()
    is_warning: BoolProperty()


class KeyposeMadeAction(bpy.types.PropertyGroup):
    """Its name is the action's."""

    fingerprint: StringProperty()


class KeyposeLastTake(bpy.types.PropertyGroup):
    source: StringProperty()
    armature: StringProperty()  # a name: a pointer would keep a deleted character in the file
    summary: StringProperty()
    first_frame: IntProperty()
    start: FloatProperty()  # the second of the video at the first frame
    follows_settings: BoolProperty()
    is_layer: BoolProperty()
    mark: StringProperty()  # new with each bake
    is_waiting: BoolProperty()  # from a change until the bake that follows it starts
    paused: StringProperty()  # why it no longer follows changes
    was_updating: BoolProperty()  # whether the pause unticked Update on Change
    trim: FloatVectorProperty(size=2)
    pressed_trim: FloatVectorProperty(size=2, default=(-1, -1))  # as it was when Bake was pressed
    actions: CollectionProperty(type=KeyposeMadeAction)
    stretches: CollectionProperty(type=KeyposeStretch)
    notes: CollectionProperty(type=KeyposeNote)


class KeyposeScene(bpy.types.PropertyGroup):
    version: IntProperty(options={"HIDDEN"})
    video: StringProperty(
        name="Video",
        description="A video of a person. A photo, a saved capture, a keypoint file or a BVH will do too",
        options=set(),
        update=_video_changed,
    )
    views: CollectionProperty(type=KeyposeView)
    armature: PointerProperty(
        name="Character",
        description="The armature to animate. Leave it empty to use the selected character",
        type=bpy.types.Object,
        poll=lambda _, candidate: candidate.type == "ARMATURE",
    )
    output: EnumProperty(name="Bake To", description="What gets the keys", items=OUTPUTS, options=set())
    export_format: EnumProperty(name="Format", description="The kind of file", items=EXPORT_FORMATS, options=set())
    auto_update: BoolProperty(
        name="Update on Change",
        description="Bake the last take again whenever a setting changes, unless its keys have been edited",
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
        name="Size",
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
    corrections: CollectionProperty(type=KeyposeCorrection)
    correction: IntProperty(name="Correction", default=-1, options=set())
    fix_first: IntProperty(
        name="From Frame", description="The first frame to fix", options=set(), update=_range_changed
    )
    fix_last: IntProperty(name="To Frame", description="The last frame to fix", options=set(), update=_range_changed)
    fix_part: EnumProperty(
        name="Part",
        description="What to fix. Left and right are the performer's own",
        items=[(part, in_words(part).title(), "", _number(part)) for part in PARTS],
        default="body",
        options=set(),
    )
    shows_all_rows: BoolProperty(name="Show All", description="List the less likely errors too", options=set())
    settings: PointerProperty(type=KeyposeSettings)
    last: PointerProperty(type=KeyposeLastTake)


CLASSES = (
    KeyposeSettings,
    KeyposeView,
    KeyposeStretch,
    KeyposeCorrection,
    KeyposeNote,
    KeyposeMadeAction,
    KeyposeLastTake,
    KeyposeScene,
)


def register() -> None:
    bpy.types.Scene.keypose = PointerProperty(type=KeyposeScene)


def unregister() -> None:
    del bpy.types.Scene.keypose
