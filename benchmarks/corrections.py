"""How well the report finds errors and placed joints mend an arm, on clips with known joints (docs/accuracy.md).

A clip is NAME.mp4 beside NAME.npz, which holds `time` and `joints`: frames x 12 x 3, left then right shoulder, elbow,
wrist, hip, knee and ankle. A further view is NAME.view2.mp4.
"""

import argparse
import copy
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from keypose_addon.arrays import Array, resample
from keypose_addon.capture import landmarks as lm
from keypose_addon.geometry import Z, about, angle_between
from keypose_addon.pipeline import correct_take, load_take, solve_take
from keypose_addon.review.weak_spots import doubtful_stretches
from keypose_addon.settings import Settings
from keypose_addon.settings.corrections import JOINTS, Corrections, Point
from keypose_addon.solve.fit.model import LANDMARKS
from keypose_addon.solve.skeleton import INDEX
from keypose_addon.take import Take

HELD_OUT = ("sport_mu11", "sport_pu03", "sport_sv02", "sport_sv04", "multi_balance", "cg_step_back", "moving", "views")
STILL_CAMERA = ("cg", "lab", "multi", "views")  # where one projection gives the true joints' places in the picture
WRONG_DEGREES, STRETCH_S, EVERY_S = 45, 1.2, 0.3
_BONES = [
    INDEX[f"{bone}.{side}"] for bone in ("upper_arm", "forearm", "hand", "thigh", "shin", "foot") for side in "LR"
]
_STARTS = np.array([0, 1, 2, 3, 6, 7, 8, 9])
SETTINGS = Settings()


def limb_errors(take: Take, times: Array, truth: Array) -> Array:
    """Frames x 8 degrees, after the one turn about the vertical that fits the clip best."""
    ours = take.motion.at(times).positions()[:, _BONES]
    a, b = ((each - each[:, 6:8].mean(1, keepdims=True)) @ (1, 1j, 0) for each in (ours, truth))
    ours = ours @ about(Z, np.angle((a.conj() * b).sum())).T
    return np.degrees(angle_between(*(each[:, _STARTS + 2] - each[:, _STARTS] for each in (ours, truth))))


def in_picture(take: Take, times: Array, truth: Array) -> Array:
    """The true joints through the projection that best explains the tracked ones."""
    assert take.person
    seen = resample(take.person.body.image[:, LANDMARKS[:12], :2], take.motion.times, times).reshape(-1, 2)
    points = np.insert((truth - truth.mean((0, 1))).reshape(-1, 3), 3, 1, 1)
    weights = known = np.isfinite(seen).all(1) * 1.0
    seen = np.nan_to_num(seen)
    rows = np.stack([np.hstack([points * (k == 0), points * (k == 1), -seen[:, [k]] * points]) for k in range(2)])
    for _ in range(8):
        weighted = (rows * weights[:, None]).reshape(-1, 12)
        projected = points @ np.linalg.eigh(weighted.T @ weighted)[1][:, 0].reshape(3, 4).T
        places = projected[:, :2] / projected[:, 2:]
        misses = np.linalg.norm(places - seen, axis=1)
        weights = known / np.hypot(1, misses / np.median(misses[known > 0]))
    return places.reshape(-1, 12, 2)


def spoilt(take: Take, side: int, start: float) -> Take:
    """For a stretch, the tracker has the arm point the opposite way up and in depth."""
    assert take.capture and take.person
    person, frames = copy.deepcopy(take.person), np.abs(take.capture.times - start - STRETCH_S / 2) <= STRETCH_S / 2
    arm = np.flatnonzero(frames)[:, None], [pair[side] for pair in (lm.ELBOW, lm.WRIST, lm.PINKY, lm.INDEX, lm.THUMB)]
    for values in (person.body.image, person.body.world):
        shoulder = values[frames, lm.SHOULDER[side], None]
        values[arm] = shoulder + (values[arm] - shoulder) * (1, -1, -1)
    return solve_take(take.source, replace(take.capture, people=(replace(person, hands=None),)), SETTINGS)


def mend(take: Take, side: int, start: float, times: Array, truth: Array, places: Array) -> list[float]:
    """The arm's mean error before and after, and the CPU seconds that correcting took."""
    when = start + np.arange(0, STRETCH_S + EVERY_S / 2, EVERY_S)
    points = [
        Point(second, JOINTS[joint], tuple(at[joint]))
        for second, at in zip(when, resample(places, times, when), strict=True)
        for joint in (2 + side, 4 + side)
    ]
    began = time.process_time()
    mended = correct_take(take, Corrections(tuple(points)), SETTINGS)
    seconds, within = time.process_time() - began, (times >= start) & (times <= start + STRETCH_S)
    return [*(limb_errors(each, times, truth)[within][:, [side, 2 + side]].mean() for each in (take, mended)), seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", type=Path)
    flags: dict[str, list[Array]] = {"tuning": [], "held out": [], "all": []}
    arms: dict[str, list[list[float]]] = {"spoilt": [], "wrong by itself": []}
    for path in sorted(parser.parse_args().clips.glob("*.npz")):
        with np.load(path) as stored:
            times, truth, has_legs = stored["time"], stored["joints"], "curl" not in stored
        if path.stem.startswith("cut"):  # the Report calls their legs guessed from end to end
            continue
        views = sorted(path.parent.glob(f"{path.stem}.view*.mp4"))
        take = load_take(path.with_suffix(".mp4"), SETTINGS, views=views)
        flagged = np.zeros(len(times), bool)
        for stretch in doubtful_stretches(take):
            flagged |= (times > stretch.start - 1 / 60) & (times < stretch.end + 1 / 60)
        wrong = limb_errors(take, times, truth)[:, : 8 if has_legs else 4].max(1) > WRONG_DEGREES
        for group in ("held out" if path.stem.startswith(HELD_OUT) else "tuning", "all"):
            flags[group].append(np.column_stack([flagged, wrong]))
        if not path.stem.startswith(STILL_CAMERA):
            continue
        take = load_take(path.with_suffix(".mp4"), SETTINGS) if views else take
        places, errors = in_picture(take, times, truth), limb_errors(take, times, truth)
        for number, start in enumerate(np.arange(times[0] + EVERY_S, times[-1] - STRETCH_S, STRETCH_S)[:5]):
            arms["spoilt"].append(mend(spoilt(take, number % 2, start), number % 2, start, times, truth, places))
        for side in range(2):
            means = np.convolve(errors[:, [side, 2 + side]].mean(1), np.ones(count := 37) / count, "valid")
            if len(times) > count and means.max() > 25:
                arms["wrong by itself"].append(mend(take, side, times[means.argmax()], times, truth, places))
    for group, rows in flags.items():
        flagged, wrong = np.concatenate(rows).T
        print(
            f"{group}: {flagged[wrong].mean():.0%} of {wrong.sum()} wrong frames, {flagged.mean():.0%} of {len(wrong)}"
        )
    for group, results in arms.items():
        before, after, seconds = np.transpose(results)
        print(
            f"{group}: {before.mean():.0f}° becomes {after.mean():.1f}° in {np.median(seconds):.2f} s;", after.round()
        )


if __name__ == "__main__":
    main()
