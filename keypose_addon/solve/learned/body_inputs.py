"""The motion model's inputs: landmarks as a camera would see them that follows the trunk and keeps its size."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.figure import middle
from ...geometry import inverse, length
from ..series import blur, bridge
from .landmarks import Landmarks, toward

FPS = 30.0  # about the rate that the model expects
HEAD = [lm.NOSE, *lm.EYE, *lm.EAR, *lm.MOUTH]
MARKS = [*lm.SHOULDER, *lm.ELBOW, *lm.WRIST, *lm.HIP, *lm.KNEE, *lm.ANKLE, *lm.HEEL, *lm.TOE]
_USED = [*MARKS, *HEAD, *lm.PINKY, *lm.INDEX]
_SWINGING = [*lm.WRIST, *lm.KNEE, *lm.ANKLE, *lm.TOE]
_LENGTHS_M = {
    (lm.SHOULDER, lm.ELBOW): 0.28, (lm.ELBOW, lm.WRIST): 0.25, (lm.HIP, lm.KNEE): 0.42, (lm.KNEE, lm.ANKLE): 0.41,
    (lm.HIP, lm.SHOULDER): 0.5, (lm.HEEL, lm.TOE): 0.18,
}  # fmt: skip
BONES = [*((start[k], end[k]) for start, end in _LENGTHS_M for k in range(2)), lm.SHOULDER, lm.HIP]
_LENGTHS = np.array([*np.repeat(list(_LENGTHS_M.values()), 2), 0.35, 0.2])
_STARTS, _ENDS = np.array(BONES).T
_AIM_BLUR_S, _SIZE_BLUR_S = 0.1, 0.5  # the aim keeps up with a jump, and the size ignores a step
_LEAST_SIZE, _FURTHEST_RAY = 1e-3, 20.0  # keep nonsense finite
_MOST_INPUT = 8.0  # further than any input strays in training


@dataclass(frozen=True)
class Aim:
    turn: Array  # T x 3 x 3, from the following camera's axes to the real one's
    size: Array  # T x 1 x 1: about a metre at the body, in rays

    def places(self, rays: Array) -> Array:
        """T x K x 2 rays as the following camera sees them, in rough metres."""
        turned = rays @ self.turn[..., :2, :] + self.turn[..., 2:, :]
        return turned[..., :2] / np.maximum(turned[..., 2:], 1 / _FURTHEST_RAY) / self.size

    def rays(self, places: Array) -> Array:
        back = inverse(self.turn)
        turned = places * self.size @ back[..., :2, :] + back[..., 2:, :]
        return turned[..., :2] / np.maximum(turned[..., 2:], 1 / _FURTHEST_RAY)


def _filled(values: Array) -> tuple[Array, Array]:
    known = np.isfinite(values.sum(-1))
    return bridge(values, known), known[..., None]


def _change(values: Array) -> Array:
    """In a second."""
    return np.gradient(values, 1 / FPS, axis=0) if len(values) > 1 else np.zeros_like(values)


def _aim(rays: Array, present: Array, trust: Array) -> tuple[Aim, Array]:
    centre = blur((middle(rays, lm.HIP) + middle(rays, lm.SHOULDER)) / 2, _AIM_BLUR_S, 1 / FPS)
    weights = (np.minimum(trust[..., _STARTS], trust[..., _ENDS]) + 0.05) * present[..., _STARTS] * present[..., _ENDS]
    spans = length(rays[..., _ENDS, :] - rays[..., _STARTS, :])
    seen, usual = (blur((weights * each**2).sum(-1), _SIZE_BLUR_S, 1 / FPS) for each in (spans, _LENGTHS))
    size = np.maximum(np.sqrt(seen / (usual + 1e-9)) / (1 + (centre**2).sum(-1)) ** 0.75, _LEAST_SIZE)
    return Aim(toward(centre).astype(np.float32), size[..., None, None].astype(np.float32)), centre


@dataclass(frozen=True)
class BodyInputs:
    values: Array  # T x inputs
    aim: Aim
    places: Array  # T x 16 x 2: the MARKS as the aim sees them, which the model corrects
    points: Array  # T x 16 x 3: the same from the hips, with the tracker's depths
    head: Array  # T x 3 x 3: the face tracker's rotation in the aim's axes or else 0, which it corrects too


def body_inputs(seen: Landmarks, camera_still: Array | bool) -> BodyInputs:
    """`seen` is at about FPS."""
    rays, known = _filled(np.clip(seen.rays, -_FURTHEST_RAY, _FURTHEST_RAY))
    present = known.any(0)  # many sources lack some landmarks altogether
    belief = np.nan_to_num(seen.belief) * known
    aim, centre = _aim(rays, present[..., 0], belief.prod(-1))
    places = aim.places(rays) * present
    (depths, has_depth), (world, has_world), (heat, has_heat) = map(_filled, (seen.depths, seen.world, seen.heat))
    head, head_known = _filled(seen.head.reshape(*seen.head.shape[:-2], 9))
    head = inverse(aim.turn) @ head.reshape(seen.head.shape)

    points = np.concatenate([places, 0.3 * depths / aim.size, world], -1)
    bones = (points[..., _ENDS, :] - points[..., _STARTS, :]) * (present[..., _ENDS, :] & present[..., _STARTS, :])
    face = points[..., HEAD, :] - middle(points, lm.EAR)[..., None, :]
    neck = middle(points, lm.EAR) - middle(points, lm.SHOULDER)
    still = np.asarray(camera_still, np.float32)[..., None] + np.zeros_like(centre[..., :1])
    speeds = np.arcsinh(2 * _change(rays[..., MARKS, :]) / aim.size) * still[..., None]
    # A camera that follows hides the body's travel, so the model must not learn to look for it in these.
    framing = np.concatenate([2 * centre, np.log(aim.size[..., 0]) + 1.3], -1)
    framing = framing * still + framing.mean(0) * (1 - still)
    rival = np.clip(heat[..., 1:3] / aim.size, -1, 1) * heat[..., 3:]
    rough = np.concatenate([places, (points[..., 2:3] + 0.8 * points[..., 5:]) / 2], -1)
    rough = (rough - middle(rough, lm.HIP)[..., None, :]) * present
    parts = [
        2 * points[..., _USED, :],
        1.5 * bones / _LENGTHS[:, None],
        10 * face * present[..., HEAD, :] * present[..., lm.EAR[:1], :],
        4 * neck * present[..., lm.EAR[0], :],
        belief[..., _USED, :] - 0.5,
        known[..., _USED, :] - 1.0,
        (3 * heat[..., 0] - 2)[..., _USED] * has_heat[..., 0, :],
        2 * heat[..., MARKS, 3],
        6 * rival[..., MARKS, :],
        0.5 * speeds,
        2 * head,
        head_known,
        np.nan_to_num(seen.face_read),
        framing[..., :2],
        _change(centre) / aim.size[..., 0] * still,
        4 * _change(np.log(aim.size[..., 0])) * still,
        framing[..., 2:],
        still,
        *(flags[..., MARKS[:2], :].any(-2) for flags in (has_depth, has_world, has_heat)),
        0.7 * np.arcsinh(_change(rough[..., _SWINGING, :])),  # tells a stride where the camera goes along
    ]
    values = np.concatenate([part.reshape(*still.shape[:-1], -1) for part in parts], -1, dtype=np.float32)
    np.clip(values, -_MOST_INPUT, _MOST_INPUT, out=values)
    return BodyInputs(values, aim, places[..., MARKS, :], rough[..., MARKS, :], head * head_known[..., None])
