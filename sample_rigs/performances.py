"""What the character does in the sample clips, as poses by time in seconds."""

import numpy as np

from .mesh import SIDES, Array, X, Y, Z, smoothstep, unit
from .pose import Pose
from .skeleton import Skeleton

STEP_METRES = 0.3
STEP_TIMES = {"Left": (0.35, 0.8), "Right": (0.9, 1.3)}  # when each foot is off the floor
HANGING_ARM = np.array([(0.24, 0.03, -1), (0.17, -0.3, -1)])


def ease(t: float, start: float, end: float) -> float:
    return float(smoothstep(t, start, end))


def hold(t: float, start: float, full: float, release: float, end: float) -> float:
    return ease(t, start, full) - ease(t, release, end)


def blend(a: Array, b: Array, share: float) -> Array:
    return np.asarray(unit(a) * (1 - share) + unit(b) * share)


def full_body(bones: Skeleton, t: float) -> Pose:
    """Stand, step to her left, wave the left hand, look to her right, squat a little. Lasts 4 s."""
    squat = hold(t, 2.85, 3.35, 3.45, 3.97)
    wave = hold(t, 1.0, 1.6, 2.35, 2.95)
    look = hold(t, 2.15, 2.55, 2.8, 3.25)
    sway = -0.025 * hold(t, 0.05, 0.35, 0.35, 0.7) + 0.02 * hold(t, 0.7, 1.1, 1.15, 1.7)
    dip = 0.008 + 0.032 * hold(t, 0.3, 0.75, 0.9, 1.4)
    pose = Pose(bones, (STEP_METRES * ease(t, 0.35, 1.25) + sway, 0.11 * squat, -dip - 0.16 * squat))
    pose.turn("Hips", (16 * squat, 1.5 * wave, 0))
    pose.turn("Spine", (4 * squat, -2.5 * wave, 0))
    pose.turn("Spine1", (2 * squat, -2 * wave, -3 * look))
    pose.turn("Spine2", (0, 0, -3 * look))
    pose.turn("Neck", (-7 * squat, 3 * wave, -12 * look))
    pose.turn("Head", (-9 * squat, 4 * wave, -22 * look))

    for side, sign in SIDES.items():
        progress = ease(t, *STEP_TIMES[side])
        lift = 0.06 * np.sin(np.pi * progress)
        ankle = bones[side + "Foot"].head + (0.025 * sign + STEP_METRES * progress) * X + lift * Z
        pose.reach(side + "UpLeg", side + "Leg", ankle, (0.15 * sign, -1, 0), X)
        pose.rotations[side + "Foot"] = np.eye(3)
        pose.turn(side + "Foot", (120 * lift, 0, 8 * sign))

        raised = wave if side == "Left" else 0.0
        arm = blend(HANGING_ARM + 2 * dip * X, np.array([(0.4, -0.5, -0.8), (0.3, -1, -0.3)]), squat)
        swing = np.sin(2 * np.pi * 2.2 * (t - 1.5))
        arm = blend(arm, np.array([(1, -0.3, -0.3), (0.2 + 0.38 * swing * raised, -0.25, 1)]), raised)
        arm[1] += np.sin(np.pi * raised) * (0.35 * X - 0.7 * Y)  # the hand travels round the front
        pose.turn(side + "Shoulder", (0, sign * (4 - 11 * raised), 0))
        pose.arm(side, arm[0], arm[1])
        pose.curl(side, 0.22 * (1 - raised))

    smile = 0.25 + 0.55 * wave
    blink = hold(t, 2.1, 2.17, 2.2, 2.3)
    pose.face = {"mouthSmileLeft": smile, "mouthSmileRight": smile, "jawOpen": 0.25 * wave}
    pose.face |= {"eyeBlinkLeft": blink, "eyeBlinkRight": blink}
    return pose


def close_up(bones: Skeleton, t: float) -> Pose:
    """With the left hand raised: wink the left eye, then open the jaw while the hand closes. Lasts 2 s."""
    pose = Pose(bones)
    pose.turn("Head", (0, 4 * np.sin(np.pi * t), 10 * np.sin(np.pi * t)))
    pose.arm("Right", HANGING_ARM[0], HANGING_ARM[1])
    pose.arm("Left", (0.5, -0.65, -0.55), (-0.12, -0.15, 1), twist=55)
    pose.aim("LeftHand", Z - 0.05 * X, -Y)
    pose.curl("Left", ease(t, 0.8, 1.6))
    pose.face = {
        "eyeBlinkLeft": hold(t, 0.2, 0.35, 0.7, 0.85),
        "eyeBlinkRight": 0.0,
        "jawOpen": 0.9 * hold(t, 0.95, 1.3, 1.55, 1.9),
    }
    return pose
