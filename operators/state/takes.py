"""Putting a solved take on its target, and remembering it as the scene's last."""

from typing import TYPE_CHECKING

import bpy

from ...keypose_addon.blender.scene.matched_camera import camera_actions
from ..common import redraw
from . import report, skeletons
from .properties import stamp_version

if TYPE_CHECKING:
    from ...keypose_addon.settings import Settings
    from ...keypose_addon.take import Take


def replaceable_actions(scene: bpy.types.Scene, armature: bpy.types.Object) -> list[bpy.types.Action]:
    """The actions of the last take, if it still plays on this armature just as it was baked."""
    return (
        []
        if why_not_replaceable(scene, armature)
        else [bpy.data.actions[made.name, None] for made in scene.keypose.last.actions]
    )


def why_not_replaceable(scene: bpy.types.Scene, armature: bpy.types.Object | None) -> str:
    from ...keypose_addon.blender.animation import retakes

    last = scene.keypose.last
    if armature is None or last.armature != armature.name:
        return "another character is chosen"
    if not (actions := retakes.untouched({made.name: made.fingerprint for made in last.actions})):
        return "its keys or actions were edited"
    return "" if retakes.is_playing(armature, actions) else "the character plays another action"


def put_on_character(
    context: bpy.types.Context, take: "Take", armature: bpy.types.Object, settings: "Settings", replace: bool
) -> tuple[str, ...]:
    """Bake, write the report, and return the warnings."""
    from ...keypose_addon.blender.animation import retakes
    from ...keypose_addon.blender.animation.clips import new_take_mark
    from ...keypose_addon.blender.animation.layering import is_layer
    from ...keypose_addon.blender.animation.patching import in_its_place
    from ...keypose_addon.blender.bake import bake
    from ...keypose_addon.blender.photo import key_pose

    scene, last = context.scene, context.scene.keypose.last
    layer = is_layer(take, settings)
    # A first layer lies over the last take, which is not its to delete.
    superseded = replaceable_actions(scene, armature) if replace and (last.is_layer or not layer) else []
    is_photo, known = len(take.motion.times) == 1, set(bpy.data.actions)
    with retakes.lifted(superseded if layer else []):
        take = take if is_photo else in_its_place(take, armature, settings)
        baked = (key_pose if is_photo else bake)(take, armature, settings)
    # The camera's actions come and go with it.
    of_camera = camera_actions(scene)
    made = [action for action in bpy.data.actions if action not in known and action not in of_camera]
    retakes.supersede(superseded, made)

    stamp_version(scene)
    last.source, last.armature, last.start = str(take.source), armature.name, take.start
    last.first_frame, last.follows_settings, last.is_layer = baked.first_frame, not is_photo, layer
    last.mark, last.trim = new_take_mark(), (settings.start, settings.end)
    if not replace:
        last.pressed_trim = last.trim
    scene.keypose.auto_update |= last.was_updating
    last.paused, last.was_updating = "", False
    last.actions.clear()
    for action in made:
        entry = last.actions.add()
        entry.name, entry.fingerprint = action.name, retakes.fingerprint(action)
    count = baked.last_frame - baked.first_frame + 1
    what = f"Posed frame {baked.first_frame}" if is_photo else f"Baked {count} frames"
    last.summary = f'{what} of {armature.name} in the action "{baked.action.name if baked.action else ""}"'
    warnings = tuple(dict.fromkeys(take.warnings + baked.warnings))
    report.write(scene, take, settings, warnings)
    skeletons.remember(last.mark, take)
    redraw()
    return warnings
