"""Live frames, saved as a capture."""

from dataclasses import replace

import numpy as np

from keypose_addon.capture.data import select_frames
from keypose_addon.capture.storage.capture_file import read_capture
from keypose_addon.live.frame import Frame
from keypose_addon.live.recording import Recording


def test_a_recording_puts_a_late_face_back_with_its_own_frame(short_capture):
    recording, times, face = Recording(), short_capture.times, short_capture.people[0].face
    for number in range(2, 20):
        capture = select_frames(short_capture, slice(number, number + 1))
        late = replace(capture.people[0], face=select_frames(face, slice(number - 2, number - 1)))
        recording.add(Frame(replace(capture, people=(late,)), None, None, times[number - 2]))
    saved = read_capture(recording.save())
    assert np.allclose(saved.times, times[2:20] - times[2])
    assert np.array_equal(saved.people[0].face.image[:-2], face.image[2:18], equal_nan=True)
    assert recording.save() != recording.save()
    assert Recording().save() is None
