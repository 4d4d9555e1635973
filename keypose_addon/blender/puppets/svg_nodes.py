"""The geometry nodes that put a mesh's vertices on the curves through the control points: `Ties.places`, live."""

from typing import Any

import bpy
import numpy as np

from ...puppets.svg.ties import Ties

MODIFIER = "Follow Curves"
_TIES = tuple(f"keypose_tie_{number}" for number in range(4))  # index, share and slope of one control point
_OFFSET = "keypose_offset"  # along, across and depth


def tie(item: bpy.types.Object, ties: Ties, depth: float, tree: bpy.types.NodeTree) -> None:
    columns = [np.stack([ties.indices[:, n], ties.shares[:, n], ties.slopes[:, n]], axis=1) for n in range(4)]
    offsets = np.stack(np.broadcast_arrays(ties.offsets.real, ties.offsets.imag, depth), axis=1)
    for name, values in zip((*_TIES, _OFFSET), (*columns, offsets), strict=True):
        attribute = item.data.attributes.new(name, "FLOAT_VECTOR", "POINT")
        attribute.data.foreach_set("vector", values.astype(np.float32).ravel())
    item.modifiers.new(MODIFIER, "NODES").node_group = tree


def tied_to(mesh: bpy.types.Mesh) -> tuple[np.ndarray, np.ndarray]:
    """V x 4 control points, and their shares."""
    values = np.empty((4, len(mesh.vertices) * 3), np.float32)
    for name, row in zip(_TIES, values, strict=True):
        mesh.attributes[name].data.foreach_get("vector", row)
    return np.rint(values[:, ::3].T).astype(int), values[:, 1::3].T


def follow_tree(cage: bpy.types.Object) -> bpy.types.NodeTree:
    tree = bpy.data.node_groups.new(f"{MODIFIER} of {cage.name}", "GeometryNodeTree")
    for direction in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    columns: dict[Any, int] = {}

    def node(kind: str, inputs: dict[str | int, Any], **options: str) -> Any:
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
    place = direction = (0, 0, 0)
    for name in _TIES:
        index, share, slope = attribute(name)
        inputs = {"Geometry": controls, "Value": position, "Index": index}
        point = node("GeometryNodeSampleIndex", {**inputs}, data_type="FLOAT_VECTOR", domain="POINT")["Value"]
        place, direction = maths("MULTIPLY_ADD", point, share, place), maths("MULTIPLY_ADD", point, slope, direction)
    # The nudge gives a segment of no length, such as a dot with round caps, a direction.
    direction = maths("NORMALIZE", maths("MULTIPLY_ADD", direction, (1, 0, 1), (1e-9, 0, 0)))
    toward_viewer = (0, -1, 0)
    axes = (direction, maths("CROSS_PRODUCT", toward_viewer, direction), toward_viewer)
    for axis, amount in zip(axes, attribute(_OFFSET), strict=True):
        place = maths("MULTIPLY_ADD", axis, amount, place)
    moved = node("GeometryNodeSetPosition", {"Geometry": node("NodeGroupInput", {})[0], "Position": place})
    node("NodeGroupOutput", {0: moved[0]})
    return tree
