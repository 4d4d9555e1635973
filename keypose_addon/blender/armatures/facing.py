"""Where a character faces in the world, and where a Motion lands on it."""

import bpy
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...geometry import unit
from ...retarget.posing.figure import placement
from ...settings import Settings
from ...take import Take
from .bone_maps import choose_map


def body_axes(armature: bpy.types.Object, map_file: str = "") -> tuple[Array, Array]:
    """Ahead and up in the rest pose, as unit vectors in the world. -Y and +Z where the rig does not show them."""
    try:
        mapped = choose_map(armature, map_file)
        axes = mapped.rig.world[:3, :3] @ mapped.body.axes
    except KeyposeError:
        axes = np.eye(3)
    return unit(-axes[:, 1]), unit(axes[:, 2])


def motion_to_world(armature: bpy.types.Object, take: Take, settings: Settings) -> Array:
    """The 4 x 4 matrix, scale included, that takes the Motion's places to where a bake puts them."""
    mapped = choose_map(armature, settings.map)
    scale, offset = placement(mapped.body, take.motion)
    matrix = np.eye(4)
    matrix[:3] = mapped.body.axes @ np.column_stack([scale * np.eye(3), offset])
    return mapped.rig.world @ matrix
