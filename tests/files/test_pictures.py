"""Footage, drawings and pictures inside an SVG all read a picture file alike."""

import base64
import io

import numpy as np
import pillow_heif
import pytest
from PIL import Image, ImageOps

from keypose_addon.capture.footage.video import Video
from keypose_addon.files import pictures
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


def painting(mode="RGBA", size=(150, 100)):
    """Smooth, and different in every corner."""
    down = Image.linear_gradient("L").resize(size)
    across = Image.linear_gradient("L").rotate(90).resize(size)
    picture = Image.merge("RGBA", (down, across, ImageOps.invert(down), across.point(lambda level: 128 + level // 2)))
    return picture.quantize() if mode == "P" else picture.convert(mode)


def saved(picture, kind, **options):
    file = io.BytesIO()
    if kind == "HEIF":
        pillow_heif.from_pillow(picture).save(file, quality=90, enc_params={"preset": "ultrafast"}, **options)
    else:
        picture.save(file, kind, **options)
    return file.getvalue()


def assert_alike(pixels, picture):
    expected = np.asarray(picture.convert("RGBA"))
    assert pixels.shape == expected.shape
    assert np.abs(pixels.astype(int) - expected).mean() < 2


MOVING = {"save_all": True, "append_images": [painting().rotate(90)]}
FORMS = [
    *(("JPEG", mode, {}) for mode in ("RGB", "L", "CMYK")),
    ("JPEG", "RGB", {"progressive": True}),
    *(("PNG", mode, {}) for mode in ("RGB", "RGBA", "LA", "P", "1")),
    ("PNG", "RGBA", MOVING),
    *(("WEBP", "RGBA", options) for options in ({}, {"lossless": True}, MOVING)),
    *(("TIFF", "RGB", {"compression": name}) for name in ("raw", "tiff_lzw", "tiff_adobe_deflate", "jpeg")),
    *(("TIFF", mode, {}) for mode in ("RGBA", "CMYK", "1")),
    *((kind, "RGB", {}) for kind in ("BMP", "GIF", "AVIF")),
    *(("TGA", "RGBA", {"rle": packed}) for packed in (False, True)),
]


@pytest.mark.parametrize(("kind", "mode", "options"), FORMS)
def test_pictures_decode_as_pillow_reads_them(kind, mode, options, capfd):
    data = saved(painting(mode), kind, **options)
    assert_alike(pictures.decode(data), Image.open(io.BytesIO(data)))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF", "HEIF"])
def test_every_turn_and_mirroring(kind, orientation):
    stored = painting("RGB")
    stored.getexif()[_ORIENTATION] = orientation
    upright = ImageOps.exif_transpose(stored)
    assert_alike(pictures.decode(saved(painting("RGB"), kind, exif=stored.getexif().tobytes())), upright)


def test_a_heic_photo_is_put_together_from_its_tiles(monkeypatch):
    monkeypatch.setattr(pillow_heif.options, "GRID_TILE_SIZE", 64)
    data = saved(painting("RGB"), "HEIF")
    assert data.count(b"hvc1") == 6
    assert_alike(pictures.decode(data), painting("RGB"))


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "BMP", "TGA", "HEIF"])
def test_a_picture_that_is_cut_short_is_refused(kind):
    data = saved(painting("RGB"), kind)
    for length in (20, len(data) // 4, len(data) * 4 // 5):
        with pytest.raises(pictures.Undecodable):
            pictures.decode(data[:length])


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "GIF", "TIFF", "HEIF"])
def test_too_many_pixels_are_refused(kind):
    with pytest.raises(pictures.TooLarge):
        pictures.decode(saved(painting("RGB"), kind), most_pixels=10_000)


def test_a_jpeg_with_a_phones_data_after_its_end():
    trailer = np.random.default_rng(0).bytes(9000)
    assert_alike(pictures.decode(saved(painting("RGB"), "JPEG") + trailer), painting("RGB"))


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA"])
def test_what_is_encoded_is_exact(mode):
    assert Image.open(io.BytesIO(pictures.encode(np.asarray(painting(mode))))).tobytes() == painting(mode).tobytes()
