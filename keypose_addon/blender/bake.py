"""Baking a take onto an armature."""

import bpy
import numpy as np

from ..errors import KeyposeError
from ..settings import Settings
from ..take import Take
from . import keys
from .baked import Baked
from .bone_maps import HOW_TO_MAP, store_map
from .finishing import with_key_editing
from .poser import Poser
from .puppets import bake_puppet, is_puppet
from .timeline import Timeline


@with_key_editing
def bake(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
    """Key the take into a new action, from the scene's first frame. On an error nothing has changed."""
    if armature is None or armature.type != "ARMATURE":
        raise KeyposeError(getattr(armature, "name", "The selection"), "it is not an armature", "Choose a rig")
    if armature.mode == "EDIT":
        raise KeyposeError(armature.name, "it is in Edit Mode", "Switch to Object or Pose Mode")
    if is_puppet(armature):
        return bake_puppet(take, armature, settings)
    keys.require_editable(armature)
    timeline = Timeline.of(take, settings)
    motion = take.motion.at(timeline.times)
    poser = Poser(armature, settings)
    channels = poser.solve(motion)
    if not channels and "face" not in motion.confidence:
        cause = f"it has no bones for what {take.source.name} shows ({', '.join(motion.confidence)})"
        raise KeyposeError(armature.name, cause, HOW_TO_MAP)
    if not all(np.isfinite(channel.values).all() for channel in channels):
        raise KeyposeError(armature.name, "its mapped bones have no length or no size", "Check its scale and bone map")
    warnings = poser.warnings(motion, channels)

    action = keys.write_action(armature, take.source.stem, poser.curves(channels, timeline.first_frame))
    if settings.map:
        store_map(armature, poser.mapped.bones)
    timeline.apply()
    return Baked(action, timeline.first_frame, timeline.last_frame, warnings)
