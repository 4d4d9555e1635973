"""Keying a take onto a rigged character's bones and shape keys."""

import bpy
import numpy as np

from ...errors import KeyposeError
from ...settings import Settings
from ...take import Take
from ..animation import keys
from ..animation.baked import Baked
from ..animation.clips import playing_action
from ..animation.layering import is_layer, keyed_parts, write_take
from ..scene.timeline import Timeline
from .bone_maps import HOW_TO_MAP, store_map
from .camera import add_matched_camera
from .face import FacePoser
from .poser import Poser


def bake_armature(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
    keys.require_editable(armature)
    timeline = Timeline.of(take, settings)
    motion = take.motion.at(timeline.times)
    poser = Poser(armature, settings)
    parts, layer = keyed_parts(take, settings), is_layer(take, settings)
    channels = poser.solve(motion, parts)
    if not channels and "face" not in parts:
        cause = f"it has no bones for what {take.source.name} shows ({', '.join(sorted(parts))})"
        raise KeyposeError(armature.name, cause, HOW_TO_MAP)
    if not all(np.isfinite(channel.values).all() for channel in channels):
        raise KeyposeError(armature.name, "its mapped bones have no length or no size", "Check its scale and bone map")
    warnings = poser.warnings(motion, channels)
    face = FacePoser(armature, settings, poser.mapped)
    face.require_editable()
    playing = playing_action(armature) is not None

    action = write_take(armature, take.source.stem, poser.curves(channels, timeline.first_frame), layer)
    warnings += face.bake(take, motion, timeline.first_frame, settings)
    if settings.map:
        store_map(armature, poser.mapped.bones, poser.mapped.shapes)
    timeline.apply(keep_longer=layer and playing)
    if settings.camera and not (layer and playing):  # a layer has a space of its own, and the camera is the take's
        warnings += add_matched_camera(take, armature, settings)
    return Baked(action, timeline.first_frame, timeline.last_frame, warnings)
