"""Bringing an SVG puppet into Blender.

Only the curves' control points are skinned: they are the vertices of one mesh, the cage, which is what a user weight
paints. Each fill, stroke and picture is a mesh that follows the cage. Skinning those meshes directly would bend
straight edges and kink smooth ones.
"""

from pathlib import Path

import bpy
import numpy as np
from mathutils.geometry import delaunay_2d_cdt
from scipy.spatial import Delaunay

from ...arrays import Array
from ...curves import bone_path
from ...errors import KeyposeError
from ...puppets.flat import Layer, as_points
from ...puppets.svg.document import SIMPLIFY
from ...puppets.svg.figure import BODY_CONTROL
from ...puppets.svg.layers import tied_layers
from ...puppets.svg.parts import plan_text
from ...puppets.svg.puppet import Puppet, load_puppet
from ...puppets.svg.skin import sections
from . import svg_stored as stored
from .build import WARNINGS, build_layer
from .svg_nodes import follow_tree, tie
from .svg_rig import SECTIONS, build_rig

_SAME_POINT = 1e-6  # m: about what single precision can tell apart


def import_svg(path: Path) -> bpy.types.Object:
    puppet = load_puppet(path)
    try:
        layers = tied_layers(puppet, _triangulate)
    except ValueError as error:
        raise KeyposeError(path, str(error), SIMPLIFY) from error
    if not layers:
        raise KeyposeError(path, "nothing in its illustration group has an area", "Give the shapes a fill or a stroke")
    cage_layer = _cage(puppet, f"{path.stem} weights")
    armature = build_rig(path.stem, puppet.skeleton, set(cage_layer.weights))
    armature[WARNINGS] = "\n".join(puppet.warnings)
    cage = build_layer(cage_layer, armature)
    cage.data[stored.PLAN] = plan_text(puppet.plan)
    cage.hide_render = cage.show_wire = cage.show_all_edges = True
    tree = follow_tree(cage)
    for index, part in enumerate(puppet.plan.parts):
        armature.pose.bones[BODY_CONTROL][stored.hide_property(index, part)] = False
    for tied in layers:
        item = build_layer(tied.layer, armature)
        item[stored.PART], item[stored.ROLE] = tied.part, tied.role
        item.lock_location = item.lock_rotation = item.lock_scale = (True, True, True)
        tie(item, tied.ties, tied.layer.depth, tree)
        # The keys are the armature's, so that one action holds a whole take.
        for switch in ("hide_viewport", "hide_render"):
            driver = item.driver_add(switch).driver
            driver.type = "MAX"
            target = driver.variables.new().targets[0]
            target.id = armature
            target.data_path = bone_path(BODY_CONTROL, stored.hide_channel(tied.part, puppet.plan.parts[tied.part]))
    bpy.context.view_layer.update()
    cage.hide_set(True)
    return armature


def _triangulate(polygons: list[Array]) -> tuple[Array, Array, Array]:
    edges, first = [], 0
    for polygon in polygons:
        edges += [(first + index, first + (index + 1) % len(polygon)) for index in range(len(polygon))]
        first += len(polygon)
    points, _, faces, sources, *_ = delaunay_2d_cdt(np.concatenate(polygons).tolist(), edges, [], 0, _SAME_POINT)
    return (
        np.array(points, float).reshape(-1, 2),
        np.array(faces, int).reshape(-1, 3),
        np.array([min(found, default=-1) for found in sources], int),
    )


def _cage(puppet: Puppet, name: str) -> Layer:
    """Each part's control points are one island of faces, since a brush reaches only vertices that have a face."""
    points, triangles = as_points(puppet.points), []
    for part in puppet.plan.parts:
        own = np.array(part.anchors if part.grid else [i for area in (part.area, *part.clips) for i in area.points()])
        if len(own) > 3 and np.ptp(points[own], axis=0).any():
            triangles.append(own[Delaunay(points[own] - points[own[0]], qhull_options="QJ").simplices])
        else:  # too few for a face: borrow points, which the artwork never reads
            spare = np.arange(len(points), len(points) + 2)
            points = np.concatenate([points, points[own[:1]] + 1e-3 * np.eye(2)])
            triangles.append(np.array([[index, *spare] for index in own]))
    section, weights = sections(puppet.skeleton, puppet.points), {}
    for column, bone in enumerate(puppet.skeleton.bones):
        for number, suffix in enumerate(SECTIONS):
            values = puppet.weights[:, column] * (section[:, column] == number)
            if values.any() or not suffix:
                weights[bone.name + suffix] = values
    triangles = np.concatenate(triangles)
    return Layer(name, points, triangles, weights, colour=(1, 1, 1, 0.5))
