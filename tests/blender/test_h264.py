import cv2
import numpy as np
import pytest

from keypose_addon.files.movie import write_movie

pytestmark = pytest.mark.blender


def test_an_mp4_is_h264_whether_or_not_opencv_can_write_it(tmp_path, empty_scene):
    import bpy

    from keypose_addon.blender.export.h264 import encode_h264

    frames = (np.full((63, 80, 3), 40 * shade, np.uint8) for shade in range(5))
    assert write_movie(tmp_path / "a.mp4", frames, 29.97, "avc1", h264=encode_h264) == ()
    assert b"avcC" in (tmp_path / "a.mp4").read_bytes()
    video = cv2.VideoCapture(str(tmp_path / "a.mp4"))
    assert video.get(cv2.CAP_PROP_FPS) == pytest.approx(29.97, abs=0.01)
    assert [video.read()[1].mean() for _ in range(5)] == pytest.approx([0, 40, 80, 120, 160], abs=4)
    assert list(bpy.data.scenes) == [empty_scene]
