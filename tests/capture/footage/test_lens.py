import struct
import subprocess

import pytest
from PIL import Image

from keypose_addon.capture.footage.lens import stated_fov

KEY = "com.apple.quicktime.camera.focal_length.35mm_equivalent"
AT_26_MM = pytest.approx(67.3, abs=0.1)


def box(name, *parts):
    return struct.pack(">I", 8 + sum(map(len, parts))) + name + b"".join(parts)


def iphone(kind, value):
    keys = box(b"keys", bytes(4), struct.pack(">I", 2), box(b"mdta", b"other"), box(b"mdta", KEY.encode()))
    items = box(b"ilst", box(struct.pack(">I", 2), box(b"data", struct.pack(">II", kind, 0), value)))
    track = box(b"trak", box(b"tkhd", bytes(84)), box(b"meta", box(b"hdlr", bytes(25)), keys, items))
    return box(b"ftyp", b"qt  ") + box(b"mdat", bytes(999)) + box(b"moov", track)


@pytest.mark.parametrize(("kind", "value"), [(1, b"26"), (1, b"26.00mm"), (21, b"\0\x1a"), (23, struct.pack(">f", 26))])
def test_a_lens_in_the_video_track(tmp_path, kind, value):
    (path := tmp_path / "clip.mov").write_bytes(iphone(kind, value))
    assert stated_fov(path) == AT_26_MM


@pytest.mark.parametrize("value", [b"0", b"nan", b"wide", b"9999", b"\xff"])
def test_nonsense_is_no_lens(tmp_path, value):
    (path := tmp_path / "clip.mov").write_bytes(iphone(1, value))
    assert stated_fov(path) == 0


def test_a_file_that_is_cut_anywhere_is_no_error(tmp_path):
    whole, path = iphone(1, b"26"), tmp_path / "clip.mov"
    for length in (*range(30), *range(1015, len(whole) - 1)):
        path.write_bytes(whole[:length])
        assert stated_fov(path) == 0


def test_a_lens_that_ffmpeg_wrote_reaches_the_capture_and_its_file(tmp_path, sample_video):
    from keypose_addon.capture.storage.capture_file import read_capture
    from keypose_addon.cli import main

    tags = ["-movflags", "use_metadata_tags", "-metadata", f"{KEY}=26"]
    subprocess.run(["ffmpeg", "-i", sample_video, "-frames:v", "3", *tags, tmp_path / "a.mp4"], check=True)
    assert main(["track", str(tmp_path / "a.mp4"), "-o", str(tmp_path / "a.npz"), "--no-hands", "--no-face"]) == 0
    capture = read_capture(tmp_path / "a.npz")
    assert capture.fov == AT_26_MM and capture.corners.shape == (3, 80, 3)
    assert stated_fov(sample_video) == 0


def test_a_photos_lens(tmp_path):
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0xA405] = 26
    Image.new("RGB", (64, 48)).save(tmp_path / "photo.jpg", exif=exif)
    assert stated_fov(tmp_path / "photo.jpg") == AT_26_MM
