"""Bad footage gets one line that names the file, the cause and the remedy."""

import os
import sys

import numpy as np
import pytest
from PIL import Image

from keypose_addon import cli
from keypose_addon.capture.footage.video import Video
from keypose_addon.errors import KeyposeError

NOISE = np.random.default_rng(0).bytes(64_000)
PROSE = "Notes on the take, long enough for FFmpeg to play as terminal art.\n" * 300
NOT_VIDEO = {
    "notes.txt": PROSE.encode(),
    "wide.txt": PROSE.encode("utf-16"),
    "unmarked.txt": PROSE.encode("utf-16-le"),
    "notes.mp4": PROSE.encode(),
    "noise.mp4": NOISE,
    "noise.bin": NOISE,
    "noise.png": NOISE,
    "phone.heic": b"\0\0\0\x10ftypheic\0\0\0\0",
    "list.mp4": b"ffconcat version 1.0\nfile other.mp4\n",
}


def refusal(capfd, source, tmp_path, *flags):
    output = tmp_path / "out.npz"
    assert cli.main(["track", str(source), "-o", str(output), "--cores", "1", *flags]) == 2
    lines = [line for line in capfd.readouterr().err.splitlines() if not line.startswith("Tracking")]
    assert len(lines) == 1 and source.name in lines[0] and not output.exists()
    return lines[0]


@pytest.mark.parametrize("name", NOT_VIDEO)
def test_other_files_do_not_decode(name, tmp_path):
    (tmp_path / name).write_bytes(NOT_VIDEO[name])
    with pytest.raises(KeyposeError, match=f"{name}: .*decoded"):
        Video(tmp_path / name)


def test_missing_empty_and_not_a_video(capfd, tmp_path):
    assert "no such file" in refusal(capfd, tmp_path / "gone.mp4", tmp_path)
    assert "no such file" in refusal(capfd, tmp_path / "gone_####.png", tmp_path)
    (tmp_path / "empty.mp4").touch()
    assert "empty" in refusal(capfd, tmp_path / "empty.mp4", tmp_path)
    (tmp_path / "noise.mp4").write_bytes(NOISE)
    assert "not a video" in refusal(capfd, tmp_path / "noise.mp4", tmp_path)


def test_folder_without_pictures(tmp_path):
    with pytest.raises(KeyposeError, match="nor a folder of pictures"):
        Video(tmp_path)


def test_nobody_in_it(capfd, film, stage, tmp_path):
    assert "nobody" in refusal(capfd, film([stage()] * 3), tmp_path)


def test_start_after_the_end(capfd, film, stage, tmp_path):
    assert "no frames from 9 s on" in refusal(capfd, film([stage()] * 3), tmp_path, "--start", "9")


def test_recording_that_stopped_before_its_index(wave_video, tmp_path):
    (tmp_path / "cut.mp4").write_bytes(wave_video.read_bytes()[: wave_video.stat().st_size // 2])
    with pytest.raises(KeyposeError, match="cut short"):
        Video(tmp_path / "cut.mp4")


def test_pictures_of_different_sizes_are_no_sequence(tmp_path):
    for name, side in (("a.png", 8), ("b.png", 9)):
        Image.new("RGB", (side, side)).save(tmp_path / name)
    with pytest.raises(KeyposeError, match=r"b\.png: it is not the size of a\.png"):
        list(Video(tmp_path).frames())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_name_in_an_old_encoding_is_read(wave_video, tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.mp4")
    path.write_bytes(wave_video.read_bytes())
    assert len(list(Video(path).frames())) == 15


def test_sound_with_a_cover_picture_is_no_video(ffmpeg, tmp_path):
    Image.new("RGB", (8, 8)).save(tmp_path / "cover.png")
    cover = ["-i", tmp_path / "cover.png", "-map", "0", "-map", "1", "-c:v", "png", "-disposition:v", "attached_pic"]
    with pytest.raises(KeyposeError, match="not a video"):
        Video(ffmpeg("-f", "lavfi", "-i", "sine=d=0.3", *cover, tmp_path / "song.mp4"))
