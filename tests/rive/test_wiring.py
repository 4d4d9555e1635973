import json
import shutil

import numpy as np
import pytest

from keypose_addon.cli import main
from keypose_addon.rive.artboard import artboards
from keypose_addon.rive.codec import RivFile, parse, record
from keypose_addon.rive.format import Key, Kind
from keypose_addon.rive.mapping import EXPORT_NAME, MAPPING, input_name
from keypose_addon.rive.proposal import Proposal
from tests.gestures.performer import perform, pulse
from tests.gestures.performer import record as record_gestures
from tests.rive.runtime import GESTURES, play

THINK, STOP = ({"isThinking": True}, 70), ({"isThinking": False}, 30)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(GESTURES, tmp_path / "gestures", ignore=shutil.ignore_patterns(MAPPING))


def wire(folder, *flags, name="out.riv", code=0):
    assert main(["rive", str(folder), "-o", str(folder / name), *map(str, flags)]) == code
    return folder / name


def mapped(folder, **character):
    (folder / "map.json").write_text(json.dumps({"chick": character}))
    return "--map", folder / "map.json"


def rig(folder, *nodes):
    """A file of nodes, each given as a name, its parent's slot and other properties."""
    about = {Key.NAME: "Chick", Key.ARTBOARD_WIDTH: 512, Key.ARTBOARD_HEIGHT: 256}
    parts = [record(Kind.NODE, {Key.NAME: name, Key.PARENT: parent, **more}) for name, parent, more in nodes]
    (folder / "rig.riv").write_bytes(RivFile([record(Kind.BACKBOARD), record(Kind.ARTBOARD, about), *parts]).to_bytes())
    return "--riv", folder / "rig.riv"


@pytest.mark.parametrize("flags", [(), ("--view-model",)])
def test_the_sample_goes_to_the_measured_values_and_back(tmp_path, flags):
    cheer = perform(50, arm_left=-120 * pulse(50, 15), rise=0.1 * pulse(50, 15), face={"jawOpen": 0.5})
    config = record_gestures(tmp_path, celebrating=cheer, thinking=perform(9, head=20), standing=perform(20))
    assert main(["gestures", str(config), "-o", str(tmp_path)]) == 0
    schema = json.loads((tmp_path / "gesture_schema_v3.json").read_text())["gestures"]
    steps = ({"isCelebrating": True}, 90), ({"isCelebrating": False, "isThinking": True}, 70), STOP
    played = play(wire(tmp_path, *flags), ["arm_left", "root", "head", "jaw"], *steps)
    assert played.inputs == ([] if flags else ["isCelebrating", "isThinking", "isStanding"])
    assert played.animations == ["alive", "idle", "celebrating", "thinking", "standing"]
    arm = played.moved(1, "arm_left")
    assert arm.min() == pytest.approx(-schema["celebrating"]["arm_left.rot"], abs=0.05)
    assert arm[30:60] == pytest.approx(arm[60:], abs=0.05)
    assert played.moved(1, "root", "y").min() == pytest.approx(-schema["celebrating"]["root.y"], abs=0.05)
    assert played.moved(1, "jaw", "scale_y")[-1] > 0.3
    assert played.moved(2, "head")[-1] == pytest.approx(schema["thinking"]["head.rot"], abs=0.01)
    for name, what in (("arm_left", "rotation"), ("head", "rotation"), ("root", "y"), ("jaw", "scale_y")):
        assert played.moved(3, name, what)[-1] == pytest.approx(0, abs=1e-3)


def test_a_mapping_names_inputs_parts_gains_and_size(folder):
    file = wire(folder, "--map", GESTURES / MAPPING)
    played = play(file, ["root", "head", "arm_right"], THINK, ({"isThinking": False, "isHappy": True}, 60))
    assert played.inputs == ["isHappy", "isThinking"]
    assert played.moved(1, "head")[-1] == pytest.approx(-30, abs=0.01)
    assert not played.moved(1, "arm_right").any() and not played.moved(1, "root", "x").any()
    assert played.moved(2, "root", "y").min() == pytest.approx(-50, abs=0.1)


def test_movement_looks_the_same_under_turned_scaled_and_flipped_parents(folder):
    parent = {Key.ROTATION: 1.0, Key.SCALE_X: -2, Key.SCALE_Y: 2}
    file = wire(folder, *rig(folder, ("Stage", 0, parent), ("Root", 1, {}), ("Head", 2, {Key.ROTATION: 0.3})))
    played = play(file, ["Root", "Head"], THINK)
    assert played.moved(1, "Head", "turn")[-1] == pytest.approx(-15, abs=0.01)
    assert [played.moved(1, "Root", axis)[-1] for axis in "xy"] == pytest.approx([50 * 512 / 1024, 0], abs=0.01)


