"""A take as a flat puppet sees it: points in the picture's plane, complex, with y up."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Array
from ....capture import landmarks as lm
from ....geometry import about, length, rotate
from ....solve import lifting, skeleton
from ....solve.motion import Motion
from ....take import Take
from ..joints import BODY, BODY_LANDMARKS, FACE, FACE_LANDMARKS, LIMB_PARENTS, other_side

POINTS = (*BODY, "leftEar", "rightEar")
INDEX = {name: index for index, name in enumerate(POINTS)}
OTHER_SIDE = [INDEX[other_side(name)] for name in POINTS]

_FACE_SEEN = 0.8  # the confidence above which face points are used
_BONES = {"Shoulder": "upper_arm", "Elbow": "forearm", "Wrist": "hand", "Hip": "thigh", "Knee": "shin", "Ankle": "foot"}
_EARS = np.array([[0.075, 0, 0.06], [-0.075, 0, 0.06]])  # m from the head's joint
_HEEL_RISE = 0.04  # m that an ankle may rise before it counts as a jump
_EXPRESSIVE = [
    lm.BLENDSHAPES.index(name)
    for name in lm.BLENDSHAPES
    if name.startswith(("brow", "eyeBlink", "jawOpen", "mouthSmile", "mouthPucker", "mouthFunnel", "mouthFrown"))
]


@dataclass(frozen=True)
class Sighting:
    times: Array  # T
    points: Array  # T x POINTS in pixels, or for a BVH in metres; NaN where unseen
    confidence: Array  # T x POINTS
    scale: Array  # T: the points' units in a metre
    reach: Array  # T x POINTS: the share of the bone that ends there which lies in the picture's plane
    travel: Array  # T: sideways, and the lower foot off the floor, in leg lengths
    face: Array  # T x FACE x 3 in pixels: right, up and toward the viewer; NaN where unseen
    activity: Array  # T: how far the face is from neutral, by its blendshapes


def sight(take: Take, mirror: bool, live: bool = False) -> Sighting:
    """The picture's own points where there are any, and else the motion's, seen from the front."""
    motion, count = take.motion, len(take.motion.times)
    filmed = take.person is not None and np.isfinite(take.person.body.image[..., :2]).any()
    solid = _in_the_round(motion, turn_to_front=take.capture is None and not live)
    points, scale = solid[..., 0] + 1j * solid[..., 2], np.ones(count)
    confidence = np.stack([motion.confidence.get(part_of(name), np.zeros(count)) for name in POINTS], axis=1)
    face, activity = np.full((count, len(FACE), 3), np.nan), np.zeros(count)
    if take.capture and take.person:
        body, flip = take.person.body, -1 if mirror else 1
        if filmed or take.person.measured is None:
            landmarks = np.array([*BODY_LANDMARKS.values(), *lm.EAR])[OTHER_SIDE if mirror else slice(None)]
            pixels = lifting.centred_pixels(body, take.capture.size)
            points = flip * pixels[:, landmarks, 0] - 1j * pixels[:, landmarks, 1]
            confidence = lifting.trust(body)[:, landmarks] * ("trunk" in motion.confidence)  # or it was imagined
            scale = 1 / lifting.metres_per_pixel(body, pixels)
        if seen := take.person.face:
            landmarks = np.array([FACE_LANDMARKS[other_side(name) if mirror else name] for name in FACE])
            face = take.capture.pixels(seen.image[:, landmarks] - (0.5, 0.5, 0)) * (flip, -1, -1)
            face[~((seen.confidence > _FACE_SEEN) & np.isfinite(face).all((1, 2)))] = np.nan
            activity = np.nan_to_num(seen.blendshapes[:, _EXPRESSIVE]).sum(1)

    reach = np.ones(points.shape)
    for joint, parent in LIMB_PARENTS.items():
        bone = solid[:, INDEX[joint]] - solid[:, INDEX[parent]]
        reach[:, INDEX[joint]] = length(bone[:, ::2]) / np.maximum(length(bone), 1e-9)
    leg = length(motion.offsets[[skeleton.INDEX["shin.L"], skeleton.INDEX["foot.L"]]]).sum()
    ankles = solid[:, [INDEX["leftAnkle"], INDEX["rightAnkle"]], 2].min(1)
    sideways = solid[:, [INDEX["leftHip"], INDEX["rightHip"]], 0].mean(1)
    travel = (sideways + 1j * np.maximum(ankles - skeleton.ANKLE_HEIGHT - _HEEL_RISE, 0)) / leg
    return Sighting(motion.times, points, confidence, scale, reach, travel, face, activity)


def part_of(point: str) -> str:
    """The part of a Motion that a joint belongs to."""
    if point in FACE:
        return "face"
    side = "L" if point.startswith("left") else "R"
    if point.endswith(("Elbow", "Wrist")):
        return f"arm.{side}"
    return f"leg.{side}" if point.endswith(("Knee", "Ankle")) else "trunk"


def _in_the_round(motion: Motion, turn_to_front: bool) -> Array:
    """T x POINTS x 3."""
    positions, head = motion.positions(), skeleton.INDEX["head"]
    joints = [skeleton.INDEX[f"{bone}.{side}"] for bone in _BONES.values() for side in skeleton.SIDES]
    ears = positions[:, head, None] + rotate(motion.rotations[:, head, None], _EARS)
    solid = np.concatenate([positions[:, joints], ears], axis=1)
    if turn_to_front:
        across = (solid[:, INDEX["leftShoulder"]] - solid[:, INDEX["rightShoulder"]]).mean(0)
        solid = rotate(about(np.array([0, 0, 1.0]), -np.arctan2(across[1], across[0])), solid)
    return solid
