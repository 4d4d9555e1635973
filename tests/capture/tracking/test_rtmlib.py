"""`--tracker rtmlib`, with tiny generated models that have the real ones' inputs and outputs."""

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture import request
from keypose_addon.pipeline import load_take
from keypose_addon.settings import Settings

onnx = pytest.importorskip("onnx")
pytest.importorskip("onnxruntime")

# A standing figure within its box, in COCO-WholeBody's order: body, feet, face, left hand, right hand.
_PAIRS = [(0.03, 0.05), (0.07, 0.06), (0.17, 0.2), (0.3, 0.35), (0.4, 0.5), (0.1, 0.52), (0.11, 0.74), (0.11, 0.94)]
_FOOT = [(0.12, 1), (0.17, 1), (0.1, 0.97)]
FIGURE = np.array(
    [(0, 0.07)]
    + [(side * x, y) for x, y in _PAIRS for side in (1, -1)]
    + [(side * x, y) for side in (1, -1) for x, y in _FOOT]
    + [(0, 0.08)] * 68
    + [(side * (0.4 + point % 5 * 0.01), 0.5 + point * 0.004) for side in (1, -1) for point in range(21)]
) * (0.66, 0.66) + (0.5, 0.17)


def save_model(path, size, outputs):
    """Constant outputs that still depend on the input, so that it must have the right shape."""
    make = onnx.helper
    nodes = [
        make.make_node("ReduceMean", ["input"], ["mean"], keepdims=0),
        make.make_node("Sub", ["mean"] * 2, ["zero"]),
    ]
    nodes += [make.make_node("Add", [f"{name}_values", "zero"], [name]) for name in outputs]
    graph = make.make_graph(
        nodes,
        "generated",
        [make.make_tensor_value_info("input", onnx.TensorProto.FLOAT, ["batch", 3, size[1], size[0]])],
        [make.make_tensor_value_info(name, onnx.TensorProto.FLOAT, values.shape) for name, values in outputs.items()],
        [onnx.numpy_helper.from_array(values.astype(np.float32), f"{name}_values") for name, values in outputs.items()],
    )
    onnx.save(make.make_model(graph, opset_imports=[make.make_opsetid("", 11)], ir_version=7), path)
    return str(path)


def pose_model(path, points=FIGURE):
    x, y = (
        0.9 * np.eye(bins)[(shares * bins).astype(int)][None] for shares, bins in zip(points.T, (384, 512), strict=True)
    )
    return save_model(path, (192, 256), {"simcc_x": x, "simcc_y": y})


def test_points_land_in_each_detected_box(wave_video, track, tmp_path):
    boxes = np.array([[[40, 20, 220, 260, 0.9], [260, 100, 380, 260, 0.8], [0, 0, 50, 50, 0.1]]])
    detector = save_model(tmp_path / "yolox.onnx", (416, 416), {"dets": boxes, "labels": np.zeros((1, 3))})
    models = {"pose_model": pose_model(tmp_path / "rtmw.onnx"), "detector_model": detector}
    capture = track(wave_video, tracker="rtmlib", hands=True, person=1, **models)
    assert len(capture.people) == 2 and not capture.warnings
    for person, box in zip(capture.people, boxes[0, :2, :4] * 480 / 416, strict=True):
        expected = (box[:2] + box[2:]) / 2 + (FIGURE - 0.5) * 1.25 * (box[2:] - box[:2])
        body, hands = (capture.pixels(part.image[0])[..., :2] for part in (person.body, person.hands))
        ours = [lm.NOSE, lm.WRIST[0], lm.KNEE[1], lm.HEEL[0], lm.TOE[1], lm.INDEX[1]]
        assert body[ours] == pytest.approx(expected[[0, 9, 14, 19, 20, 117]], abs=1.5)
        assert hands.reshape(42, 2) == pytest.approx(expected[91:], abs=1.5)
        assert np.isnan(person.body.world).all() and np.isfinite(person.hands.world[0]).all()


def test_without_a_detector_one_person_is_followed_and_solved(wave_video, tmp_path):
    take = load_take(wave_video, Settings(tracker="rtmlib", pose_model=pose_model(tmp_path / "rtmw.onnx"), cores=1))
    assert len(take.capture.people) == 1 and take.person.body.confidence.all()
    assert np.isfinite(take.motion.rotations).all()


def test_points_agree_with_rtmlib_s(waving, tmp_path):
    from keypose_addon.capture.tracking.rtm_models import PoseModel

    rtmlib = pytest.importorskip("rtmlib")
    path, box = pose_model(tmp_path / "rtmw.onnx"), np.array([100.0, 30, 390, 300])
    points, scores = PoseModel(tmp_path / "rtmw.onnx").read(waving[0], box)
    theirs = rtmlib.RTMPose(path)(waving[0], [box])
    assert points == pytest.approx(theirs[0][0], abs=1e-3) and scores == pytest.approx(theirs[1][0])


def test_wrong_model_falls_back(wave_video, wave_capture, track, tmp_path):
    capture = track(wave_video, tracker="rtmlib", pose_model=pose_model(tmp_path / "body.onnx", FIGURE[:17]), end=0.1)
    assert "133 points" in capture.warnings[0] and "MediaPipe was used" in capture.warnings[0]
    assert np.array_equal(capture.people[0].body.image, wave_capture.people[0].body.image[:4])


def test_no_model_or_no_runtime_falls_back(wave_video, wave_capture, track, monkeypatch):
    assert "--pose-model" in track(wave_video, tracker="rtmlib").warnings[0]
    assert "gone.onnx: there is no such file" in track(wave_video, tracker="rtmlib", pose_model="gone.onnx").warnings[0]
    monkeypatch.setattr(request, "find_spec", lambda name: None)
    assert "pip install onnxruntime" in track(wave_video, tracker="rtmlib").warnings[0]
