"""What the motion model makes of a shot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage
from scipy.special import expit

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import X, Y, Z, align, inverse, length, nearest_rotation, rotate, unit
from ..smoothing import ramp
from .body_inputs import BONES, FPS, MARKS, body_inputs
from .body_outputs import named_outputs
from .landmarks import Landmarks
from .network import shipped

_FLIP = np.array([-1.0, 1, 1])
_OTHER_MARK = [MARKS.index(lm.OTHER_SIDE[mark]) for mark in MARKS]
_OTHER_BONE = [[set(bone) for bone in BONES].index({lm.OTHER_SIDE[end] for end in bone}) for bone in BONES]
_MOST_LOG_DOUBT = (-6.0, 1.0)  # 2 mm to 3 m: keeps the weights that are made of them finite
# A shift this small mostly moves a landmark to where the avatars have their joints, and one this large mends a blunder.
_MENDED_M = (0.12, 0.35)
_MOST_HEAD_TURN, _FALSE_FACE_S = np.radians(115), 0.2
_SURE_TOUCH, _LIKELY_TOUCH = 0.62, 0.25  # the model's chances
_SHORTEST_TOUCH_S = 0.35  # a hand that passes by is near for less
_TOUCH_LULL_S = 0.7  # nobody lets go and takes hold again sooner, but a swing blurs the hands for as long
_LOST_SHARE = 1e-3  # of the say of a look that holds the body


@dataclass(frozen=True)
class Estimate:
    """In the camera's axes, for a performer of the skeleton's size. A doubt is the mean error to expect."""

    points: Array  # T x 16 x 3: the MARKS, in metres from the middle of the hips
    rays: Array  # T x 16 x 2: where they really are in the picture
    up: Array  # T x 3
    head: Array  # T x 3 x 3
    contacts: Array  # T x 2 x 2 in 0..1: left and right, heel and toe
    supports: Array  # T x 10 in 0..1: whether each of the MARKS above the ankles lies on the floor
    touches: Array  # T x 3 in 0..1: whether the left hand is at the head, the right is, and the two are together
    velocity: Array  # T x 3, of the hips in metres a second
    bone_doubt: Array  # T x BONES x 2 metres: across the line of sight, and along it
    shift_doubt: Array  # T x 16 metres, of the rays
    up_doubt: Array  # T radians
    head_doubt: Array  # T radians
    velocity_doubt: Array  # T metres a second


def _unmirrored(found: dict[str, Array]) -> dict[str, Array]:
    changed = {
        "points": found["points"][..., _OTHER_MARK, :] * _FLIP,
        "rays": found["rays"][..., _OTHER_MARK, :] * _FLIP[:2],
        "up": found["up"] * _FLIP,
        "head": found["head"] * np.outer(_FLIP, _FLIP),
        "contacts": found["contacts"][..., ::-1, :],
        "supports": found["supports"][..., _OTHER_MARK[: found["supports"].shape[-1]]],
        "touches": found["touches"][..., [1, 0, 2]],
        "velocity": found["velocity"] * _FLIP,
        "bone_doubt": found["bone_doubt"][..., _OTHER_BONE, :],
        "shift_doubt": found["shift_doubt"][..., _OTHER_MARK],
    }
    return found | changed


def _read(seen: Landmarks, camera_still: bool) -> dict[str, Array]:
    inputs = body_inputs(seen, camera_still)
    found, turn = named_outputs(shipped("body")(inputs.values).astype(float)), inputs.aim.turn
    doubts = {name: np.exp(np.clip(values, *_MOST_LOG_DOUBT)) for name, values in found.items() if "doubt" in name}
    return doubts | {
        "points": (inputs.points + found["points"]) @ inverse(turn),
        "rays": inputs.aim.rays(inputs.places + found["shifts"] * ramp(length(found["shifts"]), *_MENDED_M)[..., None]),
        "up": rotate(turn, unit(found["up"] - Y)),
        "head": turn @ (inputs.head + found["head"]),
        "contacts": expit(found["contacts"]),
        "supports": expit(found["supports"]),
        "touches": expit(found["touches"]),
        "velocity": rotate(turn, found["velocity"]),
    }


def _spread_out(values: Array, every: int) -> Array:
    result = np.full(((len(values) - 1) * every + 1, *values.shape[1:]), np.nan)
    result[::every] = values
    return result


def _held(chances: Array, step: float) -> Array:
    """A touch that has been sure for a while holds, before and after, for as long as it is at all likely."""
    brief, lull = ((2 * round(span / 2 / step) + 1, 1) for span in (_SHORTEST_TOUCH_S, _TOUCH_LULL_S))
    sure, likely = (
        ndimage.grey_opening(chances, brief) > _SURE_TOUCH,
        ndimage.grey_closing(chances, lull) > _LIKELY_TOUCH,
    )
    return 1.0 * ndimage.binary_propagation(sure, np.ones((3, 1)), likely)


def _mean_reading(looks: Sequence[Landmarks], step: float, camera_still: bool, mirrors: bool) -> Estimate:
    every = min(max(round(step * FPS), 1), int(FPS))  # slow footage gets gaps, as in training
    readings = []
    looks = [look for look in looks if np.isfinite(look.rays).any()]
    for look in looks:
        both = look.each(lambda *pair: _spread_out(np.stack(pair, 1), every), *([look.mirrored()] if mirrors else []))
        found = {name: values[::every] for name, values in _read(both, camera_still).items()}
        straight, *mirrored = ({name: values[:, k] for name, values in found.items()} for k in range(1 + mirrors))
        readings += [straight, *map(_unmirrored, mirrored)]
    # A look has its say as far as it is sure, and none where it has lost a body that another one holds.
    holds = np.repeat([np.isfinite(look.rays).any((1, 2)) + _LOST_SHARE for look in looks], 1 + mirrors, 0)
    shares = holds * np.array([reading["shift_doubt"].mean(1) ** -2 for reading in readings])
    shares /= shares.sum(0)
    mean: dict[str, Any] = {
        name: np.einsum("vt,vt...->t...", shares, np.array([reading[name] for reading in readings]))
        for name in readings[0]
    }
    mean["touches"] = _held(mean["touches"], step)
    mean["velocity"] *= every / (step * FPS)
    return Estimate(**mean | {"up": unit(mean["up"]), "head": nearest_rotation(mean["head"])})


def _false_faces(found: Estimate, head: Array, step: float) -> Array:
    """T: where the face tracker's head is turned further on the chest than a neck allows, or was a moment before."""
    (left, right), hips = (
        found.points[:, [MARKS.index(each) for each in pair]].swapaxes(0, 1) for pair in (lm.SHOULDER, lm.HIP)
    )
    chest = align(X, Z, left - right, left + right - hips.sum(0))
    is_false = (np.einsum("tij,tij->t", chest, head) - 1) / 2 < np.cos(_MOST_HEAD_TURN)
    return ndimage.maximum_filter1d(is_false, 2 * round(_FALSE_FACE_S / step) + 1)


def estimate(looks: Sequence[Landmarks], step: float, camera_still: bool, mirrors: bool = True) -> Estimate:
    """From independent looks at the same frames, `step` seconds apart. With `mirrors`, each is read in a mirror too."""
    found = _mean_reading(looks, step, camera_still, mirrors)
    # The face tracker finds upright faces in heads that hang upside down, and in hair. The model believes them.
    if (is_false := _false_faces(found, looks[0].head, step)).any():
        head, read = np.where(is_false[:, None, None], np.nan, looks[0].head), looks[0].face_read * ~is_false[:, None]
        found = _mean_reading([replace(look, head=head, face_read=read) for look in looks], step, camera_still, mirrors)
    return found
