from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.puppets.drawn.character import read_drawing
from keypose_addon.puppets.drawn.limbs import find_roles
from keypose_addon.puppets.drawn.performance import perform


@pytest.fixture
def skeleton(studio):
    return read_drawing(studio / "char_cfg.yaml").skeleton


def joints(skeleton, pose):
    return pose.heads @ (1, 1j) + np.exp(1j * pose.turns) * (skeleton.tails - skeleton.heads)


def degrees(skeleton, pose, name):
    return np.degrees(pose.turns[:, skeleton.names.index(name)])


@pytest.mark.parametrize("count", [1, 5])
def test_a_raised_left_arm_rises_on_the_pictures_right(skeleton, make_motion, count):
    pose = perform(skeleton, make_motion(count, {"upper_arm.L": ("y", -60)}))
    assert degrees(skeleton, pose, "left_hand") == pytest.approx(60)
    assert degrees(skeleton, pose, "right_hand") == pytest.approx(0, abs=1e-6)
    assert pose.heads[0, 0] == pytest.approx((skeleton.heads[0].real, skeleton.heads[0].imag))


def test_a_stride_is_seen_from_the_side_unless_told_otherwise(skeleton, make_motion):
    swing = 35 * np.sin(np.linspace(0, 2 * np.pi, 41))
    motion = make_motion(41, {"thigh.L": ("x", -swing), "thigh.R": ("x", swing)})
    assert degrees(skeleton, perform(skeleton, motion), "left_knee") == pytest.approx(swing, abs=1e-6)
    assert degrees(skeleton, perform(skeleton, motion, "frontal"), "left_knee") == pytest.approx(0, abs=1e-6)


def test_feet_stay_on_the_floor_in_a_crouch_and_leave_it_in_a_jump(skeleton, make_motion):
    motion = make_motion(
        2,
        {
            f"{joint}.{side}": ("x", angle)
            for side in "LR"
            for joint, angle in (("thigh", -50), ("shin", 50), ("foot", 0))
        },
    )
    motion.root[:, 2] += 0.83 * (np.cos(np.radians(50)) - 1) + np.array([0, 0.83])
    motion.root[1, 0] = 0.83
    pose = perform(skeleton, motion, "frontal")
    assert degrees(skeleton, pose, "left_knee") == pytest.approx(-degrees(skeleton, pose, "right_knee"))
    assert degrees(skeleton, pose, "left_knee").min() > 40
    assert joints(skeleton, pose).imag.min(1) == pytest.approx([0.05, 0.425], abs=0.005)
    assert pose.heads[:, 0, 0] == pytest.approx([0.4, 0.775])
    assert perform(skeleton, motion, in_place=True).heads[:, 0, 0] == pytest.approx(0.4)


def test_an_arm_that_points_at_the_viewer_does_not_spin(skeleton, make_motion):
    shaking = np.concatenate([np.linspace(0, -90, 10), [-92, -88, -93, -89], np.linspace(-90, 0, 10)])
    pose = perform(skeleton, make_motion(24, {"upper_arm.L": ("z", shaking)}), "frontal")
    assert abs(degrees(skeleton, pose, "left_elbow")).max() < 5


def test_a_part_that_was_not_seen_stays_as_drawn(skeleton, make_motion):
    motion = make_motion(2, {"upper_arm.L": ("y", -60)})
    assert not perform(skeleton, replace(motion, confidence={})).turns.any()


def test_limbs_are_found_whatever_the_joints_are_called(skeleton):
    numbered = replace(skeleton, names=tuple(f"j{index}" for index in range(len(skeleton.names))))
    found = {skeleton.names[int(name[1:])]: role for name, role in find_roles(numbered).items()}
    assert found == find_roles(skeleton)
    assert len(found) == 10


@pytest.mark.parametrize(("name", "arms", "legs", "trunk"), [("char5", 6, 2, 1), ("char6", 0, 4, 0)])
def test_six_arms_and_four_legs(shared, name, arms, legs, trunk):
    skeleton = read_drawing(shared / "drawings/examples/characters" / name / "char_cfg.yaml").skeleton
    limbs = [role.limb for role in find_roles(skeleton).values() if role.segment == 0]
    assert [limbs.count(limb) for limb in ("arm", "leg", "trunk")] == [arms, legs, trunk]


def test_a_cartwheel_turns_the_drawing_over_but_a_bow_does_not(skeleton, make_motion):
    angles = np.linspace(0, 360, 25)
    pose = perform(skeleton, make_motion(25, {"hips": ("y", -angles)}), "frontal")
    for bone in ("torso", "left_hip", "left_hand", "right_foot"):
        assert degrees(skeleton, pose, bone) == pytest.approx(angles, abs=0.1)
    assert joints(skeleton, pose)[12].imag.min() >= 0.05
    bow = perform(skeleton, make_motion(25, {"spine": ("x", angles / 3)}))
    assert abs(degrees(skeleton, bow, "torso")).max() < 1


@pytest.mark.parametrize(("bend", "least", "most"), [(30, 0, 1), (55, 0, 1), (110, 60, 120)])
def test_only_a_squat_splays_the_knees(skeleton, make_motion, bend, least, most):
    turns = {f"{joint}.{side}": ("x", sign * bend / 2) for side in "LR" for joint, sign in (("thigh", -1), ("shin", 1))}
    pose = perform(skeleton, make_motion(1, turns), "frontal")
    assert least <= abs(degrees(skeleton, pose, "left_knee") - degrees(skeleton, pose, "left_foot"))[0] < most
