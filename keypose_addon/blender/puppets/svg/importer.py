"""Bringing an SVG puppet into Blender.

Only the curves' control points are skinned: they are the vertices of one mesh, the cage, which is what a user weight
paints. The fills, strokes and pictures are a second mesh, which follows the cage. Skinning that directly would bend
straight edges and kink smooth ones.
"""

from pathlib import Path

import bpy
import numpy as np
from mathutils.geometry import delaunay_2d_cdt
from scipy.spatial import Delaunay

from ....arrays import Array
from ....curves.curve import bone_path, quoted
from ....errors import KeyposeError
from ....puppets.flat import Layer, as_points, in_space
from ....puppets.svg.joints import SIDES
from ....puppets.svg.posing.figure import BODY_CONTROL, HEAD_CONTROL
from ....puppets.svg.reading.document import SIMPLIFY
from ....puppets.svg.rigging.blinks import blink_moves
from ....puppets.svg.rigging.layers import tied_layers
from ....puppets.svg.rigging.parts import Plan, plan_text
from ....puppets.svg.rigging.puppet import Puppet, load_puppet
from ....puppets.svg.rigging.skin import sections
from ...scene.property_arrays import values_of
from ..build import WARNINGS, build_layer, build_mesh
from . import stored
from .nodes import tie
from .rig import SECTIONS, build_rig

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
    _add_blinks(puppet, cage, armature)
    artwork = build_mesh(f"{path.stem} artwork", [tied.layer for tied in layers], armature)
    switches = _switches(puppet.plan, f"{path.stem} hidden paths", armature)
    tie(artwork, layers, cage, switches)
    for item in (cage, artwork, switches):
        item.lock_location = item.lock_rotation = item.lock_scale = (True, True, True)
    bpy.context.view_layer.update()
    cage.hide_set(True)
    switches.hide_set(True)
    return armature


def _follow(curve: bpy.types.FCurve, armature: bpy.types.Object, bone: str, name: str) -> None:
    """Make a new driver copy a bone's property, with no expression, so that scripts need not be allowed."""
    curve.driver.type = "MAX"
    target = curve.driver.variables.new().targets[0]
    target.id, target.data_path = armature, bone_path(bone, quoted(name))


def _add_blinks(puppet: Puppet, cage: bpy.types.Object, armature: bpy.types.Object) -> None:
    for side in SIDES:
        if (moves := blink_moves(puppet, side)) is not None:
            if not cage.data.shape_keys:
                cage.shape_key_add(name="Basis")
            name, head = stored.blink_property(side), armature.pose.bones[HEAD_CONTROL]
            block, places = cage.shape_key_add(name=name, from_mix=False), values_of(cage.data.vertices, "co", 3)
            places[: len(moves)] += in_space(as_points(moves))
            block.data.foreach_set("co", places.ravel())
            head[name] = 0.0
            head.id_properties_ui(name).update(min=0.0, max=1.0)
            _follow(block.driver_add("value"), armature, HEAD_CONTROL, name)


def _switches(plan: Plan, name: str, armature: bpy.types.Object) -> bpy.types.Object:
    """A vertex for each part, driven by a property of the armature.

    The keys are the armature's, so that one action holds a whole take; but geometry nodes can only read a mesh.
    """
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(plan.parts))
    for index, part in enumerate(plan.parts):
        armature.pose.bones[BODY_CONTROL][stored.hide_property(index, part)] = False
        _follow(mesh.driver_add(f"vertices[{index}].co", 0), armature, BODY_CONTROL, stored.hide_property(index, part))
    item = bpy.data.objects.new(name, mesh)
    item.parent, item.hide_render = armature, True
    armature.users_collection[0].objects.link(item)
    return item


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
    return Layer(name, points, triangles, weights, colour=(1, 1, 1, 0.2))
