"""The bones that get keys, and how a pose becomes their local rotations and locations."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array
from ...geometry import inverse, rotate
from ..skeleton.bone_map import ROLE_PARENTS
from ..skeleton.rig import Rig
from .figure import Figure, Pose
from .layout import PART_OF, Layout
from .markers import find_markers


@dataclass(frozen=True)
class Control:
    bone: int
    follows: int  # the slot of a Pose that it moves with
    parent: int  # the slot that it would move with if it had no keys
    parts: tuple[str, ...]  # it is keyed if any of these is
    moves: bool = True  # False keeps its location at rest


@dataclass(frozen=True)
class Switch:
    """A custom property that must have this value for the keys to show."""

    bone: str
    name: str
    value: float
    part: str


@dataclass(frozen=True)
class Controls:
    keyed: list[Control]
    switches: list[Switch] = field(default_factory=list)
    resting: dict[str, str] = field(default_factory=dict)  # bones that would spoil the pose if posed, and their part
    extend: Callable[[Pose], Pose] = lambda pose: pose  # adds slots for controls that follow no single bone
    scales: Callable[[Pose], dict[str, Array]] = lambda pose: {}  # the few bones that are scaled, each by T factors


def plain_controls(rig: Rig, figure: Figure, layout: Layout) -> Controls:
    """For a rig whose bones are keyed themselves. The figure's skeleton may be a rearranged part of it."""
    skeleton = figure.body.rig
    slots = {rig.index[skeleton.names[bone]]: figure.slots[bone] for bone in layout}
    keyed = []
    resting: dict[str, str] = {}
    for own, name in enumerate(skeleton.names):
        bone, carrier = rig.index[name], next((up for up in skeleton.lineage(own) if up in layout), None)
        above = rig.lineage(bone)[1:]
        if carrier is None:
            continue
        # A bone outside the layout needs keys only if it does not really hang from the bone that it belongs on.
        if own in layout or rig.index[skeleton.names[skeleton.parents[own]]] not in above:
            part = layout[carrier].part
            parent = next((slots[up] for up in above if up in slots), figure.slots[-1])
            keyed.append(Control(bone, figure.slots[carrier], parent, (part,)))
            resting |= {rig.names[up]: part for up in above if rig.names[up] not in skeleton.index}
    for bone, role in find_markers(rig, figure.body, layout).items():
        if any(control.bone == bone for control in keyed):
            continue
        above, parts = rig.lineage(bone)[1:], (PART_OF[role], PART_OF[ROLE_PARENTS[role]])
        parent = next((slots[up] for up in above if up in slots), figure.slots[-1])
        resting |= {rig.names[up]: parts[1] for up in above if up not in slots}
        slots[bone] = figure.slots[figure.body.roles[role]]
        keyed.append(Control(bone, slots[bone], parent, parts))
    return Controls(keyed, resting=resting)


class LocalBases:
    """Undoes Blender's parenting rules for a set of controls, all frames and bones at once."""

    def __init__(self, rig: Rig, body_axes: Array, controls: list[Control]) -> None:
        bones = [control.bone for control in controls]
        self._follows = [control.follows for control in controls]
        self._parents = [control.parent for control in controls]
        self._heads = rig.heads[bones] @ body_axes
        self._axes = body_axes.T @ rig.axes[bones]
        self._hinged = [number for number, bone in enumerate(bones) if bone in rig.hinged]
        spaces = np.concatenate([rig.axes, np.eye(3)[None]])
        located_in = [rig.parents[bone] if bone in rig.parent_located else bone for bone in bones]
        moves = np.array([control.moves and control.bone not in rig.connected for control in controls])
        self._to_location = inverse(spaces[located_in]) @ body_axes * moves[:, None, None]

    def of(self, pose: Pose) -> tuple[Array, Array]:
        """Rotations T x C x 3 x 3 and locations T x C x 3."""
        own, back = pose.turns[:, self._follows], inverse(pose.turns[:, self._parents])
        turns = back @ own
        turns[:, self._hinged] = own[:, self._hinged]
        places = rotate(own, self._heads) + pose.shifts[:, self._follows] - pose.shifts[:, self._parents]
        return inverse(self._axes) @ turns @ self._axes, rotate(self._to_location, rotate(back, places) - self._heads)
