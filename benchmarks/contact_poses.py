"""Performances in which it is known what touches what, and when."""

from dataclasses import dataclass, field, replace

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.geometry import X, Y, Z, align, rotate
from keypose_addon.retarget.bvh.contacts import find_contacts, sole_points
from keypose_addon.solve.detail.fingers import RELAXED
from keypose_addon.solve.motion import Motion
from keypose_addon.solve.skeleton import ANKLE_HEIGHT, INDEX, OFFSETS, PARTS, SIDES, joint_positions
from keypose_addon.solve.smoothing import ramp
from training.motions import posing

FPS = 30
TIMES = np.arange(48) / FPS
_THERE = ramp(TIMES, 0.1, 0.55) * ramp(TIMES, 1.5, 1.05)
_PALM, _INDEX_TIP = np.array([0.06, 0, -0.016]), np.array([0.177, -0.025, 0])  # of a left hand, on its skin
_HANGING, _STRAIGHT = (3, 8, 10, 12), (2, 3, 6, 5, 0)
_FLAT, _POINTING, _PINCHING = np.zeros((3, 22))
_FLAT[0] = -0.8
_POINTING[:6], _POINTING[10:] = RELAXED[:6], np.radians([0, 80, 100, 50] * 3)
_PINCHING[:10] = np.radians([-22, 42, 22, 0, 22, 0, 0, 48, 50, 25])


@dataclass(frozen=True)
class Performance:
    motion: Motion
    touches: tuple[tuple[str, str], ...] = ()  # the parts that meet
    during: Array = field(default_factory=lambda: np.zeros(0, bool))  # the frames in which they do


def _body(
    hips: object = (0, 0, 0), spine: object = (0, 0, 0), leg: object = _STRAIGHT, arm: object = _HANGING
) -> Motion:
    """From angles as in `posing`, for all frames or for each, with its ankles at standing height."""

    def each(angles: object) -> Array:
        return np.zeros((len(TIMES), 1)) + np.array(angles)

    rotations = posing.trunk(each(hips), each(spine))
    posing.set_head(rotations, each((0, 0, 0)), 0.5)
    for side in range(2):
        posing.set_arm(rotations, side, each(arm))
        posing.set_leg(rotations, side, each(leg))
    posing.set_fingers(rotations, np.tile(RELAXED, (len(TIMES), 2, 1)))
    ankles = joint_positions(np.zeros((len(TIMES), 3)), rotations, OFFSETS)[:, INDEX["foot.L"]]
    confidence = {part: np.ones(len(TIMES)) for part in PARTS if part != "face"}
    return Motion(TIMES, ANKLE_HEIGHT * Z - ankles * (0, 1, 1), rotations, confidence)


def _done(motion: Motion, touches: tuple[tuple[str, str], ...] = (), during: Array = _THERE > 0.999) -> Performance:
    return Performance(replace(motion, contacts=find_contacts(sole_points(motion), 1 / FPS)), touches, during)


def _lay_hand(motion: Motion, side: int, place: Array, fingers: object, back: object, site: Array = _PALM) -> None:
    """Bring a site of the hand to T x 3 places. All is given as for the left one."""
    mirror, arm = posing.MIRRORS[side], posing.joints(posing.ARM, side)
    turn = align(X, Z, np.array(fingers, float), np.array(back, float))
    posing.pin(motion.rotations, motion.root, arm, (place - rotate(turn, site)) @ mirror, np.ones(len(TIMES)))
    motion.rotations[:, arm[2]] = mirror @ turn @ mirror


def _on(motion: Motion, joint: str, spot: object, away: object) -> Array:
    """A path that comes from `away`, stays on a spot beside a joint, and leaves again."""
    place = motion.positions()[:, INDEX[joint]] + rotate(motion.rotations[:, INDEX[joint]], np.array(spot))
    return place + np.outer(1 - _THERE, np.array(away))


def _with_fingers(motion: Motion, angles: Array) -> Motion:
    posing.set_fingers(motion.rotations, np.zeros((len(TIMES), 2, 1)) + angles.reshape(-1, 1, 22))
    return motion


def _one_hand(
    joint: str, spot: object, away: object, fingers: object, back: object, arm: object, part: str
) -> Performance:
    motion, site = _body(), _INDEX_TIP if part == "nose" else _PALM
    posing.set_arm(motion.rotations, 0, np.tile(np.array(arm), (len(TIMES), 1)))
    _lay_hand(motion, 0, _on(motion, joint, spot, away), fingers, back, site)
    touch = ("index.L", part) if part == "nose" else ("hand.L", part)
    return _done(_with_fingers(motion, _POINTING if part == "nose" else _FLAT), (touch,))


def _both_hands(
    motion: Motion, joint: str, spot: object, away: object, fingers: object, back: object, part: str
) -> Performance:
    place = _on(motion, joint, spot, away)
    for side in range(2):
        _lay_hand(motion, side, place, fingers, back)
    return _done(_with_fingers(motion, _FLAT), tuple((f"hand.{side}", part) for side in SIDES))


def _claps() -> Performance:
    motion, apart = _body(arm=(25, 25, 40, 90)), 0.16 * np.abs(np.sin(np.pi * (TIMES - 0.3) * 2)) ** 1.5
    for side in range(2):
        _lay_hand(motion, side, np.outer(apart, X) + np.array([0, -0.33, 1.22]), (0, -1, 0.6), X)
    return _done(_with_fingers(motion, _FLAT), (("hand.L", "hand.R"),), apart < 1e-3)


