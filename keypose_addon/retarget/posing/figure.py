"""Posing a body: from a Motion to where each bone goes."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import about, inverse, length, rotate, shortest_arc, slerp, twist_angle, unit
from ...settings.rig import RigSettings
from ...solve.motion import Motion
from ...solve.skeleton import ANKLE_HEIGHT, DIRECTIONS, INDEX, OFFSETS, SIDES, TRUNK_LENGTH
from . import anatomy
from .anatomy import ALONG, END, LOWER, UPPER
from .body import Body
from .calibration import calibrate
from .foot_lock import lock_feet, stance_levels
from .layout import PART_OF, SEGMENTS, Layout
from .stiff_limbs import aim_stiff_limbs, foot_clearance, stand_on_stiff_legs

_SEGMENTS, _SEGMENT_ENDS = UPPER + LOWER, LOWER + END
_LEG_JOINTS = [INDEX[role] for role in ("shin.L", "foot.L", "shin.R", "foot.R")]


@dataclass(frozen=True)
class Pose:
    """For each of K bones, the rigid movement from rest: a point goes to turn @ point + shift."""

    turns: Array  # T x K x 3 x 3
    shifts: Array  # T x K x 3

    def place(self, bone: int, point: Array) -> Array:
        return rotate(self.turns[:, bone], point) + self.shifts[:, bone]


def ankle_height(motion: Motion) -> float:
    """How high the performer's ankle is above a flat foot's sole."""
    toe = INDEX["toe.L"]
    return float(ANKLE_HEIGHT * motion.offsets[toe, 2] / OFFSETS[toe, 2])


def placement(body: Body, motion: Motion) -> tuple[float, Array]:
    """The scale and the offset that take the Motion's places to the body's."""
    legs = float(length(motion.offsets[_LEG_JOINTS]).sum() / 2)
    if body.legs and not body.four_legged:
        scale = body.leg_length / legs
        return scale, np.array([*body.pelvis[:2], body.ankle_level - scale * ankle_height(motion)])
    if body.stiff_legs:
        scale = float(body.pelvis[2] - body.stiff_leg_level) / (legs + ankle_height(motion))
        return scale, np.array([*body.pelvis[:2], body.stiff_leg_level])
    top = body.middle("upper_arm", "neck", "head", "chest")
    if body.legs:
        scale = float(body.pelvis[2] - body.ankle_level) / legs
    else:
        scale = float(length(top - body.pelvis)) / TRUNK_LENGTH if top is not None else 1.0
    return scale, body.pelvis - [0, 0, scale * (legs + ankle_height(motion))]


class Figure:
    """A body prepared for posing. Its poses list the layout's bones, and last something that never moves."""

    def __init__(self, body: Body, layout: Layout, present: Collection[str], settings: RigSettings) -> None:
        self.body, self.present, self.settings = body, present, settings
        self.slots = {bone: slot for slot, bone in enumerate(layout)} | {-1: len(layout)}
        self.alignments = calibrate(body, with_trunk="trunk" in present)
        links = list(layout.values())
        self._heads = np.vstack([body.heads[list(layout)], np.zeros(3)])
        self.joints = [link.joint for link in links] + [-1]
        self._carriers = [self.slots[link.carrier] for link in links] + [-1]
        self._carried = np.eye(len(self.joints))  # 1 where the column's bone carries the row's, however indirectly
        for _ in links:
            self._carried[:-1] = np.maximum(self._carried[:-1], self._carried[self._carriers[:-1]])

        self._blended = [slot for slot, link in enumerate(links) if link.toward]
        self._toward, self._blend_shares = _columns([link.toward for link in links if link.toward])
        self._twisted = [slot for slot, link in enumerate(links) if link.twist and link.twist[1]]
        self._segments, self._twist_shares = _columns([link.twist for link in links if link.twist and link.twist[1]])
        self._twist_axes = unit(np.array([body.segment(SEGMENTS[each]) for each in self._segments]).reshape(-1, 3))
        relative = self.alignments[END] @ inverse(self.alignments[LOWER])
        self._rest_twists = np.concatenate([np.zeros(len(UPPER)), twist_angle(relative, ALONG)])
        self._pieced = self._find_pieced(layout)
        self._unrolls = [PART_OF[role] in present for role in SEGMENTS[len(UPPER) :]]

        # What undoes an object's uneven scale, which would otherwise bend every direction.
        squares, directions = np.linalg.eigh(body.rig.world[:3, :3].T @ body.rig.world[:3, :3])
        directions = body.axes.T @ directions
        self._unstretch = directions * np.sqrt(squares.max() / squares) @ directions.T

    def _find_pieced(self, layout: Layout) -> list[tuple[str, int, list[int]]]:
        """The segments that are several twisting bones in a row: role, the slot after them, and their own slots."""
        found = []
        for number, (role, joint) in enumerate(zip(SEGMENTS, _SEGMENT_ENDS, strict=True)):
            end = next((bone for each, bone in self.body.roles.items() if INDEX.get(each) == joint), None)
            slots = [self.slots[bone] for bone, link in layout.items() if link.twist and link.twist[0] == number]
            if number in self._segments and end is not None and layout[end].carrier != self.body.roles[role]:
                found.append((role, self.slots[end], slots))
        return found

    def _joint_rotations(self, motion: Motion) -> Array:
        rotations = motion.rotations.copy()
        wanted = rotate(self._unstretch, rotate(rotations[:, _SEGMENTS], unit(motion.offsets[_SEGMENT_ENDS])))
        pointing = rotate(rotations[:, _SEGMENTS], DIRECTIONS[_SEGMENTS])
        if np.abs(wanted - pointing).max() > 1e-5:
            rotations[:, _SEGMENTS] = shortest_arc(pointing, wanted) @ rotations[:, _SEGMENTS]
        anatomy.square_hinges(rotations)
        keep = ~np.array(self._unrolls)[:, None, None]
        rotations[:, LOWER] = np.where(keep, rotations[:, LOWER], anatomy.unrolled(rotations))
        aim_stiff_limbs(self.body, motion, rotations)
        if not self.body.four_legged:
            anatomy.lift_shoulders(rotations)
        return rotations

    def _places(self, turns: Array) -> Array:
        return self._carried @ rotate(turns[:, self._carriers], self._heads - self._heads[self._carriers])

    def _bone_turns(self, rotations: Array) -> Array:
        still = np.broadcast_to(np.eye(3), (len(rotations), 1, 3, 3))
        joints = np.concatenate([rotations @ self.alignments, still], 1)
        turns = joints[:, self.joints]
        if self._blended:
            turns[:, self._blended] = slerp(turns[:, self._blended], joints[:, self._toward], self._blend_shares)
        if self._twisted:
            angles = (anatomy.twists(rotations) + self._rest_twists)[:, self._segments] * self._twist_shares
            turns[:, self._twisted] = turns[:, self._twisted] @ about(self._twist_axes, angles)
        places = self._places(turns) if self._pieced else turns
        for role, end, slots in self._pieced:  # pieces that are not quite in line wander as they twist
            reached = places[:, end] - places[:, self.slots[self.body.roles[role]]]
            mend = shortest_arc(reached, rotate(joints[:, INDEX[role]], self.body.segment(role)))
            turns[:, slots] = mend[:, None] @ turns[:, slots]
        return turns

    def directed(self, motion: Motion) -> tuple[Array, Array]:
        """The joints' rotations, as in a Motion, that point the limbs as the performer's; and the pelvis's path."""
        scale, offset = placement(self.body, motion)
        return self._joint_rotations(motion), motion.root * scale + offset

    def plant(
        self,
        motion: Motion,
        rotations: Array,
        pelvis: Array,
        carried: Array | float = 0.0,
        padding: Array | float = -np.inf,
    ) -> None:
        """Stand the body on its feet, in place. `carried` and `padding` are as for `lock_feet`."""
        body, settings, scale = self.body, self.settings, placement(self.body, motion)[0]
        levels = np.array([stance_levels(motion, number) for number in range(len(SIDES))]) * settings.supports
        if settings.foot_lock and motion.contacts is not None and "hips" in body.roles and "trunk" in self.present:
            sides = [side for side in body.legs if f"leg.{side}" in self.present]
            lock_feet(body, self.alignments, sides, motion, rotations, pelvis, scale * levels, carried, padding)
        if body.stiff_legs and any(PART_OF[role] in self.present for role in body.stiff_legs):
            clearance = scale * foot_clearance(motion, ankle_height(motion), levels)
            pelvis[:, 2] = stand_on_stiff_legs(body, self.alignments, rotations, clearance)

    def shaped(self, rotations: Array) -> Pose:
        """The pose on the spot."""
        turns = self._bone_turns(rotations)
        return Pose(turns, self._places(turns) - rotate(turns, self._heads))

    def placed(self, rotations: Array, pelvis: Array) -> Pose:
        pose = self.shaped(rotations)
        if "hips" in self.body.roles and "trunk" in self.present:
            self._travel(pose, pelvis)
        return pose

    def pose(self, motion: Motion) -> Pose:
        rotations, pelvis = self.directed(motion)
        self.plant(motion, rotations, pelvis)
        return self.placed(rotations, pelvis)

    def _travel(self, pose: Pose, pelvis: Array) -> None:
        body = self.body
        travel = (pelvis - body.pelvis) * [1, 1, 0]
        move = pelvis - pose.place(self.slots[body.roles["hips"]], body.pelvis)
        if self.settings.in_place:
            move, travel = move - travel, 0 * travel
        # Hips that are connected to their parent cannot move by themselves.
        mover = next(bone for bone in body.rig.lineage(body.roles["hips"]) if bone not in body.rig.connected)
        moved = self._carried[:, self.slots[mover]]
        pose.shifts[:] += move[:, None] * moved[:, None]
        if self.settings.root_motion and "root" in body.roles:
            pose.shifts[:] += (
                travel[:, None] * (self._carried[:, self.slots[body.roles["root"]]] * (1 - moved))[:, None]
            )


def _columns(pairs: list[tuple[int, float]]) -> tuple[list[int], Array]:
    return [index for index, _ in pairs], np.array([share for _, share in pairs])
