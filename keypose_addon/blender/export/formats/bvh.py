"""BVH: the skeleton and its motion, with no mesh."""

import bpy
import numpy as np

from ....files import written_whole
from ....retarget.bvh.to_bvh import bvh_text
from ....retarget.skeleton.loose_bones import joined_parents
from ...armatures.rig import read_rig
from ...scene.state import frame_kept
from ..format import Export, Format
from ..selection import has_controls


def _text(armature: bpy.types.Object, frames: range, fps: float) -> str:
    """Blender's own exporter ignores the object's transform, which leaves imported characters lying down or huge."""
    scene = bpy.context.scene
    rig = read_rig(armature)
    kept = set(range(len(rig.names))) - (rig.helpers if has_controls(armature) else set())
    nearest = {bone: next((up for up in rig.lineage(bone)[1:] if up in kept), -1) for bone in sorted(kept)}
    rig = rig.rearranged(joined_parents(rig) or nearest)
    bones = [armature.pose.bones[name] for name in rig.names]
    poses = []
    with frame_kept():
        for number in frames:
            scene.frame_set(number)
            poses.append(np.array(armature.matrix_world) @ np.array([bone.matrix for bone in bones]))
    rest = np.array(armature.matrix_world) @ np.array([bone.bone.matrix_local for bone in bones])
    tails = np.array([armature.matrix_world @ bone.bone.tail_local for bone in bones])
    return bvh_text(rig.names, rig.parents, rest, tails, np.array(poses), 1 / fps)


class Bvh(Format):
    def write(self, export: Export) -> tuple[str, ...]:
        with written_whole(export.path) as draft:
            draft.write_text(_text(export.character.armature, export.frames, export.fps), encoding="utf-8")
        return ()


FORMAT = Bvh