def _crossed_arms() -> Performance:
    motion = _body(arm=(25, 15, 75, 100))
    for side, (forward, height) in enumerate(((0.2, 1.2), (0.16, 1.13))):
        place = np.array([-0.12, -forward, height]) + np.outer(1 - _THERE, (0.3, -0.15, 0))
        _lay_hand(motion, side, place, (-1, 0.3, 0.1), -Y)
    return _done(_with_fingers(motion, RELAXED))


def _pinch() -> Performance:
    motion = _with_fingers(_body(arm=(20, 15, 10, 90)), RELAXED + np.outer(_THERE, _PINCHING - RELAXED))
    return _done(motion, (("thumb.L", "index.L"),))


def _swinging_arms() -> Performance:
    motion, swing = _body(), 25 * np.sin(2 * np.pi * TIMES / 1.2)
    for side, sign in enumerate((1, -1)):
        posing.set_arm(motion.rotations, side, np.array(_HANGING) + np.outer(sign * swing, (1, 0, 0, 0.3)))
    return _done(_with_fingers(motion, RELAXED))


def _between(first: object, second: object) -> Array:
    return np.array(first) + np.outer(_THERE, np.array(second) - np.array(first))


def _lowered(motion: Motion, joint: str, height: float) -> Motion:
    """With that joint staying at this height."""
    return replace(motion, root=motion.root - motion.positions()[:, INDEX[joint]] * (0, 1, 1) + height * Z)


def _on_hands(motion: Motion, part: str) -> Performance:
    shoulder = motion.positions()[0, INDEX["upper_arm.L"]]
    for side in range(2):
        _lay_hand(motion, side, np.array([0.24, shoulder[1], 0]), -Y, Z)
    parts = [f"{kind}.{side}" for kind in ("hand", part) for side in SIDES]
    return _done(_with_fingers(motion, _FLAT), tuple((each, "floor") for each in parts), TIMES >= 0)


def _hanging() -> Performance:
    motion = _body(arm=_between((165, 12, 0, 15), (45, 15, -5, 130)), leg=(8, 2, 5, 22, 30))
    motion = _lowered(motion, "hand.L", 2.3)
    grip = motion.positions()[0, INDEX["hand.L"]] + 0.06 * Z
    for side in range(2):
        _lay_hand(motion, side, grip, Z, Y)
    return _done(_with_fingers(motion, 3 * RELAXED), (("hand.L", "bar"), ("hand.R", "bar")), TIMES >= 0)


def touching() -> dict[str, Performance]:
    stooped = _body((40, 0, 0), (18, 0, 0), (78, 8, 5, 55, -17), (50, 15, 30, 40))
    return {
        "claps": _claps(),
        "nose": _one_hand(
            "head", (0, -0.108, 0.03), (0.1, -0.18, -0.15), (-0.3, 0.6, 1), -Y, (40, 20, 20, 130), "nose"
        ),
        "cheek": _one_hand("head", (0.07, -0.05, 0), (0.15, -0.15, -0.1), (0.2, 0.4, 1), X, (45, 15, 0, 135), "head"),
        "crown": _one_hand("head", (0.03, -0.02, 0.17), (0.2, -0.05, 0.05), -X, (0.3, 0, 1), (130, 60, 0, 90), "head"),
        "chest": _one_hand("chest", (0.02, -0.12, 0.08), (0.1, -0.2, 0), (-1, 0, 0.4), -Y, (15, 25, 60, 120), "trunk"),
        "hips": _both_hands(
            _body(arm=(-25, 40, 70, 95)), "hips", (0.16, -0.01, 0.08), (0.15, 0, -0.05), (-0.1, -0.8, -1), X, "trunk"
        ),
        "knees": _both_hands(
            stooped, "shin.L", (0, -0.055, 0.05), (0.05, -0.1, 0.12), (0, -0.3, -1), (0, -1, 0.4), "legs"
        ),
        "pinch": _pinch(),
        "crossed arms": _crossed_arms(),
        "swinging arms": _swinging_arms(),
    }


def floor_work() -> dict[str, Performance]:
    push_up = _body(
        _between((75, 0, 0), (83, 0, 0)), leg=(2, 3, 0, 4, 0), arm=_between((75, 10, 10, 20), (10, 35, 10, 95))
    )
    all_fours = _body((86, 0, 0), _between((0, 0, 0), (14, 0, 0)), (86, 5, 0, 92, 60), (88, 8, 10, 25))
    sitting = _body((-15, 0, 0), _between((15, 0, 0), (40, 0, 0)), (76, 12, 12, 6, 15), (40, 20, 10, 50))
    lying = _body((-90, 0, 0), leg=(0, 6, 15, 4, 25), arm=_between((0, 25, 0, 10), (120, 25, 0, 20)))
    kneeling = _body(leg=_between((5, 5, 0, 95, 60), (50, 5, 0, 140, 60)), arm=(15, 20, 10, 40))
    always, knees = TIMES >= 0, (("knee.L", "floor"), ("knee.R", "floor"))
    return {
        "push-up": _on_hands(_lowered(push_up, "toe.L", 0.03), "foot"),
        "all fours": _on_hands(_lowered(all_fours, "shin.L", 0.055), "knee"),
        "sitting": _done(_lowered(sitting, "hips", 0.1), (("seat", "floor"),), always),
        "lying": _done(_lowered(lying, "hips", 0.11), (("trunk", "floor"),), always),
        "kneeling": _done(_lowered(kneeling, "shin.L", 0.055), knees, always),
        "pull-up": _hanging(),
    }
