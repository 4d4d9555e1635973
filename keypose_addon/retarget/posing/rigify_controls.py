"""Keying a generated Rigify rig through the controls that an animator uses.

With the switches set as here, each control hangs rigidly from one bone of the original skeleton. So its keys follow
from that skeleton's pose, and the rig's hundreds of constraints need never be evaluated.
"""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...geometry import align, angle_between, dot, length, rotate, slerp
from ...solve.skeleton import INDEX
from ..skeleton.rig import Rig
from ..skeleton.rigify import ORIGINAL
from .body import Body
from .calibration import LIMBS, Limb
from .controls import Control, Controls, Switch
from .figure import Figure, Pose
from .layout import PART_OF, Layout, spine_bones

_TORSO_SHARE = 1 / 3  # of the way from the hips' rotation to the chest's
_ROOT_SPACE = 1  # the choice of a parent switch that means the root
_MECHANISM = ("ORG-", "MCH-", "DEF-", "VIS_")
_SIDE = re.compile(r"(?=[._-][LR](?:\.\d+)?$)")


def _derived(original: str, suffix: str) -> str:
    """Rigify's name for a control: ORG-thigh.L and _fk give thigh_fk.L."""
    stem, *side = _SIDE.split(original.removeprefix(ORIGINAL), maxsplit=1)
    return stem + suffix + "".join(side)


def _spine(rig: Rig, body: Body) -> tuple[list[int], int]:
    """The spine from the hips up, and how many of its bones lie below the pivot; none without the usual controls."""
    chain = [body.roles["hips"], *spine_bones(body)] if "hips" in body.roles else []
    if len(chain) < 2 or not all(name in rig.index for name in ("torso", "hips", "chest")):
        return [], 0
    return chain, 1 + int(length(body.rig.heads[chain[1:]] - rig.heads[rig.index["chest"]]).argmin())


def bend_as_rigify(rig: Rig, body: Body, layout: Layout) -> Layout:
    """The layout with its spine bent as the hips and chest controls bend it: evenly, each way from the pivot."""
    chain, pivot = _spine(rig, body)
    shares = np.interp(
        np.arange(len(chain)) + (np.arange(len(chain)) >= pivot), [0, pivot, len(chain)], [0, _TORSO_SHARE, 1]
    )
    bent = {
        bone: replace(layout[bone], joint=INDEX["hips"], toward=(INDEX["chest"], share))
        for bone, share in zip(chain, shares, strict=True)
    }
    return layout | bent


