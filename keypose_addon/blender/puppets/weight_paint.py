"""Getting into and out of Weight Paint mode on a flat character."""

import bpy

from ...errors import KeyposeError
from ..scene.state import to_object_mode
from .svg.stored import PLAN

_OVERLAY = 0.6  # opacity of the weights' colours, so that the artwork shows through them


def toggle_painting(armature: bpy.types.Object) -> None:
    """An SVG puppet's weights are on its cage, which shows only for as long as it is painted."""
    context = bpy.context
    skins = [child for child in armature.children if child.type == "MESH" and child.vertex_groups]
    if not skins or skins[0].name not in context.view_layer.objects or skins[0].hide_viewport:
        raise KeyposeError(armature.name, "its mesh of weights is gone or switched off", "Switch it on in the Outliner")
    skin = skins[0]
    finishing = skin.mode == "WEIGHT_PAINT"
    to_object_mode()
    for selected in context.selected_objects:
        selected.select_set(False)
    skin.hide_set(finishing and PLAN in skin.data)
    active = context.view_layer.objects.active = armature if finishing else skin
    active.select_set(True)
    if not finishing:
        # A point's weights are shares: painting one bone up must take from the others, or it could never win.
        context.scene.tool_settings.use_auto_normalize = True
        if context.space_data and context.space_data.type == "VIEW_3D":
            overlay = context.space_data.overlay
            overlay.weight_paint_mode_opacity = min(overlay.weight_paint_mode_opacity, _OVERLAY)
        bpy.ops.object.mode_set(mode="WEIGHT_PAINT")
