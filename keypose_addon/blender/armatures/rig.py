"""Reading an armature as plain data."""

import re
from collections.abc import Callable

import bpy
import numpy as np

from ...curves.curve import bone_path
from ...files.gltf.importable import VRM_BONE
from ...retarget.skeleton.rig import Rig
from .rigify_names import generated_names

_TRANSFORM = re.compile(r"\.(location|rotation_\w+)$")


def is_active(constraint: bpy.types.Constraint) -> bool:
    return constraint.enabled and constraint.is_valid and constraint.influence > 0


def driven_bones(armature: bpy.types.Object) -> set[str]:
    """The bones whose location or rotation a driver sets."""
    drivers = armature.animation_data.drivers if armature.animation_data else ()
    paths = {_TRANSFORM.sub(".", each.data_path) for each in drivers if not each.mute}
    return {bone.name for bone in armature.pose.bones if bone_path(bone.name, "") in paths} if paths else set()


def read_rig(armature: bpy.types.Object) -> Rig:
    bpy.context.view_layer.update()  # the world matrix lags behind a transform that a script has just set
    bones = [bone for bone in armature.data.bones if bone.parent is None]
    for bone in bones:
        bones.extend(bone.children)
    index = {bone.name: number for number, bone in enumerate(bones)}
    driven = driven_bones(armature)
    posed = armature.pose.bones

    def those(test: Callable[[bpy.types.Bone], bool]) -> frozenset[int]:
        return frozenset(number for number, bone in enumerate(bones) if test(bone))

    matrices = np.array([bone.matrix_local for bone in bones]).reshape(-1, 4, 4)
    return Rig(
        name=armature.name,
        names=tuple(index),
        parents=tuple(index[bone.parent.name] if bone.parent else -1 for bone in bones),
        heads=matrices[:, :3, 3],
        tails=np.array([bone.tail_local for bone in bones]).reshape(-1, 3),
        axes=matrices[:, :3, :3],
        world=np.array(armature.matrix_world),
        connected=those(lambda bone: bone.use_connect and bone.parent),
        hinged=those(lambda bone: not bone.use_inherit_rotation),
        parent_located=those(lambda bone: not bone.use_local_location),
        helpers=those(lambda bone: not bone.use_deform),
        constrained=those(lambda bone: bone.name in driven or any(map(is_active, posed[bone.name].constraints))),
        rigify_names=generated_names(armature, bones),
        # A duplicated bone has its original's property, and comes after it.
        humanoid={str(bone[VRM_BONE]): index[bone.name] for bone in reversed(bones) if VRM_BONE in bone},
    )
