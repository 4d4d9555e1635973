"""Made-up sightings whose truth is known, seen by a level camera with the subject in the middle of the picture."""

from dataclasses import replace

import numpy as np

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import Body, Capture, Face, Hands, Person
from keypose_addon.geometry import rotate
from keypose_addon.settings import Settings
from keypose_addon.solve import skeleton
from keypose_addon.solve.detail import add_detail
from keypose_addon.solve.detail.fingers import finger_rotations
from keypose_addon.solve.lifting import CAMERA_TO_WORLD
from keypose_addon.solve.motion import Motion

SIZE = (1000, 1000)
BODY_PARTS = ("trunk", "head", "arm.L", "arm.R", "leg.L", "leg.R")
FACE_AXES = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
HEAD = {
    lm.NOSE: (0, -0.105, -0.015), lm.EYE[0]: (0.032, -0.085, 0.022), lm.EYE[1]: (-0.032, -0.085, 0.022),
    lm.EAR[0]: (0.075, 0, 0), lm.EAR[1]: (-0.075, 0, 0),
}  # fmt: skip


def clock(seconds, fps=30):
    return np.arange(round(seconds * fps)) / fps


def standing(times, parts=BODY_PARTS):
    rotations = np.tile(np.eye(3), (len(times), len(skeleton.JOINTS), 1, 1))
    root = np.tile(skeleton.OFFSETS[0], (len(times), 1))
    return Motion(times, root, rotations, {part: np.ones(len(times)) for part in parts})


def in_picture(points):
    return points @ CAMERA_TO_WORLD + (0.5, 0.5, 0)


def body(count, head=None, with_trunk=True):
    """A head turned by `head`, over shoulders and hips unless it is a close-up."""
    head = np.tile(np.eye(3), (count, 1, 1)) if head is None else head
    image, confidence = np.full((count, lm.BODY_COUNT, 3), np.nan), np.zeros((count, lm.BODY_COUNT))
    for point, place in HEAD.items():
        image[:, point], confidence[:, point] = in_picture(rotate(head, np.subtract(place, HEAD[lm.NOSE]))), 1
    for pair, height in ((lm.SHOULDER, 0.7), (lm.HIP, 0.95)) if with_trunk else ():
        image[:, pair], confidence[:, pair] = [(0.65, height, 0), (0.35, height, 0)], 1
    return Body(image, image - 0.5, confidence)


def nobody(count):
    nowhere = np.full((count, lm.BODY_COUNT, 3), np.nan)
    return Body(nowhere, nowhere, np.zeros((count, lm.BODY_COUNT)))


def face(count, head=None, seen=True, lip_gap=0.05, iris=(0, 0), height=0.2, **shapes):
    """`lip_gap` and `iris` are in the units of `Features`."""
    image = np.tile((0.5, 0.5, 0.0), (count, lm.FACE_COUNT, 1))
    image[:, 10, 1], image[:, 152, 1] = 0.5 - height / 2, 0.5 + height / 2
    image[:, 14, 1] += 0.1 * np.asarray(lip_gap)
    for sign, (outer, inner, upper, pupil) in ((1, (263, 362, 386, 473)), (-1, (33, 133, 159, 468))):
        image[:, outer, 0], image[:, inner, 0], image[:, upper, 1] = 0.5 + sign * 0.05, 0.5 + sign * 0.02, 0.491
        image[:, pupil, 0] += sign * 0.035 + 0.03 * np.asarray(iris[0])
        image[:, pupil, 1] -= 0.03 * (0.085 + np.asarray(iris[1]))
    blendshapes = np.zeros((count, len(lm.BLENDSHAPES)))
    for name, values in shapes.items():
        blendshapes[:, lm.BLENDSHAPES.index(name)] = values
    rotation = np.tile(np.eye(3), (count, 1, 1)) if head is None else FACE_AXES @ head @ FACE_AXES.T
    seen = np.broadcast_to(seen, count)
    image[~seen], blendshapes[~seen], rotation[~seen] = np.nan, np.nan, np.nan
    return Face(image, blendshapes, rotation, seen.astype(float))


def left_hand_points(angles):
    """T x 21 x 3 in the palm's axes."""
    turns, points = finger_rotations(angles), np.zeros((len(angles), lm.HAND_COUNT, 3))
    for number, finger in enumerate(skeleton.FINGERS):
        joints = [skeleton.INDEX[f"{finger}{k}.L"] for k in (1, 2, 3, 3)]
        points[:, 1 + 4 * number] = skeleton.OFFSETS[joints[0]]
        for k in range(3):
            step = rotate(turns[:, 3 * number + k], skeleton.OFFSETS[joints[k + 1]])
            points[:, 2 + 4 * number + k] = points[:, 1 + 4 * number + k] + step
    return points


def hands(side, angles, palm=None, seen=True):
    """One hand, turned from its rest by `palm`."""
    points = left_hand_points(angles) * (1 - 2 * side, 1, 1)
    points = (points - points[:, 9:10]) @ np.swapaxes(np.eye(3) if palm is None else palm, -1, -2)
    image, world = np.full((2, len(angles), 2, lm.HAND_COUNT, 3), np.nan)
    confidence, seen = np.zeros((len(angles), 2)), np.broadcast_to(seen, len(angles))
    image[seen, side], world[seen, side] = in_picture(points)[seen], (points @ CAMERA_TO_WORLD)[seen]
    confidence[seen, side] = 1
    return Hands(image, world, confidence)


def with_wrist_at_hand(seen_body, seen_hands, side):
    image, confidence = seen_body.image.copy(), seen_body.confidence.copy()
    image[:, lm.WRIST[side]], confidence[:, lm.WRIST[side]] = seen_hands.image[:, side, 0], 1
    return replace(seen_body, image=image, confidence=confidence)


def solved(times, person, **settings):
    return add_detail(standing(times), Capture(times, SIZE, (person,)), person, Settings(**settings))


def solved_face(times, seen_face, **settings):
    """By name: each blendshape, and the gaze."""
    motion = solved(times, Person(body(len(times)), face=seen_face), **settings)
    return dict(zip(lm.BLENDSHAPES, motion.face.T, strict=True)) | {"gaze": motion.gaze}
