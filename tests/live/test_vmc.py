"""What arrives on loopback, read by python-osc and played on a VRM skeleton as Unity would."""

import json
import socket
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pythonosc.osc_bundle import OscBundle
from scipy.spatial.transform import Rotation

from keypose_addon.capture.landmarks import BLENDSHAPES
from keypose_addon.cli import main
from keypose_addon.geometry import angle_between, from_rotvec
from keypose_addon.live.vmc import bundle
from keypose_addon.settings.stream import Stream
from keypose_addon.solve.skeleton import INDEX
from tests.solve.acting import walking

# A T-pose in Unity's axes, with proportions of its own: each bone's parent, and its place in that.
LEFT = {
    "Shoulder": ("Chest", (-0.02, 0.15, 0)), "UpperArm": ("Shoulder", (-0.09, 0, 0)),
    "LowerArm": ("UpperArm", (-0.22, 0, 0)), "Hand": ("LowerArm", (-0.2, 0, 0)),
    "IndexProximal": ("Hand", (-0.06, 0, 0.02)), "IndexIntermediate": ("IndexProximal", (-0.03, 0, 0)),
    "ThumbProximal": ("Hand", (-0.01, 0, 0.01)), "ThumbIntermediate": ("ThumbProximal", (-0.02, 0, 0.02)),
    "ThumbDistal": ("ThumbIntermediate", (-0.02, 0, 0.02)), "UpperLeg": ("Hips", (-0.07, 0, 0)),
    "LowerLeg": ("UpperLeg", (0, -0.36, 0)), "Foot": ("LowerLeg", (0, -0.4, 0)), "Eye": ("Head", (-0.02, 0.05, 0.03)),
}  # fmt: skip
TRUNK = {"Spine": "Hips", "Chest": "Spine", "Neck": "Chest", "Head": "Neck"}
AVATAR = {name: (parent, (0, 0.12, 0)) for name, parent in TRUNK.items()} | {
    side + name: (parent if parent in (*TRUNK, "Hips") else side + parent, (sign * x, y, z))
    for side, sign in (("Left", 1), ("Right", -1))
    for name, (parent, (x, y, z)) in LEFT.items()
}
SEGMENTS = {
    ("UpperArm", "LowerArm"): ("upper_arm", "forearm"), ("LowerArm", "Hand"): ("forearm", "hand"),
    ("UpperLeg", "LowerLeg"): ("thigh", "shin"), ("LowerLeg", "Foot"): ("shin", "foot"),
    ("IndexProximal", "IndexIntermediate"): ("index1", "index2"),
    ("ThumbIntermediate", "ThumbDistal"): ("thumb2", "thumb3"),
}  # fmt: skip


def played(packet, avatar=AVATAR):
    """Places and rotations in Unity's world, and the expressions."""
    messages = [(message.address, message.params) for message in OscBundle(packet)]
    bones = {values[0]: values[1:] for address, values in messages if address == "/VMC/Ext/Bone/Pos"}
    places, turns = {"Hips": np.array(bones["Hips"][:3])}, {"Hips": Rotation.from_quat(bones["Hips"][3:])}
    for name, (parent, offset) in avatar.items():
        places[name] = places[parent] + turns[parent].apply(offset)
        turns[name] = turns[parent] * Rotation.from_quat(bones.get(name, (0, 0, 0, 0, 0, 0, 1))[3:])
    return places, turns, dict(values for address, values in messages if address == "/VMC/Ext/Blend/Val")


def from_unity(vector):
    """The avatar faces +Z, and its left is -X."""
    return np.array([-vector[0], -vector[2], vector[1]])


def segment_errors(places, joints, segments=SEGMENTS):
    return [
        np.degrees(
            angle_between(
                from_unity(places[word + b] - places[word + a]), joints(f"{d}.{side}") - joints(f"{c}.{side}")
            )
        )
        for word, side in (("Left", "L"), ("Right", "R"))
        for (a, b), (c, d) in segments.items()
    ]


def contorted(seed, **shapes):
    motion = walking().at(np.array([1.0]))
    face = np.array([[shapes.get(name, 0.0) for name in BLENDSHAPES]])
    rotations = from_rotvec(np.random.default_rng(seed).normal(size=motion.rotations.shape[:-1]))
    return replace(motion, rotations=rotations, face=face, gaze=np.array([[[0.3, 0.1]] * 2]))


