"""Small footage made on the spot from the sample video."""

import shutil
import subprocess

import cv2
import numpy as np
import pytest

from keypose_addon.capture.footage.video import Video
from keypose_addon.capture.track import track_video
from keypose_addon.settings import Settings


@pytest.fixture(scope="session")
def ffmpeg():
    if not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg to make its files")

    def run(*arguments):
        subprocess.run(["ffmpeg", "-v", "error", "-y", *map(str, arguments)], check=True, capture_output=True)
        return arguments[-1]

    return run


@pytest.fixture(scope="session")
def waving(sample_video):
    """Half a second of the sample, at 30 frames a second, in which the left arm rises."""
    frames = Video(sample_video).frames(1.19, 1.68)
    return [cv2.resize(picture, (480, 360), interpolation=cv2.INTER_AREA) for _, picture in frames]


@pytest.fixture(scope="session")
def film(tmp_path_factory):
    def write(pictures, fps=30):
        path = tmp_path_factory.mktemp("film") / "take.mp4"
        writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"mp4v"), fps, pictures[0].shape[1::-1])
        for picture in pictures:
            writer.write(np.ascontiguousarray(picture[..., ::-1]))
        writer.release()
        return path

    return write


@pytest.fixture(scope="session")
def track():
    def run(path, **settings):
        return track_video(path, Settings(**{"hands": False, "face": False, "cores": 1} | settings))

    return run


@pytest.fixture(scope="session")
def wave_video(film, waving):
    return film(waving)


@pytest.fixture(scope="session")
def wave_capture(track, wave_video, own_cache):
    return track(wave_video, quality="best")


@pytest.fixture(scope="session")
def stage(waving):
    """Makes a picture of the sample's character standing at given places: (x, height, in other clothes)."""
    picture = waving[0]
    backdrop = picture[:, :8].mean(1, keepdims=True)
    matte = (np.abs(picture - backdrop).max(-1) > 35).astype(np.uint8)
    matte = cv2.morphologyEx(matte, cv2.MORPH_CLOSE, np.ones((15, 1), np.uint8))
    left, top, width, height = cv2.boundingRect(matte)
    cutout = np.dstack([picture, matte * 255])[top : top + height, left : left + width]
    other = cutout.copy()
    other[height // 6 :, :, :3] = cutout[height // 6 :, :, [2, 0, 1]]

    def compose(*people, size=(640, 360)):
        scene = np.full((size[1], size[0], 3), (190, 200, 205), np.uint8)
        scene[int(size[1] * 0.75) :] = (150, 140, 130)
        for x, tall, changed in people:
            scale = tall / height
            place = np.array([[scale, 0, x - width * scale / 2], [0, scale, size[1] * 0.95 - tall]])
            layer = cv2.warpAffine(other if changed else cutout, place, size)
            scene = np.where(layer[..., 3:] > 127, layer[..., :3], scene)
        return scene

    return compose
