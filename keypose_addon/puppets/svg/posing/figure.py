"""A vector puppet's pose, and the controls that carry its joints."""

from dataclasses import dataclass, field

import numpy as np

from ....arrays import Array
from ...flat import FlatPose, as_points
from ..joints import FACE, FACE_CENTRE, middle_of
from ..rigging.skin import size_ratio

BODY_CONTROL, HEAD_CONTROL = "body", "head"
"""The bones above the joints. Their scales are also the thickness of the body's and of the face's artwork."""
_REAPPEAR = 0.1  # of confidence above the threshold before a hidden path shows again, so that it does not flicker


@dataclass(frozen=True)
class Figure:
    joints: dict[str, Array]  # T complex each
    confidence: dict[str, Array]  # T each
    lean: Array  # T radians, of the trunk
    roll: Array  # T radians, of the head
    blinks: dict[str, Array] = field(default_factory=dict)  # T for each side, 0 to 1


def head_pivot(joints: dict) -> Array:
    """Where the head turns on the neck: about the height of the mouth, from points that no expression moves."""
    ears = middle_of(joints, "Jaw2")
    return ears + (ears - joints["topMid"]) * 0.8


def control_places(joints: dict) -> dict:
    """Of joints at rest or posed."""
    head = {HEAD_CONTROL: head_pivot(joints)} if FACE_CENTRE in joints else {}
    return {BODY_CONTROL: middle_of(joints, "Hip"), **head}


def flat_pose(figure: Figure, rest: dict[str, complex]) -> FlatPose:
    controls = control_places(figure.joints)
    places = controls | figure.joints
    sizes = {name: size_ratio(rest, figure.joints, name == HEAD_CONTROL).clip(1e-3) for name in controls}
    turns = {BODY_CONTROL: figure.lean, HEAD_CONTROL: figure.roll}
    # A joint turns and grows with its control, so that only its place needs keys.
    carriers = [name if name in controls else HEAD_CONTROL if name in FACE else BODY_CONTROL for name in places]
    return FlatPose(
        tuple(places),
        as_points(np.stack(list(places.values()), axis=1)),
        np.stack([turns[name] for name in carriers], axis=1),
        np.stack([sizes[name] for name in carriers], axis=1),
    )


def hidden_parts(figure: Figure, reliance: Array, threshold: float, before: Array | None = None) -> Array:
    """T x parts. `reliance` is parts x the figure's joints; `before` is what was hidden in the frame before."""
    scores = np.stack(list(figure.confidence.values()), axis=1) @ reliance.T
    hidden = scores < threshold
    doubtful = scores < min(threshold + _REAPPEAR, 2 * threshold, (1 + threshold) / 2)
    for frame in range(len(hidden)):
        if before is not None:
            hidden[frame] |= before & doubtful[frame]
        before = hidden[frame]
    return hidden
