"""Units, axes, people, hands and faces, and what the solvers make of them."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from keypose_addon.capture.keypoints.flat_hands import lift_hand
from keypose_addon.capture.landmarks import BLENDSHAPES
from keypose_addon.capture.storage.capture_file import read_capture, save_capture
from keypose_addon.pipeline import load_capture, load_take
from keypose_addon.review.overlay import footage_frames
from keypose_addon.settings import Settings
from keypose_addon.solve import skeleton

from .performer import COCO, FEET, FRAMES, LIMBS, ORDERS, in_pixels, in_space, pixels_of, read, said, scored


def joints(motion):
    places = skeleton.joint_positions(motion.root, motion.rotations, motion.offsets)
    return {name: places[:, index] for name, index in skeleton.INDEX.items()}


@pytest.mark.parametrize("scale", [1, 100, 1000])
def test_any_axes_and_units_give_the_same_points(scale, tmp_path):
    for turn in Rotation.create_group("O").as_matrix():
        np.save(path := tmp_path / "take.npy", np.add(in_space(ORDERS["h36m"]), (0, 2, 0)) @ turn.T * scale)
        measured = read(path).people[0].measured[:, LIMBS]
        wanted = in_space()[:, LIMBS] + (0, 2, 0)
        assert np.allclose(measured[..., 2], wanted[..., 2])
        if turn[1, 2] > -0.5:  # with y down, the axes are a camera's and its view is kept
            assert np.allclose(measured, wanted)


def test_left_handed_axes_are_mended(tmp_path):
    np.save(path := tmp_path / "take.npy", in_space()[..., (0, 2, 1)])
    capture = read(path)
    assert np.allclose(capture.people[0].measured, in_space()) and said(capture, "left-handed")


def test_flags_settle_what_cannot_be_told(tmp_path):
    lying = in_space(COCO) @ Rotation.from_euler("x", 90, degrees=True).as_matrix().T
    np.save(path := tmp_path / "take.npy", lying * 7)
    assert said(read(path), "--keypoint-units") and said(read(path), "--up-axis")
    np.save(path, lying / 0.0254)
    capture = read(path, up_axis="z", keypoint_units="in")
    assert np.allclose(capture.people[0].measured[:, 0, 2], lying[:, 0, 2])
    assert not said(capture, "--up-axis") and not said(capture, "--keypoint-units")


@pytest.mark.parametrize(("axis", "change"), [("y", lambda xy: xy * (1, -1)), ("minus-x", lambda xy: xy[..., ::-1])])
def test_other_axes_in_a_picture(axis, change, tmp_path):
    np.save(path := tmp_path / "take.npy", change(in_pixels(COCO)[..., :2]))
    assert said(read(path), "--up-axis")
    assert np.allclose(pixels_of(read(path, up_axis=axis))[:, LIMBS, :2], in_pixels()[:, LIMBS, :2], atol=0.01)


@pytest.mark.parametrize("identity", [lambda place: [0.0], lambda place: place])
def test_identities_hold_through_a_crossing_and_an_absence(identity, tmp_path):
    still, count = in_pixels(COCO)[0, :, :2], 60
    main = [np.add(still, (8 * k - 300, 0)) for k in range(count)]
    other = [(still - (600, 680)) * 0.85 + (800 - 8 * k, 660) for k in range(count)]
    random, entries = np.random.default_rng(0), []
    for k in range(count):
        people = [other[k]] if 28 <= k < 36 else [main[k], other[k]]
        for place, points in enumerate(random.permutation(people)):
            entries.append({"image_id": k, "idx": identity(place), "keypoints": scored(points).ravel().tolist()})
    (path := tmp_path / "take.json").write_text(json.dumps(entries))
    capture = read(path)
    assert len(capture.people) == 2 and said(capture, "--person")
    noses = np.array(main)[:, 0]
    noses[28:36] = np.nan
    assert np.allclose(pixels_of(capture)[:, 0, :2], noses, atol=0.01, equal_nan=True)
    assert np.allclose(pixels_of(capture, 1)[:, 0, :2], np.array(other)[:, 0], atol=0.01)


def hand(curl):
    """A left hand along X, palm down, its fingers bent by `curl` at each joint."""
    points = [np.zeros(3)]
    for finger in skeleton.FINGERS:
        offsets = [skeleton.OFFSETS[skeleton.INDEX[f"{finger}{k}.L"]] for k in (1, 2, 3, 3)]
        bent = [Rotation.from_rotvec((0, curl * k * (finger != "thumb"), 0)).apply(o) for k, o in enumerate(offsets)]
        points += list(np.cumsum(bent, 0))
    return np.array(points)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("tilt", [-50, 35, 140, 215])
def test_a_flat_hand_gets_its_depth_back(side, tilt):
    true = Rotation.from_euler("xz", (tilt, 30), degrees=True).apply(hand(0.6) * (1 - 2 * side, 1, 1))
    depths, world = lift_hand(true[None, :, :2] * 900 + 300, side)
    lifted = world[0] - world[0, 0]
    assert depths[0] == pytest.approx(lifted[:, 2] * 900, rel=0.02, abs=1e-9)
    assert np.abs(lifted[5:] - true[5:]).mean(0).max() < 0.008


def whole_body(frames):
    """133 points, with a left hand, and a face whose mouth opens and eyes shut in the second half."""
    body = in_pixels([*COCO, *FEET], frames)[..., :2]
    face = np.zeros((frames, 68, 2))
    face[:, [8, 27, 30, 48, 54, 19, 24]] = (0, 45), (0, -10), (0, 8), (-12, 25), (12, 25), (-15, -20), (15, -20)
    for start, left in ((36, -24), (42, 8)):
        face[:, start : start + 6] = np.add([(0, 0), (5, -3), (11, -3), (16, 0), (11, 3), (5, 3)], (left, -10))
    face[:, [62, 66]] = 0, 25
    face[-frames // 3 :, 66, 1] += 14
    face[-frames // 3 :, 36:48, 1] = -10
    left = hand(0.5)[:, :2] * 350 + body[:, 9, None]
    return np.concatenate([scored(body), scored(face + body[:, :1]), scored(left), scored(left, 0.01)], 1)


def test_whole_body_points_move_fingers_and_face(tmp_path):
    np.save(path := tmp_path / "take.npy", whole_body(30))
    take = load_take(path, Settings())
    assert take.motion.confidence["hand.L"].min() > 0.5 and not take.motion.confidence["hand.R"].any()
    for name in ("jawOpen", "eyeBlinkLeft", "eyeBlinkRight"):
        weights = take.motion.face[:, BLENDSHAPES.index(name)]
        assert weights[5] < 0.05 and weights[-3] > 0.4
    assert np.isfinite(take.motion.rotations).all() and np.isfinite(take.motion.face).all()


@pytest.mark.parametrize("solver", ["fit", "direct"])
@pytest.mark.parametrize(
    "points", [in_space(ORDERS["smpl"]), in_pixels(), in_pixels(COCO)[..., :2]], ids=["3D", "with depth", "2D"]
)
def test_the_left_hand_rises_whatever_the_input(points, solver, tmp_path):
    np.save(path := tmp_path / "take.npy", points)
    take = load_take(path, Settings(solver=solver, source_fps=10))
    places = joints(take.motion)
    assert places["hand.L"][-1, 2] > places["forearm.L"][-1, 2] + 0.1
    assert places["hand.R"][-1, 2] < places["forearm.R"][-1, 2] - 0.1
    assert places["thigh.L"][0, 0] > places["thigh.R"][0, 0]
    picture = next(footage_frames(path, take.capture, [take.person], [0.0], 120))
    assert (picture.max(2) > 200).sum() > 100


def test_a_body_from_the_waist_up_still_moves_its_arms(tmp_path):
    points = scored(in_pixels(COCO)[..., :2])
    points[:, 11:] = 0
    np.save(path := tmp_path / "take.npy", points)
    places = joints(load_take(path, Settings(source_fps=10, keypoint_layout="coco")).motion)
    assert places["hand.L"][-1, 2] > places["hand.L"][0, 2] + 0.2


def test_a_capture_of_keypoints_can_be_trimmed_and_saved(tmp_path):
    np.save(path := tmp_path / "take.npy", in_space())
    save_capture(load_capture(path, Settings(source_fps=10, start=0.5)), saved := tmp_path / "take.npz")
    assert len(read_capture(saved).times) == FRAMES - 5
    assert np.allclose(load_capture(saved, Settings()).people[0].measured, in_space()[5:])


@pytest.mark.parametrize(
    ("name", "frames", "kind", "has_hands"),
    [
        ("alphapose_halpe26.json", 809, "2D", False),
        ("caliscope_holistic.trc", 267, "3D", True),
        ("caliscope_holistic_labelled.csv", 525, "3D", True),
        ("h36m17_video2bvh_3d_pose.npy", 900, "3D", False),
        ("mediapipe_user_biomech.csv", 176, "with depth", False),
        ("mediapipe_user_single_frame.json", 1, "with depth", False),
        ("openpose_body25_hands", 90, "2D", True),
        ("openpose_body25b_pose2sim_cam01", 100, "2D", False),
        ("tfjs_blazepose_squats_2d.json", 65, "with depth", False),
        ("tfjs_blazepose_squats_3d.json", 65, "3D", False),
    ],
)
def test_real_files(shared, name, frames, kind, has_hands):
    capture = load_capture(shared / "keypoints" / name, Settings())
    person = capture.people[0]
    assert len(capture.times) == frames and person.body.confidence.any(1).all()
    assert (person.measured is not None, said(capture, "2D")) == (kind == "3D", kind == "2D")
    assert (person.hands is not None) == has_hands
    heights = np.nanmedian(person.body.image[:, [0, 11, 23, 25], 1], 0)
    assert (np.diff(heights) > 0).all()
