"""`keypose bake`, `track` and `doctor`, from a video to files."""

import subprocess
import sys
from dataclasses import replace

import bpy
import cv2
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from keypose_addon import KeyposeError, Settings, bake_file
from keypose_addon.blender.characters.kinds import character_of
from keypose_addon.blender.characters.opening import add_flat_character, add_sample_character
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.storage.capture_file import read_capture, save_capture
from keypose_addon.cli import main
from keypose_addon.files import sample_file
from keypose_addon.progress import silent
from tests.solve.acting import filmed, walking

pytestmark = pytest.mark.blender


def run(*words):
    return main([str(word) for word in words])


@pytest.fixture(scope="module")
def capture_file(sample_take, sample_video, tmp_path_factory):
    path = tmp_path_factory.mktemp("takes") / "a take é.npz"
    assert run("track", sample_video, "-o", path) == 0
    return path


def place(bone, seconds):
    scene, rig = bpy.context.scene, bpy.data.objects["Sample"]
    scene.frame_set(scene.frame_start + round(seconds * scene.render.fps / scene.render.fps_base))
    return rig.matrix_world @ rig.pose.bones[bone].head


@pytest.mark.parametrize(
    ("flags", "hand", "fps"),
    [([], "Left", 30), (["--solver", "direct", "--fps", "24"], "Left", 24), (["--mirror"], "Right", 30)],
)
def test_the_sample_waves_the_right_hand_at_the_right_time(capture_file, tmp_path, flags, hand, fps):
    assert run("bake", capture_file, "-o", tmp_path / "out.blend", *flags) == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out.blend"))
    scene = bpy.context.scene
    assert (scene.render.fps, scene.frame_end - scene.frame_start) == (fps, round(119 / 30 * fps))
    assert place(f"{hand}Hand", 2.0).z > place(f"{hand}Arm", 2.0).z > place(f"{hand}Hand", 0.1).z + 0.3


def test_the_matched_camera_sees_the_character_where_the_performer_was(sample_take, sample_video, tmp_path):
    assert run("bake", sample_video, "--camera", "-o", tmp_path / "out.blend") == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out.blend"))
    scene = bpy.context.scene
    assert scene.camera.data.background_images[0].clip.filepath.endswith("sample.mp4")
    for seconds in (0, 2, 3.4):
        for bone, point in (("LeftArm", lm.SHOULDER[0]), ("RightFoot", lm.ANKLE[1])):
            x, y, _ = world_to_camera_view(scene, scene.camera, place(bone, seconds))
            assert np.allclose((x, 1 - y), sample_take.person.body.image[round(seconds * 30), point, :2], atol=0.04)


def test_the_preview_shows_the_footage_beside_the_character(sample_take, sample_video, tmp_path):
    preview = tmp_path / "preview.mp4"
    assert (
        run("bake", sample_video, "--start", 1.9, "--end", 2.05, "-o", tmp_path / "out.bvh", "--preview", preview) == 0
    )
    read, picture = cv2.VideoCapture(str(preview)).read()
    assert read
    assert picture.shape == (480, 640 + 480 + 336, 3)
    assert picture[:, :640].std() > 10 < picture[150:330, 800:960].std()
    jumper = (picture[..., 2] > 150) & (picture[..., 0] < 80)
    front, side = (np.ptp(np.flatnonzero(part.any(0))) for part in (jumper[:, 640:1120], jumper[:, 1120:]))
    assert 20 < side < front


