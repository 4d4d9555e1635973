"""Footage, drawings and pictures inside an SVG all read a picture file alike."""

import base64

import numpy as np
import pytest
from PIL import Image

from keypose_addon.capture.footage.video import Video
from keypose_addon.puppets.drawn.character import read_picture
from keypose_addon.puppets.svg.reading.paints import decode_picture

READERS = {
    "footage": lambda path: next(Video(path).frames())[1],
    "drawing": read_picture,
    "svg": lambda path: decode_picture("data:;base64," + base64.b64encode(path.read_bytes()).decode(), 1e6)[0],
}
_WIDTH, _MAKE, _ORIENTATION = 0x0100, 0x010F, 0x0112  # EXIF tags
_TURN_CLOCKWISE = 6


@pytest.mark.parametrize("reader", READERS)
def test_a_phones_photo_is_turned_upright(tmp_path, reader):
    upright = np.zeros((32, 16, 3), np.uint8)
    upright[:16] = 255
    exif = Image.Exif()
    exif[_ORIENTATION] = _TURN_CLOCKWISE
    Image.fromarray(np.rot90(upright)).save(tmp_path / "photo.jpg", exif=exif, quality=95)
    assert READERS[reader](tmp_path / "photo.jpg")[..., :3] == pytest.approx(upright.astype(float), abs=5)


@pytest.mark.parametrize("reader", READERS)
def test_sixteen_bit_grey_keeps_its_shades(tmp_path, reader):
    shades = np.tile(np.arange(0, 256, 16), (4, 1))
    Image.fromarray((shades * 257).astype(np.uint16)).save(tmp_path / "scan.png")
    assert (READERS[reader](tmp_path / "scan.png")[..., :3] == shades[..., None]).all()


@pytest.mark.parametrize("reader", READERS)
def test_a_tag_of_the_wrong_type_does_not_stop_the_turn(tmp_path, reader):
    exif = Image.Exif()
    exif[_ORIENTATION], exif[_MAKE] = _TURN_CLOCKWISE, "Maker"
    text_as_width = exif.tobytes().replace(_MAKE.to_bytes(2), _WIDTH.to_bytes(2))
    Image.new("RGB", (32, 16)).save(tmp_path / "photo.jpg", exif=text_as_width)
    assert READERS[reader](tmp_path / "photo.jpg").shape[:2] == (32, 16)
