import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.cli import main
from keypose_addon.gestures.config import read_config
from keypose_addon.gestures.schema import read_gestures
from tests.gestures.performer import perform, pulse, record

FIXTURE = Path(__file__).parent.parent / "fixtures" / "gestures_v1"
SCHEMA = "gesture_schema_v3.json"


@pytest.fixture
def config(tmp_path):
    cheer = perform(40, arm_left=-80 * pulse(40, 13), rise=0.1 * pulse(40, 13))
    return record(tmp_path / "clips", standing=perform(12), celebrating=cheer)


def run(config, *more):
    return main(["gestures", str(config), "-o", str(config.parent.parent / "out"), *map(str, more)])


def read(config, name=SCHEMA):
    return json.loads((config.parent.parent / "out" / name).read_text())


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


def test_writes_the_schema_rest_pose_curves_and_specs(config):
    edit(config, lambda content: content.update(characters={"chick": {"artboard": {"width": 300, "height": 512}}}))
    assert run(config) == 0
    schema, rest = read(config), read(config, "rest_pose.json")
    entry = schema["gestures"]["celebrating"]
    assert schema["meta"]["version"] == "3.0" and entry["gesture_type"] == "cyclic"
    expected = {"source": "measured", "n_frames": 40, "gesture_type": "cyclic", "cycle_period_frames": 13}
    assert expected.items() <= entry["_meta"].items()
    assert entry["_meta"]["derived"].keys() == {"tail.rot", "tuft.rot"} and "jaw.open" in entry["_meta"]["not_seen"]
    assert schema["characters"]["chick"]["gestures"]["celebrating"]["root.y"] == pytest.approx(
        entry["root.y"] / 2, 1e-3
    )
    assert rest["robust"] and len(rest["frames"]) == 20 and rest["landmarks"]["LEFT_WRIST"]["x"] > 0.5
    frames, values = np.array(read(config, "motion_curves.json")["gestures"]["celebrating"]["curves"]["arm_left.rot"]).T
    assert np.interp(np.arange(40), frames, values) == pytest.approx(-80 * pulse(40, 13), abs=7) and len(frames) < 30
    keys = read(config, "gesture_specs.json")["gestures"]["celebrating"]["tracks"]["arm_left.rot"]["keys"]
    assert keys[0].keys() == {"frame", "easing", "value"} and min(k["value"] for k in keys) == -entry["arm_left.rot"]


def test_seeds_survive_and_come_back_when_their_recording_goes(config, tmp_path):
    seeds = {"idle": {"_meta": {"source": "seed"}, "root.y": 15}, "celebrating": {"arm.rot": 10}, "_note": "mine"}
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / SCHEMA).write_text(json.dumps({"gestures": seeds}))
    assert run(config) == run(config) == 0
    gestures = read(config)["gestures"]
    assert gestures["idle"] == seeds["idle"] and gestures["celebrating"]["_meta"]["source"] == "measured"
    edit(config, lambda content: content["gestures"].pop("celebrating"))
    assert run(config) == 0
    assert seeds.items() <= read(config)["gestures"].items()


def test_a_schema_that_cannot_be_read_is_not_overwritten(config, tmp_path, capsys):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / SCHEMA).write_text('{"gestures": {"idle": {},}}')
    assert run(config) == 2 and "line 1" in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "out").iterdir()] == [SCHEMA]


def test_one_command_adds_and_wires(config, tmp_path, capsys):
    assert run(config, "--wire", tmp_path / "pip.riv") == 0
    record(tmp_path / "more", look=perform(10, head=20))
    assert run(config, "--add", "look_at_letter", tmp_path / "more" / "look.npz", "--wire", tmp_path / "pip.riv") == 0
    assert json.loads(config.read_text())["gestures"]["look_at_letter"] == {"video": "../more/look.npz"}
    assert b"isLookAtLetter" in (tmp_path / "pip.riv").read_bytes()
    before = config.read_bytes()
    assert run(config, "--add", "other", tmp_path / "absent.mp4") == 2 and config.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ([], "not a table"),
        ({}, "gestures is missing"),
        ({"gestures": {}}, "is empty"),
        ({"gestures": {"a": {"vidoe": "a.mp4"}}}, "'video'"),
        ({"gestures": {"a": {"video": 3}}}, "gestures > a > video is not text"),
        ({"gestures": {"a": "absent.mp4"}}, "no such file"),
        ({"gestures": {"a": {"video": "standing.npz", "start": "1,5"}}}, "not a number"),
        ({"gestures": {"a": {"video": "standing.npz", "start": float("nan")}}}, "out of range"),
        ({"meta": {"version": 2}, "gestures": {}}, "newer Keypose"),
    ],
)
def test_bad_configs_get_one_line(config, tmp_path, capsys, content, says):
    config.write_text(json.dumps(content))
    assert run(config) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert says in line and not (tmp_path / "out").exists()


def test_an_edited_value_resizes_its_track_and_seeds_follow_patterns(tmp_path):
    shutil.copytree(FIXTURE, tmp_path, dirs_exist_ok=True)
    edit(tmp_path / SCHEMA, lambda content: content["gestures"]["celebrating"].update({"arm_left.rot": 40}))
    specs = read_gestures(tmp_path).specs
    assert [key.value for key in specs["celebrating"].tracks["arm_left.rot"].keys] == [0, -40, 0]
    shaking = specs["shaking"]
    assert (shaking.loop, shaking.duration) == (True, 24)
    assert [key.value for key in shaking.tracks["head.rot"].keys] == [-12, 12, -12]


def test_version_1_files_still_open(tmp_path):
    source = read_config(FIXTURE / "gestures_config.json").sources["celebrating"]
    assert (source.video, source.settings) == (FIXTURE / "takes" / "cheer.mp4", {"start": 1.5, "mirror": True})
    mapping = FIXTURE / "parameter_mapping_spec.json"
    assert main(["rive", str(FIXTURE), "--map", str(mapping), "-o", str(tmp_path / "pip.riv")]) == 0
    assert b"isHappy" in (tmp_path / "pip.riv").read_bytes()


def test_a_gesture_is_never_replaced_in_silence(config, capsys):
    assert run(config, "--add", "standing", config.with_name("celebrating.npz"), "--tracker", "mediapipe") == 0
    assert "had a gesture 'standing' already" in capsys.readouterr().err
    config.write_text('{"gestures": {"wave": "standing.npz", "wave": "celebrating.npz"}}')
    assert run(config) == 2
    assert "'wave' is given 2 times" in capsys.readouterr().err
