"""The skeleton inside a generated Rigify rig: its ORG- bones, joined up again as in the metarig."""

from dataclasses import replace

import numpy as np

from .bone_map import BoneMap
from .loose_bones import joined_up
from .rig import Rig

ORIGINAL = "ORG-"


def as_generated(rig: Rig) -> Rig:
    """The rig under Rigify's own names."""
    return replace(rig, names=rig.rigify_names) if rig.is_rigify else rig


def skeleton_of(rig: Rig) -> Rig:
    """The bones that a map chooses from, in the hierarchy of a body."""
    return _original_bones(rig) if rig.is_rigify else joined_up(rig)


def _original_bones(rig: Rig) -> Rig:
    present, rig = rig, as_generated(rig)
    bones = [bone for bone, name in enumerate(rig.names) if name.startswith(ORIGINAL)]
    root = rig.index.get("root", -1)
    parents = {root: -1} if root >= 0 else {}
    for bone in bones:
        stand_ins = (rig.index.get(rig.names[up].replace("DEF-", ORIGINAL, 1), -1) for up in rig.lineage(bone)[1:])
        parents[bone] = next((up for up in stand_ins if up != bone and up in bones), root)
    for bone in bones:
        if parents[bone] == root:  # the spine hangs from its controls: each piece follows the one that ends at it
            gaps = np.linalg.norm(rig.tails[bones] - rig.heads[bone], axis=1)
            if gaps.min() < 1e-3 * np.linalg.norm(rig.tails[bone] - rig.heads[bone]):
                parents[bone] = bones[gaps.argmin()]
    return present.rearranged(parents)


def to_originals(rig: Rig, bones: BoneMap) -> BoneMap:
    """A map that names deform bones or FK controls means the original bones behind them."""

    generated = dict(zip(rig.names, rig.rigify_names, strict=True))
    present = dict(zip(rig.rigify_names, rig.names, strict=True))

    def original(name: str) -> str:
        return present.get(ORIGINAL + generated.get(name, name).removeprefix("DEF-").replace("_fk", ""), name)

    return {role: original(name) for role, name in bones.items()}
