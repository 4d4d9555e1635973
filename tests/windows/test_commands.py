"""The command line, on Windows."""

import json
import shutil
import subprocess
import sys

import numpy as np


def test_a_piped_bake_names_any_file_and_clears_a_killed_ones_draft(keypose, part, video, tmp_path):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        machine = part("keypose_addon.files.drafts")._machine()
        (tmp_path / f".keypose-0123456789ab-{machine}-{ended.pid}.blend@").touch()
    result = keypose("bake", video, "--cores", "1", "-o", tmp_path / "踊り.blend")
    assert result.returncode == 0, result.stderr
    assert "\\u8e0a\\u308a.blend" in result.stdout
    assert [file.name for file in tmp_path.iterdir()] == ["踊り.blend"]


def assert_batch_bakes(keypose, folder, names):
    result = keypose(
        "batch", folder / "in", "-o", folder / "out", "--format", "bvh", "--cores", "2", "--timeout", "200"
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert sorted(file.stem for file in (folder / "out").glob("*.bvh")) == sorted(names)
    assert all("Frames: 15\n" in (folder / "out" / f"{name}.bvh").read_text("utf-8") for name in names)


def test_a_batch_of_videos(keypose, video, tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("один", "two"):
        shutil.copy(video, tmp_path / "in" / f"{name}.mp4")
    with (tmp_path / "in" / "two.mp4").open("ab") as file:  # so that it is not in the cache
        file.write(b"\0\0\0\x08free")
    assert_batch_bakes(keypose, tmp_path, ["один", "two"])


def test_a_batch_of_keypoint_files(keypose, part, video, tmp_path):
    """No tracker starts, so SciPy first loads while the worker's other thread waits for its next job."""
    library = part("keypose_addon")
    points = library.load_take(video, library.Settings()).person.body.world
    (tmp_path / "in").mkdir()
    np.save(tmp_path / "in" / "array.npy", points)
    (tmp_path / "in" / "точки.json").write_text(json.dumps(points.tolist()))
    assert_batch_bakes(keypose, tmp_path, ["array", "точки"])
