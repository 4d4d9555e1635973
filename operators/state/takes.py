"""Putting a solved take on its target, and remembering it as the scene's last."""

from typing import TYPE_CHECKING

import bpy

from ..common import redraw
from . import footage, report
from .properties import stamp_version

if TYPE_CHECKING:
    from ...keypose_addon.settings import Settings
    from ...keypose_addon.take import Take


def replaceable_actions(scene: bpy.types.Scene, armature: bpy.types.Object) -> list[bpy.types.Action]:
    """The actions of the last take, if it still plays on this armature just as it was baked."""
    from ...keypose_addon.blender.animation import retakes

    last = scene.keypose.last
    actions = retakes.untouched({made.name: made.fingerprint for made in last.actions})
    return actions if last.armature == armature.name and retakes.is_playing(armature, actions) else []


def put_on_character(
    context: bpy.types.Context, take: "Take", armature: bpy.types.Object, settings: "Settings", replace: bool
) -> tuple[str, ...]:
    """Bake, write the report, and return the warnings."""
    from ...keypose_addon.blender.animation import retakes
    from ...keypose_addon.blender.animation.layering import is_layer
    from ...keypose_addon.blender.bake import bake
    from ...keypose_addon.blender.photo import key_pose

    scene, last = context.scene, context.scene.keypose.last
    layer = is_layer(take, settings)
    # A first layer lies over the last take, which is not its to delete.
    superseded = replaceable_actions(scene, armature) if replace and (last.is_layer or not layer) else []
    is_photo, known = len(take.motion.times) == 1, set(bpy.data.actions)
    baked = (key_pose if is_photo else bake)(take, armature, settings)
    made = [action for action in bpy.data.actions if action not in known]
    retakes.supersede(superseded, made)

    stamp_version(scene)
    last.source, last.armature, last.start = str(take.source), armature.name, take.start
    last.first_frame, last.follows_settings, last.is_layer = baked.first_frame, not is_photo, layer
    last.actions.clear()
    for action in made:
        entry = last.actions.add()
        entry.name, entry.fingerprint = action.name, retakes.fingerprint(action)
    count = baked.last_frame - baked.first_frame + 1
    what = f"Posed frame {baked.first_frame}" if is_photo else f"Baked {count} frames"
    last.summary = f'{what} of {armature.name} in the action "{baked.action.name if baked.action else ""}"'
    warnings = tuple(dict.fromkeys(take.warnings + baked.warnings))
    report.write(scene, take, settings, warnings)
    footage.show_take(take)
    redraw()
    return warnings