class _Builder:
    def __init__(self, rig: Rig, figure: Figure, present: Collection[str], use_ik: bool) -> None:
        self.rig, self.figure, self.body, self.present, self.use_ik = rig, figure, figure.body, present, use_ik
        self.keyed: list[Control] = []
        self.switches: list[Switch] = []
        self.poles: list[Limb] = []
        self.chain, self.pivot = _spine(rig, self.body)
        self.torso = len(figure.slots)  # the first of the slots that `extend` adds; the poles come after it
        self.root = figure.slots[self.body.roles.get("root", -1)]

    def slot(self, role: str) -> int:
        return self.figure.slots[self.body.roles[role]]

    def name(self, role: str, suffix: str = "") -> str:
        return _derived(self.body.rig.rigify_names[self.body.roles[role]], suffix)

    def add(self, name: str, follows: int, parent: int, *parts: str, moves: bool = True) -> bool:
        if name in self.rig.index:
            self.keyed.append(Control(self.rig.index[name], follows, parent, parts, moves))
        return name in self.rig.index

    def add_trunk(self) -> None:
        self.add("root", self.root, self.figure.slots[-1], "trunk")
        if self.chain:
            self.add("torso", self.torso, self.root, "trunk")
            self.add("hips", self.figure.slots[self.chain[0]], self.torso, "trunk", moves=False)
            self.add("chest", self.figure.slots[self.chain[-1]], self.torso, "trunk", moves=False)
            self.switches.append(Switch("torso", "torso_parent", _ROOT_SPACE, "trunk"))
        self.switches += [Switch("torso", name, 1, "head") for name in ("neck_follow", "head_follow")]

    def add_forward_controls(self) -> None:
        for role, bone in self.body.roles.items():
            if PART_OF[role] != "trunk":
                parent = self.figure.slots[self.body.rig.parents[bone]]
                names = (role,) if PART_OF[role] == "head" else ()
                for name in (*names, self.name(role, "_fk"), self.name(role)):
                    if self.add(name, self.slot(role), parent, PART_OF[role], moves=False):
                        break

    def add_inverse_controls(self, limb: Limb) -> None:
        if not all(role in self.body.roles for role in (limb.upper, limb.lower, limb.end)):
            return
        part, end, toe = PART_OF[limb.upper], self.name(limb.end, "_ik"), limb.end.replace("foot", "toe")
        if part not in self.present:  # a hand without its arm turns where it is
            self.add(end, self.slot(limb.end), self.slot(limb.lower), PART_OF[limb.end], moves=False)
            return
        self.add(end, self.slot(limb.end), self.root, part, PART_OF[limb.end])
        if self.add(self.name(limb.upper, "_ik_target"), self.torso + 1 + len(self.poles), self.root, part):
            self.poles.append(limb)
        if toe != limb.end and toe in self.body.roles:
            self.add(self.name(toe, "_ik"), self.slot(toe), self.slot(limb.end), part, moves=False)
        values = {"IK_FK": 0 if self.use_ik else 1, "FK_limb_follow": 0, "IK_Stretch": 0, "pole_vector": 1}
        values |= {"IK_parent": _ROOT_SPACE, "pole_parent": _ROOT_SPACE}
        self.switches += [Switch(self.name(limb.upper, "_parent"), name, value, part) for name, value in values.items()]

    def resting(self, layout: Layout) -> dict[str, str]:
        """Tweaks, foot rolls, finger masters and the like: the other controls that are named for a bone in use."""
        keyed = {self.rig.names[control.bone] for control in self.keyed}
        others = [name for name in self.rig.names if name not in keyed and not name.startswith(_MECHANISM)]
        found: dict[str, str] = {}
        for bone, link in layout.items():
            name = self.body.rig.rigify_names[bone].removeprefix(ORIGINAL)
            stem, side = re.split(r"\.", name)[0], "".join(_SIDE.split(name)[1:])[:2]
            pattern = re.compile(rf"(tweak_)?{re.escape(stem)}([._]\w+)*?{re.escape(side)}(\.\d+)?")
            for each in filter(pattern.fullmatch, others):
                found.setdefault(each, link.part)
        return found

    def _hinges(self, pose: Pose, limb: Limb) -> tuple[Array, Array]:
        """The axis of the elbow or knee: at rest, and in each frame."""
        at_rest = self.figure.alignments[INDEX[limb.upper]].T @ limb.hinge
        return at_rest, rotate(pose.turns[:, self.slot(limb.upper)], at_rest)

    def _pole(self, pose: Pose, limb: Limb) -> tuple[Array, Array]:
        """The pole keeps its place beside the elbow or knee, in the plane in which the limb bends."""
        top, middle, end = (
            pose.place(self.slot(role), self.body.at(role)) for role in (limb.upper, limb.lower, limb.end)
        )
        at_rest, hinge = self._hinges(pose, limb)
        line = self.body.at(limb.end) - self.body.at(limb.upper)
        turn = align(line, at_rest, end - top, hinge)
        return turn, middle - rotate(turn, self.body.at(limb.lower))

    def scales(self, pose: Pose) -> dict[str, Array]:
        """For each IK limb, the scale that cancels what the solver adds or takes."""
        found = {}
        for limb in self.poles:
            name = self.name(limb.upper, "_ik")
            if table := self.rig.ik_tables.get(self.rig.index.get(name, -1)):
                roles = (limb.upper, limb.lower)
                upper, lower = (rotate(pose.turns[:, self.slot(role)], self.body.segment(role)) for role in roles)
                span = length(upper + lower) / (length(upper) + length(lower))
                # IK cannot bend a joint backward; straight is the nearest that it gets.
                forward = dot(np.cross(upper, lower), self._hinges(pose, limb)[1]) > 0
                bend = angle_between(upper, lower) * (forward | (dot(upper, lower) < 0))
                found[name] = span / np.interp(bend, table.bends, table.spans)
        return found

    def extend(self, pose: Pose) -> Pose:
        torso = pose.turns[:, -1], pose.shifts[:, -1]
        if self.chain:
            hips, chest, above = (self.figure.slots[self.chain[place]] for place in (0, -1, self.pivot))
            turn, pivot = (
                slerp(pose.turns[:, hips], pose.turns[:, chest], _TORSO_SHARE),
                self.body.heads[self.chain[self.pivot]],
            )
            torso = turn, pose.place(above, pivot) - rotate(turn, pivot)
        turns, shifts = zip(torso, *(self._pole(pose, limb) for limb in self.poles), strict=True)
        return Pose(np.hstack([pose.turns, np.stack(turns, 1)]), np.hstack([pose.shifts, np.stack(shifts, 1)]))


def rigify_controls(rig: Rig, figure: Figure, layout: Layout, present: Collection[str], use_ik: bool) -> Controls:
    """Both the FK and the IK controls are keyed, to the same pose; `use_ik` says which set is switched on."""
    builder = _Builder(rig, figure, present, use_ik)
    builder.add_trunk()
    builder.add_forward_controls()
    for limb in LIMBS:
        builder.add_inverse_controls(limb)
    return Controls(builder.keyed, builder.switches, builder.resting(layout), builder.extend, builder.scales)
