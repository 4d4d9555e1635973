import pytest

from keypose_addon.errors import KeyposeError
from keypose_addon.files import written_whole
from keypose_addon.files.text import read_json, read_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "take.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt), written_whole(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("take.txt", "old")]


def test_an_unwritable_place_is_one_clear_line(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(KeyposeError, match="cannot be written"), written_whole(tmp_path / "file" / "out.blend"):
        pass


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_text_reads_the_same_in_every_marked_encoding(tmp_path, encoding):
    (path := tmp_path / "map.json").write_bytes('{\r\n"hips": "下半身"}\r\n'.encode(encoding))
    assert read_json(path, 1) == {"hips": "下半身"}


@pytest.mark.parametrize(
    ("data", "cause"), [(b"a\nb\xe9", "line 2 is not UTF-8"), (b"", "empty"), (b"x" * 2000, "over the limit")]
)
def test_unreadable_text_names_its_cause(tmp_path, data, cause):
    (path := tmp_path / "notes.txt").write_bytes(data)
    with pytest.raises(KeyposeError, match=cause):
        read_text(path, 0.001)
