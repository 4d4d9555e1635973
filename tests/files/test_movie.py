import cv2
import numpy as np
import pytest
from PIL import Image, ImageSequence

from keypose_addon.errors import KeyposeError
from keypose_addon.files.movie import write_movie


def moving_square(count, size=(33, 47)):
    for index in range(count):
        frame = np.zeros((*size, 4), np.uint8)
        frame[8:24, index % 30 : index % 30 + 16] = (200, 30, 60, 255)
        yield frame


@pytest.mark.parametrize("fps", [12, 24, 29.97, 30, 60, 120])
def test_a_gif_lasts_as_long_as_the_clip(tmp_path, fps):
    write_movie(tmp_path / "a.gif", moving_square(60), fps)
    with Image.open(tmp_path / "a.gif") as gif:
        delays = [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]
    assert min(delays) >= 20
    assert sum(delays) == pytest.approx(60_000 / fps, abs=20)
    assert len(delays) == 60 or fps > 50


def test_a_gif_is_transparent_and_leaves_no_trail(tmp_path):
    frames = [*moving_square(5), np.zeros((33, 47, 4), np.uint8)]
    write_movie(tmp_path / "a.gif", frames, 25)
    with Image.open(tmp_path / "a.gif") as gif:
        for shown, frame in zip(ImageSequence.Iterator(gif), frames, strict=True):
            pixels = np.asarray(shown.convert("RGBA"))
            assert (pixels[..., 3] == frame[..., 3]).all()
            assert (pixels == frame)[frame[..., 3] > 0].all()


@pytest.mark.parametrize("channels", [3, 4])
def test_a_colour_that_comes_later_in_a_gif_is_kept(tmp_path, channels):
    frames = [frame[..., :channels] for frame in moving_square(6)]
    for frame in frames[3:]:
        frame[26:30, 4:9] = (10, 220, 90, 255)[:channels]
    write_movie(tmp_path / "a.gif", frames, 25)
    with Image.open(tmp_path / "a.gif") as gif:
        shown = [np.asarray(each.convert("RGBA")) for each in ImageSequence.Iterator(gif)]
    assert np.array_equal([each[..., :3] * (each[..., 3:] > 0) for each in shown], np.array(frames)[..., :3])


def test_an_mp4_has_its_rate_its_colours_and_a_white_ground(tmp_path, capfd):
    assert write_movie(tmp_path / "é.mp4", moving_square(10), 24) == ()
    assert capfd.readouterr().err == ""
    video = cv2.VideoCapture(str((tmp_path / "é.mp4").rename(tmp_path / "a.mp4")))
    assert (video.get(cv2.CAP_PROP_FRAME_COUNT), video.get(cv2.CAP_PROP_FPS)) == (10, 24)
    picture = video.read()[1]
    assert picture.shape == (34, 48, 3)
    assert picture[16, 8] == pytest.approx((60, 30, 200), abs=12)
    assert picture[2, 40].min() > 240


@pytest.mark.parametrize(("asked", "stored"), [(None, b"h264"), ("mp4v", b"fmp4"), ("VP09", b"vp90")])
def test_an_mp4_has_the_codec_and_rate_that_were_asked_for(tmp_path, asked, stored):
    assert write_movie(tmp_path / "a.mp4", moving_square(5), 30000 / 1001, asked) == ()
    video = cv2.VideoCapture(str(tmp_path / "a.mp4"))
    assert int(video.get(cv2.CAP_PROP_FOURCC)).to_bytes(4, "little").lower() == stored
    assert video.get(cv2.CAP_PROP_FPS) == pytest.approx(29.97, abs=1e-3)


def test_a_missing_encoder_is_replaced_with_a_warning(tmp_path):
    (warning,) = write_movie(tmp_path / "a.mp4", moving_square(2), 24, "zzzz")
    assert "zzzz" in warning


def test_png_frames_are_numbered_and_exact(tmp_path):
    write_movie(tmp_path / "walk.png", moving_square(2), 24)
    write_movie(tmp_path / "f##.png", moving_square(1), 24)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["f01.png", "walk_0001.png", "walk_0002.png"]
    assert (np.asarray(Image.open(tmp_path / "walk_0002.png")) == list(moving_square(2))[1]).all()


@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.png"])
def test_a_failed_or_empty_render_leaves_nothing(tmp_path, name):
    def failing():
        yield from moving_square(3)
        raise RuntimeError

    with pytest.raises(RuntimeError):
        write_movie(tmp_path / name, failing(), 24)
    with pytest.raises(KeyposeError, match="no frames"):
        write_movie(tmp_path / name, [], 24)
    assert not list(tmp_path.iterdir())
