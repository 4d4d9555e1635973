"""Arms and legs of one bone, as block figures have: they point from end to end of the performer's limb."""

import numpy as np

from ...arrays import Array
from ...geometry import rotate, shortest_arc
from ...solve.motion import Motion
from ...solve.skeleton import DIRECTIONS, INDEX, SIDES
from .body import Body
from .calibration import LIMBS


def aim_stiff_limbs(body: Body, motion: Motion, rotations: Array) -> None:
    """Change `rotations` in place."""
    for limb in LIMBS:
        if limb.upper in body.roles and limb.lower not in body.roles:
            upper, lower, end = (INDEX[role] for role in (limb.upper, limb.lower, limb.end))
            chord = rotate(rotations[:, upper], motion.offsets[lower]) + rotate(
                rotations[:, lower], motion.offsets[end]
            )
            swing = shortest_arc(rotate(rotations[:, upper], DIRECTIONS[upper]), chord)
            rotations[:, upper] = rotations[:, lower] = swing @ rotations[:, upper]


def foot_clearance(motion: Motion, ankle: float, levels: Array) -> Array:
    """T metres between the floor and the performer's lowest foot, whose ankle stands this high.

    `levels` are 2 x T: the heights of what each foot stands on.
    """
    joints = [INDEX[f"{kind}.{side}"] for side in SIDES for kind in ("foot", "toe")]
    standing = [ankle, ankle + motion.offsets[joints[1], 2]] * len(SIDES)
    gap = (motion.positions()[:, joints, 2] - standing).min(1).clip(0)
    if motion.contacts is None:
        return gap
    planted = motion.contacts.max(2)
    level = np.where(planted.T > 0.5, levels, gap).min(0)
    return gap + (level * (levels.max(0) > 0) - gap) * planted.max(1)


def stand_on_stiff_legs(body: Body, alignments: Array, rotations: Array, clearance: Array) -> Array:
    """The pelvis's T heights. A leg that cannot shorten would otherwise go through the floor as the knee bends."""
    hips = rotations[:, INDEX["hips"]] @ alignments[INDEX["hips"]]
    drops = [
        rotate(hips, body.at(role) - body.pelvis)
        + rotate(rotations[:, INDEX[role]] @ alignments[INDEX[role]], body.segment(role))
        for role in body.stiff_legs
    ]
    return body.stiff_leg_level + clearance - np.min(drops, 0)[:, 2]
