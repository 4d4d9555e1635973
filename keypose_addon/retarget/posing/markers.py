"""Bones that mark a hand or a foot from outside its limb, such as Unreal's ik_foot_l and ik_hand_gun."""

from ...geometry import length
from ..mapping.words import NAMES, parse_names
from ..skeleton.rig import Rig
from .body import Body
from .layout import Layout

_ENDS = ("hand.L", "hand.R", "foot.L", "foot.R")
_ON_THE_JOINT = 0.02  # of the distance from the pelvis to the joint


def find_markers(rig: Rig, body: Body, layout: Layout) -> dict[int, str]:
    """The role that each follows, by its index in `rig`, parents first. They lie on that joint, or are named for it."""
    bones = {role: rig.index[body.rig.names[bone]] for role, bone in body.roles.items()}
    posed = {rig.index[body.rig.names[bone]] for bone in layout}
    free = {-1, *rig.lineage(bones.get("hips", -1))}
    pelvis = body.axes @ body.pelvis
    found = {}
    for bone, name in enumerate(parse_names(rig.names)):
        carrier = next((up for up in rig.lineage(bone) if up in posed), -1)
        if bone in posed or carrier not in free or bone in rig.constrained or bone in rig.connected:
            continue
        for role in filter(bones.__contains__, _ENDS):
            kind, _, side = role.partition(".")
            size = length(rig.heads[bones[role]] - pelvis)
            is_named = name.side == side and len(name.words) == 2 and name.has(("ik",)) and name.has(NAMES[kind])
            if is_named or (carrier != bones.get("hips") and rig.distance(bone, bones[role]) < _ON_THE_JOINT * size):
                found[bone] = role
    return found
