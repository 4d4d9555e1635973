"""The ten seconds that a new user sees first: she walks in, turns, jumps, claps and winks."""

import numpy as np
from scipy.spatial.transform import Rotation

from .mesh import SIDES, Array, X, Y, Z, unit
from .performances import HANGING_ARM, blend, ease, hold
from .pose import Pose
from .skeleton import Skeleton

# Where she stands over each step: x and y in metres, and degrees from facing the camera toward her left.
_WAY = np.array([
    (-1.45, 1.35, 80), (-1.03, 1.28, 80), (-0.58, 1.2, 80), (-0.13, 1.1, 76), (0.3, 0.96, 62), (0.56, 0.78, 25),
    (0.62, 0.6, -20), (0.46, 0.36, -45), (0.18, 0.12, -35), (0.02, 0.0, -5), (0.0, 0.0, 0),
])  # fmt: skip
_FIRST_STEP_S, _STEP_S, _SWING_S = 0.3, 0.52, 0.42
_TAKE_OFF_S, _FLIGHT_S = 6.4, 0.42
_CLAPS_S, _CLAP_HZ = (7.65, 8.85), 2.5
_SWAYS = np.linspace(-0.32, 0.32, 9)  # seconds, over which the hips follow the feet
_PALM_M = 0.016  # from the wrist's middle to the palm


def _turn(degrees: float) -> Array:
    return np.asarray(Rotation.from_rotvec(degrees * Z, degrees=True).as_matrix())


def _foot(side: str, t: float) -> tuple[Array, float]:
    """The place on the way that a foot stands beside, and how far through a swing it is."""
    place, swing = _WAY[0], 0.0
    for step in range(1 if side == "Left" else 2, len(_WAY), 2):
        start = _FIRST_STEP_S + (step - 1) * _STEP_S
        place = place + (_WAY[step] - place) * ease(t, start, start + _SWING_S)
        swing = (t - start) / _SWING_S if 0 < t - start < _SWING_S else swing
    return place, swing


def _arm(pose: Pose, side: str, swing: float, t: float) -> None:
    sign, bones = SIDES[side], pose.bones
    back, up = hold(t, 5.8, 6.15, 6.15, 6.4), hold(t, 6.2, 6.55, 6.65, 7.1)
    clapping = hold(t, 7.15, _CLAPS_S[0], _CLAPS_S[1] + 0.1, 9.5)
    arm = HANGING_ARM - np.outer((swing, 1.6 * max(swing, 0.4 * swing)), Y)
    arm = blend(
        blend(arm, np.array([(0.3, 0.6, -0.8), (0.25, 0.3, -1)]), back),
        np.array([(1, -0.4, 0.2), (0.6, -0.5, 0.8)]),
        up,
    )
    upper, apart = (
        unit(np.array([0.12, -0.4, -0.9])),
        0.13 * abs(np.sin(np.pi * _CLAP_HZ * (min(t, _CLAPS_S[1]) - _CLAPS_S[0]))),
    )
    first, second = (np.linalg.norm(bones[side + name].tail - bones[side + name].head) for name in ("Arm", "ForeArm"))
    inward = (_PALM_M + apart - abs(bones[side + "Arm"].head[0]) - first * upper[0]) / second
    arm = blend(arm, np.array([upper, inward * X + np.sqrt(1 - inward**2) * unit(np.array([0, -0.8, 0.6]))]), clapping)
    pose.arm(side, arm[0], arm[1])
    straight = pose.rotation(side + "Hand")
    pose.aim(side + "Hand", np.array([0, -0.7, 0.7]), -sign * X)
    flat = Rotation.from_matrix(pose.rotation(side + "Hand") @ straight.T).as_rotvec()
    pose.rotations[side + "Hand"] = Rotation.from_rotvec(flat * clapping).as_matrix() @ straight
    pose.curl(side, 0.22 * (1 - max(clapping, up)))


def showcase(bones: Skeleton, t: float) -> Pose:
    *spot, heading = np.mean([_foot(side, t + sway)[0] for side in SIDES for sway in _SWAYS], 0)
    centre, facing = np.array([*spot, 0]), _turn(heading)
    aloft = np.clip(t - _TAKE_OFF_S, 0, _FLIGHT_S)
    rise = 9.81 / 2 * aloft * (_FLIGHT_S - aloft)
    landed = _TAKE_OFF_S + _FLIGHT_S
    crouch = hold(t, 5.75, 6.17, 6.2, _TAKE_OFF_S + 0.05) + 0.8 * hold(
        t, landed - 0.05, landed + 0.17, landed + 0.17, 7.45
    )
    ankles, feet = {}, {side: _foot(side, t) for side in SIDES}
    for side, (place, swing) in feet.items():
        beside = _turn(place[2]) @ (bones[side + "Foot"].head + 0.015 * SIDES[side] * X)
        ankles[side] = (
            facing.T @ (np.array([*place[:2], 0]) + beside - centre) + (0.08 * np.sin(np.pi * swing) + 1.2 * rise) * Z
        )
    stride = ankles["Left"][1] - ankles["Right"][1]
    walking = hold(t, 0.1, 0.5, 5.1, 5.6)

    pose = Pose(bones, (0, 0.08 * crouch, rise - 0.008 - 0.022 * walking - 0.13 * stride**2 - 0.15 * crouch))
    pose.turn("Hips", (3 * walking + 18 * crouch, 0, 12 * stride))
    pose.turn("Spine1", (4 * crouch, 0, -18 * stride))
    pleased = ease(t, 8.7, 9.2)
    pose.turn("Head", (-12 * crouch, 9 * pleased, -0.25 * heading))
    for side, sign in SIDES.items():
        place, swing = feet[side]
        pose.reach(side + "UpLeg", side + "Leg", ankles[side], _turn(place[2] - heading) @ (0.12 * sign, -1, 0), X)
        pose.rotations[side + "Foot"] = _turn(place[2] - heading + 6 * sign)
        pose.turn(side + "Foot", (22 * np.sin(2 * np.pi * swing) * (1 - swing / 2) + 110 * rise, 0, 0))
        pose.turn(side + "Shoulder", (0, 4 * sign, 0))
        _arm(pose, side, 0.75 * sign * stride, t)
    hips = bones["Hips"].head
    pose.travel = centre + facing @ (hips + pose.travel) - hips
    pose.rotations = {name: facing @ rotation for name, rotation in pose.rotations.items()}

    smile, blink = 0.2 + 0.75 * ease(t, 7.3, 7.9), hold(t, 5.45, 5.52, 5.55, 5.65)
    pose.face = {"mouthSmileLeft": smile, "mouthSmileRight": smile, "jawOpen": 0.55 * hold(t, 7.4, 7.8, 8.5, 8.9)}
    pose.face |= {"eyeBlinkLeft": blink + hold(t, 9.1, 9.25, 9.55, 9.7), "eyeBlinkRight": blink}
    return pose
