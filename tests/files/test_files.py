import subprocess
import sys
import unicodedata
from contextlib import nullcontext
from pathlib import Path

import pytest

from keypose_addon.errors import KeyposeError
from keypose_addon.files import drafts, written_whole
from keypose_addon.files.names import clip_path
from keypose_addon.files.text import read_json, read_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "take.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt), written_whole(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("take.txt", "old")]


WRITER = """
import sys
from pathlib import Path
from keypose_addon.files import written_whole
with written_whole(Path(sys.argv[1])) as draft:
    Path(f"{draft}@").write_text("half of what Blender saves")
    print(flush=True)
    sys.stdin.read()
"""


def test_the_next_write_removes_what_a_killed_writer_left_but_not_a_running_ones(tmp_path):
    def names_after_a_write():
        with written_whole(tmp_path / "other.txt") as draft:
            draft.touch()
        return sorted(each.suffix for each in tmp_path.iterdir())

    command, root = [sys.executable, "-c", WRITER, tmp_path / "take.blend"], Path(__file__).parents[2]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=root) as writer:
        writer.stdout.readline()
        assert names_after_a_write() == [".blend@", ".txt"]
        writer.kill()
    assert names_after_a_write() == [".txt"]


@pytest.mark.parametrize(("refusals", "names"), [(2, ["take.txt"]), (999, ["take (2).txt", "take.txt"])])
def test_an_output_that_is_open_elsewhere_is_waited_for_and_the_result_is_kept(tmp_path, monkeypatch, refusals, names):
    """As Windows refuses. tests/windows has the real thing."""
    (path := tmp_path / "take.txt").write_text("old")
    replace, answers = Path.replace, [PermissionError(13, "Access is denied")] * refusals

    def refusing(draft, target):
        if answers:
            raise answers.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(drafts, "_PATIENCE_S", 0.5)
    told = pytest.raises(KeyposeError, match=r"take.txt: it is open in another program.*take \(2\).txt")
    with told if len(names) > 1 else nullcontext(), written_whole(path) as draft:
        draft.write_text("new")
    assert sorted(each.name for each in tmp_path.iterdir()) == names
    assert (tmp_path / names[0]).read_text() == "new"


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


def test_each_clip_gets_a_file_of_its_own_that_any_system_takes():
    names = ["walk", "Walk", "a/b", "a:b", "a_b", "../up", "50%d#", "踊り 1", "é", "e\u0301", "x" * 300, "x" * 301]
    paths = [clip_path(Path("out/hero.v2.bvh"), name, names) for name in names]
    assert (paths[0].name, paths[7].name) == ("hero.v2_walk.bvh", "hero.v2_踊り 1.bvh")
    assert len({unicodedata.normalize("NFC", path.name).casefold() for path in paths}) == len(names)
    for path in paths:
        assert (path.parent, path.suffix) == (Path("out"), ".bvh")
        assert len(path.name.encode()) < 255
        assert not set(path.name) & set('<>:"/\\|?*#%')
