"""Drawn characters in Blender: a textured mesh on a plain armature, whose bones' depths are the draw order."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ....errors import KeyposeError
from ....puppets.drawn.character import Drawing, read_drawing
from ....puppets.drawn.limbs import find_roles
from ....puppets.drawn.performance import perform
from ....puppets.drawn.skin import Skin
from ....puppets.flat import FlatBone, Layer, as_points
from ....settings import Settings
from ....take import Take
from ...animation import keys
from ...animation.baked import Baked
from ...animation.layering import is_layer, keyed_parts, write_take
from ...scene.timeline import Timeline
from ..build import WARNINGS, build_armature, build_layer
from ..posing import pose_curves, show_pose
from .refit import fitted_skeleton, remember_fit

_STUB = -0.04j  # metres: Blender drops a bone without length, so the root and its like point a little way down
_SIZE = 1.7  # metres along an imported figure's longer side


def import_drawing(path: Path) -> bpy.types.Object:
    """The character of a char_cfg.yaml or a PNG, standing on the origin."""
    drawing = read_drawing(path)
    skin = drawing.skin()
    origin = complex(drawing.skeleton.heads[0].real, skin.points.imag.min())
    return build_drawing(drawing, skin, origin, _SIZE / np.ptp(as_points(skin.points), axis=0).max())


def build_drawing(drawing: Drawing, skin: Skin, origin: complex = 0j, scale: float = 1.0) -> bpy.types.Object:
    skeleton = drawing.skeleton
    bones = [
        FlatBone(
            name,
            as_points(scale * (head - origin)),
            as_points(scale * (tail - origin) + (0 if has_length else _STUB)),
            skeleton.names[parent] if parent >= 0 else "",
            deforms=bool(has_length),
        )
        for name, parent, head, tail, has_length in zip(
            skeleton.names, skeleton.parents, skeleton.heads, skeleton.tails, skeleton.has_length, strict=True
        )
    ]
    armature = build_armature(drawing.name, bones, "drawn")
    weights = {bone.name: column for bone, column in zip(bones, skin.weights.T, strict=True) if bone.deforms}
    layer = Layer(f"{drawing.name} drawing", as_points(scale * (skin.points - origin)), skin.triangles, weights)
    mesh = build_layer(replace(layer, texture=drawing.texture, uv=drawing.uv(skin.points)), armature)
    mesh.modifiers[0].use_deform_preserve_volume = True
    armature[WARNINGS] = "\n".join(drawing.warnings)
    remember_fit(armature, mesh)
    return armature


def bake_drawing(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
    keys.require_editable(armature)
    timeline, parts, layer = Timeline.of(take, settings), keyed_parts(take, settings), is_layer(take, settings)
    skeleton = fitted_skeleton(armature)
    part_of = {bone: role.part for bone, role in find_roles(skeleton).items()}
    pose = perform(skeleton, take.motion.at(timeline.times), settings.drawing_plane, settings.in_place)
    curves = pose_curves(armature, pose, np.arange(timeline.first_frame, timeline.last_frame + 1))
    if layer:
        curves = [curve for curve in curves if part_of.get(curve.group, "trunk") in parts]
    if not curves:
        cause = f"it has no bones for what {take.source.name} shows ({', '.join(sorted(parts))})"
        raise KeyposeError(armature.name, cause, "Use footage that shows the body")
    has_take = keys.current_action(armature) is not None
    action = write_take(armature, take.source.stem, curves, layer)
    timeline.apply(keep_longer=layer and has_take)
    warnings = () if part_of else (f"{armature.name} has no limbs or upright trunk, so it moves as one piece.",)
    return Baked(action, timeline.first_frame, timeline.last_frame, warnings)


def pose_drawing(take: Take, armature: bpy.types.Object, settings: Settings) -> None:
    """Take up the pose of a take's last frame, without keys."""
    show_pose(armature, perform(fitted_skeleton(armature), take.motion, settings.drawing_plane, settings.in_place))
