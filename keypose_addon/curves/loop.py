"""Seamless loops: where a take repeats best, and closing what is left of the gap."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..geometry import unit
from ..solve import skeleton
from ..solve.motion import Motion
from .channels import Channel, baked_channels
from .curve import Curve

_EASE_S = 0.25  # on each side of the seam, the time in which the two speeds are brought together
_SPEED_WEIGHT_S = 0.15  # a difference in speed counts as the distance it would cover in this time
_END_SHARE = 0.35  # each end of a loop is looked for in this share of the take, so that most of it is kept
_MOST_CANDIDATES = 600  # for each end; a long take is searched in steps
_BODY = [joint for part, joints in skeleton.PARTS.items() if not part.startswith("hand") for joint in joints]


def best_loop(motion: Motion) -> tuple[float, float]:
    """A time early in the motion and one late in it at which pose and speed are most alike."""
    if len(motion.times) < 3:
        return float(motion.times[0]), float(motion.times[-1])
    poses = (motion.positions()[:, _BODY] - motion.root[:, None] * (1, 1, 0)).reshape(len(motion.times), -1)
    states = np.concatenate([poses, np.gradient(poses, motion.times, axis=0) * _SPEED_WEIGHT_S], 1)
    count = max(int(len(states) * _END_SHARE), 1)
    starts = np.arange(0, count, -(-count // _MOST_CANDIDATES))
    ends = len(states) - 1 - starts
    squares = (states**2).sum(1)
    gaps = squares[starts, None] + squares[ends] - 2 * states[starts] @ states[ends].T
    start, end = np.unravel_index(gaps.argmin(), gaps.shape)
    return float(motion.times[starts[start]]), float(motion.times[ends[end]])


def looped(curves: Sequence[Curve], fps: float) -> list[Curve]:
    """Replacements for the linear and stepped curves, whose last key repeats the first.

    The gap is shared evenly among all frames, where it shows least. So a walk loses its travel and stays on the spot.
    """
    stepped = [curve for curve in curves if curve.interpolation == "CONSTANT"]
    found = [replace(curve, values=np.r_[curve.values[:-1], curve.values[0]]) for curve in stepped]
    for channel in baked_channels(curves):
        if len(channel.frames) > 1:
            found += channel.with_values(_closed(channel, _EASE_S * fps))
    return found


def _closed(channel: Channel, ease_frames: float) -> Array:
    frames, values = channel.frames, channel.values
    share = ((frames - frames[0]) / np.ptp(frames))[:, None]
    if channel.attribute == "rotation_quaternion" and values.shape[1] == 4:
        return _closed_quaternions(frames, unit(values), share, ease_frames)
    gap = values[0] - values[-1]
    if channel.attribute == "rotation_euler":  # a whole turn is no gap
        gap = (gap + np.pi) % (2 * np.pi) - np.pi
    closed = _same_speed(frames, values + share * gap, ease_frames)
    # A shape key's weight must not be pushed beyond what the face did.
    return np.clip(closed, values.min(0), values.max(0)) if channel.attribute == "value" else closed


def _closed_quaternions(frames: Array, values: Array, share: Array, ease_frames: float) -> Array:
    turns = Rotation.from_quat(values[:, [1, 2, 3, 0]])
    gap = (turns[0] * turns[-1].inv()).as_rotvec()
    closed = (Rotation.from_rotvec(share * gap) * turns).as_quat()[:, [3, 0, 1, 2]]
    closed *= np.where((closed * values).sum(1, keepdims=True) < 0, -1, 1)
    # After a whole turn the last key is the first one negated, and so is its speed.
    return unit(_same_speed(frames, closed, ease_frames, np.sign(closed[0] @ closed[-1])))


def _same_speed(frames: Array, values: Array, ease_frames: float, sign: float = 1.0) -> Array:
    """Bend both ends, without moving them, until the step into the seam is the step out of it."""
    if len(frames) < 5:
        return values
    width = np.clip(ease_frames, 2 * np.diff(frames).max(), np.ptp(frames) / 2)
    leaving, arriving = (values[[1, -1]] - values[[0, -2]]) / np.diff(frames)[[0, -1], None]
    change = (sign * arriving - leaving) / 2

    def bend(distance: Array) -> Array:
        shape = distance * np.clip(1 - distance / width, 0, 1) ** 2
        return (shape * distance[1] / max(shape[1], 1e-9))[:, None]

    return values + bend(frames - frames[0]) * change + bend(frames[-1] - frames[::-1])[::-1] * change * sign
