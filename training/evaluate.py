"""Solving held-out pairs as a bake does, and comparing the Motion with the truth."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.capture.data import Capture
from keypose_addon.geometry import Z, about, angle_between, dot, heading, inverse, length, to_rotvec
from keypose_addon.pipeline import solve_take
from keypose_addon.settings import Settings
from keypose_addon.solve.motion import Motion
from keypose_addon.solve.skeleton import FINGERS, INDEX, SIDES

from .filming.camera import project
from .pairs import CLOSE_KINDS, Pair, read_pairs

WITHHELD = ("heat", "depth", "face")
_JOINTS = [
    INDEX[f"{bone}.{side}"] for bone in ("upper_arm", "forearm", "hand", "thigh", "shin", "foot") for side in SIDES
]
_STARTS, _ENDS = [0, 1, 2, 3, 6, 7, 8, 9], [2, 3, 4, 5, 8, 9, 10, 11]
FAST_M_S = 2.5  # about the hips, from which a wrist or ankle counts for the snap
_QUICK_M_S, _PEAK_FRAMES = 3.0, 6  # a wrist or ankle this fast within so many frames of its furthest point swings


def _without(capture: Capture, parts: Collection[str]) -> Capture:
    person = capture.people[0]
    body = replace(person.body, heat=None) if {"heat", "depth"} & set(parts) else person.body
    if "depth" in parts:
        body = replace(body, image=body.image * (1, 1, np.nan), world=body.world * np.nan)
    return replace(capture, people=(replace(person, body=body, face=None if "face" in parts else person.face),))


def _segments(joints: Array) -> Array:
    """Four of the arms, four of the legs, and the trunk."""
    trunk = joints[:, :2].mean(1) - joints[:, 6:8].mean(1)
    return np.concatenate([joints[:, _ENDS] - joints[:, _STARTS], trunk[:, None]], 1)


def _heading(ours: Array, theirs: Array) -> Array:
    """The one turn about the vertical that best aligns two clips' joints."""
    a, b = ((each - each[:, 6:8].mean(1, keepdims=True)).reshape(-1, 3) for each in (ours, theirs))
    return about(Z, np.arctan2(np.cross(a, b)[:, 2].sum(), (a * b)[:, :2].sum()))


def _curls(motion: Motion) -> Array:
    """T x 2: the mean angle between the palm and the fingers' middle bones."""
    places = motion.positions()
    first, second, third = (
        places[:, [[INDEX[f"{f}{k}.{side}"] for f in FINGERS[1:]] for side in SIDES]] for k in "123"
    )
    return angle_between(first - places[:, _JOINTS[4:6], None], third - second).mean(2)


def _shortfalls(ours: Array, theirs: Array, step: float) -> list[float]:
    """Metres by which each quickly swung wrist or ankle stops short of its furthest point."""
    found = []
    for end, start in ((4, 0), (5, 1), (10, 6), (11, 7)):
        own, true = (each[:, end] - each[:, start] for each in (ours, theirs))
        way = true - np.median(true, 0)
        peak = int(length(way).argmax())
        near = slice(max(peak - _PEAK_FRAMES, 0), peak + _PEAK_FRAMES)
        if length(np.diff(true[near], axis=0)).max() / step > _QUICK_M_S:
            found.append(float(((true[peak] - own[near]) @ way[peak]).min() / length(way[peak])))
    return found


def _kept_speeds(ours: Array, theirs: Array, step: float) -> list[float]:
    """The snap: the share of its true speed that a wrist or ankle keeps in each of a clip's fastest moments."""
    own, true = (
        np.gradient(each[:, [4, 5, 10, 11]] - each[:, 6:8].mean(1, keepdims=True), step, axis=0)
        for each in (ours, theirs)
    )
    fast = length(true) > max(FAST_M_S, np.percentile(length(true), 95))
    return (dot(own, true)[fast] / length(true[fast]) ** 2).tolist()


def figures(pair: Pair, motion: Motion) -> dict[str, list[float]]:
    truth, camera = pair.truth, pair.truth.camera
    assert camera is not None
    ours, theirs = (each.positions()[:, _JOINTS] for each in (motion, truth))
    is_close, inside = pair.kind in CLOSE_KINDS, (np.abs(project(camera, theirs) / camera.size - 0.5) < 0.5).all(-1)
    # In a close-up the arms are mostly out of view, so the camera is the common ground.
    turn = camera.rotation @ motion.camera.rotation.T if is_close and motion.camera else _heading(ours, theirs)
    turn = about(Z, heading(turn))
    ours = ours @ turn.T * length(_segments(theirs)).mean() / length(_segments(ours)).mean()
    angles = np.degrees(angle_between(_segments(ours), _segments(theirs)))

    def turned_off(joint: str) -> float:
        apart = turn @ motion.rotations[:, INDEX[joint]] @ inverse(truth.rotations[:, INDEX[joint]])
        return float(np.degrees(length(to_rotvec(apart))).mean())

    found = {"head": [turned_off("head")]}
    if is_close and motion.camera:
        found["chest"] = [turned_off("chest")]
    if hands := pair.capture.people[0].hands:
        found["curl"] = np.degrees(np.abs(_curls(motion) - _curls(truth)))[hands.confidence > 0].tolist()
    if not is_close and (inside.mean() > 0.95 or pair.kind == "cut"):
        drift, step = (ours - theirs)[:, 6:8].mean(1), truth.times[1]
        found |= {"limb": [angles.mean()], "legs": [angles[:, 4:8].mean()], "worst": [np.percentile(angles.max(1), 90)]}
        found["root"] = [1000 * length(drift - drift.mean(0)).mean()]
        found["height"] = [1000 * np.abs(drift[:, 2]).mean()]
        found["peak"] = [100 * each for each in _shortfalls(ours, theirs, step)]
        found["snap"] = [100 * each for each in _kept_speeds(ours, theirs, step)]
        found["shake"] = [length(np.diff(ours - theirs, 2, 0)).mean() / step**2]
    return found


def evaluate(pairs: list[Pair], solver: str, without: Collection[str]) -> dict[str, dict[str, float]]:
    """Means by kind of clip. Only clips with every frame tracked count, and with a body found in most."""
    rows: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    counts = Counter[str]()
    for pair in pairs:
        if pair.capture.people[0].body.confidence.any(1).sum() > len(pair.truth.times) / 2:
            motion = solve_take(Path(pair.kind), _without(pair.capture, without), Settings(solver=solver)).motion
            counts[pair.kind] += 1
            for name, values in figures(pair, motion).items():
                rows[pair.kind][name] += values
    return {
        kind: {"clips": counts[kind]} | {name: float(np.mean(values)) for name, values in row.items() if values}
        for kind, row in sorted(rows.items())
    }


def report(work: Path, split: str, solver: str, without: Collection[str]) -> None:
    for kind, row in evaluate(read_pairs(work, split), solver, without).items():
        print(f"{kind:10}", "  ".join(f"{name} {round(value, 1):g}" for name, value in row.items()))
