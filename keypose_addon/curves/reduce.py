"""Key reduction: few Bezier keys that keep every bone within an angle of where the dense keys had it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..geometry import from_rotvec, length, unit
from .channels import Channel, baked_channels
from .curve import AT_REST, Curve

_LEVER_SHARE = 0.1  # a place may be off by the angle's arc at this share of the rig's size: 3 mm a degree for an adult
_ROUNDING = 0.995  # Blender keeps keys in single precision, so aim a little inside the angle


@dataclass(frozen=True)
class Joint:
    path: str  # of the bone's rotation, in its rotation mode
    mode: str  # QUATERNION, AXIS_ANGLE, or an Euler order
    parent: int  # an earlier joint, or -1
    rest: Array  # 3 x 3, in the parent's rest axes


def reduced(curves: Iterable[Curve], degrees: float, joints: Sequence[Joint] = (), size: float = 1.0) -> list[Curve]:
    """Sparse replacements for the linear curves. Values that are neither turns nor places may be off by the radians."""
    angle = np.radians(degrees) * _ROUNDING
    channels = {channel.path: channel for channel in baked_channels(curves)}
    found = _reduced_turns(channels, angle, joints)
    turns = {joint.path for joint in joints}
    for channel in channels.values():
        if channel.path not in turns:
            found += _reduced_values(channel, angle * (size * _LEVER_SHARE if channel.attribute == "location" else 1))
    return found


def _reduced_values(channel: Channel, allowed: float) -> list[Curve]:
    return _fit(channel, lambda values: length(values - channel.values) / allowed)[0]


def _reduced_turns(channels: dict[str, Channel], angle: float, joints: Sequence[Joint]) -> list[Curve]:
    """Errors add up along a chain, so each bone is judged with its ancestors' errors, and they leave it room."""
    keyed = [joint.path in channels for joint in joints]
    above, below = np.array(keyed, int), np.zeros(len(joints), int)
    for index, joint in enumerate(joints):
        above[index] += above[joint.parent] if joint.parent >= 0 else 0
    for index, joint in reversed(list(enumerate(joints))):
        if joint.parent >= 0:
            below[joint.parent] = max(below[joint.parent], below[index] + keyed[index])

    found: list[Curve] = []
    drifts: list[tuple[Array, Array] | None] = []  # frames, and the joint's error at each, in its own posed axes
    for index, joint in enumerate(joints):
        drift = drifts[joint.parent] if joint.parent >= 0 else None
        drift = drift and (drift[0], joint.rest.T @ drift[1] @ joint.rest)
        if channel := channels.get(joint.path):
            same_frames = drift is not None and np.array_equal(drift[0], channel.frames)
            inherited = drift[1] if drift and same_frames else np.eye(3)
            share = np.sqrt(above[index] / (above[index] + below[index]))
            curves, error = _reduced_turn(channel, joint.mode, inherited, angle, angle * share)
            found += curves
            drift = (channel.frames, error)
        drifts.append(drift)
    return found


def _reduced_turn(channel: Channel, mode: str, inherited: Array, own: float, total: float) -> tuple[list[Curve], Array]:
    exact = _matrices(channel, channel.values, mode)
    carried = np.swapaxes(inherited, -1, -2) @ exact  # the turn that would make up for the ancestors

    def excess(values: Array) -> Array:
        turns = _matrices(channel, values, mode)
        return np.maximum(_angles(exact, turns) / own, _angles(carried, turns) / total)

    curves, values = _fit(channel, excess)
    return curves, np.swapaxes(carried, -1, -2) @ _matrices(channel, values, mode)


def _angles(first: Array, second: Array) -> Array:
    return 2 * np.arcsin(np.minimum(np.linalg.norm(first - second, axis=(-1, -2)) / np.sqrt(8), 1))


def _matrices(channel: Channel, values: Array, mode: str) -> Array:
    whole = np.tile(AT_REST[channel.attribute], (len(values), 1))
    whole[:, channel.indices] = values
    if mode == "QUATERNION":
        whole[length(whole) == 0, 0] = 1
        return Rotation.from_quat(whole[:, [1, 2, 3, 0]]).as_matrix()
    if mode == "AXIS_ANGLE":
        return from_rotvec(unit(whole[:, 1:]) * whole[:, :1])
    return Rotation.from_euler(mode.lower(), whole[:, ["XYZ".index(axis) for axis in mode]]).as_matrix()


def _fit(channel: Channel, excess: Callable[[Array], Array]) -> tuple[list[Curve], Array]:
    """Add a key at the worst frame between each two keys until no frame's `excess` is over 1."""
    frames, values = channel.frames, channel.values
    if len(frames) < 3:
        return channel.with_values(values), values
    slopes = np.gradient(values, frames, axis=0)
    # One slope for both ends where they meet, so that a loop stays smooth.
    if np.allclose(values[0], values[-1], atol=1e-6):
        slopes[[0, -1]] = slopes[[0, -1]].mean(0)
    keys = np.array([0, len(frames) - 1])
    while True:
        span = np.minimum(np.searchsorted(keys, np.arange(len(frames)), "right"), len(keys) - 1) - 1
        fitted = _hermite(frames, values, slopes, keys[span], keys[span + 1])
        over = excess(fitted)
        over[keys] = 0
        worst = np.flatnonzero((over > 1) & (over == np.maximum.reduceat(over, keys[:-1])[span]))
        if not len(worst):
            return _bezier_curves(channel, keys, slopes), fitted
        keys = np.union1d(keys, worst[np.unique(span[worst], return_index=True)[1]])


def _hermite(frames: Array, values: Array, slopes: Array, before: Array, after: Array) -> Array:
    width = (frames[after] - frames[before])[:, None]
    share = (frames - frames[before])[:, None] / width
    rise = values[after] - values[before]
    bulge = (1 - share) * (slopes[before] * width - rise) - share * (slopes[after] * width - rise)
    return values[before] + share * rise + share * (1 - share) * bulge


def _bezier_curves(channel: Channel, keys: Array, slopes: Array) -> list[Curve]:
    """With handles a third of the way to each neighbour, Blender's Bezier is exactly the Hermite curve."""
    frames = channel.frames[keys]
    thirds = np.diff(frames) / 3
    reach = np.stack([-np.r_[thirds[0], thirds], np.r_[thirds, thirds[-1]]], 1)
    curves = []
    for curve, values, slope in zip(channel.curves, channel.values[keys].T, slopes[keys].T, strict=True):
        handles = np.stack([frames[:, None] + reach, values[:, None] + slope[:, None] * reach], -1)
        curves.append(replace(curve, frames=frames, values=values, interpolation="BEZIER", handles=handles))
    return curves
