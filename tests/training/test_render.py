"""Rendering and tracking with the real avatars."""

import subprocess
import sys
from pathlib import Path

import numpy as np

from keypose_addon.geometry import length
from training.learning.clips import as_clip
from training.pairs import pair_file, read_pair

ROOT = Path(__file__).resolve().parents[2]


def run(*words):
    return subprocess.run(
        [sys.executable, "-m", "training", *map(str, words)], cwd=ROOT, capture_output=True, text=True
    )


def test_a_clip_shows_its_truth_and_a_second_run_only_adds_to_the_first(shared, tmp_path):
    assert run("render", shared / "training", "--work", tmp_path, "--clips", 1, "--workers", 1).returncode == 0
    first = pair_file(tmp_path, 0).stat().st_mtime_ns
    assert run("render", shared / "training", "--work", tmp_path, "--clips", 3, "--workers", 1).returncode == 0
    assert pair_file(tmp_path, 0).stat().st_mtime_ns == first
    for number in (1, 2):  # in the first, a second person misleads the tracker
        clip = as_clip(read_pair(pair_file(tmp_path, number)))
        points = clip.truth.points[:, 11:17]
        off = length(clip.seen.rays[:, 11:17] - points[..., :2] / points[..., 2:]) * points[..., 2]
        assert np.nanmedian(off[clip.truth.inside[:, 11:17] > 0]) < 0.1
    assert "clips 1" in run("evaluate", "--work", tmp_path).stdout


def test_missing_material_and_pairs_are_named(tmp_path):
    for words, cause in ((("render", tmp_path), "lacks mocap.tar.xz"), (("train", "body"), "too few pairs")):
        result = run(*words, "--work", tmp_path)
        assert result.returncode == 2 and cause in result.stderr
