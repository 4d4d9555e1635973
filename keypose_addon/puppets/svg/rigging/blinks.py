"""Shutting a drawn eye that the lids' joints cannot shut, because its outline does not lie on them."""

import numpy as np

from ....arrays import Array
from ...regions import nearest_on
from ..joints import FACE_CENTRE, LEAST_OPENING, lid_moves
from .puppet import Puppet
from .skin import copy_factor, main_joint

_OWN = 0.5  # the share of its weight that a path owes to an eye's bones, from which it may be that eye
_LARGEST = 0.45  # of the face's width; anything larger is a mask or a pair of glasses
_SHUT_ENOUGH = 0.35  # of its drawn height: the lids alone will do
_SLIT = 0.2  # of its drawn height, so that a shut eye stays a line


def _box(points: Array) -> tuple[complex, complex]:
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def _outside(point: complex, box: tuple[complex, complex]) -> float:
    low, high = box
    return abs(point - complex(np.clip(point.real, low.real, high.real), np.clip(point.imag, low.imag, high.imag)))


def _eye_points(puppet: Puppet, side: str) -> list[int]:
    """Of the path nearest to the eye's joints, and those on it or under it, such as a pupil. A cheek lies apart."""
    joints = puppet.skeleton.joints
    is_eye = [bone.start.startswith(f"{side}Eye") for bone in puppet.skeleton.bones]
    largest = _LARGEST * abs(joints["leftJaw2"] - joints["rightJaw2"])
    boxes = {}
    for number, part in enumerate(puppet.plan.parts):
        low, high = _box(puppet.points[part.anchors])
        if puppet.weights[part.anchors][:, is_eye].sum(1).mean() > _OWN and abs(high - low) < largest * np.sqrt(2):
            boxes[number] = low, high
    if not boxes:
        return []
    pull = sum(puppet.weights[puppet.plan.parts[number].anchors].mean(0) for number in boxes) * np.array(is_eye)
    middle = complex(np.average(puppet.skeleton.ends()[0], weights=pull))  # of the joints, or of their copies
    eye = min(boxes.values(), key=lambda box: _outside(middle, box))
    together = (
        puppet.plan.parts[number]
        for number, box in boxes.items()
        if not (_outside(sum(box) / 2, eye) and _outside(sum(eye) / 2, box))
    )
    return sorted({point for part in together for point in (part.grid.points if part.grid else part.area.points())})


def _under_shut_lids(puppet: Puppet, side: str, points: list[int]) -> tuple[Array, Array]:
    """Where skinning puts the points, and the mean turn of each one's bones."""
    skeleton, moves = puppet.skeleton, lid_moves(puppet.skeleton.joints, side, LEAST_OPENING)

    def shut(joint: str) -> complex:
        move = moves.get(main_joint(joint), 0)
        return skeleton.joints[joint] + (move and move * (copy_factor(skeleton, joint) if "." in joint else 1))

    starts, ends = skeleton.ends()
    new_starts, new_ends = np.array([(shut(bone.start), shut(bone.end)) for bone in skeleton.bones]).T
    turns = (new_ends - new_starts) / (ends - starts)
    turns /= np.maximum(abs(turns), 1e-9)
    drawn, weights = puppet.points[points], puppet.weights[points]
    along = nearest_on(drawn, starts, ends)[0]
    carried = new_starts + along * (new_ends - new_starts) + (drawn[:, None] - starts - along * (ends - starts)) * turns
    return (weights * carried).sum(1), weights @ turns


def blink_moves(puppet: Puppet, side: str) -> Array | None:
    """P complex: what to add to the control points, before skinning, to finish a blink. None if nothing is needed."""
    if FACE_CENTRE not in puppet.skeleton.joints or not (points := _eye_points(puppet, side)):
        return None
    drawn, (posed, turns) = puppet.points[points], _under_shut_lids(puppet, side, points)
    if np.ptp(posed.imag) <= _SHUT_ENOUGH * np.ptp(drawn.imag):
        return None
    slit = posed.mean() + (drawn - drawn.mean()).real + 1j * _SLIT * (drawn - drawn.mean()).imag
    moves = np.zeros_like(puppet.points)
    moves[points] = (slit - posed) / turns
    return moves
