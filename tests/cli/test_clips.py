"""`keypose bake` with `--clip` and `--split`."""

import json
from dataclasses import replace

import bpy
import numpy as np
import pytest

from keypose_addon import Settings, bake_file
from keypose_addon.blender.characters.opening import add_sample_character
from keypose_addon.blender.takes.stored import body_link, takes_registered
from keypose_addon.capture import track
from keypose_addon.capture.data import select_frames
from keypose_addon.capture.storage.capture_file import save_capture
from keypose_addon.cli import main
from keypose_addon.files.bvh import read_bvh
from keypose_addon.geometry import Z, about
from keypose_addon.pipeline import load_clips
from keypose_addon.settings.clips import clip_ranges
from tests.export.readers import read
from tests.review.test_splitting import performance
from tests.solve.acting import filmed, lose

pytestmark = pytest.mark.blender
TURN = about(Z, 1.2)
NAMED = ["--clip", "007=0.3:2.3", "--clip", "wave: left/é=3:4"]


def run(*words):
    return main([str(word) for word in words])


@pytest.fixture(scope="module")
def motion():
    """A squat, then a wave."""
    return performance(6, squats=[(0.5, 2)], waves=[(3.3, 5.5)], fps=15)


@pytest.fixture
def day(motion, tmp_path):
    save_capture(filmed(motion), tmp_path / "day.npz")
    return tmp_path / "day.npz"


def takes_in(path, armature="Sample"):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    with takes_registered():
        takes = bpy.data.objects[armature].keypose.takes
        return {
            take.name: (tuple(take.frames), round(take.settings.start, 2), body_link(take).action.name)
            for take in takes
        }


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
def test_another_reader_finds_each_clip_whole_under_its_name(day, tmp_path, suffix):
    out = tmp_path / f"hero{suffix}"
    assert run("bake", day, *NAMED, "-o", out) == 0
    squat, wave = (read(out, name, range(0, 31, 3)) for name in ("007", "wave: left/é"))
    assert squat.clips == pytest.approx({"007": 2, "wave: left/é": 1}, abs=0.04)
    assert np.ptp(squat.places("Hips")[:, 2]) > 0.2 > 0.05 > np.ptp(wave.places("Hips")[:, 2])
    assert np.ptp(wave.places("LeftHand")[:, 2]) > 0.5


def test_a_blend_holds_them_as_takes_and_the_report_is_printed(motion, tmp_path, capsys):
    save_capture(lose(filmed(motion), slice(15, 24)), tmp_path / "day.npz")
    assert run("bake", tmp_path / "day.npz", *NAMED, "--clip", "end=5:9", "--nla", "-o", tmp_path / "out.blend") == 0
    printed = capsys.readouterr()
    first, row = printed.out.splitlines()[:2]
    assert first.startswith("Baked '007' (0.30 to 2.27 s) into ")
    assert row == "  22-38 Nobody in view. The pose is held. Trim the take to leave this out, or Split the video."
    assert "end: day.npz ends at 5.93 s" in printed.err
    takes = takes_in(tmp_path / "out.blend")
    assert list(takes) == ["007", "wave: left/é", "end"]
    assert takes["wave: left/é"] == ((1, 31), 3, "wave: left/é")
    tracks = bpy.data.objects["Sample"].animation_data.nla_tracks
    assert [each.mute for each in tracks] == [False, True, True]


def test_split_writes_a_file_each_that_is_what_a_trimmed_bake_gives(day, tmp_path):
    results = []
    bake_file(day, tmp_path / "out.bvh", Settings(), split=True, results=results)
    assert [each.output.name for each in results] == ["out_day 1.bvh", "out_day 2.bvh"]
    assert not (tmp_path / "out.bvh").exists()
    wave = results[1]
    bake_file(day, tmp_path / "alone.bvh", Settings(start=wave.start))
    assert wave.output.read_text() == (tmp_path / "alone.bvh").read_text()

    bake_file(wave.output, tmp_path / "again.bvh", Settings(), clips={"up": (0, 0.5), "down": (2, 0)})
    assert len(read_bvh(tmp_path / "again_up.bvh").world()[0]) == 16


def test_a_video_is_tracked_once_even_without_the_cache_and_each_clip_has_a_preview(
    sample_video, tmp_path, monkeypatch
):
    requests, run_workers = [], track._run_workers
    monkeypatch.setattr(track, "_run_workers", lambda *given: requests.append(given[1]) or run_workers(*given))
    clips = ["--clip", "a=1:1.1", "--clip", "b=1.3:1.35", "--preview", tmp_path / "p.png"]
    assert run("bake", sample_video, "--no-cache", *clips, "-o", tmp_path / "out.vrma") == 0
    assert [(each.start, each.end) for each in requests] == [(1, 1.35)]
    written = {"out_a.vrma", "out_b.vrma", "p_a_0001.png", "p_a_0002.png", "p_b_0001.png"}
    assert {path.name for path in tmp_path.iterdir()} == written


def test_a_cast_gets_every_clip_and_corrections_go_to_their_own(motion, empty_scene, tmp_path):
    near, far = filmed(motion, (0.8, -4, 1.4)), filmed(motion, (-0.7, -5, 1.4))
    save_capture(replace(near, people=near.people + far.people), tmp_path / "two.npz")
    for name in ("Ann", "Bob"):
        add_sample_character().name = name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "cast.blend"))
    fix = {
        "format": "keypose corrections",
        "version": 1,
        "ranges": [{"start": 3.2, "end": 3.6, "fix": "smooth", "part": "arm.L"}],
    }
    (tmp_path / "fix.json").write_text(json.dumps(fix))
    cast = [
        "--rig",
        tmp_path / "cast.blend",
        "--cast",
        "1=Ann",
        "--cast",
        "2=Bob",
        "--corrections",
        tmp_path / "fix.json",
    ]
    assert run("bake", tmp_path / "two.npz", *cast, *NAMED, "-o", tmp_path / "out.blend") == 0
    assert (
        list(takes_in(tmp_path / "out.blend", "Ann"))
        == list(takes_in(tmp_path / "out.blend", "Bob"))
        == ["007", "wave: left/é"]
    )
    with takes_registered():
        assert [len(bpy.data.objects[name].keypose.takes[1].corrections) for name in ("Ann", "Bob")] == [1, 0]


def test_a_still_clip_gets_its_views_offset_from_the_movement_around_it(motion, day, tmp_path):
    side = select_frames(
        filmed(replace(motion, root=motion.root @ TURN.T, rotations=TURN @ motion.rotations)), slice(6, None)
    )
    save_capture(replace(side, times=side.times - side.times[0]), tmp_path / "side.npz")
    clips = clip_ranges(["squat=0.5:2", "idle=2.3:3", "wave=3.3:5"])
    solved = load_clips(day, Settings(), [0], views=[tmp_path / "side.npz"], clips=clips)
    assert [each.views[0].offset for each in solved] == pytest.approx([0.4] * 3, abs=0.04)
    assert all(each.takes[0].motion.knows_depth for each in solved)


def test_clips_of_some_parts_each_go_over_what_the_character_had(day, tmp_path):
    clips = ["--clip", "long=3:5", "--clip", "short=3:3.5", "--parts", "arms"]
    assert run("bake", day, *clips, "-o", tmp_path / "out.blend") == 0
    assert [frames for frames, *_ in takes_in(tmp_path / "out.blend").values()] == [(1, 61), (1, 15)]
