"""A rig's jaw and eye bones, and Rigify's face controls: finding them and posing them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...capture.landmarks import BLENDSHAPES
from ...geometry import X, Z, about, rotate
from ...solve.skeleton import SIDES
from ..skeleton.humanoid import VRM_FACE_NAMES
from ..skeleton.rig import Rig
from .face_keys import words_of

_JAW_DROP, _JAW_SWING = np.radians(24), np.radians(6)  # at a full jawOpen, and a full jawLeft or jawRight
_JAW = {"jaw", "mjaw", "lowerjaw", "jawroot", "mandible", "あご", "顎"}
_EYE = {"eye", "eyeball", "目"}
_SIDES = {"L": {"l", "left", "左"}, "R": {"r", "right", "右"}}
_OTHER_BONES = {
    "aim", "blink", "bottom", "brow", "corner", "ctrl", "end", "highlight", "ik", "inner", "lash", "lid", "look",
    "mch", "nub", "outer", "socket", "target", "tip", "top", "upper",
}  # fmt: skip


@dataclass(frozen=True)
class FaceBones:
    """Roles are jaw, eye.L, eye.R, lid.L and lid.R."""

    rig: Rig
    axes: Array  # the body's left, back and up in the armature's space, as columns
    roles: dict[str, int]

    def skin(self, role: str) -> set[str]:
        """The names of the bones whose vertices move with this role."""
        rig = self.rig
        if not rig.is_rigify:
            return {rig.names[bone] for bone in (self.roles[role], *rig.descendants(self.roles[role]))}
        kind, _, side = role.partition(".")
        stems = {"jaw": ("DEF-jaw", "DEF-chin", "DEF-lip.B"), "lid": (f"DEF-lid.T.{side}",)}.get(kind)
        stems = stems or tuple(f"{stem}.{side}" for stem in ("DEF-eye", "DEF-eye_iris", "ORG-eye", "MCH-eye"))
        return {name for name in rig.names if name.startswith(stems)}

    def pose(self, face: Array, gaze: Array | None, roles: Collection[str]) -> dict[str, tuple[str, Array]]:
        """By bone name: "rotation" and T x 3 x 3, or "location" and T x 3, in the bone's own axes."""
        weights = dict(zip(BLENDSHAPES, face.T, strict=True))
        posed = {}
        if "jaw" in roles:
            opened = np.maximum(weights["jawOpen"] - weights["mouthClose"], 0)  # a bone cannot keep the lips shut
            swing = about(Z, (weights["jawLeft"] - weights["jawRight"]) * _JAW_SWING)
            posed["jaw"] = self._turned("jaw", swing @ about(X, opened * _JAW_DROP))
        for k, (side, word) in enumerate(zip(SIDES, ("Left", "Right"), strict=True)):
            if (eye := f"eye.{side}") in roles and gaze is not None:
                turn = about(Z, gaze[:, k, 0]) @ about(X, -gaze[:, k, 1])
                if self.rig.is_rigify:  # its eyes look at targets
                    sight = self._between(f"ORG-{eye}", eye)
                    posed[eye] = self._moved(eye, rotate(self.axes @ turn @ self.axes.T, sight) - sight)
                else:
                    posed[eye] = self._turned(eye, turn)
            if (lid := f"lid.{side}") in roles:
                opening = self._between(f"lid.T.{side}.002", f"lid.B.{side}.002")
                posed[lid] = self._moved(lid, weights[f"eyeBlink{word}"][:, None] * opening)
        return {self.rig.names[self.roles[role]]: channel for role, channel in posed.items()}

    def _between(self, start: str, end: str) -> Array:
        return self.rig.heads[self.rig.index[end]] - self.rig.heads[self.rig.index[start]]

    def _turned(self, role: str, turns: Array) -> tuple[str, Array]:
        own = self.axes.T @ self.rig.axes[self.roles[role]]
        return "rotation", own.T @ turns @ own

    def _moved(self, role: str, shifts: Array) -> tuple[str, Array]:
        return "location", shifts @ self.rig.axes[self.roles[role]]


def find_face_bones(rig: Rig, axes: Array, body_bones: Collection[str] = ()) -> FaceBones:
    """`body_bones` have a role in the body already, whatever they are called."""
    if rig.is_rigify:
        needs: dict[str, tuple[str, ...]] = {"jaw": ("jaw_master",)}
        for side in SIDES:
            needs[f"eye.{side}"] = (f"eye.{side}", f"ORG-eye.{side}")
            needs[f"lid.{side}"] = (f"lid.T.{side}.002", f"lid.B.{side}.002")
        roles = {role: rig.index[names[0]] for role, names in needs.items() if set(names) <= rig.index.keys()}
        return FaceBones(rig, axes, roles)
    found = [
        (len(words), len(rig.lineage(bone)), bone, role)
        for bone, name in enumerate(rig.names)
        if bone not in rig.constrained and rig.parents[bone] >= 0 and name not in body_bones
        if (role := _role(words := words_of(name.replace("左", " 左 ").replace("右", " 右 "))))
    ]
    # Unity often gives a VRM's jaw to a strand of hair, so that entry counts only if the bone is not called so.
    declared = {role: rig.humanoid[name] for role, name in VRM_FACE_NAMES.items() if name in rig.humanoid}
    declared = {role: bone for role, bone in declared.items() if "hair" not in rig.names[bone].lower()}
    return FaceBones(rig, axes, {role: bone for *_, bone, role in sorted(found, reverse=True)} | declared)


def _role(words: list[str]) -> str | None:
    present = set(words)
    if present & _OTHER_BONES:
        return None
    for side, marks in _SIDES.items():
        if (present & marks and present & _EYE) or present & {mark + "eye" for mark in marks}:
            return None if "lower" in present else f"eye.{side}"
        if present & marks:
            return None
    return "jaw" if present & _JAW else None
