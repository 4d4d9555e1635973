"""The geometry nodes that put a mesh's vertices on the curves through the control points: `Ties.places`, live."""

from typing import Any

import bpy
import numpy as np

from ....arrays import Array
from ....puppets.svg.rigging.layers import TiedLayer
from ...scene.property_arrays import values_of
from ..build import LAYER

_MODIFIER = "Follow Curves"
_TIES = tuple(f"keypose_tie_{number}" for number in range(4))  # index, share and slope of one control point
_OFFSET = "keypose_offset"  # along, across and depth


def tie(item: bpy.types.Object, layers: list[TiedLayer], cage: bpy.types.Object, switches: bpy.types.Object) -> None:
    """`item` is the mesh of these layers. A part is hidden while its vertex of `switches` has an X of 1."""

    def columns(tied: TiedLayer) -> Array:
        ties = tied.ties
        offsets = np.stack(np.broadcast_arrays(ties.offsets.real, ties.offsets.imag, tied.layer.depth), axis=1)
        return np.concatenate([np.stack([ties.indices, ties.shares, ties.slopes], axis=2), offsets[:, None]], axis=1)

    attributes = item.data.attributes
    for name, values in zip((*_TIES, _OFFSET), np.concatenate(list(map(columns, layers))).swapaxes(0, 1), strict=True):
        attributes.new(name, "FLOAT_VECTOR", "POINT").data.foreach_set("vector", values.astype(np.float32).ravel())
    numbers = [layer_number(tied.part, tied.role) for tied in layers for _ in tied.layer.triangles]
    attributes.new(LAYER, "INT", "FACE").data.foreach_set("value", numbers)
    item.modifiers.new(_MODIFIER, "NODES").node_group = _tree(cage, switches)


def layer_number(part: int, role: str) -> int:
    return 2 * part + (role == "stroke")


def tied_to(mesh: bpy.types.Mesh) -> tuple[Array, Array]:
    """V x 4 control points, and their shares."""
    values = np.stack([values_of(mesh.attributes[name].data, "vector", 3) for name in _TIES], axis=1)
    return np.rint(values[..., 0]).astype(int), values[..., 1]


def _tree(cage: bpy.types.Object, switches: bpy.types.Object) -> bpy.types.NodeTree:
    tree = bpy.data.node_groups.new(f"{_MODIFIER} of {cage.name}", "GeometryNodeTree")
    for direction in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    columns: dict[Any, int] = {}

    def node(kind: str, inputs: dict[Any, Any], **options: str) -> Any:
        made = tree.nodes.new(kind)
        for option, value in options.items():
            setattr(made, option, value)
        column = 0
        for key, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, made.inputs[key])
                column = max(column, columns[value.node] + 1)
            else:
                made.inputs[key].default_value = value
        made.location = 220 * column, -220 * list(columns.values()).count(column)
        columns[made] = column
        return made.outputs

    def attribute(name: str) -> Any:
        value = node("GeometryNodeInputNamedAttribute", {"Name": name}, data_type="FLOAT_VECTOR")["Attribute"]
        return node("ShaderNodeSeparateXYZ", {0: value})

    def maths(operation: str, *values: Any) -> Any:
        return node("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)[0]

    controls = node("GeometryNodeObjectInfo", {"Object": cage}, transform_space="ORIGINAL")["Geometry"]
    position = node("GeometryNodeInputPosition", {})[0]
    place: Any = (0, 0, 0)
    direction = place
    for name in _TIES:
        index, share, slope = attribute(name)
        inputs = {"Geometry": controls, "Value": position, "Index": index}
        point = node("GeometryNodeSampleIndex", inputs, data_type="FLOAT_VECTOR", domain="POINT")["Value"]
        place, direction = maths("MULTIPLY_ADD", point, share, place), maths("MULTIPLY_ADD", point, slope, direction)
    # The nudge gives a segment of no length, such as a dot with round caps, a direction.
    direction = maths("NORMALIZE", maths("MULTIPLY_ADD", direction, (1, 0, 1), (1e-9, 0, 0)))
    toward_viewer = (0, -1, 0)
    axes = (direction, maths("CROSS_PRODUCT", toward_viewer, direction), toward_viewer)
    for axis, amount in zip(axes, attribute(_OFFSET), strict=True):
        place = maths("MULTIPLY_ADD", axis, amount, place)
    moved = node("GeometryNodeSetPosition", {"Geometry": node("NodeGroupInput", {})[0], "Position": place})

    layer = node("GeometryNodeInputNamedAttribute", {"Name": LAYER}, data_type="INT")["Attribute"]
    part = node("ShaderNodeMath", {0: layer, 1: 0.5}, operation="MULTIPLY")[0]  # an index drops the half
    inputs = {"Geometry": node("GeometryNodeObjectInfo", {"Object": switches})["Geometry"], "Value": position}
    switch = node("GeometryNodeSampleIndex", {**inputs, "Index": part}, data_type="FLOAT_VECTOR")["Value"]
    hidden = node("ShaderNodeSeparateXYZ", {0: switch})["X"]
    shown = node("GeometryNodeDeleteGeometry", {"Geometry": moved[0], "Selection": hidden}, domain="FACE")
    node("NodeGroupOutput", {0: shown[0]})
    return tree
