"""A take as gestures need it: points in the picture's plane and face values, at an even frame rate."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...errors import KeyposeError
from ...geometry import X, Y, Z, about, rotate
from ...solve import skeleton
from ...solve.motion import Motion
from ...take import Take
from ..parameters import about as parameter
from ..parameters import other_side
from .face import expression_signals, eye_signals

_SEEN = 0.5  # the confidence from which a point counts
_EDGE = 0.01  # of the picture: the tracker places points beyond its edge by guesswork
_STILL_FPS = 30.0  # for a photo
_STAGE_PX, _STAGE_HEIGHTS = 1024, 1.5  # the square picture in which a 3D motion is seen, in pixels and body heights
_JOINTS = {
    lm.SHOULDER: "upper_arm", lm.ELBOW: "forearm", lm.WRIST: "hand", lm.HIP: "thigh", lm.KNEE: "shin", lm.ANKLE: "foot",
}  # fmt: skip
_LEFT_EYE, _LEFT_EAR = (0.03, -0.09, 0.08), (0.075, 0.0, 0.07)  # metres from the head joint


@dataclass(frozen=True)
class Recording:
    source: Path
    fps: float
    times: Array  # T, the second of the source that each frame shows
    size: tuple[int, int]
    points: Array  # T x 33 x 2 pixels, y down; NaN where not seen
    drift: Array  # T x 2 pixels that the background has moved
    signals: dict[str, Array]  # what does not come from `points`: T values a name, NaN where not seen
    mirrored: bool = False


def as_recording(take: Take, mirrored: bool = False) -> Recording:
    """`mirrored` says that the take's motion was mirrored, so that what was seen must follow."""
    motion, capture, person = take.motion, take.capture, take.person
    signals: dict[str, Array] = {}
    drift = np.zeros((len(motion.times), 2))
    if capture and person and (person.measured is None or np.isfinite(person.body.image[..., :2]).any()):
        size, image = capture.size, person.body.image[..., :2].astype(float)
        seen = (person.body.confidence >= _SEEN) & (np.abs(image - 0.5) <= 0.5 + _EDGE).all(-1)
        seen &= "trunk" in motion.confidence  # the tracker imagines a body around a lone hand or face
        points = np.where(seen[..., None], image * size, np.nan)
        signals = eye_signals(person.face, size) if person.face else {}
        if capture.drift is not None:
            drift = np.nan_to_num(capture.drift) * size[0]
        if mirrored:
            points = points[:, lm.OTHER_SIDE] * (-1, 1) + (size[0], 0)
            drift = drift * (-1, 1)
            signals = {other_side(name): -v if parameter(name).lateral else v for name, v in signals.items()}
        if person.face:  # the motion is mirrored already
            signals |= expression_signals(motion, person.face)
        # Without depth a nod or a turn cannot be seen.
        head_seen = np.isfinite(person.body.world[:, lm.NOSE, 2]) & seen[:, lm.NOSE]
        head_seen |= np.isfinite(signals.get("eye_line.rot", np.nan))
        signals |= _head_signals(motion, np.eye(3), head_seen)
    else:
        size, facing = (_STAGE_PX, _STAGE_PX), _to_face_camera(motion)
        points = _seen_from_front(motion, facing)
        signals = _head_signals(motion, facing, np.isfinite(points[:, lm.EAR[0], 0]))
    present = np.isfinite(np.column_stack([points[..., 0], *signals.values()])).any(1)
    if not present.any():
        raise KeyposeError(take.source, "no body or face was seen in it", "Film the performer from the front")
    frames, fps = _even_frames(motion.times, np.flatnonzero(present))
    signals = {name: values[frames] for name, values in signals.items()}
    times = motion.times[frames] + take.start
    return Recording(take.source, fps, times, size, points[frames], drift[frames], signals, mirrored)


def _even_frames(times: Array, present: Array) -> tuple[Array, float]:
    """The nearest frame to each tick of an even clock, from the performer's entry to their exit, and its rate."""
    first, last = times[present[[0, -1]]]
    if first == last:
        return present[:1], _STILL_FPS
    count = max(round((last - first) / np.median(np.diff(times))), 1)
    frames = np.interp(np.linspace(first, last, count + 1), times, np.arange(len(times)))
    return np.round(frames).astype(int), float(count / (last - first))


def _head_signals(motion: Motion, facing: Array, seen: Array) -> dict[str, Array]:
    if "head" not in motion.confidence:
        return {}
    x, y, z = rotate(facing @ motion.rotations[:, skeleton.INDEX["head"]], -Y).T
    angles = {"head.tilt": np.arctan2(z, np.hypot(x, y)), "head.turn": np.arctan2(x, -y)}
    return {name: np.where(seen, np.degrees(angle), np.nan) for name, angle in angles.items()}


def _to_face_camera(motion: Motion) -> Array:
    x, y, _ = rotate(motion.rotations[:, 0], X).mean(0)
    return about(Z, -np.arctan2(y, x))


def _seen_from_front(motion: Motion, facing: Array) -> Array:
    """The picture that a far camera would take of a motion that came without one."""
    joints = motion.positions()
    world = np.full((len(joints), lm.BODY_COUNT, 3), np.nan)
    head = skeleton.INDEX["head"]
    for side, (letter, sign) in enumerate(zip(skeleton.SIDES, (1, -1), strict=True)):
        for pair, bone in _JOINTS.items():
            part = ("leg." if pair[0] >= lm.HIP[0] else "arm.") + letter
            if part in motion.confidence or pair in (lm.SHOULDER, lm.HIP):
                world[:, pair[side]] = joints[:, skeleton.INDEX[f"{bone}.{letter}"]]
        for pair, (x, y, z) in ((lm.EYE, _LEFT_EYE), (lm.EAR, _LEFT_EAR)):
            if "head" in motion.confidence:
                world[:, pair[side]] = joints[:, head] + rotate(motion.rotations[:, head], np.array([sign * x, y, z]))
    centre = np.array([*np.median(motion.root[:, :2], axis=0), 0.6 * skeleton.HEIGHT])
    flat = rotate(facing, world - centre)[..., [0, 2]] * (1, -1)
    return (0.5 + flat / (_STAGE_HEIGHTS * skeleton.HEIGHT)) * _STAGE_PX
