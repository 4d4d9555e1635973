"""Putting a solved take into a character's list."""

from typing import TYPE_CHECKING

import bpy

from ...keypose_addon.blender.takes.inputs import Inputs, is_for, write_inputs
from ...keypose_addon.blender.takes.report import show_markers
from ...keypose_addon.blender.takes.settings import unheard
from ...keypose_addon.blender.takes.stored import Stored, index_of, is_baked, remove_where, take_by_uid
from ..common import redraw
from . import skeletons
from .properties import stamp_version

if TYPE_CHECKING:
    from ...keypose_addon.blender.animation.baked import Baked
    from ...keypose_addon.settings import Settings
    from ...keypose_addon.take import Take


def is_photo(take: "Take") -> bool:
    return len(take.motion.times) == 1


def put_into(stored: Stored, take: "Take", settings: "Settings") -> "Baked":
    """A photo is keyed among what plays, so then `stored` may stay without keys."""
    from ...keypose_addon.blender.animation.clips import new_take_mark
    from ...keypose_addon.blender.take_baking import bake_into, pose_into

    scene = bpy.context.scene
    baked = (pose_into if is_photo(take) else bake_into)(stored, take, settings)
    stamp_version(scene)
    scene.keypose.bake_mark = new_take_mark()
    if is_baked(stored):
        skeletons.remember(stored.mark, take)
    redraw()
    redraw("DOPESHEET_EDITOR")
    return baked


def put_on_character(armature: bpy.types.Object, uid: str, name: str, take: "Take", inputs: Inputs) -> "Baked":
    """Into the take with this `uid`, or else a new one. It gets the inputs, and `name` if one is given."""
    from ...keypose_addon.blender.takes.listing import add_take, rename

    stored = given = take_by_uid(armature, uid)
    stored = stored or add_take(armature, name or take.source.stem)
    try:
        baked = put_into(stored, take, inputs.settings)
    except BaseException:
        if given is None:
            armature.keypose.takes.remove(index_of(stored))
        raise
    write_inputs(stored, inputs)
    draft = bpy.context.scene.keypose.draft.corrections
    remove_where(draft, [is_for(entry, stored.footage, inputs.settings.person) for entry in draft])
    if name:
        rename(stored, name)
    drop_if_keyless(stored)
    return baked


def drop_if_keyless(stored: Stored) -> None:
    """As after a photo that went among other keys. The take that plays is then selected."""
    from ...keypose_addon.blender.takes.stacks import playing_take

    if not is_baked(stored):
        armature = stored.id_data
        armature.keypose.takes.remove(index_of(stored))
        if playing := playing_take(armature):
            with unheard():
                armature.keypose.selected = index_of(playing)
            show_markers(bpy.context.scene, playing)


def summary(armature: bpy.types.Object, take: "Take", baked: "Baked") -> str:
    count = baked.last_frame - baked.first_frame + 1
    what = f"Posed frame {baked.first_frame}" if is_photo(take) else f"Baked {count} frames"
    return f'{what} of {armature.name} in the action "{baked.action.name if baked.action else ""}"'