@pytest.mark.parametrize(
    ("name", "artboard", "head", "flags"),
    [
        ("Santa_Claus", "Santa", "Head", ()),
        ("octopus_loop", "Octopus", "Head_G", ("--view-model",)),
        ("skills_demov1", "New Artboard", "Head", ()),
        ("joel_v3", "Character", "Head", ()),
        ("death_knight", "Death Down", "Head", ("--artboard", "Death Down")),
    ],
)
def test_real_exports_are_only_added_to_and_only_once(shared, folder, name, artboard, head, flags):
    original = shared / "rive" / f"{name}.riv"
    file = wire(folder, "--riv", original, *flags)
    played = play(file, [head], THINK, STOP, artboard=artboard)
    assert abs(played.moved(1, head)[-1]) == pytest.approx(15, abs=0.01)
    assert played.moved(2, head)[-1] == pytest.approx(0, abs=1e-3)
    written = (item.data for item in parse(file.read_bytes()).records)
    for item in parse(original.read_bytes()).records:
        assert any(data.startswith(item.data[:-1]) for data in written)
    assert wire(folder, "--riv", original, *flags, name="again.riv").read_bytes() == file.read_bytes()
    assert wire(folder, "--riv", file, *flags, name="twice.riv").read_bytes() == file.read_bytes()


def test_rewiring_replaces_the_earlier_gestures(folder):
    file = wire(folder)
    assert wire(folder, "--riv", file, name="twice.riv").read_bytes() == file.read_bytes()
    schema = json.loads((folder / "gesture_schema_v3.json").read_text())
    schema["gestures"]["waving"] = schema["gestures"].pop("thinking")
    (folder / "gesture_schema_v3.json").write_text(json.dumps(schema))
    assert wire(folder, "--riv", file).read_bytes() == wire(folder, name="fresh.riv").read_bytes()
    assert b"isThinking" not in file.read_bytes()


def test_an_existing_machine_keeps_playing_around_a_gesture(shared, folder):
    original = shared / "rive" / "octopus_loop.riv"
    machine = artboards(parse(original.read_bytes()))[0].machines[0][0].text(Key.ANIMATION_NAME)
    flags = mapped(folder, state_machine=machine, nodes={"head": "Head_G", "root": "Octopus_G"})
    file = wire(folder, "--riv", original, *flags)
    watch = ["Head_G", "Octopus_G"]
    before = play(original, watch, ({}, 70), ({}, 70), ({}, 60), machine=machine)
    after = play(file, watch, ({}, 70), THINK, ({"isThinking": False}, 60), machine=machine)
    assert np.ptp(before.values(1, "Octopus_G", "y")) > 1
    for name, what in (("Head_G", "rotation"), ("Octopus_G", "y")):
        assert after.values(1, name, what) == pytest.approx(before.values(1, name, what), abs=1e-3)
        assert after.values(3, name, what)[30:] == pytest.approx(before.values(3, name, what)[30:], abs=1e-3)
    assert after.values(2, "Octopus_G", "y")[20:].std() < 1e-3
    assert after.moved(2, "Head_G")[-1] == pytest.approx(-15, abs=0.01)
    assert wire(folder, "--riv", file, *flags, name="twice.riv").read_bytes() == file.read_bytes()


def test_booleans_join_an_existing_view_model(shared, folder):
    original = shared / "rive" / "hunter_x_demo.riv"
    board = next(each for each in artboards(parse(original.read_bytes())) if each.name == "button_DB")
    flags = (*mapped(folder, artboard="button_DB", nodes={"head": f"#{board.movable[0]}"}), "--view-model")
    file = wire(folder, "--riv", original, *flags)
    assert wire(folder, "--riv", file, *flags, name="twice.riv").read_bytes() == file.read_bytes()
    # The runtime finds nodes by name alone, so the copy that it plays gets one.
    named = parse(file.read_bytes())
    node = next(each for each in artboards(named) if each.name == "button_DB").components[board.movable[0]]
    named.records[named.records.index(node)] = node.with_value(Key.NAME, "it")
    file.write_bytes(named.to_bytes())
    played = play(file, ["it"], THINK, STOP, artboard="button_DB")
    assert (played.moved(1, "it")[-1], played.moved(2, "it")[-1]) == pytest.approx((-15, 0), abs=0.01)


def test_proposals_read_many_spellings(folder):
    names = ["Torso", "L_UpperArm", "wing.R", "leftforearm", "Thigh Left", "HEAD_grp", "Alarm left", "Cheek1", "Cheek2"]
    _, file = rig(folder, ("Hero", 0, {}), *((name, 1, {Key.X: -x}) for x, name in enumerate(names)))
    nodes = Proposal(artboards(parse(file.read_bytes()))[0]).table()["nodes"]
    parts = ["body", "arm_left", "arm_right", "forearm_left", "leg_left", "head", None, "cheek_left", "cheek_right"]
    assert nodes == {"root": "Hero"} | {part: f"Hero/{name}" for part, name in zip(parts, names, strict=True) if part}


