"""The pose model as Keypose runs it, against the model as published."""

import numpy as np

from keypose_addon.capture.models import POSE, models_folder
from keypose_addon.capture.tracking import model_edits, runtime


def readings(pictures):
    landmarker = runtime.Landmarker("Pose", POSE, models_folder())
    results = [landmarker.detect(picture) for picture in pictures]
    landmarker.close()
    poses = [result.pose_landmarks[0] + result.pose_world_landmarks[0] for result in results]
    return np.array([[(p.x, p.y, p.z, p.visibility, p.presence) for p in pose] for pose in poses])


def test_every_landmark_is_bit_for_bit_the_same(waving, monkeypatch):
    pruned = readings(waving[:5])
    monkeypatch.setattr(runtime, "without_silhouette", lambda bundle: bundle)
    np.testing.assert_array_equal(pruned, readings(waving[:5]))
    assert pruned.shape == (5, 66, 5) and np.ptp(pruned, axis=0).any()


def test_only_the_list_of_steps_changes():
    bundle = (models_folder() / POSE.file).read_bytes()
    before, after = (np.frombuffer(data, np.uint8) for data in (bundle, model_edits.without_silhouette(bundle)))
    assert 100 < (before != after).sum() < 2000
