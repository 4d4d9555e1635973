"""The layout of the motion model's outputs. It serves training too, so it works on any kind of array."""

import math
from typing import Any

from ..skeleton import FLESH
from .body_inputs import BONES, MARKS

# Each output's shape, and what a raw 1 stands for. All are in the aim's axes, for a performer of the skeleton's size.
_OUTPUTS: dict[str, tuple[tuple[int, ...], float]] = {
    "points": ((len(MARKS), 3), 0.2),  # metres, added to the tracker's points
    "shifts": ((len(MARKS), 2), 0.1),  # rough metres, from each landmark to where its joint really is in the picture
    "up": ((3,), 0.3),  # added to the picture's own up
    "head": ((3, 3), 0.7),  # added to the face tracker's rotation
    "contacts": ((2, 2), 2.0),  # log odds: left and right, heel and toe
    "velocity": ((3,), 0.7),  # of the hips, metres a second
    # The logarithm of the mean error to expect.
    "bone_doubt": ((len(BONES), 2), 1.0),  # across the line of sight, and along it
    "shift_doubt": ((len(MARKS),), 1.0),
    "up_doubt": ((), 1.0),
    "head_doubt": ((), 1.0),
    "velocity_doubt": ((), 1.0),
    "supports": ((len(FLESH) * 2,), 2.0),  # log odds that each of the MARKS above the ankles lies on the floor
    "touches": ((3,), 2.0),  # log odds that the left hand is at the head, that the right is, and that both are together
}
COUNT = sum(math.prod(shape) for shape, _ in _OUTPUTS.values())
USUAL_LOG_DOUBT = -3.0  # what a raw 0 stands for


def named_outputs(raw: Any) -> dict[str, Any]:
    outputs, start = {}, 0
    for name, (shape, unit) in _OUTPUTS.items():
        own = raw[..., start : (start := start + math.prod(shape))].reshape((*raw.shape[:-1], *shape))
        outputs[name] = own + USUAL_LOG_DOUBT if name.endswith("doubt") else own * unit
    return outputs
