import random

import pytest

from keypose_addon.cli import main
from keypose_addon.errors import KeyposeError
from keypose_addon.gestures.schema import read_gestures
from keypose_addon.rive.codec import Damaged, RivFile, parse, record, varuint
from keypose_addon.rive.export import Request, export
from keypose_addon.rive.format import Key, Kind
from keypose_addon.rive.reading import checked
from keypose_addon.rive.sample import sample_riv
from tests.rive.runtime import GESTURES


def test_real_exports_come_back_byte_for_byte(shared):
    files = sorted((shared / "rive").glob("*.riv"))
    assert files
    for path in files:
        assert checked(path.read_bytes()).to_bytes() == path.read_bytes(), path.name


def test_values_of_every_kind_survive_and_new_keys_join_the_table():
    values = {Key.PARENT: 2**40, Key.X: -1.5, Key.COLOUR: 0xFF102030, Key.MODEL_NAME: "é".encode() * 100}
    values |= {Key.STRENGTH: 0.5, Key.TARGET: 127, Key.DEFAULT_MACHINE: 128, Key.SOURCE_PATH: b""}
    assert parse(RivFile([record(Kind.NODE, values)]).to_bytes()).records[0].values == values


def test_a_cut_anywhere_in_an_export_is_refused(shared):
    data = (shared / "rive" / "octopus_loop.riv").read_bytes()
    for end in random.Random(0).sample(range(len(data)), 30):
        with pytest.raises(Damaged):
            checked(data[:end])


def test_a_cut_between_objects_is_refused():
    whole = sample_riv()
    # Less its last two objects it is a sound file with an empty layer, which nothing can tell from a cut one.
    for count in (*range(0, len(whole.records) - 2, 37), len(whole.records) - 3, len(whole.records) - 1):
        with pytest.raises(Damaged):
            checked(RivFile(whole.records[:count]).to_bytes())


def test_a_cut_that_nothing_refers_to_is_seen_in_the_table_of_contents(shared):
    file = parse((shared / "rive" / "skills_demov1.riv").read_bytes())
    del file.records[max(place for place, item in enumerate(file.records) if item.kind == Kind.ANIMATION) :]
    with pytest.raises(Damaged, match="announces more"):
        checked(file.to_bytes())


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (b"PK\3\4", "not a .riv"),
        (b"RIVE\x08\0\0\0", "version 8"),
        (b"RIVE\7\0\0\0\x17" + varuint(9999) + b"\0\0", "property 9999"),
        (b"RIVE\7\0\0\0\1\4" + varuint(2**60), "cut short"),
        (b"RIVE" + b"\xff" * 50, "no end"),
        (sample_riv().to_bytes() + record(Kind.NODE, {Key.PARENT: 10**6}).data, "parent is gone"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_gets_one_line_and_no_output(tmp_path, capsys, data, says):
    (tmp_path / "bad.riv").write_bytes(data)
    assert main(["rive", str(GESTURES), "--riv", str(tmp_path / "bad.riv"), "-o", str(tmp_path / "out.riv")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "bad.riv" in line and says in line and not (tmp_path / "out.riv").exists()


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice((1, 1, 2, 8))):
        place = chance.randrange(len(data))
        data[place : place + chance.choice((0, 1, 1, 1, 9))] = chance.randbytes(chance.choice((0, 1, 1, 1, 3)))
    return bytes(data)


def test_fuzzed_files_are_refused_or_wired_but_never_crash(tmp_path):
    gestures, chance, refused = read_gestures(GESTURES), random.Random(1), 0
    places = {"output": tmp_path / "out.riv", "mapping": tmp_path / "map.json", "proposes": True}
    wired = export(gestures, Request(**places)).files[places["output"]]
    for _ in range(40):
        (tmp_path / "in.riv").write_bytes(data := mutated(wired, chance))
        try:
            checked(export(gestures, Request(**places, riv=tmp_path / "in.riv")).files[places["output"]])
            assert parse(data).to_bytes() == data
        except KeyposeError:
            refused += 1
    assert 10 < refused < 40
