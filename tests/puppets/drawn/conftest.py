"""A small character, clip and scene of our own, as files."""

import cv2
import numpy as np
import pytest
import yaml
from PIL import Image

from keypose_addon.geometry import about
from keypose_addon.solve import skeleton as human
from keypose_addon.solve.motion import Motion

JOINTS = {
    "root": (None, 80, 115), "hip": ("root", 80, 115), "torso": ("hip", 80, 60), "neck": ("torso", 80, 28),
    "right_shoulder": ("torso", 58, 60),
    "right_elbow": ("right_shoulder", 34, 60), "right_hand": ("right_elbow", 10, 60),
    "left_shoulder": ("torso", 102, 60),
    "left_elbow": ("left_shoulder", 126, 60), "left_hand": ("left_elbow", 150, 60),
    "right_hip": ("root", 66, 115), "right_knee": ("right_hip", 66, 152), "right_foot": ("right_knee", 66, 190),
    "left_hip": ("root", 94, 115), "left_knee": ("left_hip", 94, 152), "left_foot": ("left_knee", 94, 190),
}  # fmt: skip


def _joint(name, offset, inner=""):
    return f"JOINT {name}\n{{\nOFFSET {offset}\nCHANNELS 3 Zrotation Yrotation Xrotation\n{inner}}}\n"


def _bvh():
    """Facing +z and stepping to its left, with the left arm swinging across the front and then behind."""
    arms = _joint("LArm", "2 5 0", _joint("LHand", "5 0 0")) + _joint("RArm", "-2 5 0", _joint("RHand", "-5 0 0"))
    rows = [
        f"{step} 9 0 {drop} {swing} 0" + " 0" * 12
        for step, (drop, swing) in enumerate([(0, 0), (-45, 0), (20, -150), (20, 150)])
    ]
    head = "HIERARCHY\nROOT Hips\n{\nOFFSET 0 0 0\nCHANNELS 3 Xposition Yposition Zposition\n"
    return head + arms + _joint("Foot", "0 -9 0") + "}\nMOTION\nFrames: 4\nFrame Time: 0.1\n" + "\n".join(rows) + "\n"


@pytest.fixture
def studio(tmp_path, monkeypatch):
    """The working folder, holding char_cfg.yaml, motion.yaml, retarget.yaml and scene.yaml.

    The figure is green with a red left arm. It has a hole in its belly and a loose ball over its left hand.
    """
    mask = np.zeros((200, 160), np.uint8)
    for parent, *place in list(JOINTS.values())[1:]:
        cv2.line(mask, JOINTS[parent][1:], place, 255, 12)
    cv2.rectangle(mask, (58, 54), (102, 118), 255, -1)
    cv2.circle(mask, (80, 26), 20, 255, -1)
    cv2.circle(mask, (70, 95), 6, 0, -1)
    cv2.circle(mask, (148, 42), 6, 255, -1)
    texture = np.full((200, 160, 3), (0, 160, 0), np.uint8)
    texture[:, 112:] = (255, 0, 0)
    Image.fromarray(mask).save(tmp_path / "mask.png")
    Image.fromarray(texture).save(tmp_path / "texture.png")
    (tmp_path / "clip.bvh").write_text(_bvh())
    skeleton = [{"name": name, "parent": parent, "loc": place} for name, (parent, *place) in JOINTS.items()]
    files = {
        "char_cfg": {"width": 160, "height": 200, "skeleton": skeleton},
        "motion": {
            "filepath": "clip.bvh", "start_frame_idx": 0, "end_frame_idx": None, "groundplane_joint": "Foot",
            "forward_perp_joint_vectors": [["LArm", "RArm"]], "scale": 0.05, "up": "+y",
        },
        "retarget": {
            "char_starting_location": [0, 0.3, -0.5],
            "bvh_projection_bodypart_groups": [
                {"name": "All", "method": "frontal", "bvh_joint_names": ["Hips", "LArm", "LHand", "RHand"]}
            ],
            "char_bodypart_groups": [
                {"bvh_depth_drivers": ["Hips"], "char_joints": ["hip", "torso"]},
                {"bvh_depth_drivers": ["LHand"], "char_joints": ["left_elbow", "left_hand"]},
            ],
            "char_bvh_root_offset": {
                "bvh_projection_bodypart_group_for_offset": "All",
                "bvh_joints": [["Hips", "Foot"]], "char_joints": [["left_hip", "left_foot"]],
            },
            "char_joint_bvh_joints_mapping": {"left_elbow": ("LArm", "LHand"), "right_elbow": ["RArm", "RHand"]},
            "char_runtime_checks": [["above", "neck", "right_shoulder", "left_shoulder"]],
        },
        "scene": {
            "scene": {
                "ANIMATED_CHARACTERS": [
                    {"character_cfg": "char_cfg.yaml", "motion_cfg": "motion.yaml", "retarget_cfg": "retarget.yaml"}
                ]
            },
            "view": {"WINDOW_DIMENSIONS": [120, 160]},
            "controller": {"MODE": "video_render", "OUTPUT_VIDEO_PATH": "out.gif"},
        },
    }  # fmt: skip
    for name, contents in files.items():
        (tmp_path / f"{name}.yaml").write_text(yaml.dump(contents))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def edit(studio):
    """Replace the first `old` in one of the studio's YAML files."""

    def replace(name, old, new):
        path = studio / f"{name}.yaml"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new, 1))

    return replace


@pytest.fixture
def make_motion():
    """A standing Motion at 30 frames a second, in which each named joint turns by its degrees about an axis."""

    def make(count, turns):
        rotations = np.tile(np.eye(3), (count, len(human.JOINTS), 1, 1))
        for joint, name in enumerate(human.JOINTS):
            if name in turns:
                axis, degrees = turns[name]
                rotations[:, joint] = about(np.eye(3)["xyz".index(axis)], np.radians(degrees))
            elif joint:
                rotations[:, joint] = rotations[:, human.PARENTS[joint]]
        root = np.tile(human.OFFSETS[0], (count, 1))
        return Motion(np.arange(count) / 30, root, rotations, {part: np.ones(count) for part in human.PARTS})

    return make