@pytest.mark.parametrize("seed", range(3))
def test_an_avatar_takes_the_pose(seed):
    motion = contorted(seed)
    places, turns, _ = played(bundle(motion, 0.0, "presets"))
    assert max(segment_errors(places, lambda name: motion.positions()[0, INDEX[name]])) < 0.01
    assert from_unity(places["Hips"]) == pytest.approx(motion.root[0], abs=1e-5)
    left, up, ahead = (turns["Head"].inv() * turns["RightEye"]).apply((0, 0, 1)) * (-1, 1, 1)
    assert (np.arctan2(left, ahead), np.arcsin(up)) == pytest.approx((0.3, 0.1), abs=1e-4)


def test_a_real_vrms_skeleton_takes_the_pose(shared):
    data = (shared / "rigs" / "vrm0_meebit.vrm").read_bytes()
    tree = json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
    names = {
        each["node"]: each["bone"][0].upper() + each["bone"][1:]
        for each in tree["extensions"]["VRM"]["humanoid"]["humanBones"]
    }
    avatar = {}

    def walk(node, parent, offset):
        offset = offset + np.multiply(tree["nodes"][node].get("translation", (0, 0, 0)), (1, 1, -1))
        if node in names:
            avatar[names[node]], parent, offset = (parent, offset), names[node], np.zeros(3)
        for child in tree["nodes"][node].get("children", ()):
            walk(child, parent, offset)

    walk(next(node for node, name in names.items() if name == "Hips"), None, np.zeros(3))
    del avatar["Hips"]
    motion, limbs = contorted(0), dict(list(SEGMENTS.items())[:4])
    places = played(bundle(motion, 0.0, "presets"), avatar)[0]
    # Its own T-pose is some degrees from straight.
    assert max(segment_errors(places, lambda name: motion.positions()[0, INDEX[name]], limbs)) < 8


def test_expressions_go_by_vrm_0s_names_or_by_arkits():
    motion = contorted(0, jawOpen=0.3, eyeBlinkLeft=1.0, eyeBlinkRight=0.25)
    presets, arkit = (played(bundle(motion, 0.0, face))[2] for face in ("presets", "arkit"))
    assert {name: value for name, value in presets.items() if value} == {"A": 0.5, "Blink": 0.25, "Blink_L": 0.75}
    assert len(arkit) == 52 and arkit["JawOpen"] == pytest.approx(0.3) and arkit["EyeBlinkLeft"] == 1


@pytest.mark.parametrize("face", ["presets", "arkit"])
def test_a_pose_is_one_bundle_that_every_receiver_can_read_whole(face):
    packet = bundle(contorted(0), 2.5, face)
    messages = list(OscBundle(packet))
    assert len(packet) < 8192
    assert [(each.address, each.params) for each in messages[:2]] == [("/VMC/Ext/OK", [1, 3, 0]), ("/VMC/Ext/T", [2.5])]
    assert messages[2].params == ["root", 0, 0, 0, 0, 0, 0, 1] and messages[-1].address == "/VMC/Ext/Blend/Apply"


def test_the_command_streams_a_video_without_blender(sample_video):
    code = "import sys; sys.modules['bpy'] = None; from keypose_addon.cli import main; sys.exit(main(sys.argv[1:]))"
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(60)
        flags = ["--source", sample_video, "--vmc", f"127.0.0.1:{receiver.getsockname()[1]}", "--no-hands", "--no-face"]
        with subprocess.Popen([sys.executable, "-c", code, "live", *flags], stdout=subprocess.PIPE, text=True) as run:
            packets = [receiver.recv(65536) for _ in range(5)]
            assert "poses to 127.0.0.1" in run.communicate(timeout=60)[0]
    assert run.returncode == 0
    truth = np.load(sample_video.with_name("sample_truth.npz"))
    order = [f"{bone}.{side}" for bone in ("upper_arm", "forearm", "hand", "thigh", "shin", "foot") for side in "LR"]
    joints = truth["joints"][np.abs(truth["time"] - list(OscBundle(packets[-1]))[1].params[0]).argmin()]
    limbs = dict(list(SEGMENTS.items())[:4])
    assert np.mean(segment_errors(played(packets[-1])[0], lambda name: joints[order.index(name)], limbs)) < 20


@pytest.mark.parametrize(
    ("address", "expected"),
    [("39540", ("127.0.0.1", 39540)), ("localhost", ("localhost", 39539)), (" [::1]:7 ", ("::1", 7))],
)
def test_addresses(address, expected):
    assert Stream.to(address)[:2] == expected


@pytest.mark.parametrize(
    "address", ["", ":", "127.0.0.1:0", "127.0.0.1:70000", "127.0.0.1:x", "udp://localhost:1", "[::1"]
)
def test_a_bad_address_gets_one_line(address, capsys):
    assert main(["live", "--vmc", address]) == 2
    assert "Write it like 127.0.0.1:39539" in (said := capsys.readouterr().err) and said.count("\n") == 1
