"""Materials that an exporter understands, whatever nodes the user's have."""

from collections.abc import Callable, Iterator, Sequence

import bpy
from bpy_extras.node_shader_utils import PrincipledBSDFWrapper

from ...scene.scratch import Scratch
from .textures import ALPHA, Textures, is_portable, is_webp

# The inputs of a Principled BSDF that FBX has a place for, and what Blender's exporter calls them.
_INPUTS = {
    "Base Color": "base_color", "Alpha": "alpha", "Normal": "normalmap", "Roughness": "roughness",
    "Metallic": "metallic", "Emission Color": "emission_color", "Specular IOR Level": "specular",
}  # fmt: skip
_ALWAYS_NODES = bpy.app.version >= (5, 0)
_CHANNELS = {"Red": 0, "Green": 1, "Blue": 2, "Alpha": ALPHA}


def _upstream(socket: bpy.types.NodeSocket) -> Iterator[bpy.types.NodeLink]:
    """The links that lead to an input, nearest first. A mix's factor is followed last, since it only chooses."""
    pending, seen = list(socket.links), set()
    for link in pending:
        if link.is_muted or link.from_node in seen:
            continue
        yield link
        seen.add(link.from_node)
        inputs = sorted(
            (each for each in link.from_node.inputs if each.enabled), key=lambda i: i.name.startswith("Fac")
        )
        pending.extend(each for one in inputs for each in one.links)


def _nodes(socket: bpy.types.NodeSocket, kind: str) -> list[bpy.types.Node]:
    return [link.from_node for link in _upstream(socket) if link.from_node.type == kind]


def _picture(socket: bpy.types.NodeSocket, is_colour: bool) -> bpy.types.Node | None:
    pictures = [node for node in _nodes(socket, "TEX_IMAGE") if node.image]
    return min(pictures, key=lambda node: is_colour and node.image.colorspace_settings.is_data, default=None)


def _tint(socket: bpy.types.NodeSocket) -> Sequence[float]:
    """An input's own colour, or that which its picture is multiplied by."""
    if not socket.is_linked:
        return socket.default_value[:3]
    mixes = (node for node in _nodes(socket, "MIX") if node.blend_type == "MULTIPLY")
    plain = [
        each for node in mixes for each in node.inputs if each.enabled and each.type == "RGBA" and not each.is_linked
    ]
    plain += [node.outputs[0] for node in _nodes(socket, "RGB")]
    return plain[0].default_value[:3] if plain else (1, 1, 1)


def _put_picture(plain: PrincipledBSDFWrapper, name: str, socket: bpy.types.NodeSocket, textures: Textures) -> None:
    is_colour = name.endswith("color")
    if name == "normalmap":  # a bump map's heights are not normals
        socket = next((node.inputs["Color"] for node in _nodes(socket, "NORMAL_MAP")), None)
    if socket is None or (node := _picture(socket, is_colour)) is None:
        return
    outputs = [link.from_socket.name for link in _upstream(socket)]
    channel = next((_CHANNELS[each] for each in outputs if each in _CHANNELS), None)
    if is_colour or name == "normalmap":
        channel = None
    elif socket.type == "SHADER":  # the alpha of a material that has no input for it
        channel = ALPHA
    texture = getattr(plain, f"{name}_texture")
    # Not through the wrapper, which would change the colour space of a picture that may be the user's own.
    texture.node_image.image, texture.extension = textures.portable(node.image, channel), node.extension
    for mapping in _nodes(node.inputs["Vector"], "MAPPING")[:1]:
        texture.translation, texture.rotation, texture.scale = (each.default_value for each in mapping.inputs[1:4])


def _plain_material(material: bpy.types.Material, textures: Textures) -> bpy.types.Material:
    made = bpy.data.materials.new("plain")
    if not _ALWAYS_NODES:
        made.use_nodes = True
    plain = PrincipledBSDFWrapper(made, is_readonly=False)
    plain.base_color = material.diffuse_color[:3]
    nodes = material.node_tree.nodes if material.node_tree and (_ALWAYS_NODES or material.use_nodes) else ()
    outputs = (node for node in nodes if node.type == "OUTPUT_MATERIAL")
    if (output := max(outputs, key=lambda node: node.is_active_output, default=None)) is None:
        return made
    surface = output.inputs["Surface"]
    for principled in _nodes(surface, "BSDF_PRINCIPLED")[:1]:
        for label in (*_INPUTS, "Emission Strength"):
            socket = principled.inputs[label]
            value = (*_tint(socket), 1) if socket.type == "RGBA" else socket.default_value
            plain.node_principled_bsdf.inputs[label].default_value = value
            if label in _INPUTS:
                _put_picture(plain, _INPUTS[label], socket, textures)
        return made
    # Unlit and toon materials: their colour becomes the base colour, and a cut-out keeps its alpha.
    shaders = (link.from_node for link in _upstream(surface) if link.from_node.type != "BSDF_TRANSPARENT")
    colour = next((each for node in shaders for each in node.inputs if each.type == "RGBA"), None)
    plain.base_color, plain.roughness, plain.specular = _tint(colour) if colour else (1, 1, 1), 1, 0
    _put_picture(plain, "base_color", colour if colour and _picture(colour, True) else surface, textures)
    if _nodes(surface, "BSDF_TRANSPARENT") and any(
        each.is_linked for node in _nodes(surface, "TEX_IMAGE") for each in node.outputs[1:]
    ):
        _put_picture(plain, "alpha", surface, textures)
    return made


def _with_portable_pictures(material: bpy.types.Material, textures: Textures, keeps_webp: bool) -> bpy.types.Material:
    def unusual(of: bpy.types.Material) -> list[bpy.types.Node]:
        nodes = of.node_tree.nodes if of.node_tree else ()
        pictures = [node for node in nodes if node.type == "TEX_IMAGE" and node.image and not is_portable(node.image)]
        return [node for node in pictures if not (keeps_webp and is_webp(node.image))]

    made = material.copy() if unusual(material) else material
    for node in unusual(made):
        node.image = textures.portable(node.image)
    return made


def _replace(
    meshes: Sequence[bpy.types.Object], work: Scratch, make: Callable[[bpy.types.Material], bpy.types.Material]
) -> None:
    made = {
        material: make(material) for material in dict.fromkeys(m for each in meshes for m in each.data.materials if m)
    }
    for mesh in meshes:
        for number, material in enumerate(mesh.data.materials):
            mesh.data.materials[number] = made.get(material)
    for material, copy in made.items():
        if copy != material:
            work.give_name(copy, material.name, bpy.data.materials)


def use_plain_materials(meshes: Sequence[bpy.types.Object], work: Scratch, textures: Textures) -> None:
    """Blender's FBX exporter sees only a picture that is linked straight to a Principled BSDF."""
    _replace(meshes, work, lambda material: _plain_material(material, textures))


def use_portable_pictures(
    meshes: Sequence[bpy.types.Object], work: Scratch, textures: Textures, keeps_webp: bool
) -> None:
    """WebP is an extension of glTF, which not every engine reads."""
    _replace(meshes, work, lambda material: _with_portable_pictures(material, textures, keeps_webp))