def test_limbs_named_front_and_back_are_proposed(folder):
    places = {"armBack": 30, "armFront": -30, "forearm_back": -5, "forearm_front": 5, "legFront": -9, "far leg": 9}
    limbs = ((name, 1, {Key.X: x}) for name, x in places.items())
    _, file = rig(folder, ("Body", 0, {}), *limbs, ("frontLegBones", 1, {Key.X: -9}), ("headBack", 1, {}))
    riv = parse(file.read_bytes())
    table = Proposal(artboards(RivFile([*riv.records, record(Kind.ROOT_BONE, {Key.PARENT: 8})]))[0]).table()
    assert {part: path.removeprefix("Body/") for part, path in table["nodes"].items() if "_" in part} == {
        **{"arm_left": "armBack", "forearm_left": "forearm_back", "leg_left": "far leg"},
        **{"arm_right": "armFront", "forearm_right": "forearm_front", "leg_right": "frontLegBones"},
    }
    assert table["_other_candidates"]["leg_right"] == ["Body/legFront", "Body/far leg"]


def test_a_part_that_is_not_found_is_told_with_its_candidates(folder, capsys):
    wire(folder, *rig(folder, ("Body", 0, {}), ("sword arm", 1, {}), ("Alarm", 1, {}), ("", 1, {})))
    (warning,) = (line for line in capsys.readouterr().err.splitlines() if "arm_left" in line)
    assert "could be 'Body/sword arm':" in warning and "no name" not in warning


def test_arms_named_by_the_pictures_sides_still_go_outward(folder):
    nodes = ("Body", 0, {}), ("Arm left", 1, {Key.X: -20}), ("Arm right", 1, {Key.X: 20})
    played = play(wire(folder, *rig(folder, *nodes)), ["Arm left"], ({"isCelebrating": True}, 60))
    assert played.moved(1, "Arm left").max() == pytest.approx(80, abs=0.1)


def test_repeated_names_are_told_apart_by_path_and_constraints_are_named(shared, folder, capsys):
    skills = ("--riv", shared / "rive" / "skills_demov1.riv")
    wire(folder, *skills, *mapped(folder, nodes={"head": "Leg_left"}), code=2)
    assert "'Character/Hips/Leg_left'" in capsys.readouterr().err
    wire(folder, *skills, *mapped(folder, nodes={"head": "Hips/Leg_left"}))
    assert "overridden" not in capsys.readouterr().err
    joel = ("--riv", shared / "rive" / "joel_v3.riv")
    wire(folder, *joel, *mapped(folder, artboard="Character", nodes={"head": "Hips/Chest#2", "arm_left": "#350"}))
    warnings = capsys.readouterr().err
    assert "head ('Hips/Chest#2') is overridden by an IK constraint at 100%" in warnings
    assert "arm_left ('#350') is overridden by an IK constraint at 50%" in warnings  # two bones up the chain


def test_missing_names_explain_export_name(folder, capsys):
    assert not wire(folder, *rig(folder, ("", 0, {}), ("", 1, {})), code=2).exists()
    assert EXPORT_NAME in capsys.readouterr().err
    wire(folder, *rig(folder, ("", 0, {}), ("Head", 1, {})))
    assert EXPORT_NAME in capsys.readouterr().err


def test_a_proposal_follows_a_new_export_until_it_is_edited(folder):
    def mapping():
        return json.loads((folder / MAPPING).read_text())

    wire(folder, *rig(folder, ("Head", 0, {})))
    wire(folder, *rig(folder, ("Head", 0, {}), ("Tail", 0, {})))
    edited = mapping()
    assert edited["rig"]["nodes"].pop("tail") == "Tail"
    (folder / MAPPING).write_text(json.dumps(edited))
    wire(folder, "--riv", folder / "rig.riv")
    assert mapping() == edited


def test_the_users_export_is_never_overwritten(folder):
    flag, file = rig(folder, ("Head", 0, {}))
    before = file.read_bytes()
    assert wire(folder, flag, file, name=file.name, code=2).read_bytes() == before


def test_input_names():
    gestures = ("celebrating", "look_at_letter", "isThinking", "island hop", "winken-ü")
    assert [input_name(name, ["isIslandHop"]) for name in gestures] == [
        "isCelebrating", "isLookAtLetter", "isThinking", "isIslandHop2", "isWinkenÜ",
    ]  # fmt: skip


def test_a_mapping_of_only_inputs_and_parts_finds_its_nodes_by_name(folder, capsys):
    inputs = {"isPondering": {"type": "bool", "gesture": "thinking"}}
    flags = mapped(folder, runtime_inputs=inputs, gesture_parameter_parts={"thinking": {"parts": ["head", "haed"]}})
    played = play(wire(folder, *flags), ["head", "arm_right"], ({"isPondering": True}, 60))
    assert (played.moved(1, "head")[-1], played.moved(1, "arm_right")[-1]) == pytest.approx((-15, 0), abs=0.01)
    warnings = capsys.readouterr().err
    assert "'haed' is not known. Use 'head'" in warnings and "no input for celebrating, shaking" in warnings
