"""Rigify rigs that have been through glTF, FBX or BVH.

Such a file keeps the DEF- bones but not the constraints that held them together, so arms, legs, fingers and face
hang from nothing, or from leftovers of the mechanism. They are joined up again here.
"""

import re

import numpy as np

from ...geometry import dot, length
from .rig import Rig

_DEFORM = "DEF-"
_HANGS_FROM = {"upper_arm": "shoulder", "palm": "hand", "thumb": "hand", "f_": "hand"}
_NAME = re.compile(rf"{_DEFORM}({'|'.join(_HANGS_FROM)}).*?([._][LR])(?:\.\d+)?")


def _nearest(rig: Rig, spine: list[int], bone: int) -> int:
    starts = rig.heads[spine]
    steps = np.diff(starts, axis=0, append=2 * starts[-1:] - starts[-2:-1])
    shares = np.clip(dot(rig.heads[bone] - starts, steps) / np.maximum(dot(steps, steps), 1e-12), 0, 1)
    return spine[int(length(starts + shares[:, None] * steps - rig.heads[bone]).argmin())]


def joined_parents(rig: Rig) -> dict[int, int]:
    """For each DEF- bone, the one that it belongs on, or -1. Empty unless the rig has loose ones."""
    bones = [bone for bone, name in enumerate(rig.names) if name.startswith(_DEFORM)]
    parents = {bone: next((up for up in rig.lineage(bone)[1:] if up in bones), -1) for bone in bones}
    spine = [bone for bone in bones if re.fullmatch(rf"{_DEFORM}spine(\.\d+)?", rig.names[bone])]
    arm = rig.index.get(f"{_DEFORM}shoulder.L", rig.index.get(f"{_DEFORM}upper_arm.L"))
    if len(spine) < 2 or arm is None or parents[arm] >= 0:
        return {}
    chest = _nearest(rig, spine, arm)
    for bone in bones:
        if parents[bone] < 0 and bone not in spine:
            named = _NAME.fullmatch(rig.names[bone])
            nearest = _nearest(rig, spine, bone)
            nearest = spine[-1] if nearest > chest else nearest  # whatever is above the chest is the face
            parents[bone] = rig.index.get(f"{_DEFORM}{_HANGS_FROM[named[1]]}{named[2]}", nearest) if named else nearest
    return parents


def joined_up(rig: Rig) -> Rig:
    """The deforming skeleton in one piece; any other rig as it is."""
    parents = joined_parents(rig)
    return rig.rearranged(parents) if parents else rig
