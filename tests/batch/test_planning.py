"""Which jobs a folder or a list stands for, and when a job counts as finished."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from keypose_addon.batch import receipts
from keypose_addon.batch.jobs import Job
from keypose_addon.batch.plan import plan_jobs
from keypose_addon.errors import KeyposeError
from keypose_addon.settings import Settings

from ..capture.keypoints.performer import COCO, in_pixels, scored

FIXTURE = Path(__file__).parents[1] / "fixtures" / "jobs_v1.json"


def plan(source, folder, kind="glb", rig=None, notes=None, **settings):
    jobs = plan_jobs(source, folder / "out", kind, Settings(**settings), rig, "", [] if notes is None else notes)
    return [(*(Path(path).relative_to(folder).as_posix() for path in (j.input, j.output)), j.settings) for j in jobs]


def write(folder, names, text="x"):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_a_folder(tmp_path):
    frames = scored(in_pixels(COCO)[..., :2]).reshape(-1, 51).tolist()
    write(tmp_path, ["walk.mp4", "Walk.MOV", "a.b.bvh", "day 2/walk.mp4", "notes.txt", ".hidden.mp4", "out/old.mp4"])
    write(tmp_path, [f"stills/run_{k:04}.png" for k in range(6)])
    write(tmp_path, [f"pose/{k}_keypoints.json" for k in range(6)], json.dumps({"people": [{"keypoints": frames[0]}]}))
    write(tmp_path, [f"takes/{k}.json" for k in range(5)], json.dumps(frames))
    assert {source: output for source, output, _ in plan(tmp_path, tmp_path)} == {
        "walk.mp4": "out/walk.mp4.glb",
        "Walk.MOV": "out/Walk.MOV.glb",
        "a.b.bvh": "out/a.b.glb",
        "day 2/walk.mp4": "out/day 2/walk.glb",
        "stills/run_0000.png": "out/stills/run_0000.glb",
        "pose": "out/pose.glb",
    } | {f"takes/{k}.json": f"out/takes/{k}.glb" for k in range(5)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("jobs.json", FIXTURE.read_text()),
        ("jobs.yaml", "- walk.mp4\n- {input: clips/run.mov, output: fast/run.fbx, start: 1.5, hands: no}"),
        ("jobs.csv", "input,output,start,hands\nwalk.mp4\nclips/run.mov,fast/run.fbx,1.5,false"),
        (
            "jobs.csv",
            "Monday\r\n\r\nInput;Output;Start;HANDS\r\nwalk.mp4;;;\r\n;;;\r\nclips\\run.mov;fast/run.fbx;1,5;No",
        ),
    ],
)
def test_job_lists(name, text, encoding, tmp_path):
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert plan(tmp_path / name, tmp_path, mirror=True, start=1, cores=3) == [
        ("walk.mp4", "out/walk.glb", {"mirror": True, "start": 1}),
        ("clips/run.mov", "out/fast/run.fbx", {"mirror": True, "start": 1.5, "hands": False}),
    ]


def test_a_path_on_each_line(tmp_path):
    (path := tmp_path / "jobs.txt").write_text('# Monday\n\n"a, b.mp4"\n  c.bvh\n')
    assert plan(path, tmp_path) == [("a, b.mp4", "out/a, b.glb", {}), ("c.bvh", "out/c.glb", {})]


@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        ([], "nothing to bake"),
        ({"version": 2, "jobs": []}, "newer Keypose"),
        ([{"input": "a.mp4", "mirorr": True}], "job 1: 'mirorr' .* Use 'mirror'"),
        (["a.mp4", {"input": "b.mp4", "start": "soon"}], "job 2: its start cannot be 'soon'"),
        ([{"input": "a.mp4", "solver": "best"}], "job 1, Solver"),
        ([{"output": "a.glb"}], "names no input"),
        ([{"input": "a.mp4", "output": "a.png"}], "does not write a.png"),
        ([{"input": "a.mp4", "rig": "gone.blend"}], "no such file"),
        ([{"input": "a.bvh", "output": "../a.bvh"}], "would replace a file that the batch reads"),
        (["a.mp4", {"input": "b.mp4", "output": "A.glb"}], "two jobs would write it"),
    ],
)
def test_mistakes_are_found_before_anything_runs(jobs, words, tmp_path):
    (path := tmp_path / "jobs.json").write_text(json.dumps(jobs))
    with pytest.raises(KeyposeError, match=words):
        plan(path, tmp_path)


def test_a_job_is_finished_only_while_nothing_it_depends_on_changes(tmp_path):
    write(tmp_path, ["a.mp4", "rig.glb", "a.glb"])
    job = Job(*(str(tmp_path / name) for name in ("a.mp4", "a.glb", "rig.glb")))
    assert not receipts.finished(job)
    for change in (lambda: write(tmp_path, ["rig.glb"], "new"), (tmp_path / "a.glb").unlink):
        receipts.record(job, receipts.fingerprint(job), [])
        assert receipts.finished(job) and receipts.finished(replace(job, settings={"cores": 4}))
        assert not receipts.finished(replace(job, settings={"mirror": True}))
        change()
        assert not receipts.finished(job)


def test_a_note_of_several_lines_belongs_to_its_job(tmp_path):
    text = 'input,note,start\r\n# it\'s 6" high\r\nwalk.mp4,"good take,\r\n\r\n# 2, ""keep""",1.5\r\nrun.mp4,,2\r\n'
    (path := tmp_path / "jobs.csv").write_bytes(text.encode())
    assert [(name, settings["start"]) for name, _, settings in plan(path, tmp_path)] == [
        ("walk.mp4", 1.5),
        ("run.mp4", 2),
    ]


