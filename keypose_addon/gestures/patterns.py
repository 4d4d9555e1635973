"""The shape in time that each type of gesture gets. Every size comes from the schema."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Array
from .measuring.cycles import cycle_starts
from .measuring.measure import Gesture
from .parameters import about
from .tracks import EASINGS, FPS, Key, Spec, Track, reduced

HELD_S, _RISE_SHARE = 1.0, 0.4  # a static gesture's length, and how much of it is the way there
_TOLERANCE, _FINEST = 0.03, 0.4  # of a curve's range, and at least this on the common scale of degrees
_MOST_GAIN = 1.5  # stretching a cycle further would magnify noise, so the rest is added as a held offset


def tolerance(name: str, values: Array) -> float:
    return max(_TOLERANCE * float(np.ptp(values)), _FINEST * about(name).step)


def measured_spec(gesture: Gesture, fps: float = FPS) -> Spec:
    """One mean repetition of a cyclic gesture, the whole of a dynamic one, the way into a static one."""
    if gesture.gesture_type == "static":
        duration = max(round(HELD_S * fps), 2)
        tracks = {}
        for name, value in gesture.values.items():
            sign = -1 if about(name).kind != "face" and gesture.curves[name].mean() < 0 else 1
            tracks[name] = Track(_held(sign * value, duration), value)
        return Spec(tracks, duration, False, round(fps))
    from scipy.interpolate import CubicSpline

    frames = np.arange(len(next(iter(gesture.curves.values()))))
    span = gesture.period or frames[-1]
    duration = max(round(span / gesture.fps * fps), 2)
    starts = cycle_starts(gesture.curves, gesture.period) if gesture.period else np.zeros(1)
    moments = np.minimum(starts[:, None] + np.linspace(0, span, duration + 1), frames[-1])
    tracks = {}
    for name, curve in gesture.curves.items():
        values = np.clip(CubicSpline(frames, curve)(moments).mean(0), curve.min(), curve.max())
        if gesture.period:
            # Rolled so that the loop keeps step with the footage.
            values = _closed(values, round(starts[0] / span * duration))
        if about(name).kind != "face":
            values = _reaching(values, gesture.values[name], bool(gesture.period))
        tracks[name] = Track(_keys(name, values), gesture.values[name])
    return Spec(tracks, duration, bool(gesture.period), round(fps))


def _closed(values: Array, shift: int) -> Array:
    """The same cycle, ending where it starts: the mismatch is spread over its whole length."""
    level = values - np.linspace(-0.5, 0.5, len(values)) * (values[-1] - values[0])
    rolled = np.roll(level[:-1], shift)
    return np.append(rolled, rolled[0])


def _reaching(values: Array, magnitude: float, is_cycle: bool) -> Array:
    """The curve with its farthest point from rest at `magnitude`."""
    peak = values[np.abs(values).argmax()]
    if abs(peak) >= magnitude:
        return values * magnitude / abs(peak) if is_cycle and peak else np.clip(values, -magnitude, magnitude)
    gain = magnitude / abs(peak) if _MOST_GAIN * abs(peak) >= magnitude else 1.0
    return values * gain + (np.copysign(magnitude, peak) - peak * gain)


def _keys(name: str, values: Array) -> tuple[Key, ...]:
    from scipy.signal import find_peaks

    within = tolerance(name, values)
    turns = [frame for sign in (1, -1) for frame in find_peaks(sign * values, prominence=2 * within)[0]]
    keys = reduced(values, within, EASINGS, [*turns, int(np.abs(values).argmax())])
    return tuple(replace(key, value=about(name).rounded(key.value)) for key in keys)


def _eased(duration: int, *shares_and_values: tuple[float, float]) -> tuple[Key, ...]:
    by_frame = {round(share * duration): value for share, value in shares_and_values}
    return tuple(Key(frame, "ease_in_out", value + 0.0) for frame, value in by_frame.items())


def _held(value: float, duration: int) -> tuple[Key, ...]:
    return _eased(duration, (0, 0), (_RISE_SHARE, value), (1, value))


def template_track(name: str, magnitude: float, gesture_type: str, duration: int) -> Track:
    """Keys for a value that has no recorded curve. Limbs go outward, and what can sway goes both ways."""
    parameter = about(name)
    value = magnitude * (parameter.outward or 1)
    if gesture_type == "cyclic" and parameter.kind == "face":
        keys = _eased(duration, (0, value), (1, value))
    elif gesture_type == "cyclic" and parameter.lateral and not parameter.outward:
        keys = _eased(duration, (0, -value), (0.5, value), (1, -value))
    elif gesture_type == "static":
        keys = _held(value, duration)
    else:
        keys = _eased(duration, (0, 0), (0.5, value), (1, 0))
    return Track(keys, magnitude)


def template_spec(values: Mapping[str, float], gesture_type: str, seconds: float) -> Spec:
    duration = max(round(seconds * FPS), 2)
    tracks = {name: template_track(name, value, gesture_type, duration) for name, value in values.items()}
    return Spec(tracks, duration, gesture_type == "cyclic")
