"""The performer's face, kept on the take's action, so that it can be exported from a character that has none."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...arrays import Array
from ...capture.landmarks import BLENDSHAPES
from ...curves.curve import vector_curves
from ...curves.loop import looped
from ...errors import KeyposeError
from ...solve.motion import Motion

_PROPERTY = "keypose_face_record"
_VERSION = 1
_STEPS = 10_000  # to a weight of 1 or a radian, in 16 bits


@dataclass(frozen=True)
class FaceRecord:
    face: Array  # T x 52
    gaze: Array  # T x 2 radians, to the left and upward


def store_face(action: bpy.types.Action, motion: Motion, first_frame: float, loop_fps: float = 0) -> None:
    """With a `loop_fps`, the face ends as it starts. Outside these frames, the action keeps its face."""
    assert motion.face is not None
    gaze = np.zeros((len(motion.face), 2)) if motion.gaze is None else motion.gaze.mean(1)
    rows = np.hstack([motion.face, gaze])
    if loop_fps:
        curves = looped(vector_curves("face", np.arange(len(rows), dtype=float), rows), loop_fps)
        rows = np.column_stack([curve.values for curve in curves])
    if kept := action.get(_PROPERTY):
        first, start = int(min(kept["first_frame"], first_frame)), int(first_frame)
        count = len(kept["rows"]) // np.dtype("<i2").itemsize // rows.shape[1]
        whole = stored_face(action, range(first, max(int(kept["first_frame"]) + count, start + len(rows))))
        assert whole
        patch, rows, first_frame = rows, np.hstack([whole.face, whole.gaze]), first
        rows[start - first :][: len(patch)] = patch
    packed = np.rint(rows * _STEPS).astype("<i2").tobytes()
    action[_PROPERTY] = {"version": _VERSION, "first_frame": float(first_frame), "rows": packed}


def stored_face(action: bpy.types.Action | None, frames: range | Array) -> FaceRecord | None:
    """At these scene frames."""
    record = action.get(_PROPERTY) if action else None
    if action is None or record is None:
        return None
    if record["version"] > _VERSION:
        raise KeyposeError(action.name, "its face was stored by a newer Keypose", "Update Keypose, or bake it again")
    rows = np.frombuffer(record["rows"], "<i2").reshape(-1, len(BLENDSHAPES) + 2) / _STEPS
    rows = rows[np.clip(np.rint(np.array(frames) - record["first_frame"]).astype(int), 0, len(rows) - 1)]
    return FaceRecord(rows[:, :-2], rows[:, -2:])
