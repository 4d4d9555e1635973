"""What in a user's artboard will undo a gesture: constraints and joysticks are applied after animations."""

from collections.abc import Collection, Iterator

from ..gestures.parameters import SIDES
from .animations import Channel
from .artboard import Artboard
from .format import Key, Kind
from .mapping import Character

_PLACE = {Key.X, Key.Y, Key.ROOT_X, Key.ROOT_Y}
_SCALE = {Key.SCALE_X, Key.SCALE_Y}
# By type key: its name in the editor, and the properties that it sets.
_CONSTRAINTS: dict[int, tuple[str, set[Key]]] = {
    Kind.IK_CONSTRAINT: ("an IK", {Key.ROTATION}),
    82: ("a distance", _PLACE),
    83: ("a transform", {Key.ROTATION, *_PLACE, *_SCALE}),
    87: ("a translation", _PLACE),
    88: ("a scale", _SCALE),
    89: ("a rotation", {Key.ROTATION}),
    165: ("a follow path", {Key.ROTATION, *_PLACE}),
}


def _overridden(board: Artboard) -> Iterator[tuple[Channel, str]]:
    for slot, item in enumerate(board.components):
        if item.kind == Kind.JOYSTICK:
            for key in item.values.keys() & {Key.JOYSTICK_X_ANIMATION, Key.JOYSTICK_Y_ANIMATION}:
                yield from ((channel, "a joystick") for channel in board.keyed_by(item.get(key)))
        elif item.kind in _CONSTRAINTS and (strength := item.get(Key.STRENGTH, 1.0)) > 0:
            name, keys = _CONSTRAINTS[item.kind]
            reach = 1 + item.get(Key.PARENT_BONE_COUNT, 0)
            for depth, owner in enumerate([*board.lineage(slot)][1:][:reach]):
                if depth and board.components[owner].kind not in (Kind.BONE, Kind.ROOT_BONE):
                    break
                yield from (((owner, key), f"{name} constraint at {strength:.0%}") for key in keys)


def override_warnings(board: Artboard, character: Character, channels: Collection[Channel]) -> list[str]:
    causes = {channel[0]: cause for channel, cause in _overridden(board) if channel in channels}
    warnings = [
        f"{part} ('{board.paths[slot]}') is overridden by {causes[slot]}, so gestures may not show on it. "
        "Weaken that in Rive, or map the part to another node"
        for part, slots in character.nodes.items()
        for slot in slots
        if slot in causes
    ]
    shifted = {d.slot for drives in character.drives.values() for d in drives if d.property in "xy"}
    warnings += [
        f"'{board.paths[slot]}' is a bone within a chain, which can turn but not move. Map a group or a root bone"
        for slot in sorted(shifted | set(character.nodes.get("root", [])))
        if not board.place_keys(slot)
    ]
    for side in SIDES:
        for upper, lower in ((f"arm_{side}", f"forearm_{side}"), (f"leg_{side}", f"shin_{side}")):
            uppers, lowers = character.nodes.get(upper, []), character.nodes.get(lower, [])
            if uppers and any(set(uppers).isdisjoint(board.lineage(slot)) for slot in lowers):
                warnings.append(f"{lower} is not inside {upper}, so it will not follow. Map the bones that carry them")
    return warnings
