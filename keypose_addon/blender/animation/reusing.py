"""Keeping a shape-key action's data-block when it is baked again.

Blender's Undo reads a changed Key into a new address, and takes any pointer to that address for one to the Key itself.
An action that was deleted leaves such an address free, so the Key could become its own action, and Blender crashed.
"""

import bpy

from .keys import HAS_SLOTS, all_fcurves, copy_keys


def _is_plain(action: bpy.types.Action) -> bool:
    """Whether it has curves of one owner, and nothing on them but keys and cycles."""
    fcurves = all_fcurves(action)
    kinds = {modifier.type for fcurve in fcurves for modifier in fcurve.modifiers}
    return bool(fcurves) and len(getattr(action, "slots", ())) <= 1 and kinds <= {"CYCLES"}


def take_place_of(new: bpy.types.Action, old: bpy.types.Action) -> bool:
    """If they are alike, give `old`, which nothing uses, the keys and the users of `new`, and delete that."""
    if not (_is_plain(new) and _is_plain(old)):
        return False
    if HAS_SLOTS and (new.slots[0].handle, new.slots[0].identifier) != (old.slots[0].handle, old.slots[0].identifier):
        return False
    channels = old.layers[0].strips[0].channelbags[0] if HAS_SLOTS else old
    channels.fcurves.clear()
    for source in all_fcurves(new):
        fcurve = channels.fcurves.new(source.data_path, index=source.array_index)
        fcurve.extrapolation, fcurve.mute = source.extrapolation, source.mute
        if source.group:
            fcurve.group = channels.groups.get(source.group.name) or channels.groups.new(source.group.name)
        copy_keys(source, fcurve)
        for modifier in source.modifiers:
            cycles = fcurve.modifiers.new("CYCLES")
            for each in (each for each in modifier.bl_rna.properties if not each.is_readonly):
                setattr(cycles, each.identifier, getattr(modifier, each.identifier))
    old.id_properties_clear()
    old.id_properties_ensure().update(new.id_properties_ensure().to_dict())
    for name in ("use_frame_range", "frame_start", "frame_end", "use_cyclic", "use_fake_user"):
        setattr(old, name, getattr(new, name))
    name = new.name
    new.user_remap(old)
    bpy.data.actions.remove(new)
    old.name = name
    old.update_tag()
    return True
