"""A stretch of some parts baked over a take of the same video, and the matched camera's background."""

from dataclasses import replace
from fractions import Fraction

import av
import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.blender.armatures.bone_maps import found_map
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import add_sample_character
from keypose_addon.blender.scene.matched_camera import remove_matched_camera
from keypose_addon.blender.scene.state import new_camera
from keypose_addon.geometry import Y, about, length
from keypose_addon.settings import Settings
from keypose_addon.solve.motion import Camera
from keypose_addon.solve.skeleton import PARTS
from keypose_addon.take import Take
from tests.solve.acting import posed

pytestmark = pytest.mark.blender

PATCH = Settings(start=1.7, end=2.4, parts="right-arm")


def take_of(source, start, end, lift=0.0):
    """The right arm swings with the video's time, `lift` radians higher."""
    times = np.arange(round(start * 30), round(end * 30) + 1) / 30
    arm = about(Y, lift - 1 + 0.4 * np.sin(3 * times))
    seen = {part: np.ones(len(times)) for part in PARTS if part != "face"}
    return Take(
        source, replace(posed(times, upper_arm_R=arm, forearm_R=arm), confidence=seen).from_time(start), start=start
    )


@pytest.fixture
def video(tmp_path):
    """It slows from 60 frames a second to 20, and each frame's grey is 40 times its time."""
    path, tick = tmp_path / "take.mp4", Fraction(1, 600)
    with av.open(str(path), "w") as file:
        stream = file.add_stream("mpeg4", rate=60, width=32, height=32, time_base=tick)
        for time in np.r_[np.arange(0, 1, 1 / 60), np.arange(1, 4.2, 1 / 20)]:
            frame = av.VideoFrame.from_ndarray(np.full((32, 32, 3), round(40 * time), np.uint8))
            frame.pts, frame.time_base = round(time / tick), tick
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return path


@pytest.fixture
def character(empty_scene):
    return add_sample_character()


def wrist_path(character):
    scene, bone, places = bpy.context.scene, character.pose.bones[found_map(character)["hand.R"]], []
    for frame in range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        places.append(bone.head[:])
    return np.array(places)


@pytest.mark.parametrize(
    "beneath", [Settings(), Settings(reduce=1), Settings(nla=True)], ids=["dense", "sparse", "nla"]
)
def test_a_patch_lands_at_its_own_time_blends_and_keeps_the_rest(character, video, beneath):
    bake(take_of(video, 0.5, 4, lift=0.8), character, Settings())
    wanted = wrist_path(character)
    bake(take_of(video, 0.5, 4), character, beneath)
    before = wrist_path(character)
    baked = bake(take_of(video, 1.7, 2.4, lift=0.8), character, PATCH)
    after = wrist_path(character)
    assert (baked.first_frame, baked.last_frame, len(after)) == (30, 47, len(before))
    assert after[np.r_[:30, 46:85]] == pytest.approx(before[np.r_[:30, 46:85]], abs=1e-3)
    assert after[33:43] == pytest.approx(wanted[33:43], abs=0.01)
    assert length(np.diff(after, axis=0)).max() < 0.5 * length(wanted - before)[33]


def test_a_layer_of_another_video_starts_on_the_first_frame_and_hands_back(character, video, tmp_path):
    bake(take_of(video, 0, 4), character, Settings())
    before = wrist_path(character)
    baked = bake(take_of(tmp_path / "other.mp4", 1.7, 2.4, lift=0.8), character, PATCH)
    after = wrist_path(character)
    assert baked.first_frame == 1 and length(after[0] - before[0]) > 0.1
    assert after[17:] == pytest.approx(before[17:], abs=1e-4)


def with_camera(take):
    camera = Camera(np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]), np.array([0, -4, 1.0]), 500, (640, 480))
    return replace(take, motion=replace(take.motion, camera=camera))


def test_the_cameras_background_keeps_step_at_any_rate(character, video):
    scene = bpy.context.scene
    for _ in range(2):
        warnings = bake(with_camera(take_of(video, 0.5, 4)), character, Settings(camera=True)).warnings
    (clip,) = bpy.data.movieclips
    for frame in (1, 25, 84):
        scene.frame_set(frame)
        shown = (frame - clip.frame_start + clip.frame_offset) / clip.fps
        assert shown == pytest.approx(0.5 + (frame - 1) / 24, abs=0.03)
    assert not warnings and len(keys.fcurves_of(clip)) == 1


def test_the_camera_says_what_it_displaces_and_gives_it_back(character, video):
    scene = bpy.context.scene
    own = scene.camera = new_camera(scene, "Mine")
    (warning,) = bake(with_camera(take_of(video, 0, 1)), character, Settings(camera=True)).warnings
    assert "in place of Mine" in warning and "640 x 480, from 1920 x 1080" in warning
    bake(with_camera(take_of(video, 0, 1)), character, Settings(camera=True))
    remove_matched_camera(scene)
    assert (scene.camera, scene.render.resolution_x, scene.render.resolution_y) == (own, 1920, 1080)
    assert (bpy.data.cameras.keys(), bpy.data.movieclips.keys()) == (["Mine"], [])
    assert not any("Camera" in name for name in bpy.data.actions.keys())  # noqa: SIM118  (a Blender collection)
