"""Posing a figure with its contacts kept: first the fingers, then the body on its supports, legs, feet and arms."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...solve.motion import Motion
from ...solve.skeleton import INDEX, SIDES
from ..posing.calibration import LIMBS
from ..posing.figure import Figure, Pose
from ..posing.foot_lock import stance_levels
from ..posing.layout import PART_OF
from .flesh import Flesh, performer_poses
from .limbs import Limbs
from .pinches import close_pinches, find_pinches
from .resting import lay_hands_flat, rest_body
from .supports import Supports, find_supports
from .touches import find_clasp, find_touch

_FAR_DOWN = 1.0  # metres that the floor drops away from legs which foot lock looks after


class _Posing:
    def __init__(self, figure: Figure, flesh: Flesh, motion: Motion) -> None:
        self.figure, self.flesh, self.motion, self.settings = figure, flesh, motion, figure.settings
        self.step = float(np.median(np.diff(motion.times))) if len(motion.times) > 1 else 1.0
        self.rotations, self.pelvis = figure.directed(motion)
        self.resting, self.performer = performer_poses(motion)
        self.pose = self._posed()

    def _posed(self) -> Pose:
        """In the flesh's metres, and always travelling."""
        pose, build = self.figure.shaped(self.rotations), self.flesh.build
        move = self.pelvis - pose.place(build.slots["hips"], self.figure.body.pelvis)
        return Pose(pose.turns, (pose.shifts + move[:, None]) / self.flesh.unit)

    def _limbs(self, kind: str) -> tuple[list[str], Limbs]:
        """The sides whose arm or leg is whole and was seen, and those limbs."""
        present = self.figure.present
        limbs = [each for each in LIMBS if each.upper in self.flesh.limbs and PART_OF[each.upper] in present]
        limbs = [each for each in limbs if PART_OF[each.upper].startswith(kind)]
        return [each.end[-1] for each in limbs], Limbs(self.flesh, self.pose, limbs, present, self.rotations, self.step)

    def rest(self) -> Supports:
        motion, supports = self.motion, find_supports(self.motion, self.resting, self.step)
        assert motion.contacts is not None
        if lay_hands_flat(motion, self.resting, supports, self.rotations, self.step):
            self.pose = self._posed()
        # A kneeling leg's foot lies as it may.
        contacts, feet = motion.contacts.copy(), {}
        for number, side in enumerate(SIDES):
            if knee := supports.parts.get(f"knee.{side}"):
                contacts[:, number] *= 1 - knee.down[:, None]
            if f"thigh.{side}" in self.flesh.limbs:
                feet[side] = contacts[:, number].max(1) * (stance_levels(motion, number) == 0)
        self.motion = replace(motion, contacts=contacts)
        self.pose = rest_body(self.flesh, self.pose, supports, feet, self.rotations, self.pelvis, self.step)
        return supports

    def _ankle_rest(self, side: str) -> Array:
        """T heights of the ankle when the skin of its foot or calf is on the floor."""
        limb, build = self.flesh.limbs.get(f"thigh.{side}"), self.flesh.build
        if limb is None:
            return np.full(len(self.pelvis), -np.inf)
        foot, shin = (f"{kind}.{side}" for kind in ("foot", "shin"))
        ankle, calf = build.places[foot], limb.bones == 1
        turns = {role: self.rotations[:, INDEX[role], 2] @ build.alignments[INDEX[role]] for role in (foot, shin)}
        below = [
            turns[foot] @ (ankle - limb.without_toes(build.slots[foot]).centres).T,
            turns[shin] @ (ankle - limb.balls.centres[calf]).T + limb.firm_radii[calf],
        ]
        return self.flesh.floor + np.hstack(below).max(1)

    def stand(self, supports: Supports | None) -> None:
        legs, contacts = self._limbs("leg")[1], self.motion.contacts
        if supports is None or contacts is None or not supports.carried.any():
            legs.keep_clear(self.settings.collisions, {})
            legs.turn()
            self.figure.plant(self.motion, self.rotations, self.pelvis)
        else:
            drop = _FAR_DOWN * (1 - supports.carried) ** 2
            locked = _FAR_DOWN * (contacts.max(2).T > 0.5) * self.settings.foot_lock
            legs.rest(supports, {})
            legs.keep_clear(self.settings.collisions, dict(zip(SIDES, self.flesh.floor - drop - locked, strict=True)))
            legs.turn()
            padding = (np.array([self._ankle_rest(side) for side in SIDES]) - drop) * self.flesh.unit
            self.figure.plant(self.motion, self.rotations, self.pelvis, supports.carried, padding)
        self.pose = self._posed()

    def pinch(self) -> None:
        found = {side: find_pinches(self.motion, self.performer, side, self.step) for side in self.flesh.hands}
        for side, shut in found.items():
            close_pinches(self.flesh, self.pose, shut, side, self.rotations, self.step)

    def reach(self, supports: Supports | None) -> None:
        (sides, arms), busy = self._limbs("arm"), dict[str, Array]()
        for side in sides if self.settings.touch else ():
            if touch := find_touch(self.motion, self.performer, side, self.step):
                arms.touch(side, touch)
                busy[f"hand.{side}"] = touch.frames
        if self.settings.touch and len(sides) == 2 and (clasp := find_clasp(self.motion, self.performer, self.step)):
            arms.clasp(clasp)
        if supports and supports.parts:
            arms.rest(supports, busy)
        floor = np.full(len(self.pelvis), self.flesh.floor)
        arms.keep_clear(self.settings.collisions, dict.fromkeys(SIDES if supports else (), floor))
        arms.turn()


def pose_in_contact(figure: Figure, flesh: Flesh, motion: Motion) -> Pose:
    """As `figure.pose`, with whichever of touch, collisions and supports its settings ask for."""
    posing, settings = _Posing(figure, flesh, motion), figure.settings
    if settings.touch:
        posing.pinch()
    if "trunk" in figure.present:
        supports = posing.rest() if settings.supports and motion.contacts is not None and figure.body.legs else None
        posing.stand(supports)
        posing.reach(supports)
    return figure.placed(posing.rotations, posing.pelvis)