def test_the_shadow_leaves_the_feet_in_a_jump(empty_scene):
    armature = add_sample_character()
    for frame, height in ((1, 0), (2, 0.3)):
        armature.pose.bones["Hips"].location = armature.data.bones["Hips"].matrix_local.to_3x3().inverted() @ Vector(
            (0, 0, height)
        )
        armature.pose.bones["Hips"].keyframe_insert("location", frame=frame)
    gaps = []
    for picture in character_of(armature).pictures(range(1, 3), 240, silent, side=True):
        for view in (picture[:, :240].astype(int), picture[:, 242:].astype(int)):
            shoes = view[..., 1] - view[..., 0] > 50
            shadow = (np.ptp(view, axis=2) < 8) & (view[..., 0] > 50) & (view[..., 0] < 70)
            shadow[:170] = False
            assert shadow.sum() > 50
            gaps.append(np.percentile(np.nonzero(shadow)[0], 90) - np.nonzero(shoes)[0].max())
    assert max(gaps[:2]) < 4 and min(gaps[2:]) > 15
    assert armature.data.pose_position == "POSE" and len(bpy.data.scenes) == 1


def test_the_preview_of_a_close_up_shows_the_face_large_and_its_outline(sample_video, tmp_path):
    video, preview = sample_video.with_name("sample_closeup.mp4"), tmp_path / "preview.png"
    assert run("bake", video, "--end", 0.01, "-o", tmp_path / "out.bvh", "--preview", preview) == 0
    picture = cv2.imread(str(tmp_path / "preview_0001.png"))
    assert (picture[:240, :640] > 232).all(2).sum() > 150
    jumper = (picture[:, 640:1120, 2] > 150) & (picture[:, 640:1120, 0] < 80)
    assert np.ptp(np.flatnonzero(jumper.any(1))) > 170


@pytest.mark.parametrize(("words", "says"), [([], "COMMAND ..."), (["bake", "--help"], "Switch off Reuse Tracking")])
def test_help_comes_without_being_asked_and_reads_right_for_switches(words, says, capsys):
    with pytest.raises(SystemExit, match="0"):
        run(*words)
    assert says in " ".join(capsys.readouterr().out.split())


def test_a_cast_shares_one_space(empty_scene, tmp_path):
    walk = walking(1, facing=0)
    near, far = filmed(walk, (0.8, -4, 1.4)), filmed(walk, (-0.7, -5, 1.4))
    save_capture(replace(near, people=near.people + far.people), tmp_path / "two.npz")
    for name in ("Ann", "Bob"):
        add_sample_character().name = name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "cast.blend"))
    cast = ["--rig", tmp_path / "cast.blend", "--cast", "1=Ann", "--cast", "2=Bob"]
    assert run("bake", tmp_path / "two.npz", *cast, "-o", tmp_path / "out.blend") == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out.blend"))
    ann, bob = (bpy.data.objects[name].pose.bones["Hips"].head for name in ("Ann", "Bob"))
    assert np.allclose(bob - ann, (1.5, 1, 0), atol=0.3)


@pytest.mark.parametrize("outputs", ["-o out.gif", "-o out.blend --preview out.mp4"])
def test_a_flat_cast_is_refused_where_only_the_first_would_show(capture_file, empty_scene, tmp_path, capfd, outputs):
    for name in ("Ann", "Bob"):
        add_flat_character(sample_file("fox.svg")).armature.name = name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "cast.blend"))
    words = [tmp_path / word if "." in word else word for word in f"--rig cast.blend {outputs}".split()]
    take = read_capture(capture_file)
    save_capture(replace(take, people=take.people * 2), tmp_path / "two.npz")
    assert run("bake", tmp_path / "two.npz", "--cast", "1=Ann", "--cast", "2=Bob", *words) == 2
    assert "for one flat character" in capfd.readouterr().err and not list(tmp_path.glob("out*"))


def test_a_bad_rig_is_refused_as_soon_as_tracking_has_begun(sample_video, tmp_path):
    shares = []
    with pytest.raises(KeyposeError, match=r"gone\.glb"):
        bake_file(
            str(sample_video),
            str(tmp_path / "out.blend"),
            Settings(cache=False),
            rig=str(tmp_path / "gone.glb"),
            progress=lambda stage, share: shares.append((stage, share)),
        )
    assert set(shares) == {("Tracking", 0)}


