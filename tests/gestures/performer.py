"""A stick figure of known motion, as a Capture."""

import json

import numpy as np

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import Body, Capture, Face, Person
from keypose_addon.capture.storage.capture_file import save_capture


def pulse(frames, period):
    return (1 - np.cos(2 * np.pi * np.arange(frames) / period)) / 2


def swing(frames, period):
    return np.sin(2 * np.pi * np.arange(frames) / period)


def reach(values):
    return np.percentile(np.abs(values), 95)


def _turned(degrees, x, y):
    """Clockwise in a picture whose y points down."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.stack([x * cos - y * sin, x * sin + y * cos], -1)


def perform(frames=60, size=(720, 1280), fps=30, scale=1.0, place=(0, 0), noise=0.0004, hidden=(), face=None, **moves):
    """Angles in `moves` are degrees clockwise against the parent part; lengths are picture heights."""

    def move(name):
        return np.zeros(frames) + moves.get(name, 0)

    points = np.zeros((frames, lm.BODY_COUNT, 2))
    lean, hips = move("body"), np.stack([move("sway"), move("crouch") - move("rise")], 1) / scale
    neck = hips + _turned(lean, 0, -0.2)
    points[:, lm.NOSE] = neck + _turned(lean + move("head"), 0, -0.07)
    for index, (side, sign) in enumerate((("left", 1), ("right", -1))):
        head = {lm.EYE_INNER: 0.008, lm.EYE: 0.013, lm.EYE_OUTER: 0.018, lm.EAR: 0.03, lm.MOUTH: 0.01}
        for pair, across in head.items():
            points[:, pair[index]] = neck + _turned(
                lean + move("head"), sign * across, -0.06 if pair == lm.MOUTH else -0.08
            )
        arm = lean + move(f"arm_{side}") - sign * 8
        shoulder = neck + _turned(lean, sign * 0.07, 0)
        elbow = shoulder + _turned(arm, 0, 0.11)
        wrist = elbow + _turned(arm + move(f"forearm_{side}"), 0, 0.1)
        hip = hips + np.array([sign * 0.04, 0])
        half_leg = 0.16 - move("crouch") / scale / 2  # a crouch bends the knees toward the camera
        knee = hip + _turned(move(f"leg_{side}"), 0, half_leg)
        ankle = knee + _turned(move(f"leg_{side}"), 0, half_leg)
        joints = {lm.SHOULDER: shoulder, lm.ELBOW: elbow, lm.HIP: hip, lm.KNEE: knee}
        joints |= dict.fromkeys((lm.WRIST, lm.PINKY, lm.INDEX, lm.THUMB), wrist)
        for pair, joint in (joints | dict.fromkeys((lm.ANKLE, lm.HEEL, lm.TOE), ankle)).items():
            points[:, pair[index]] = joint
    points = points * scale + place + np.random.default_rng(frames).normal(0, noise, points.shape)
    depth = np.zeros((frames, lm.BODY_COUNT, 1))
    depth[:, : lm.EAR[0]] = -0.03
    image = np.concatenate([0.5 + points * (size[1] / size[0], 1), depth], -1)
    world = np.concatenate([points - points[:, lm.HIP].mean(1, keepdims=True), depth], -1) * 2.6
    confidence = np.ones((frames, lm.BODY_COUNT))
    confidence[:, [index for pair in hidden for index in pair]] = 0.1
    person = Person(Body(image, world, confidence), face=face and _face(frames, size, **face))
    return Capture(np.arange(frames) / fps, size, (person,))


def _face(frames, size, look=(0, 0), height=150, opening=6, **shapes):
    """Eyes 20 pixels wide, whose irises are `look` pixels from the middle of their corners."""
    pixels = np.zeros((frames, lm.FACE_COUNT, 3)) + np.array([size[0] / 2, size[1] / 4, 0])
    for indices, left in (((33, 133, 468), -30), ((362, 263, 473), 10)):
        pixels[:, indices, :2] += [(left, 0), (left + 20, 0), (left + 10 + look[0], look[1])]
    pixels[:, 10, 1] -= height / 2
    pixels[:, 152, 1] += height / 2
    pixels[:, (159, 386), 1] -= opening
    weights = np.stack([np.zeros(frames) + shapes.get(name, 0) for name in lm.BLENDSHAPES], 1)
    return Face(pixels / (*size, size[0]), weights, np.tile(np.eye(3), (frames, 1, 1)), np.ones(frames))


def record(folder, **captures):
    """Save the captures and their config, and return its path."""
    folder.mkdir(exist_ok=True)
    for name, capture in captures.items():
        save_capture(capture, folder / f"{name}.npz")
    config = folder / "gestures_config.json"
    config.write_text(json.dumps({"gestures": {name: {"video": f"{name}.npz"} for name in captures}}))
    return config
