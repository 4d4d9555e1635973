"""Face parameters, frame by frame, from blendshapes and iris points."""

import numpy as np

from ...arrays import Array
from ...capture.data import Face
from ...capture.landmarks import BLENDSHAPES
from ...geometry import dot
from ...solve.motion import Motion
from ..parameters import SIDES

CHEEK_FROM_SMILE = 0.3  # the tracker's cheek shapes hardly move, and a smile lifts the cheeks
# Face points of each eye: the corner toward the picture's left, the one toward its right, and the iris.
_EYES = {"left": (362, 263, 473), "right": (33, 133, 468)}
# Where the iris is when looking straight ahead, in eye widths from midway between the corners.
_IRIS_LIFT, _IRIS_ACROSS = 0.06, {"left": 0.04, "right": -0.04}
_PRESENT = 0.5  # of the face, from which its expression counts
_SHUT = 0.6  # the blink weight beyond which the iris is hidden


def expression_signals(motion: Motion, face: Face) -> dict[str, Array]:
    """From the weights that a bake would key, out of which the performer's resting face has been taken."""
    presence = motion.confidence.get("face", np.zeros(1))
    seen = (presence > _PRESENT) & (face.confidence > 0)
    if motion.face is None or not seen.any():
        return {}
    shape = dict(zip(BLENDSHAPES, motion.face.T / np.where(seen, presence, np.nan), strict=True))

    def both(name: str) -> Array:
        return (shape[name + "Left"] + shape[name + "Right"]) / 2

    signals = {
        "smile.intensity": both("mouthSmile"),
        "eye.squint": both("eyeSquint"),
        "eye.blink": both("eyeBlink"),
        "jaw.open": shape["jawOpen"],
    }
    for side in SIDES:
        suffix = side.title()
        raised = (shape["browInnerUp"] + shape["browOuterUp" + suffix]) / 2
        signals[f"brow_{side}.y"] = raised - shape["browDown" + suffix]
        signals[f"cheek_{side}.y"] = np.maximum.reduce(
            [shape["cheekSquint" + suffix], shape["cheekPuff"], CHEEK_FROM_SMILE * shape["mouthSmile" + suffix]]
        )
    return signals


def eye_signals(face: Face, size: tuple[int, int]) -> dict[str, Array]:
    """The pupils, and `eye_line.rot`: degrees clockwise from level."""

    def point(index: int) -> Array:
        return face.image[:, index, :2].astype(float) * size

    x, y = (point(_EYES["left"][1]) - point(_EYES["right"][0])).T
    signals = {"eye_line.rot": np.degrees(np.arctan2(y, x))}
    for side in SIDES:
        start, end, iris = map(point, _EYES[side])
        across, offset = end - start, iris - (start + end) / 2
        width_squared = dot(across, across)
        is_shut = face.blendshapes[:, BLENDSHAPES.index(f"eyeBlink{side.title()}")] > _SHUT
        width_squared[is_shut | (width_squared == 0)] = np.nan
        signals[f"pupil_{side}.x"] = 100 * (dot(offset, across) / width_squared - _IRIS_ACROSS[side])
        signals[f"pupil_{side}.y"] = 100 * (dot(offset, across[:, ::-1] * (-1, 1)) / width_squared + _IRIS_LIFT)
    return {name: np.where(face.confidence > 0, values, np.nan) for name, values in signals.items()}
