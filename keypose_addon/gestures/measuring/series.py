"""Tools for one value a frame, NaN where it was not seen."""

import numpy as np

from ...arrays import Array, typical

_SMOOTHING_S = 0.17  # short enough to keep the height of a fast wave
_SMOOTHING_ORDER = 2
_ENOUGH = 0.25  # of a recording's frames: what was seen in fewer is left out


def well_seen(values: Array) -> bool:
    return bool(np.isfinite(values).mean() >= _ENOUGH)


def spread(values: Array) -> float:
    return typical(values, 95) - typical(values, 5)


def filled(values: Array) -> Array:
    seen = np.isfinite(values)
    return np.interp(np.arange(len(values)), np.flatnonzero(seen), values[seen])


def smoothed(values: Array, fps: float) -> Array:
    """Gaps bridged, then Savitzky-Golay. At low frame rates there is nothing to spare, so nothing is smoothed."""
    from scipy.signal import savgol_filter  # slow to import, and not needed for wiring

    window = min(round(_SMOOTHING_S * fps) | 1, (len(values) - 1) | 1)
    whole = filled(values)
    return savgol_filter(whole, window, _SMOOTHING_ORDER) if window > _SMOOTHING_ORDER + 1 else whole


def wrapped(degrees: Array) -> Array:
    return (degrees + 180) % 360 - 180


def beyond_noise(values: Array, noise: float) -> Array:
    """The values, fading smoothly to nothing where they are smaller than `noise`."""
    return values * (1 - 1 / (1 + (values / noise) ** 4))


def continuous(degrees: Array, near: float = 0.0) -> Array:
    """Angles without jumps of a whole turn, on the lap that comes closest to `near`.

    The circle is cut in the widest arc that the angles never visit, so one bad frame cannot add a turn to the rest.
    """
    around = np.sort(degrees[np.isfinite(degrees)] % 360)
    if not len(around):
        return degrees
    gaps = np.diff(around, append=around[0] + 360)
    cut = around[gaps.argmax()] + gaps.max() / 2
    angles = (degrees - cut) % 360 + cut
    middle = (typical(angles, 5) + typical(angles, 95)) / 2
    return angles - 360 * round((middle - near) / 360)
