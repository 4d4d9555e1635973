"""Making a flat character's armature, meshes and materials."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
import numpy as np

from ...arrays import Array
from ...puppets.flat import Colour, FlatBone, Layer, in_space
from ..scene.property_arrays import values_of
from ..scene.state import to_object_mode

KIND = "keypose_puppet"
"""The property of the armature object that says which kind of flat character it is."""
WARNINGS = "keypose_notes"
"""The property of the armature object that holds what its import had to say, a line each."""
LAYER = "keypose_layer"
"""The face attribute that tells the layers of one mesh apart."""
_MADE = ("objects", "meshes", "armatures", "materials", "images", "node_groups", "collections")


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Remove whatever the block added to the file if it fails."""
    before = {block for kind in _MADE for block in getattr(bpy.data, kind)}
    try:
        yield
    except BaseException:
        bpy.data.batch_remove([block for kind in _MADE for block in getattr(bpy.data, kind) if block not in before])
        raise


def build_armature(name: str, bones: Sequence[FlatBone], kind: str) -> bpy.types.Object:
    """A new, active armature in a collection of its own. Every bone's local Z points at the viewer."""
    to_object_mode()
    collection = bpy.data.collections.new(name)
    bpy.context.scene.collection.children.link(collection)
    armature = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    armature[KIND] = kind
    armature.show_in_front = True
    armature.data.display_type = "STICK"
    collection.objects.link(armature)
    # Edit mode would take every selected armature with it.
    for selected in [item for item in bpy.context.view_layer.objects if item and item.select_get()]:
        selected.select_set(False)
    armature.select_set(True)
    bpy.context.view_layer.objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    try:
        for bone in bones:
            made = armature.data.edit_bones.new(bone.name)
            made.head, made.tail = in_space(np.array([bone.head, bone.tail]))
            made.align_roll((0, -1, 0))
            made.use_deform = bone.deforms
            made.parent = armature.data.edit_bones[bone.parent] if bone.parent else None
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")
    for posed in armature.pose.bones:
        posed.rotation_mode = "XYZ"
    return armature


def build_layer(layer: Layer, armature: bpy.types.Object) -> bpy.types.Object:
    """A mesh object under the armature, skinned to it by the layer's weights."""
    item = build_mesh(layer.name, [layer], armature)
    skin(item, layer.weights, armature)
    return item


def build_mesh(name: str, layers: Sequence[Layer], armature: bpy.types.Object) -> bpy.types.Object:
    """One mesh object of all the layers, in their order. Those of one plain colour share a material."""
    firsts = np.cumsum([0, *(len(layer.points) for layer in layers)])
    triangles = np.concatenate([layer.triangles + first for layer, first in zip(layers, firsts, strict=False)])
    mesh = bpy.data.meshes.new(name)
    points = np.concatenate([in_space(layer.points, layer.depth) for layer in layers])
    mesh.from_pydata(points.tolist(), [], triangles.tolist())
    if any(layer.uv is not None for layer in layers):
        uv = np.concatenate([0 * layer.points if layer.uv is None else layer.uv for layer in layers])
        mesh.uv_layers.new(name="UVMap").data.foreach_set("uv", uv[triangles].astype(np.float32).ravel())
    slots: dict[object, int] = {}
    indices = []
    for number, layer in enumerate(layers):
        look = layer.colour if layer.texture is None else number
        if look not in slots:
            slots[look] = len(slots)
            mesh.materials.append(_material(layer))
        indices += [slots[look]] * len(layer.triangles)
    mesh.polygons.foreach_set("material_index", indices)
    item = bpy.data.objects.new(name, mesh)
    item.parent = armature
    armature.users_collection[0].objects.link(item)
    return item


def skin(item: bpy.types.Object, weights: dict[str, Array], armature: bpy.types.Object) -> None:
    add_weights(item, weights)
    item.modifiers.new("Armature", "ARMATURE").object = armature


def add_weights(item: bpy.types.Object, weights: dict[str, Array]) -> None:
    for bone, values in weights.items():
        group = item.vertex_groups.new(name=bone)
        for vertex in np.flatnonzero(values).tolist():
            group.add([vertex], float(values[vertex]), "REPLACE")


def layers_of(mesh: bpy.types.Mesh) -> Array:
    """Each face's layer number; 0 in a mesh that is all one layer."""
    if LAYER not in mesh.attributes:
        return np.zeros(len(mesh.polygons), np.int32)
    return values_of(mesh.attributes[LAYER].data, "value", 1, np.int32)[:, 0]


def linear(colour: Colour) -> Colour:
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour[:3])
    return red, green, blue, colour[3]


def srgb(colour: Sequence[float]) -> Colour:
    red, green, blue = (c * 12.92 if c <= 0.0031308 else min(1.055 * c ** (1 / 2.4) - 0.055, 1) for c in colour[:3])
    return red, green, blue, colour[3]


def _image(name: str, texture: Array) -> bpy.types.Image:
    image = bpy.data.images.new(name, texture.shape[1], texture.shape[0], alpha=True)
    image.pixels.foreach_set(texture[::-1].astype(np.float32).ravel() / 255)
    image.pack()
    return image


def _material(layer: Layer) -> bpy.types.Material:
    """Unlit in every engine. It is a Principled shader that only emits, which glTF and FBX exporters can read."""
    material = bpy.data.materials.new(layer.name)
    material.diffuse_color = linear(layer.colour)
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = (0, 0, 0, 1)
    shader.inputs["Specular IOR Level"].default_value = 0
    shader.inputs["Emission Color"].default_value = (*linear(layer.colour)[:3], 1)
    shader.inputs["Emission Strength"].default_value = 1
    shader.inputs["Alpha"].default_value = layer.colour[3]
    if layer.texture is not None:
        texture = layer.texture.copy()
        texture[..., 3] = np.rint(texture[..., 3] * layer.colour[3])
        picture = nodes.new("ShaderNodeTexImage")
        picture.image, picture.extension, picture.location = _image(layer.name, texture), "EXTEND", (-400, 200)
        links.new(picture.outputs["Color"], shader.inputs["Emission Color"])
        links.new(picture.outputs["Alpha"], shader.inputs["Alpha"])
        nodes.active = picture  # the one that solid shading shows
        material.diffuse_color[3] = 1
    return material