@pytest.mark.parametrize("name", ["jobs.csv", "jobs.txt", "jobs.json", "jobs.yaml"])
def test_a_list_in_excels_code_page_is_read_with_a_warning(name, tmp_path):
    text = {".csv": "input;note\n{};señal", ".txt": "{}", ".json": '["{}"]', ".yaml": "- {}"}[Path(name).suffix]
    (path := tmp_path / name).write_bytes(text.format("café.mp4").encode("cp1252"))
    assert plan(path, tmp_path, notes=(notes := []))[0][:2] == ("café.mp4", "out/café.glb")
    assert "cp1252" in notes[0]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("jobs.csv", 'input,note,start\na.mp4,"oops,1\nb.mp4,,2\n', "line 2 opens a quote"),
        ("jobs.csv", 'input,start\n"a.mp4,1\nb.mp4",2', "line 2: its input is not a single value"),
        ("jobs.csv", "input,start,Start\na.mp4,1,2", "'start' is given 2 times"),
        ("jobs.json", '[{"input": "a.mp4", "input": "b.mp4"}]', "'input' is given 2 times"),
        ("jobs.yaml", "- input: a.mp4\n  input: b.mp4", "line 1: 'input' is given 2 times"),
    ],
)
def test_no_job_or_setting_is_dropped_in_silence(name, text, words, tmp_path):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(KeyposeError, match=words):
        plan(path, tmp_path)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("jobs.csv", "input,clips\na.mp4,007=1:2.5; b;c=3:"),
        ("jobs.csv", 'input,clip\na.mp4,"007=1:2.5, b;c=3:"'),
        ("jobs.csv", 'Input;Clips;Split\r\na.mp4;"007=1:2,5\r\nb;c=3:0\r\n";no'),
        ("jobs.csv", "input,clip 1,clip 2,clip 3\na.mp4,007=1:2.5,b;c=3:0,"),
        ("jobs.json", '[{"input": "a.mp4", "clips": ["007=1:2.5", {"name": "b;c", "start": 3}]}]'),
        ("jobs.json", '[{"input": "a.mp4", "clips": {"007": [1, 2.5], "b;c": {"start": 3, "end": null}}}]'),
        ("jobs.yaml", "- input: a.mp4\n  clips:\n    007: 1:2.5\n    b;c: [3, 0]"),
    ],
)
def test_a_list_names_clips_in_place_of_the_commands(tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode())
    (job,) = plan_jobs(tmp_path / name, tmp_path / "out", "glb", Settings(), None, "", [], split=True)
    assert (job.clips, job.split) == ([("007", 1, 2.5), ("b;c", 3, 0)], False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("input,clips\na.mp4,x=1:2; y", "line 2, Clip 'y': it is not a name with a start and an end"),
        ("input,clips\na.mp4,x=1:2; x=3:4", "line 2, Clip 'x': two clips"),
        ("input,clips,split\na.mp4,x=1:2,yes", "line 2, Split: clips are named too"),
        ("input,clips\na.mp4,x=1:2\na_x.mp4,", "a_x.bvh: two jobs would write it"),
    ],
)
def test_a_bad_clip_stops_the_batch(tmp_path, text, cause):
    (tmp_path / "jobs.csv").write_text(text)
    with pytest.raises(KeyposeError, match=cause):
        plan(tmp_path / "jobs.csv", tmp_path, "bvh")
