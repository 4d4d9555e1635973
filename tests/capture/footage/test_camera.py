"""What cameras are called, and what is said of one that does not work."""

import sys

import numpy as np
import pytest

from keypose_addon.capture.footage import camera, camera_names, macos_camera
from keypose_addon.cli import live, main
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


@pytest.fixture
def plugged_in(monkeypatch, tmp_path):
    """Linux's files for two webcams of one make, a laptop's own, and a card whose second node has pictures too."""
    nodes = {
        0: ("Integrated Camera: Integrated C", 0, ":capture:"),
        1: ("Integrated Camera: Integrated C", 1, ":"),
        2: ("HD Webcam", 0, None),
        3: ("HD Webcam", 1, None),
        10: ("HD Webcam", 0, None),
        11: ("Card: HDMI", 1, ":capture:"),
        12: ("Video Encoder", 0, ":video_output:"),
    }
    for number, (name, index, capabilities) in nodes.items():
        (node := tmp_path / f"video{number}").mkdir()
        for file, text in (("name", name), ("index", index), ("dev", f"81:{number}")):
            (node / file).write_text(f"{text}\n")
        if capabilities:
            (tmp_path / f"c81:{number}").write_text(f"E:ID_V4L_VERSION=2\nE:ID_V4L_CAPABILITIES={capabilities}\n")
    (tmp_path / "video13").mkdir()  # on its way out
    monkeypatch.setattr(camera_names, "_NODES", tmp_path)
    monkeypatch.setattr(camera_names, "_UDEV", tmp_path)


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="Linux's own files")


@linux_only
def test_linux_names_the_nodes_that_give_pictures(plugged_in):
    expected = {0: "Integrated Camera", 2: "HD Webcam", 10: "HD Webcam (2)", 11: "Card: HDMI"}
    assert camera_names.camera_names() == expected


@linux_only
def test_live_takes_a_cameras_name_and_lists_them_for_a_wrong_one(plugged_in, capsys, sample_video):
    typed = ("hd webcam", "HD Webcam (2)", "integrated", "3", str(sample_video))
    assert [live._source(text) for text in typed] == [2, 10, 0, 3, sample_video]
    assert main(["live", "--vmc", "127.0.0.1:39539", "--source", "webcam"]) == 2
    assert "'HD Webcam' (2), 'HD Webcam (2)' (10)" in capsys.readouterr().err


@linux_only
def test_a_system_whose_libraries_are_missing_has_no_names(monkeypatch):
    monkeypatch.setattr(camera_names.sys, "platform", "darwin")
    assert camera_names.camera_names() == {}
