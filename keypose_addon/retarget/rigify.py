"""The skeleton inside a generated Rigify rig: its ORG- bones, joined up again as in the metarig."""

import numpy as np

from .bone_map import BoneMap
from .rig import Rig

ORIGINAL = "ORG-"


def original_bones(rig: Rig) -> Rig:
    bones = [bone for bone, name in enumerate(rig.names) if name.startswith(ORIGINAL)]
    root = rig.index.get("root", -1)
    parents = {root: -1}
    for bone in bones:
        stand_ins = (rig.index.get(rig.names[up].replace("DEF-", ORIGINAL, 1), -1) for up in rig.lineage(bone)[1:])
        parents[bone] = next((up for up in stand_ins if up != bone and up in bones), root)
    for bone in bones:
        if parents[bone] == root:  # the spine hangs from its controls: each piece follows the one that ends at it
            gaps = np.linalg.norm(rig.tails[bones] - rig.heads[bone], axis=1)
            if gaps.min() < 1e-3 * np.linalg.norm(rig.tails[bone] - rig.heads[bone]):
                parents[bone] = bones[gaps.argmin()]
    order = [root]
    for bone in order:
        order.extend(child for child in bones if parents[child] == bone)
    order = [bone for bone in order if bone >= 0]
    return Rig(
        name=rig.name,
        names=tuple(rig.names[bone] for bone in order),
        parents=tuple(order.index(parents[bone]) if parents[bone] >= 0 else -1 for bone in order),
        heads=rig.heads[order],
        tails=rig.tails[order],
        axes=rig.axes[order],
        world=rig.world,
        is_rigify=True,
    )


def to_originals(rig: Rig, bones: BoneMap) -> BoneMap:
    """A map that names deform bones or FK controls means the original bones behind them."""

    def original(name: str) -> str:
        wanted = ORIGINAL + name.removeprefix("DEF-").replace("_fk", "")
        return wanted if wanted in rig.index else name

    return {role: original(name) for role, name in bones.items()}
