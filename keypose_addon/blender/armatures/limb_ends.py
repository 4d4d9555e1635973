"""Where a limb ends that has no further joint. An imported bone's tail may point anywhere, so its skin is asked."""

from dataclasses import replace

import bpy
import numpy as np

from ...arrays import Array
from ...geometry import angle_between, length, unit
from ...retarget.posing.body import NEXT, Body
from ..scene.property_arrays import values_of

_AGREEING = np.radians(20)  # a tail this near to the skin's middle was placed by hand, and is the more exact
_SAMPLE = 4000  # vertices of a mesh: weights can only be read one by one


def _skin(armature: bpy.types.Object, bone: str) -> Array:
    """N x 3 in the armature's space, at rest."""
    found = [np.zeros((0, 3))]
    for mesh in (each for each in bpy.context.scene.objects if each.type == "MESH" and each.data.vertices):
        points, matrix = (
            values_of(mesh.data.vertices, "co", 3),
            armature.matrix_world.inverted_safe() @ mesh.matrix_world,
        )
        if mesh.parent == armature and mesh.parent_type == "BONE" and mesh.parent_bone == bone:
            posed = armature.pose.bones[bone]
            matrix = posed.bone.matrix_local @ posed.matrix.inverted_safe() @ matrix
        elif mesh.find_armature() == armature and (group := mesh.vertex_groups.get(bone)):
            vertices = mesh.data.vertices[:][:: len(points) // _SAMPLE + 1]
            points = points[
                [v.index for v in vertices if any(g.group == group.index and g.weight > 0.5 for g in v.groups)]
            ]
        else:
            continue
        found.append(points @ np.array(matrix)[:3, :3].T + np.array(matrix)[:3, 3])
    return np.concatenate(found)


def _reach(armature: bpy.types.Object, body: Body, role: str) -> Array:
    rig, bone = body.rig, body.roles[role]
    tail, skin = rig.tails[bone] - rig.heads[bone], _skin(armature, rig.names[bone]) - rig.heads[bone]
    if len(skin) and length(middle := (skin.min(0) + skin.max(0)) / 2) > 0:
        direction = unit(tail if angle_between(tail, middle) < _AGREEING else middle)
        return direction * (skin @ direction).max()
    # With no skin to ask, a leg that does not point down, or an arm that points up or inward, is not believed.
    left, _, up = body.axes.T
    away = -up if role.startswith(("thigh", "shin")) else left * (1 if role.endswith("L") else -1)
    is_believed = unit(tail) @ away > 0.5 or (unit(tail) @ up < -0.5 and unit(tail) @ away > -0.1)
    return tail if is_believed else away * length(tail)


def with_limb_ends(armature: bpy.types.Object, body: Body) -> Body:
    """The body with a true tail on each arm or leg bone that has no child."""
    rig, tails = body.rig, body.rig.tails.copy()
    for role, bone in body.roles.items():
        kind, _, side = role.partition(".")
        if kind in NEXT and not rig.children[bone] and f"{NEXT[kind]}.{side}" not in body.roles:
            tails[bone] = rig.heads[bone] + _reach(armature, body, role)
    return body if np.array_equal(tails, rig.tails) else Body(replace(rig, tails=tails), body.roles)
