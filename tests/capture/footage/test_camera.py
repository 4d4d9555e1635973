"""What is said of a camera that does not work."""

import numpy as np
import pytest

from keypose_addon.capture.footage import camera, macos_camera
from keypose_addon.errors import KeyposeError

UNDECIDED, DENIED, ALLOWED = 0, 2, 3  # what macOS says of the right to a camera


class FakeDevice:
    """OpenCV's camera, since a test machine has none."""

    def __init__(self, opens, pictures):
        self.isOpened, self._pictures = lambda: opens, [np.zeros((4, 4, 3), np.uint8)] * pictures
        self.set = self.release = lambda *_: None

    def read(self):
        return (True, self._pictures.pop()) if self._pictures else (False, None)


@pytest.mark.parametrize(
    ("system", "number", "allowed", "device", "message"),
    [
        ("linux", 5, True, (False, 0), "no such camera. Try camera 0"),
        ("linux", 0, False, (False, 0), "refused. Add yourself to the 'video' group"),
        ("linux", 0, True, (False, 0), "busy"),
        ("linux", 0, True, (True, 0), "busy. Close the other programs"),
        ("linux", 0, True, (True, 2), "stopped sending pictures"),
        ("win32", 0, True, (False, 0), "allow desktop apps"),
        ("darwin", 0, True, (False, 0), "missing or busy"),
        ("darwin", 0, False, (False, 0), "does not allow.*Privacy & Security > Camera.*start it from Terminal"),
    ],
)
def test_a_camera_that_fails_says_why(monkeypatch, tmp_path, system, number, allowed, device, message):
    (tmp_path / "video0").touch()
    monkeypatch.setattr(camera, "_DEVICES", tmp_path)
    monkeypatch.setattr(camera, "_GIVE_UP_S", 0.01)
    monkeypatch.setattr(camera.sys, "platform", system)
    monkeypatch.setattr(camera.os, "access", lambda *_: allowed)
    monkeypatch.setattr(macos_camera, "_status", lambda: ALLOWED if allowed else DENIED)
    monkeypatch.setattr(camera.cv2, "VideoCapture", lambda *_: FakeDevice(*device))
    with pytest.raises(KeyposeError, match=f"Camera {number}: .*{message}"):
        list(camera.camera_pictures(number))


def test_on_macos_the_first_start_asks_at_once_and_waits_for_the_answer(monkeypatch):
    devices, answers = [FakeDevice(False, 0), FakeDevice(True, 1)], iter([UNDECIDED, UNDECIDED, ALLOWED])
    monkeypatch.setattr(camera.sys, "platform", "darwin")
    monkeypatch.setattr(macos_camera, "_status", lambda: next(answers))
    monkeypatch.setattr(camera.cv2, "VideoCapture", lambda *_: devices.pop(0))
    pictures = camera.camera_pictures(0)
    assert not devices, "it must open before a thread takes its pictures"
    assert next(pictures)[1].shape == (4, 4, 3)
