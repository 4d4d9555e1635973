"""What a .blend holds of a character's takes, as `armature.keypose`. Light enough for the panel to import."""

import atexit
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)

from ...errors import KeyposeError
from .settings import KeyposeSettings, overridable, telling

VERSION = 1  # raise it when something stored changes its meaning, and convert older files
BAKED, TWEAK, BENEATH = "BAKED", "TWEAK", "BENEATH"

Stored = Any
"""A KeyposeTake. Adding or removing a take leaves references to the others dangling: find them again by `uid`."""


@overridable
class KeyposeView(bpy.types.PropertyGroup):
    filepath: StringProperty(
        name="View", description="Another video of the same performance", options=set(), update=telling("views")
    )
    use_offset: BoolProperty(
        name="Set Offset",
        description="Say when this video starts, instead of finding that from the motion",
        options=set(),
        update=telling("views"),
    )
    offset: FloatProperty(
        name="Starts At",
        description="The second of the first video at which this one starts; below zero if it started earlier",
        unit="TIME_ABSOLUTE",
        precision=3,
        step=1,
        options=set(),
        update=telling("views"),
    )


@overridable
class KeyposeCorrection(bpy.types.PropertyGroup):
    """A point or a range, as in a corrections file."""

    video: StringProperty()  # its footage_id
    person: IntProperty()
    fix: StringProperty()
    part: StringProperty()  # or a point's joint
    start: FloatProperty()
    end: FloatProperty()
    at: FloatVectorProperty(size=2)


@overridable
class KeyposeStretch(bpy.types.PropertyGroup):
    """A row of the report. Its name says what is wrong."""

    advice: StringProperty()
    first_frame: IntProperty()
    last_frame: IntProperty()
    worst_frame: IntProperty()
    part: StringProperty(default="body")
    is_done: BoolProperty(
        name="Done",
        description="Tick this row off: it is fixed, or good as it is",
        options=set(),
        update=telling("is_done"),
    )


@overridable
class KeyposeNote(bpy.types.PropertyGroup):
    text: StringProperty()
    is_warning: BoolProperty()


@overridable
class KeyposeLink(bpy.types.PropertyGroup):
    """An action of a take, and what it animates."""

    role: EnumProperty(
        items=(
            (BAKED, "Baked", "Keypose made it", 0),
            (TWEAK, "Tweak", "The animator's own layer above the baked one", 1),
            (BENEATH, "Beneath", "What a bake starts from, and what plays where nothing was baked", 2),
        )
    )
    mesh: PointerProperty(type=bpy.types.Mesh)  # whose shape keys it animates; none for the armature
    action: PointerProperty(type=bpy.types.Action)
    slot: StringProperty()  # its identifier
    # Of a baked action: what it was like when it was baked, and how the layer that is being keyed goes over it.
    fingerprint: StringProperty()
    span: FloatVectorProperty(size=2)
    blend: StringProperty(default="REPLACE")
    influence: FloatProperty(default=1.0)


@overridable
class KeyposeTake(bpy.types.PropertyGroup):
    name: StringProperty(
        name="Take", description="The name of the take, its action and its exported clip", update=telling("name")
    )
    uid: StringProperty()
    is_exported: BoolProperty(name="Export", description="Export this take", default=True, options=set())

    video: StringProperty()
    footage: StringProperty()  # its footage_id, by which it is known again wherever it has gone
    views: CollectionProperty(type=KeyposeView)
    settings: PointerProperty(type=KeyposeSettings)
    corrections: CollectionProperty(type=KeyposeCorrection)
    trim: FloatVectorProperty(size=2)  # which Start and End go back to when changing them begins a new take
    origin: StringProperty()  # the uid of the take that it was begun from, which plays until this one is baked

    links: CollectionProperty(type=KeyposeLink)
    camera: PointerProperty(type=bpy.types.Object)
    mark: StringProperty()  # new with each bake
    start: FloatProperty()  # the second of the video at `first_frame`
    first_frame: IntProperty()
    frames: IntVectorProperty(size=2)  # its first and last; a patch's begin before its `first_frame`
    fps: FloatProperty()
    is_layer: BoolProperty()
    is_pose: BoolProperty()  # made from a photo
    is_pushed: BoolProperty()  # onto the NLA, by the setting
    is_outdated: BoolProperty()  # something has changed since it was baked
    is_waiting: BoolProperty()  # from a change until the bake that follows it starts
    is_edited: BoolProperty()  # its keys are, so it waits for the user's word
    stretches: CollectionProperty(type=KeyposeStretch)
    notes: CollectionProperty(type=KeyposeNote)


