"""Further views and a moving camera, from the command line, a batch list and the panel."""

import json

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view

from keypose_addon.batch.plan import plan_jobs
from keypose_addon.batch.receipts import fingerprint
from keypose_addon.capture.storage.capture_file import save_capture
from keypose_addon.cli import main
from keypose_addon.errors import KeyposeError
from keypose_addon.settings import Settings
from tests.solve.acting import walking
from tests.solve.cameras.crew import BESIDE, carried, standing_at, waving

pytestmark = pytest.mark.blender


@pytest.fixture
def folder(tmp_path, monkeypatch):
    truth = waving(3)
    for name, capture in (("front", standing_at(truth, 10)), ("side", standing_at(truth, 90, 0.5))):
        save_capture(capture, tmp_path / f"{name}.npz")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(("flags", "offset"), [([], "0.50"), (["--view-offset", "0.48"], "0.48")])
def test_the_command_reports_on_a_view(folder, capsys, flags, offset):
    assert main(["bake", "front.npz", "--view", "side.npz", "-o", "take.bvh", *flags]) == 0
    assert f"side.npz starts at {offset} s" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--view", "gone.mp4"], "gone.mp4: there is no such file"),
        (["--view", "side.npz", "--view-offset", "soon"], "its offset cannot be 'soon'"),
        (["--view", "side.npz", "--view-offset", "nan"], "its offset cannot be nan"),
        (["--view-offset", "1"], "more offsets than views"),
        (["--view", "side.npz", "--solver", "direct"], "only the fit solver"),
    ],
)
def test_bad_views_get_one_line(folder, capsys, flags, said):
    assert main(["bake", "front.npz", "-o", "take.bvh", *flags]) == 2
    assert said in (error := capsys.readouterr().err) and error.count("\n") == 1
    assert not (folder / "take.bvh").exists()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("jobs.csv", "input,view,view 2,view 2 offset\nfront.npz,side.npz,back.npz,-1.5\n"),
        (
            "jobs.json",
            json.dumps([{"input": "front.npz", "views": ["side.npz", "back.npz"], "view_offset": [None, -1.5]}]),
        ),
    ],
)
def test_a_job_list_names_views(folder, name, text):
    (folder / name).write_text(text)
    (job,) = plan_jobs(folder / name, folder / "out", "bvh", Settings(), None, "", [])
    assert job.views == [(str(folder / "side.npz"), None), (str(folder / "back.npz"), -1.5)]
    before = fingerprint(job)
    (folder / "side.npz").write_bytes(b"other")
    assert fingerprint(job) != before


def test_a_jobs_offset_needs_its_view(folder):
    (folder / "jobs.csv").write_text("input,view offset\nfront.npz,1\n")
    with pytest.raises(KeyposeError, match="line 2: it has an offset for a view"):
        plan_jobs(folder / "jobs.csv", folder / "out", "bvh", Settings(), None, "", [])


def test_the_panel_bakes_its_views_and_reports_on_them(folder, addon):
    bpy.ops.keypose.add_sample_character()
    state = bpy.context.scene.keypose
    state.video = str(folder / "front.npz")
    bpy.ops.keypose.add_view(filepath=str(folder / "side.npz"))
    bpy.ops.keypose.bake_from_video()
    assert any("side.npz starts at 0.50 s" in note.text for note in bpy.context.object.keypose.takes[-1].notes)
    bpy.ops.keypose.remove_view(index=0)
    bpy.ops.keypose.bake_from_video()
    assert not any("side.npz" in note.text for note in bpy.context.object.keypose.takes[-1].notes)
    view = {"name": "", "filepath": str(folder / "side.npz"), "use_offset": True, "offset": 0.48}
    bpy.ops.keypose.bake_from_video(views=[view])
    assert any("starts at 0.48 s" in note.text for note in bpy.context.object.keypose.takes[-1].notes)


def test_the_added_camera_moves_as_the_real_one_did(folder):
    truth = walking(speed=0.8)
    capture = carried(truth, truth.root + BESIDE, truth.root)
    save_capture(capture, folder / "follow.npz")
    assert main(["bake", "follow.npz", "--camera", "--start", "0.5", "--fps", "30", "-o", "take.blend"]) == 0
    scene, places = bpy.context.scene, []
    rig = next(each for each in scene.objects if each.type == "ARMATURE")
    for frame in (0, 30, 70):
        scene.frame_set(scene.frame_start + frame)
        x, y, _ = world_to_camera_view(scene, scene.camera, rig.matrix_world @ rig.pose.bones["LeftLeg"].head)
        assert (x, 1 - y) == pytest.approx(capture.people[0].body.image[frame + 15, 25, :2], abs=0.025)
        places.append(scene.camera.matrix_world.translation.copy())
    assert np.linalg.norm(places[-1] - places[0]) > 1.4
