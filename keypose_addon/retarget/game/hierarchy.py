"""Which bones leave a rig, and what each hangs from once the constraints that held it in place are gone."""

from collections.abc import Collection
from itertools import takewhile

import numpy as np

from ...arrays import Array
from ...geometry import dot, length, unit
from ..skeleton.bone_map import Roles, mapped_parent
from ..skeleton.loose_bones import joined_parents
from ..skeleton.rig import Rig

_SAME_PLACE = 0.01  # of a bone's length
_SAME_WAY = 0.95  # the cosine between two bones' directions
_TAIL_PULL = 0.25  # how much the way to a bone's tail counts beside that to its side: chains go on from their ends


def has_controls(rig: Rig) -> bool:
    """Whether constraints move the deform bones: then a game engine wants those alone."""
    return bool(rig.constrained - rig.helpers)


def _twin(rig: Rig, bone: int, kept: Collection[int]) -> int | None:
    """The kept bone that lies where a control or a piece of the mechanism does."""
    if bone in kept:
        return bone
    lines = rig.tails - rig.heads
    likeness = unit(lines) @ unit(lines[bone])
    near = np.flatnonzero(
        (length(rig.heads - rig.heads[bone]) <= _SAME_PLACE * length(lines[bone])) & (likeness > _SAME_WAY)
    )
    return max((int(each) for each in near if each in kept), key=lambda each: likeness[each], default=None)


def _lineage(parents: dict[int, int], bone: int) -> list[int]:
    return [bone, *_lineage(parents, parents[bone])] if bone >= 0 else []


def _hang_from_twins(rig: Rig, parents: dict[int, int]) -> None:
    """Rigify hangs DEF-thigh.L from ORG-spine, which stands for DEF-spine."""
    for bone in parents:
        for above in takewhile(lambda each: each not in parents, rig.lineage(bone)[1:]):
            if (twin := _twin(rig, above, parents)) is not None and bone not in _lineage(parents, twin):
                parents[bone] = twin
                break


def kept_roles(rig: Rig, roles: Roles, kept: Collection[int]) -> Roles:
    return {role: twin for role, bone in roles.items() if (twin := _twin(rig, bone, kept)) is not None}


def _gaps(rig: Rig, loose: list[int], held: list[int]) -> Array:
    starts, lines = rig.heads[held], rig.tails[held] - rig.heads[held]
    ways = rig.heads[loose][:, None] - starts
    along = np.clip(dot(ways, lines) / np.maximum(dot(lines, lines), 1e-12), 0, 1)
    return length(ways - along[..., None] * lines) + _TAIL_PULL * length(ways - lines)


def _hang_loose_bones(rig: Rig, roles: Roles, parents: dict[int, int]) -> None:
    """The body grows from the hips: each loose bone goes to the nearest part that its role allows."""
    role_of, above = {bone: role for role, bone in roles.items()}, {-1, *_lineage(parents, roles["hips"])[1:]}
    loose = [
        bone
        for bone, parent in parents.items()
        if parent in above and bone not in above and bone != roles["hips"]
        if bone in rig.constrained or rig.parents[bone] != parent
    ]
    while loose:
        held = [bone for bone in parents if roles["hips"] in _lineage(parents, bone)]
        owners = np.array([next(role_of[up] for up in _lineage(parents, bone) if up in role_of) for bone in held])
        gaps = _gaps(rig, loose, held)
        for row, bone in enumerate(loose):
            if bone in role_of:
                gaps[row, owners != mapped_parent(roles, role_of[bone])] += gaps.max() + 1
        row, column = divmod(int(gaps.argmin()), len(held))
        parents[loose.pop(row)] = held[column]


def game_parents(rig: Rig, roles: Roles, needed: Collection[int] = ()) -> dict[int, int]:
    """The parent, or -1, of each bone that is kept. `needed` are kept whatever they are."""
    kept = set(range(len(rig.names)))
    if has_controls(rig):
        kept = (kept - rig.helpers) | {*needed, roles.get("root", -1)} - {-1}
        kept |= {roles["hips"]} if "hips" in roles and _twin(rig, roles["hips"], kept) is None else set()
    parents = {bone: next((up for up in rig.lineage(bone)[1:] if up in kept), -1) for bone in sorted(kept)}
    if not has_controls(rig):
        return parents | {bone: up for bone, up in joined_parents(rig).items() if up >= 0}
    _hang_from_twins(rig, parents)
    if "hips" in (roles := kept_roles(rig, roles, kept)):
        _hang_loose_bones(rig, roles, parents)
    return parents
