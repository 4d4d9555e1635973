"""Measurements of the face mesh, for what the landmarker's blendshapes read poorly: lids, lips and irises."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import dot, frame, length

# Points of the face mesh, for the left and the right eye.
_OUTER, _INNER, _UPPER_LID, _LOWER_LID, _IRIS = [263, 33], [362, 133], [386, 159], [374, 145], [473, 468]
_UPPER_LIP, _LOWER_LIP, _FOREHEAD, _CHIN = 13, 14, 10, 152


@dataclass(frozen=True)
class Features:
    """NaN where the face was not seen."""

    height: Array  # T, chin to forehead in pixels
    lip_gap: Array  # T, in spans between the eyes' outer corners
    openings: Array  # T x 2, between each eye's lids, in eye widths
    irises: Array  # T x 2 x 2, from the middle of each eye, to the left and up, in eye widths

    @classmethod
    def of(cls, pixels: Array) -> "Features":
        across = pixels[:, _OUTER[0]] - pixels[:, _OUTER[1]]
        upward = pixels[:, _FOREHEAD] - pixels[:, _CHIN]
        axes = frame(np.nan_to_num(across), np.nan_to_num(upward))
        widths = np.maximum(length(pixels[:, _OUTER] - pixels[:, _INNER]), 1e-6)
        irises = pixels[:, _IRIS] - (pixels[:, _OUTER] + pixels[:, _INNER]) / 2
        lip_gap = dot(pixels[:, _UPPER_LIP] - pixels[:, _LOWER_LIP], axes[..., 1])
        return cls(
            height=length(upward),
            lip_gap=lip_gap / np.maximum(length(across), 1e-6),
            openings=length(pixels[:, _UPPER_LID] - pixels[:, _LOWER_LID]) / widths,
            irises=(irises @ axes)[..., :2] / widths[..., None],
        )
