"""Which bones take part in a bake, what turns each of them and what carries it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ...geometry import length, unit
from ...solve.skeleton import INDEX, JOINTS, PARTS
from ..mapping.words import TWIST, parse_names
from ..skeleton.bone_map import mapped_parent
from .body import NEXT, Body
from .calibration import LIMBS

STILL = len(JOINTS)
"""Stands for a joint that never turns."""
SEGMENTS = (*(limb.upper for limb in LIMBS), *(limb.lower for limb in LIMBS))
PART_OF = {JOINTS[joint]: part for part, joints in PARTS.items() for joint in joints} | {"root": "trunk"}
_LONE_FOREARM_ROLL = 0.5  # with no twist bone, elbow and wrist each take half, so that neither collapses
_ON_AXIS = 0.06  # share of a segment's length within which a bone lies on its line
_SPINE_HEIGHTS = (0.11, 0.4, 0.79)  # middles of a Motion's hips, spine and chest, from hip joints to shoulders


@dataclass(frozen=True)
class Link:
    joint: int  # the Motion's joint that turns it, or STILL
    carrier: int  # the bone that its head moves with, or -1. This is its parent, unless the rig is built oddly
    part: str
    toward: tuple[int, float] | None = None  # it turns this share of the way on to another joint
    twist: tuple[int, float] | None = None  # it turns about one of SEGMENTS by this share of that one's twist


Layout = dict[int, Link]
"""By bone, parents first."""


def _trunk_chain(body: Body, low: str, high: str) -> list[int]:
    """The bones from after `low` up to and including `high`."""
    if high not in body.roles:
        return []
    below = body.rig.lineage(body.roles[low]) if low in body.roles else body.rig.lineage(body.roles[high])[1:]
    return [bone for bone in reversed(body.rig.lineage(body.roles[high])) if bone not in below]


def spine_bones(body: Body) -> list[int]:
    return _trunk_chain(body, "hips", "chest" if "chest" in body.roles else "spine")


def _spread_spine(body: Body, layout: Layout) -> None:
    """Each spine bone turns as the Motion's trunk does at the same height; the last one as its chest."""
    chain = spine_bones(body)
    if not chain:
        return
    top = body.middle("upper_arm", "neck", "head")
    points = np.array([body.pelvis, *body.heads[chain], body.heads[chain[-1]] if top is None else top])
    heights = np.cumsum(length(np.diff(points, axis=0)))
    middles = (heights[:-1] + heights[1:]) / 2 / (heights[-1] or 1)
    places = np.interp(middles, [*_SPINE_HEIGHTS[:2], max(_SPINE_HEIGHTS[2], middles[-1])], [0, 1, 2])
    for bone, place in zip(chain[:-1], places, strict=False):
        joint = min(int(place), 1)  # hips, spine and chest are the first three joints
        layout[bone] = replace(layout[bone], joint=joint, toward=(joint + 1, place - joint), part="trunk")
    layout[chain[-1]] = replace(layout[chain[-1]], joint=INDEX["chest"])


def _spread_neck(body: Body, layout: Layout) -> None:
    if "neck" not in body.roles or "head" not in body.roles:
        return
    chain = [body.roles["neck"], *body.rig.between(body.roles["neck"], body.roles["head"])]
    for number, bone in enumerate(chain if chain[1:] else (), 1):
        place = 2 * number / (len(chain) + 1)
        joint = INDEX["chest"] + int(place)  # chest, neck and head follow each other
        layout[bone] = replace(layout[bone], joint=joint, toward=(joint + 1, place % 1))


def _twist_bones(body: Body, role: str, pieces: list[int], layout: Layout) -> dict[int, float]:
    """The bones that can share a segment's twist, each with how far along it they start."""
    rig, start, line = body.rig, body.at(role), body.segment(role)

    def along(bone: int) -> float:
        return float((body.heads[bone] - start) @ line / (line @ line))

    def on_line(bone: int) -> bool:
        return bool(length(np.cross(body.heads[bone] - start, unit(line))) < _ON_AXIS * length(line))

    found = {bone: along(bone) for bone in pieces[1:]} if all(map(on_line, pieces)) else {}
    beside = [child for piece in pieces for child in rig.children[piece]]
    for bone in beside:
        if bone in layout or bone in rig.constrained or bone in rig.helpers or not -0.05 < along(bone) < 1.05:
            continue
        (name,) = parse_names([rig.names[bone]])
        if name.has(TWIST) or (on_line(bone) and along(bone) < 0.9):
            found[bone] = min(max(along(bone), 0), 1)
            beside.extend(rig.children[bone])
    return found


def _share_twist(body: Body, layout: Layout, present: Collection[str]) -> None:
    for number, role in enumerate(SEGMENTS):
        if role not in body.roles or PART_OF[role] not in present or not body.segment(role).any():
            continue
        kind, _, side = role.partition(".")
        bone, following = body.roles[role], f"{NEXT[kind]}.{side}"
        pieces = [bone, *body.rig.between(bone, body.roles.get(following, -1))]
        shares = _twist_bones(body, role, pieces, layout)
        in_chain = any(piece in shares for piece in pieces)
        if kind in ("upper_arm", "thigh"):  # the skin at the shoulder or hip stays behind; the hinge turns fully
            shares = {each: share - 1 for each, share in shares.items()}
            if in_chain:
                shares |= {bone: -1 + 0.5 / len(pieces), pieces[-1]: 0}
        elif PART_OF[following] not in present:
            shares = dict.fromkeys(shares, 0)
        elif kind == "forearm" and not any(share > 0.1 for share in shares.values()):
            shares = dict.fromkeys([*pieces, *shares], _LONE_FOREARM_ROLL)
        for each in sorted({*pieces, *shares}):
            carrier = layout[each].carrier if each in layout else body.rig.parents[each]
            layout[each] = Link(INDEX[role], carrier, PART_OF[role], twist=(number, shares.get(each, 0)))


def lay_out(body: Body, present: Collection[str]) -> Layout:
    """The mapped bones, their ancestors and their twist bones, for a Motion that has the parts `present`."""
    rig, roles = body.rig, body.roles
    role_of = {bone: role for role, bone in roles.items()}
    parts: dict[int, str] = {}
    for role in sorted(roles, key=lambda role: INDEX.get(role, -1)):
        for bone in rig.lineage(roles[role]):
            parts.setdefault(bone, PART_OF[role_of.get(bone, role)])
    layout: Layout = {}
    for bone in sorted(parts):
        parent, role = rig.parents[bone], role_of.get(bone, "root")
        link = Link(layout[parent].joint if parent >= 0 else STILL, parent, parts[bone])
        if role != "root":
            above = mapped_parent(roles, role)
            owner = next((role_of[each] for each in rig.lineage(parent) if each in role_of), None)
            stray = above is not None and above != owner and bone not in rig.connected
            # A hand that was not seen stays as it rests on its arm.
            rests = role.startswith("hand") and PART_OF[role] not in present and above is not None
            link = Link(INDEX[above if rests else role], roles[above] if stray else parent, parts[bone])  # type: ignore[index]
        layout[bone] = link
    _spread_spine(body, layout)
    if not rig.is_rigify:  # which shares its neck's bend and its limbs' twist by itself
        _spread_neck(body, layout)
        _share_twist(body, layout, present)
    for bone, link in layout.items():  # helpers that hang from a bone turn exactly as that bone does
        parent = rig.parents[bone]
        if bone not in role_of and not link.toward and not link.twist and parent >= 0:
            layout[bone] = replace(layout[parent], carrier=parent, part=link.part)
    return dict(sorted(layout.items()))
