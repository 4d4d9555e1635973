"""Which of a character's objects and bones go into a file for another program."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy


@contextmanager
def character_selected(armature: bpy.types.Object) -> Iterator[None]:
    """Select the armature, what it carries and what carries it, and afterwards put the user's selection back."""
    layer = bpy.context.view_layer
    carriers, parent = set(), armature.parent
    while parent:
        carriers.add(parent)
        parent = parent.parent
    skins = {each for each in layer.objects if each.type == "MESH" and each.find_armature() == armature}
    widgets = {bone.custom_shape for bone in armature.pose.bones}
    character = ({armature, *armature.children_recursive} | carriers | skins) - widgets
    before = {each: (each.select_get(), each.hide_get(), each.hide_select) for each in layer.objects}
    frame = bpy.context.scene.frame_current
    try:
        for each in before:
            if each in character and (each == armature or not each.hide_render):
                each.hide_select = False
                each.hide_set(False)
            each.select_set(each in character)
        yield
    finally:
        for each, (selected, hidden, locked) in before.items():
            each.select_set(selected)
            each.hide_set(hidden)
            if each.hide_select != locked:
                each.hide_select = locked
        bpy.context.scene.frame_set(frame)


def has_controls(armature: bpy.types.Object) -> bool:
    """Whether constraints move the bones: then a game engine wants the deform bones alone."""
    return any(bone.constraints and bone.bone.use_deform for bone in armature.pose.bones)
