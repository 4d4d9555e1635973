"""Baking some parts of a performance over the take that a character already has."""

from collections.abc import Iterable

import bpy

from ...curves.curve import Curve
from ...errors import KeyposeError
from ...settings import Settings
from ...take import Take
from . import keys


def keyed_parts(take: Take, settings: Settings) -> frozenset[str]:
    """The parts to bake: those that were seen, or those of them that were asked for."""
    seen, chosen = frozenset(take.motion.confidence), settings.chosen_parts()
    if chosen and not chosen & seen:
        remedy = "Choose other parts, or use footage that shows them larger"
        raise KeyposeError(take.source, f"it shows none of the chosen parts ({settings.parts})", remedy)
    return seen & chosen if chosen else seen


def is_layer(take: Take, settings: Settings) -> bool:
    """Whether the bake goes over the present take: parts were chosen, or the footage shows no body."""
    return bool(settings.chosen_parts()) or "trunk" not in take.motion.confidence


def write_take(owner: bpy.types.ID, name: str, curves: Iterable[Curve], layer: bool) -> bpy.types.Action:
    """Give `owner` a new action. A `layer` starts as a copy of the present action, which is kept as it was."""
    keys.require_editable(owner)
    previous = keys.current_action(owner)
    if not (layer and previous):
        return keys.write_action(owner, name, curves)
    animation = owner.animation_data
    slot = getattr(animation, "action_slot", None)
    if not previous.library:
        previous.use_fake_user = True
    animation.action = copy = previous.copy()
    copy.name, copy.use_fake_user = name, False
    if slot:
        animation.action_slot = copy.slots[slot.identifier]
    return keys.write_curves(owner, curves)