@overridable
class KeyposeCharacter(bpy.types.PropertyGroup):
    version: IntProperty()
    takes: CollectionProperty(type=KeyposeTake)
    selected: IntProperty(
        name="Take",
        description="Click a take to play and change it. Double-click to rename it",
        options=set(),
        update=telling("selected"),
    )
    places: StringProperty()  # JSON: where each of its files lay, seen from the .blend, when that was saved


CLASSES = (
    KeyposeSettings,
    KeyposeView,
    KeyposeCorrection,
    KeyposeStretch,
    KeyposeNote,
    KeyposeLink,
    KeyposeTake,
    KeyposeCharacter,
)


def register() -> None:
    for each in CLASSES:
        bpy.utils.register_class(each)
    bpy.types.Object.keypose = PointerProperty(type=KeyposeCharacter, override={"LIBRARY_OVERRIDABLE"})


def unregister() -> None:
    del bpy.types.Object.keypose
    for each in reversed(CLASSES):
        bpy.utils.unregister_class(each)


def release(classes: Iterable[type]) -> None:
    """As a Python module, Blender 4.2 crashes at exit while the callbacks of property groups refer to it.

    It keeps those even once the groups are unregistered.
    """
    for each in classes:
        each.__annotations__.clear()


if not bpy.app.binary_path:
    atexit.register(release, CLASSES)


@contextmanager
def takes_registered() -> Iterator[None]:
    """Within this, takes can be read and written although the add-on is not enabled."""
    if hasattr(bpy.types.Object, "keypose"):
        yield
        return
    register()
    try:
        yield
    finally:
        unregister()


def require_known_takes(armature: bpy.types.Object) -> None:
    if armature.keypose.version > VERSION:
        raise KeyposeError(armature.name, "its takes are from a newer Keypose", "Update Keypose")


def all_takes() -> list[Stored]:
    """Of every character in the file."""
    return [take for each in bpy.data.objects if each.type == "ARMATURE" for take in each.keypose.takes]


def selected_take(armature: bpy.types.Object) -> Stored | None:
    takes = armature.keypose.takes
    return takes[min(max(armature.keypose.selected, 0), len(takes) - 1)] if takes else None


def take_by_uid(armature: bpy.types.Object, uid: str) -> Stored | None:
    return next((take for take in armature.keypose.takes if take.uid == uid), None)


def index_of(take: Stored) -> int:
    return [each.uid for each in take.id_data.keypose.takes].index(take.uid)


def links_of(take: Stored, *roles: str) -> list[Any]:
    """But for those whose action the user has deleted."""
    return [link for link in take.links if link.role in roles and link.action]


def body_link(take: Stored) -> Any:
    return next((link for link in links_of(take, BAKED) if link.mesh is None), None)


def is_baked(take: Stored) -> bool:
    return body_link(take) is not None


def owner_of(link: Any) -> bpy.types.ID | None:
    """None where the mesh no longer has shape keys."""
    return link.mesh.shape_keys if link.mesh else link.id_data


def own_actions(takes: Any) -> set[bpy.types.Action]:
    return {link.action for take in takes for link in links_of(take, BAKED, TWEAK)}


def add_link(take: Stored, role: str, owner: bpy.types.ID, action: bpy.types.Action, slot: Any = None) -> Any:
    link = take.links.add()
    link.role, link.action, link.slot = role, action, slot.identifier if slot else ""
    link.mesh = owner.user if isinstance(owner, bpy.types.Key) else None
    return link


def remove_where(collection: Any, doomed: list[bool]) -> None:
    for index in reversed([index for index, is_doomed in enumerate(doomed) if is_doomed]):
        collection.remove(index)


def copy_entries(source: Any, target: Any) -> None:
    """Add copies of a collection's entries to another."""
    for entry in source:
        copy = target.add()
        for name in entry.bl_rna.properties.keys()[1:]:  # the first is its type
            setattr(copy, name, getattr(entry, name))
