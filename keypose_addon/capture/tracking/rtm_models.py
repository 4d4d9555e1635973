"""The ONNX models that rtmlib uses, run on ONNX Runtime: RTMW or DWPose for the points, YOLOX to find people.

The rtmlib package itself is not needed. It requires a second OpenCV, which overwrites MediaPipe's.
"""

from pathlib import Path
from typing import Any

import cv2
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError

POINT_COUNT = 133

_MEAN, _DEVIATION = np.array([123.675, 116.28, 103.53]), np.array([58.395, 57.12, 57.375])  # ImageNet's, RGB
_BOX_PADDING = 1.25  # as in training
_DETECTOR_PADDING = 114  # grey level, as in training
_LEAST_BOX_SCORE = 0.3


class _Model:
    def __init__(self, path: Path, usual_size: tuple[int, int], remedy: str) -> None:
        self._path, self._remedy = path, remedy
        try:
            import onnxruntime

            onnxruntime.disable_telemetry_events()
            options = onnxruntime.SessionOptions()
            options.intra_op_num_threads = 1  # the other cores have workers of their own
            self._session = onnxruntime.InferenceSession(path.read_bytes(), options, ["CPUExecutionProvider"])
            (self._input,) = self._session.get_inputs()
            height, width = self._input.shape[2:]
            self.size = (width, height) if isinstance(width, int) and isinstance(height, int) else usual_size
            self._trial = self._run(np.zeros((*self.size[::-1], 3)))
        except Exception as error:  # ONNX Runtime's errors share no narrower base
            raise self._unusable("it cannot be run as an ONNX model of pictures") from error

    def _unusable(self, cause: str) -> KeyposeError:
        return KeyposeError(self._path, cause, self._remedy)

    def _run(self, picture: Array) -> Any:
        return self._session.run(None, {self._input.name: picture.transpose(2, 0, 1)[None].astype(np.float32)})


class PoseModel(_Model):
    """It gives each point a row of scores along x and another along y."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, (192, 256), "Use a whole-body RTMW or DWPose model")
        if [scores.shape[:-1] for scores in self._trial] != [(1, POINT_COUNT)] * 2:
            raise self._unusable(f"it does not give the {POINT_COUNT} points of COCO-WholeBody")

    def read(self, picture: Array, box: Array) -> tuple[Array, Array]:
        """The points in pixels, and their scores, of the person in a box (left, top, right, bottom)."""
        size = np.array(self.size)
        scale = _BOX_PADDING * ((box[2:] - box[:2]) / size).max()
        corner = (box[:2] + box[2:] - size * scale) / 2
        to_picture = np.c_[np.eye(2) * scale, corner]
        crop = cv2.warpAffine(picture, to_picture, self.size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
        axes = [scores[0] for scores in self._run((crop - _MEAN) / _DEVIATION)]
        shares = np.stack([scores.argmax(1) / scores.shape[1] for scores in axes], axis=1)
        return corner + shares * size * scale, np.mean([scores.max(1) for scores in axes], axis=0)


class PersonDetector(_Model):
    def __init__(self, path: Path) -> None:
        super().__init__(path, (640, 640), "Use one of rtmlib's YOLOX models")
        if self._trial[0].ndim != 3 or self._trial[0].shape[-1] != 5:
            raise self._unusable("it does not give finished boxes with scores")

    def find(self, picture: Array) -> Array:
        """A box for each person, the surest first."""
        scale = min(np.array(self.size) / picture.shape[1::-1])
        width, height = np.maximum(np.array(picture.shape[1::-1]) * scale, 1).astype(int)
        padded = np.full((*self.size[::-1], 3), _DETECTOR_PADDING, np.uint8)
        padded[:height, :width] = cv2.resize(picture, (width, height))[..., ::-1]  # it was trained on BGR
        boxes = self._run(padded)[0][0]
        boxes = boxes[boxes[:, 4] > _LEAST_BOX_SCORE]
        return boxes[np.argsort(-boxes[:, 4], kind="stable"), :4] / scale
