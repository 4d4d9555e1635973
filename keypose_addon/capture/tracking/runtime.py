"""MediaPipe itself, and what every landmarker needs of it."""

import ctypes
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ...arrays import Array
from ...workers.installation import require_pinned_mediapipe
from ..models import POSE, Model
from .model_edits import landmark_network, without_silhouette

# MediaPipe imports these for plots and audio. They would cost a second at each start, and are not in the zip.
for _unused in ("matplotlib", "matplotlib.pyplot", "sounddevice"):
    sys.modules.setdefault(_unused, ModuleType(_unused))

require_pinned_mediapipe()

import mediapipe  # noqa: E402
from mediapipe.tasks.python import BaseOptions, vision  # noqa: E402
from mediapipe.tasks.python.components.containers.embedding_result_c import EmbeddingResultC  # noqa: E402

# MediaPipe smooths video landmarks by their timestamps, which makes them lag. Frames this far apart are left raw.
_FRAME_STEP_MS = 1_000_000


class Landmarker:
    """One of MediaPipe's landmarkers ("Pose", "Hand" or "Face") that follows its subject from frame to frame."""

    def __init__(self, kind: str, model: Model, folder: Path, **options: Any) -> None:
        self._task = _create(kind, model, folder, vision.RunningMode.VIDEO, options)
        self._clock_ms = 0

    def detect(self, picture: Array) -> Any:
        self._clock_ms += _FRAME_STEP_MS
        return self._task.detect_for_video(_image(picture), self._clock_ms)

    def close(self) -> None:
        self._task.close()


class StillLandmarker:
    """The same, but it searches each picture afresh."""

    def __init__(self, kind: str, model: Model, folder: Path, **options: Any) -> None:
        self._task = _create(kind, model, folder, vision.RunningMode.IMAGE, options)

    def detect(self, picture: Array) -> Any:
        return self._task.detect(_image(picture))


class LandmarkNetwork:
    """The pose model's second stage by itself, which reads one crop."""

    def __init__(self, folder: Path) -> None:
        base = BaseOptions(model_asset_buffer=landmark_network((folder / POSE.file).read_bytes()))
        self._task = vision.ImageEmbedder.create_from_options(vision.ImageEmbedderOptions(base))

    def run(self, crop: Array) -> list[Array]:
        """Each output, flat. The task's own `embed` would pass the 160,000 heat values through a Python list."""
        image, result, library = _image(crop), EmbeddingResultC(), self._task._lib
        library.MpImageEmbedderEmbedImage(self._task._handle, image._image_ptr, None, ctypes.byref(result))
        rows = result.embeddings[: result.embeddings_count]
        outputs = [np.ctypeslib.as_array(row.float_embedding, (row.values_count,)).copy() for row in rows]
        library.MpImageEmbedderCloseResult(ctypes.byref(result))
        return outputs

    def close(self) -> None:
        self._task.close()


def _create(kind: str, model: Model, folder: Path, mode: Any, options: dict[str, Any]) -> Any:
    bundle = (folder / model.file).read_bytes()  # MediaPipe itself fails on some Windows paths
    base = BaseOptions(model_asset_buffer=without_silhouette(bundle) if model == POSE else bundle)
    settings = getattr(vision, f"{kind}LandmarkerOptions")(base, mode, **options)
    return getattr(vision, f"{kind}Landmarker").create_from_options(settings)


def _image(picture: Array) -> Any:
    return mediapipe.Image(mediapipe.ImageFormat.SRGB, np.ascontiguousarray(picture))


def points(landmarks: Iterable[Any]) -> Array:
    return np.array([(point.x, point.y, point.z) for point in landmarks], np.float32)
