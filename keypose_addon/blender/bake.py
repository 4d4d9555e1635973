"""Baking a take onto a character of any kind."""

import bpy

from ..errors import KeyposeError
from ..settings import Settings
from ..take import Take
from .animation.baked import Baked
from .animation.clips import claim
from .animation.finishing import with_key_editing
from .animation.keys import current_action
from .animation.patching import with_patching
from .characters.kinds import character_of


@with_key_editing
@with_patching
def bake(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
    """Key the take into a new action, from the scene's first frame. On an error nothing has changed."""
    if armature is None or armature.type != "ARMATURE":
        raise KeyposeError(getattr(armature, "name", "The selection"), "it is not an armature", "Choose a rig")
    if armature.mode == "EDIT":
        raise KeyposeError(armature.name, "it is in Edit Mode", "Switch to Object or Pose Mode")
    displaced = current_action(armature)
    baked = character_of(armature).bake(take, settings)
    for action in filter(None, (displaced, baked.action)):
        claim(armature, action)
    return baked
