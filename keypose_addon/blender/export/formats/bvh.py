"""BVH: the skeleton and its motion, with no mesh."""

import numpy as np

from ....files import written_whole
from ....retarget.bvh.to_bvh import bvh_text
from ....retarget.game.hierarchy import game_parents
from ...armatures.rig import read_rig
from ..format import Export, Format
from ..sampling import body_of, roles_in, sample_clips


def _text(export: Export) -> str:
    """Blender's own exporter ignores the object's transform, which leaves imported characters lying down or huge."""
    armature = export.character.armature
    rig = read_rig(armature)
    rig = rig.rearranged(game_parents(rig, roles_in(rig, body_of(export))))
    (clip,) = sample_clips(export, rig.names, (), others=False)
    bones = [armature.data.bones[name] for name in rig.names]
    rest = np.array([armature.matrix_world @ bone.matrix_local for bone in bones])
    tails = np.array([armature.matrix_world @ bone.tail_local for bone in bones])
    return bvh_text(rig.names, rig.parents, rest, tails, clip.moves @ rest, 1 / export.fps)


class Bvh(Format):
    def write(self, export: Export) -> tuple[str, ...]:
        with written_whole(export.path) as draft:
            draft.write_text(_text(export), encoding="utf-8")
        return ()


FORMAT = Bvh