def test_a_render_shows_the_character_moving(capture_file, tmp_path):
    assert run("bake", capture_file, "--end", 2, "--fps", 0.5, "-o", tmp_path / "frame.png") == 0
    standing, waving = (cv2.imread(str(file)).astype(int) for file in sorted(tmp_path.glob("frame*.png")))
    assert (np.abs(standing - waving).max(2) > 40).mean() > 0.03


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("gone.mp4 -o out.blend", "gone.mp4: there is no such file"),
        ("empty.mp4 -o out.blend", "empty.mp4: the file is empty"),
        ("words.mp4 -o out.blend", "words.mp4: it is not a video"),
        ("nobody.avi -o out.blend", "nobody.avi: nobody was found"),
        ("TAKE --rig bare.blend -o out.blend", "bare.blend: it holds no armature"),
        ("TAKE --armature Smaple -o out.blend", "Use 'Sample'"),
        ("TAKE -o out.doc", "out.doc: Keypose does not write"),
        ("nobody.avi -o out.blend --preview out.blend", "out.blend: Keypose does not write"),
        ("words.mp4 -o words.mp4", "would replace"),
        ("TAKE -o out.blend --start 99", "no frames between"),
        ("TAKE -o out.bvh --clip a=0:1 --clip a=1:2", "Clip 'a': two clips have this name"),
        ("TAKE -o out.bvh --clip a=0:1 --clip late=50:60", "Clip 'late', "),
        ("TAKE -o out.blend --clip a=2:1", "is not after the start"),
        ("TAKE -o out.blend --clip a=0:1 --split", "clips are named too"),
        ("TAKE -o out.blend --clip a=0:1 --start 2", "outside Start and End"),
        ("TAKE -o out.blend --person 3", "person 3 is not in it"),
        ("TAKE -o out.blend --fov nan", "Field of View: nan is out of range"),
        ("TAKE -o out.blend --solver best", "invalid choice"),
        ("TAKE bare.blend -o out.blend", "See `keypose bake --help`"),
    ],
)
def test_bad_input_is_one_line_and_changes_nothing(
    capture_file, empty_scene, tmp_path, monkeypatch, capfd, words, says
):
    monkeypatch.chdir(tmp_path)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "bare.blend"))
    for name, text in (("empty.mp4", ""), ("words.mp4", "no video here"), ("out.blend", "yesterday's work")):
        (tmp_path / name).write_text(text)
    writer = cv2.VideoWriter("nobody.avi", cv2.VideoWriter_fourcc(*"MJPG"), 10, (160, 120))
    for shade in (90, 95, 100):
        writer.write(np.full((120, 160, 3), shade, np.uint8))
    writer.release()
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    capfd.readouterr()

    assert run("bake", *(capture_file if word == "TAKE" else word for word in words.split())) == 2
    (line,) = [line for line in capfd.readouterr().err.splitlines() if not line.endswith("%")]
    assert says in line
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_the_blender_script_bakes_the_open_file_and_exits_with_the_commands_code(capture_file, sample_video, tmp_path):
    def blender(*words):
        start = "import bpy, runpy, sys; bpy.ops.wm.open_mainfile(filepath=sys.argv[1]); runpy.run_path(sys.argv[2], run_name='__main__')"  # noqa: E501
        files = [sample_video.with_name("sample_child.blend"), sample_video.parents[1] / "blender_cli.py"]
        return subprocess.run([sys.executable, "-c", start, *files, "--", *words], cwd=tmp_path).returncode

    assert blender("bake", "gone.mp4", "-o", "out.blend") == 2
    assert blender("bake", capture_file, "--end", "0.3", "-o", "out.blend") == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out.blend"))
    (rig,) = [each for each in bpy.data.objects if each.type == "ARMATURE"]
    assert rig.animation_data.action
    assert rig.dimensions.z < 1.4


def test_doctor_passes_here_and_names_missing_models(capsys, monkeypatch, tmp_path):
    assert run("doctor") == 0
    monkeypatch.setenv("KEYPOSE_MODELS", str(tmp_path))
    assert run("doctor") == 1
    assert "pose_landmarker_full.task" in capsys.readouterr().out
