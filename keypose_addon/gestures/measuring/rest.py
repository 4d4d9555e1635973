"""The performer's rest pose: the mean of the calmest frames of all recordings together."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, mean_known
from ...capture import landmarks as lm
from ...geometry import length
from .body import across, body_signals, from_hanging, from_level, trunk_length
from .recording import Recording
from .series import continuous

REST_FRAMES = 20
WEIGHTS = {"stillness": 0.4, "arms_hanging": 0.4, "shoulders_level": 0.2}
# What scores 1 on each count: trunk lengths a second, degrees from hanging, degrees from level.
_SPEED, _ARM_ANGLE, _SHOULDER_ANGLE = 2.0, 45.0, 10.0
_UNSEEN = 1.0  # the score of a count that cannot be judged: worse than seen at rest, better than seen in a gesture
_STRAY = 5.0  # median distances from the median: over three standard deviations
_LIMBS = ("arm_", "forearm_", "leg_", "shin_")
_WATCHED = [lm.NOSE, *lm.SHOULDER, *lm.ELBOW, *lm.WRIST, *lm.HIP, *lm.KNEE, *lm.ANKLE]

Calmest = dict[str, list[list[float]]]
"""A recording's share in the rest pose: for each signal, the score and value of its calmest frames."""


@dataclass(frozen=True)
class RestPose:
    values: dict[str, float]  # of each signal of body.body_signals that was ever seen
    frames: list[tuple[str, int, float]]  # gesture, frame and score; calmest first
    landmarks: Array  # 33 x 2 in picture widths and heights; NaN where not seen
    robust: bool


def unrest(recording: Recording) -> Array:
    """Each frame's score: 0 for standing still with hanging arms and level shoulders."""
    points = recording.points
    steps = mean_known(length(np.diff(points[:, _WATCHED], axis=0)), 1) * recording.fps / trunk_length(points)
    # Both neighbours count, or the turning point of a fast swing would pass for stillness.
    speed = mean_known(np.stack([np.append(np.nan, steps), np.append(steps, np.nan)]), 0)
    ends = np.where(np.isfinite(points[:, lm.WRIST]), points[:, lm.WRIST], points[:, lm.ELBOW])
    arms = [np.abs(from_hanging(ends[:, side] - points[:, lm.SHOULDER[side]])) for side in (0, 1)]
    counts = {
        "stillness": speed / _SPEED,
        "arms_hanging": mean_known(np.stack(arms), 0) / _ARM_ANGLE,
        "shoulders_level": np.abs(from_level(across(points, lm.SHOULDER))) / _SHOULDER_ANGLE,
    }
    return np.sum([weight * np.nan_to_num(counts[name], nan=_UNSEEN) for name, weight in WEIGHTS.items()], axis=0)


def calmest(recording: Recording) -> Calmest:
    scores = unrest(recording)
    order = np.argsort(scores, kind="stable")
    return {
        name: np.column_stack([scores, values])[order[np.isfinite(values[order])][:REST_FRAMES]].tolist()
        for name, values in (body_signals(recording) | {"score": scores}).items()
    }


def _calmest_of_all(shares: list[Calmest]) -> list[tuple[float, int]]:
    """The score of each rest frame, and which share it is from."""
    return sorted((score, number) for number, share in enumerate(shares) for score, _ in share["score"])[:REST_FRAMES]


def is_robust(shares: list[Calmest]) -> bool:
    return len({number for _, number in _calmest_of_all(shares)}) >= 2


def _mean_without_strays(values: Array) -> float:
    """The score does not see the head or where the hips are, so the far end of a sway can pass for calm."""
    distances = np.abs(values - np.median(values))
    return float(values[distances <= _STRAY * np.median(distances)].mean())


def rest_values(shares: list[Calmest]) -> dict[str, float]:
    """Each signal's mean over the calmest frames that show it: legs can rest although a close-up is calmer.

    A limb that is seen only when it is raised, as before a webcam, is taken to hang at rest.
    """
    values = {}
    cutoff = _calmest_of_all(shares)[-1][0]
    for name in dict.fromkeys(name for share in shares for name in share if name != "score"):
        pooled = sorted((pair for share in shares for pair in share.get(name, [])), key=lambda pair: pair[0])
        if seen := [value for _, value in pooled[:REST_FRAMES]]:
            mean = _mean_without_strays(
                continuous(np.array(seen)) if name.endswith((".rot", ".turn")) else np.array(seen)
            )
            only_raised = name.startswith(_LIMBS) and pooled[0][0] > cutoff and abs(mean) > _ARM_ANGLE / 2
            values[name] = 0.0 if only_raised else mean
    return values


def rest_pose(recordings: Mapping[str, Recording]) -> RestPose:
    scored = [(name, frame, float(s)) for name, each in recordings.items() for frame, s in enumerate(unrest(each))]
    frames = sorted(scored, key=lambda entry: entry[2])[:REST_FRAMES]
    poses = np.array([recordings[name].points[frame] / recordings[name].size for name, frame, _ in frames])
    return RestPose(
        rest_values([calmest(each) for each in recordings.values()]),
        frames,
        mean_known(poses.reshape(-1, lm.BODY_COUNT, 2), 0),
        robust=len({recordings[name].source.resolve() for name, _, _ in frames}) >= 2,
    )
