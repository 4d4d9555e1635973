"""Plain materials that look the same in Workbench, EEVEE and exported files."""

import bpy

PALETTE = {  # sRGB colour and roughness
    "Skin": ("f7bf9e", 0.6),
    "Blush": ("dc9a7c", 0.6),
    "Nostril": ("a5654f", 0.8),
    "Lips": ("d6736b", 0.4),
    "Mouth": ("54191e", 0.9),
    "Tongue": ("d9646c", 0.5),
    "White": ("ffffff", 0.3),
    "Iris": ("2f7f70", 0.08),
    "Pupil": ("0c0a0c", 0.08),
    "Lashes": ("2b1a17", 0.7),
    "Hair": ("6f3820", 0.5),
    "Gold": ("ffd067", 0.3),
    "Sweater": ("f5843c", 0.9),
    "Rib": ("dc692c", 0.9),
    "Stripe": ("fff6e6", 0.9),
    "Trim": ("23969a", 0.8),
    "Denim": ("3c5b8c", 0.9),
    "TurnUp": ("93add0", 0.9),
    "Wall": ("dbe6ee", 1.0),
    "Floor": ("fff4e4", 1.0),
    "Tile": ("f2e5d3", 1.0),
}


def material(name: str) -> bpy.types.Material:
    """The palette's material of that name, made on first use."""
    if name in bpy.data.materials:
        return bpy.data.materials[name]
    code, roughness = PALETTE[name]
    srgb = [byte / 255 for byte in bytes.fromhex(code)]
    colour = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in srgb] + [1.0]
    made = bpy.data.materials.new(name)
    made.diffuse_color, made.roughness = colour, roughness
    if made.node_tree is None:
        made.use_nodes = True
    shader = next(node for node in made.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = colour
    shader.inputs["Roughness"].default_value = roughness
    return made
