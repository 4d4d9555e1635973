"""The corrections file, and the commands that take it."""

import json
import shutil
from pathlib import Path

import pytest

from keypose_addon.batch.plan import plan_jobs
from keypose_addon.batch.receipts import fingerprint
from keypose_addon.cli import main
from keypose_addon.errors import KeyposeError
from keypose_addon.settings import Settings
from keypose_addon.settings.corrections import Point, Range
from keypose_addon.settings.corrections_file import read_corrections, write_corrections

FIXTURE = Path(__file__).resolve().parents[2] / "fixtures" / "corrections_v1.json"
POINT = {"time": 0.5, "joint": "wrist.R", "at": [0.41, 0.12]}
RANGE = {"start": 0, "end": 1, "fix": "swap", "part": "legs"}


def written(folder, **entries):
    path = folder / "fixes.json"
    path.write_text(json.dumps({"format": "keypose corrections", "version": 1} | entries), encoding="utf-16")
    return path


def test_version_1_opens_and_is_written_back_whole(tmp_path):
    read = read_corrections(FIXTURE)
    assert read.points == (Point(0.5, "wrist.R", (0.3, 0.2)), Point(0.5, "elbow.R", (0.36, 0.3)))
    assert read.ranges == (Range(0.1, 0.4, "smooth", "arm.L"), Range(0, 0.9, "plant", "legs"))
    write_corrections(tmp_path / "again.json", read)
    assert read_corrections(tmp_path / "again.json") == read


def test_it_may_be_typed_loosely(tmp_path):
    path = written(tmp_path, points=[{"Time": "0.5", "joint": " Wrist.r", "at": [0.41, "0.12"], "note": "hidden"}])
    assert read_corrections(path).points == (Point(0.5, "wrist.R", (0.41, 0.12)),)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"points": [POINT, POINT | {"joint": "wirst.R"}]}, 'point 2: its "joint" cannot be "wirst.R"'),
        ({"points": [POINT | {"at": [640, 200]}]}, 'point 1: its "at" cannot be [640, 200]'),
        ({"points": [POINT | {"at": [0.1]}]}, 'point 1: its "at"'),
        ({"points": [POINT | {"time": float("nan")}]}, 'point 1: its "time" cannot be NaN'),
        ({"points": [POINT | {"time": -1}]}, 'point 1: its "time"'),
        ({"points": [{"time": 1, "joint": "toe.L"}]}, 'point 1: it has no "at"'),
        ({"points": [POINT | {"tiem\n": 1}]}, "point 1: \"tiem\" means nothing here. Use 'time'"),
        ({"points": [7]}, "point 1: 7 is not"),
        ({"points": POINT}, "not a list"),
        ({"ranges": [RANGE | {"start": 2}]}, "range 1: it ends at 1 s, before it starts"),
        ({"ranges": [RANGE | {"fix": "plant", "part": "arm.L"}]}, "Use one of: legs, leg.L, leg.R"),
        ({"pionts": []}, "Use 'points'"),
        ({"version": 2}, "newer Keypose"),
        ({"format": "bone map"}, "not a corrections file"),
    ],
)
def test_a_bad_entry_gets_one_line_before_any_tracking(tmp_path, capsys, entries, words):
    path, output = written(tmp_path, **entries), tmp_path / "out.bvh"
    assert main(["bake", "untracked.mp4", "--corrections", str(path), "-o", str(output)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert str(path) in line and words in line and not output.exists()


def test_a_batch_takes_them_from_its_flag_or_its_list_and_notices_a_change(tmp_path, wave):
    shutil.copy(wave, tmp_path / "wave.npz")
    path = written(tmp_path, points=[POINT])
    (job,) = plan_jobs(tmp_path, tmp_path / "out", "bvh", Settings(), None, "", [], path)
    assert job.corrections == str(path)
    before = fingerprint(job)
    written(tmp_path, points=[POINT, POINT])
    assert fingerprint(job) != before

    (jobs := tmp_path / "jobs.csv").write_text("input,corrections\nwave.npz,fixes.json\nother.npz,\n")
    planned = plan_jobs(jobs, tmp_path / "out", "bvh", Settings(), None, "", [], FIXTURE)
    assert [each.corrections for each in planned] == [str(path), str(FIXTURE)]
    written(tmp_path, points=[{}])
    with pytest.raises(KeyposeError, match="point 1"):
        plan_jobs(jobs, tmp_path / "out", "bvh", Settings(), None, "", [])
