"""A face from its points alone. The solver reads lids, jaw and gaze from the mesh; smile and brows are added here."""

import numpy as np

from ...arrays import Array
from .. import landmarks as lm
from ..data import Face

FACE_COUNTS = (68, 70, 468, lm.FACE_COUNT)
_FOREHEAD, _CHIN, _BRIDGE = 10, 152, 168
# Pairs of (left, right) in MediaPipe's mesh.
_OUTER, _INNER, _BROW, _CORNER = [263, 33], [362, 133], [334, 105], [291, 61]
# From points of that mesh to the points of the 68-point outline that they lie between. OpenPose adds two pupils.
_IN_OUTLINE = {
    1: [30], _CHIN: [8], _BRIDGE: [27], 13: [62], 14: [66], 61: [48], 291: [54], 105: [19], 334: [24],
    33: [36], 133: [39], 159: [37, 38], 145: [40, 41], 263: [45], 362: [42], 386: [43, 44], 374: [46, 47],
    468: [68], 473: [69],
}  # fmt: skip
_FOREHEAD_RISE = 0.35  # above the bridge of the nose, in its distances from the chin
_SURE = 0.4
# In spans between the eyes' outer corners: the change from this face's usual that is a whole expression.
_FULL_SMILE, _FULL_RAISE = 0.18, 0.08
_USUAL = 30  # the percentile of a measure at which the face is at rest


def as_mesh(points: Array) -> Array | None:
    """N x 478 x 4 from the N x K x 4 points of a face, if K is a known count."""
    count = points.shape[1]
    if count not in FACE_COUNTS:
        return None
    mesh = np.full((len(points), lm.FACE_COUNT, 4), np.nan, np.float32)
    if count > FACE_COUNTS[1]:
        mesh[:, :count] = points
        return mesh
    for point, sources in _IN_OUTLINE.items():
        if max(sources) < count:
            mesh[:, point] = points[:, sources].mean(1)
    mesh[:, _FOREHEAD] = mesh[:, _BRIDGE]
    mesh[:, _FOREHEAD, :3] += (mesh[:, _BRIDGE, :3] - mesh[:, _CHIN, :3]) * _FOREHEAD_RISE
    return mesh


def face_in_picture(pixels: Array, confidence: Array, whole: Array) -> Face | None:
    """From one person's T x 478 x 3 pixels and T x 478 confidences. `whole` is the picture's width, height, width."""
    seen = np.nan_to_num(confidence[:, [*_OUTER, *_INNER, *_BROW, *_CORNER, _FOREHEAD]]).min(1) > _SURE
    if not seen.any():
        return None
    pixels[..., 2] = np.nan_to_num(pixels[..., 2])
    pixels[~seen] = np.nan

    def above_usual(one: list[int], other: list[int], full: float) -> Array:
        lengths, spans = (
            np.linalg.norm(pixels[seen][:, a] - pixels[seen][:, b], axis=-1).mean(1)
            for a, b in ((one, other), (_OUTER[:1], _OUTER[1:]))
        )
        measure = lengths / np.maximum(spans, 1e-6)
        return np.clip((measure - np.percentile(measure, _USUAL)) / full, 0, 1)

    shapes = np.where(seen[:, None], np.zeros(len(lm.BLENDSHAPES)), np.nan)
    smile, raised = above_usual(_CORNER[:1], _CORNER[1:], _FULL_SMILE), above_usual(_BROW, _INNER, _FULL_RAISE)
    for index, name in enumerate(lm.BLENDSHAPES):
        if name.startswith(("mouthSmile", "browInnerUp", "browOuterUp")):
            shapes[seen, index] = smile if name.startswith("mouth") else raised
    unturned = np.full((len(seen), 3, 3), np.nan)
    return Face(*(part.astype(np.float32) for part in (pixels / whole, shapes, unturned, seen)))
