"""Playing a character's other clips for a while, and leaving it as it was."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

from ...curves.curve import AT_REST, bone_path, shape_key_path
from ..scene.property_arrays import values_of
from .clips import Slotted, StoredClip
from .keys import animated_paths


@contextmanager
def _alone(owner: bpy.types.ID, slotted: Slotted | None) -> Iterator[None]:
    """Nothing but this action animates the owner."""
    had_animation = owner.animation_data is not None
    animation = owner.animation_data_create()
    wanted = {"action": slotted and slotted[0], "use_nla": False, "action_influence": 1, "action_blend_type": "REPLACE"}
    if hasattr(animation, "action_slot"):
        wanted |= {"action_slot": slotted and slotted[1], "last_slot_identifier": animation.last_slot_identifier}

    def put(values: dict[str, Any]) -> None:
        for name, value in values.items():
            if getattr(animation, name) != value and not (name == "last_slot_identifier" and animation.action):
                setattr(animation, name, value)
        owner.update_tag()

    before = {name: getattr(animation, name) for name in wanted}
    try:
        put(wanted)
        yield
    finally:
        put(before)
        if not had_animation:
            owner.animation_data_clear()


@contextmanager
def _values_set(collection: Any, name: str, width: int, rest: Any, rows: list[int]) -> Iterator[None]:
    before = values_of(collection, name, width)
    values = before.copy()
    values[rows] = rest
    collection.foreach_set(name, values.ravel())
    try:
        yield
    finally:
        collection.foreach_set(name, before.ravel())


@contextmanager
def unposed(armature: bpy.types.Object, owners: Iterable[bpy.types.Key]) -> Iterator[None]:
    """What its actions have posed goes back to rest, or it would show wherever another clip has no keys."""
    with ExitStack() as stack:
        paths, bones = animated_paths(armature), armature.pose.bones
        for channel, rest in AT_REST.items():
            rows = [row for row, bone in enumerate(bones) if bone_path(bone.name, channel) in paths]
            stack.enter_context(_values_set(bones, channel, len(rest), rest, rows))
        for owner in owners:
            paths = animated_paths(owner)
            rows = [row for row, key in enumerate(owner.key_blocks) if shape_key_path(key.name) in paths]
            stack.enter_context(_values_set(owner.key_blocks, "value", 1, 0, rows))
        yield


@contextmanager
def playing(clip: StoredClip, armature: bpy.types.Object, owners: Iterable[bpy.types.Key]) -> Iterator[None]:
    with ExitStack() as stack:
        stack.enter_context(_alone(armature, clip.body))
        for owner in owners:
            stack.enter_context(_alone(owner, clip.faces.get(owner)))
        yield
