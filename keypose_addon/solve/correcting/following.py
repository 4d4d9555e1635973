"""A joint's path through the places that the user gave it in a few frames.

Between two of them it moves as the tracker saw it move, or as the tracker saw the other side's joint move, as far as
that explains both. Otherwise it takes a smooth curve about its shoulder or hip. Places are in metres at the body.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ...arrays import Array, resample
from ...geometry import length
from ..smoothing import ramp

REACH_S = 0.7  # how far from a placed joint the tracker's return is looked for, and the longest gap that is joined
FADE_S = 0.3  # over which a correction dies away where the tracker makes no such return
_RETURN_SHARE = 0.6  # of the error: a jump of the tracker that leaves less than this is its return
_JUMP_FRAMES = 2  # that such a jump may take
CURVE_MISFIT_M = 0.12  # what a curve usually misses by: a tracker's path that fits worse gives way to it
OFFSET_MISFIT = 0.3  # of a steady distance from the tracker's path, which also speaks against following it
_JUMP_M = 0.15  # between frames: what is more than this is the tracker's doing


@dataclass(frozen=True)
class Path:
    frames: slice
    places: Array  # one for each of the frames x 2
    guessed: Array  # 0 where a joint was placed or the tracker followed, and 1 far from that on a curve


def _where_it_ends(times: Array, tracked: Array, frame: int, place: Array, way: int) -> int | None:
    """The frame before or after a placed joint from which the tracker is believed again. None beyond the footage."""
    outward = np.arange(frame + way, len(times) if way > 0 else -1, way)
    outward = outward[np.abs(times[outward] - times[frame]) <= REACH_S]
    error = place - tracked[frame]
    earlier = outward - way * np.minimum(_JUMP_FRAMES, np.abs(outward - frame))
    returns = length(error - (tracked[outward] - tracked[earlier])) < _RETURN_SHARE * length(error)
    if length(error) > _JUMP_M and returns.any():
        return int(outward[returns.argmax()])
    faded = outward[(np.abs(times[outward] - times[frame]) >= FADE_S) & np.isfinite(tracked[outward, 0])]
    return int(faded[0]) if len(faded) else None


def _through(times: Array, knots: Array, places: Array, guides: list[Array], root: Array) -> tuple[Array, Array]:
    """The path at all the times, which lie between the first knot and the last, and how far it is guessed."""
    curve = root + CubicSpline(knots, places - resample(root, times, knots), bc_type="natural")(times)
    gap = np.clip(np.searchsorted(knots, times) - 1, 0, len(knots) - 2)
    paths, weights = [curve], [np.full(len(times), CURVE_MISFIT_M**-4)]
    for guide in guides:
        offsets, jumps = places - resample(guide, times, knots), np.zeros(len(knots) - 1)
        np.fmax.at(jumps, gap[1:], length(np.diff(guide, axis=0)) - _JUMP_M)
        sizes = length(offsets)
        misfit = length(np.diff(offsets, axis=0)) + OFFSET_MISFIT * (sizes[1:] + sizes[:-1]) / 2 + jumps
        path = guide + resample(offsets, knots, times)
        paths.append(np.nan_to_num(path))
        weights.append(np.where(np.isfinite(path[:, 0]), (misfit[gap] + 1e-3) ** -4, 0))
    shares = np.nan_to_num(weights) / np.nansum(weights, 0)
    apart = np.abs(times[:, None] - knots).min(1)
    return np.einsum("gt,gti->ti", shares, paths), shares[0] * ramp(apart, 0, FADE_S / 2)


def follow(times: Array, placed: dict[float, Array], tracked: Array, other_side: Array, root: Array) -> list[Path]:
    """`placed` maps times to places. The others are T x 2, and only `root` is known in every frame."""
    paths, when = [], np.array(sorted(placed))
    for knots in np.split(when, np.flatnonzero(np.diff(when) > REACH_S) + 1):
        known, ends = {time: placed[time] for time in knots}, []
        for time, way in ((knots[0], -1), (knots[-1], 1)):
            frame = int(np.abs(times - time).argmin())
            if (end := _where_it_ends(times, tracked, frame, placed[time], way)) is not None:
                known[times[end]] = tracked[end]
            else:  # it stays where it is on the body
                end = int(np.abs(times - (time + way * FADE_S)).argmin())
                if end != frame:
                    known[times[end]] = placed[time] + root[end] - root[frame]
            ends.append(end)
        frames, (knots, places) = slice(ends[0], ends[1] + 1), map(np.array, zip(*sorted(known.items()), strict=True))
        if len(knots) == 1:
            paths.append(Path(frames, places, np.zeros(1)))
        else:
            guides = [tracked[frames], other_side[frames]]
            paths.append(Path(frames, *_through(times[frames], knots, places, guides, root[frames])))
    return paths
