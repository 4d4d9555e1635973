"""A made-up performance with known points, and the joint orders as their own projects list them."""

import numpy as np

from keypose_addon.capture.keypoints.load import read_keypoints
from keypose_addon.settings import Settings

SIZE, FRAMES = (1280, 720), 12


def sided(names):
    return [f"{side}_{name}" for name in names.split() for side in ("left", "right")]


EYES = [f"{side}_eye{end}" for side in ("left", "right") for end in ("_inner", "", "_outer")]
MEDIAPIPE = ["nose", *EYES, *sided("ear"), "mouth_left", "mouth_right"]
MEDIAPIPE += sided("shoulder elbow wrist pinky index thumb hip knee ankle heel foot_index")
COCO = ["nose", *sided("eye ear shoulder elbow wrist hip knee ankle")]


def limb(side, names):
    return [f"{side}_{name}" for name in names.split()]


ARM, LEG = "shoulder elbow wrist", "hip knee ankle"
FEET = [name for side in ("left", "right") for name in limb(side, "foot_index foot_index heel")]
_OPENPOSE_ARMS = ["nose", "neck", *limb("right", ARM), *limb("left", ARM)]
_OPENPOSE_REST = [*limb("right", LEG), *limb("left", LEG), "right_eye", "left_eye", "right_ear", "left_ear"]
ORDERS = {
    "mediapipe": MEDIAPIPE,
    "coco": COCO,
    "body25": [*_OPENPOSE_ARMS, "pelvis", *_OPENPOSE_REST, *FEET],
    "body25b": [*COCO, "neck", "crown", *FEET],
    "openpose18": _OPENPOSE_ARMS + _OPENPOSE_REST,
    "halpe": [*COCO, "crown", "neck", "pelvis", *sided("foot_index foot_index heel")],
    "h36m": [
        "pelvis", *limb("right", LEG), *limb("left", LEG), "spine", "neck", "nose", "crown",
        *limb("left", ARM), *limb("right", ARM),
    ],
    "smpl": [
        "pelvis", *sided("hip"), "spine", *sided("knee"), "spine", *sided("ankle"), "spine", *sided("foot_index"),
        "neck", "neck", "neck", "crown", *sided("shoulder elbow wrist index"),
    ],
    "mpii": [
        *limb("right", LEG)[::-1], *limb("left", LEG), "pelvis", "neck", "neck", "crown",
        *limb("right", ARM)[::-1], *limb("left", ARM),
    ],
    "kinect": [
        "pelvis", "spine", "neck", "crown", *limb("left", ARM + " index"), *limb("right", ARM + " index"),
        *limb("left", LEG + " foot_index"), *limb("right", LEG + " foot_index"), "neck",
        *limb("left", "index thumb"), *limb("right", "index thumb"),
    ],
}  # fmt: skip
LIMBS = [MEDIAPIPE.index(name) for name in sided(f"{ARM} {LEG}")]

_LEFT = {
    "eye_inner": (0.02, -0.09, 1.61), "eye": (0.03, -0.09, 1.61), "eye_outer": (0.045, -0.08, 1.61),
    "ear": (0.075, 0, 1.6), "mouth": (0.025, -0.09, 1.54), "shoulder": (0.17, 0, 1.4), "elbow": (0.27, 0, 1.14),
    "wrist": (0.3, -0.08, 0.91), "pinky": (0.31, -0.08, 0.83), "index": (0.3, -0.12, 0.83),
    "thumb": (0.28, -0.11, 0.87),
    "hip": (0.1, 0, 0.91), "knee": (0.11, -0.04, 0.49), "ankle": (0.11, 0, 0.08), "heel": (0.11, 0.05, 0.02),
    "foot_index": (0.12, -0.14, 0.02),
}  # fmt: skip
_MIDDLE = {"nose": (0, -0.11, 1.58), "neck": (0, 0, 1.42), "crown": (0, 0, 1.72), "spine": (0, 0, 1.15)}


def in_space(order=MEDIAPIPE, frames=FRAMES):
    """Metres, Z up, facing -Y: somebody who glides to their left while their left forearm rises."""
    rest = _MIDDLE | {"pelvis": (0, 0, 0.91)}
    for name, (x, y, z) in _LEFT.items():
        for side, sign in (("left", 1), ("right", -1)):
            rest[f"mouth_{side}" if name == "mouth" else f"{side}_{name}"] = (sign * x, y, z)
    share = np.linspace(0, 1, frames)
    points = np.tile(np.array([rest[name] for name in order], float), (frames, 1, 1))
    turned = 0.25 * np.column_stack([np.sin(0.2 + 2.5 * share), 0 * share - 0.2, -np.cos(0.2 + 2.5 * share)])
    for place, name in enumerate(order):
        if name in limb("left", "wrist pinky index thumb"):
            points[:, place] += np.add(rest["left_elbow"], turned) - rest["left_wrist"]
    return points + share[:, None, None] * (0.2, 0, 0)


def in_pixels(order=MEDIAPIPE, frames=FRAMES):
    """Seen from the front, with depth from the hips."""
    return in_space(order, frames)[..., (0, 2, 1)] * (350, -350, 350) + (600, 680, 0)


def normalised():
    return in_pixels() / (SIZE[0], SIZE[1], SIZE[0])


def scored(points, score=0.9):
    return np.concatenate([points, np.full((*points.shape[:-1], 1), score)], -1)


def read(path, **settings):
    return read_keypoints(path, Settings(**settings))


def pixels_of(capture, person=0):
    return capture.pixels(capture.people[person].body.image)


def said(capture, words):
    return any(words in warning for warning in capture.warnings)
