"""Interlaced pictures, whose odd and even rows were filmed a moment apart. What moves in them looks like a comb.

Each picture is mended by itself, so that the result is the same wherever reading began.
"""

import numpy as np

from ...arrays import Array
from ...files.ffmpeg import cv2

_COLUMN_STEP = 8  # pixels between the columns that are looked at
_TOOTH_LEVELS = 10  # out of 255, between a row and the next; noise stays below it
_TEETH = 9  # steps in a row, up and down by turns. Gravel, print and slatted blinds give fewer
_COMBED_SHARE = 2e-4  # of the pixels; one moving hand in a wide shot gives more


def is_combed(picture: Array) -> bool:
    """For video that lost its flag when it was converted."""
    steps = np.diff(picture[:, ::_COLUMN_STEP, 1].astype(np.int16), axis=0, prepend=np.int16(0))
    steps[1::2] *= -1
    run = np.ones((_TEETH, 1), np.uint8)
    teeth = (cv2.erode(steps, run) > _TOOTH_LEVELS) | (cv2.dilate(steps, run) < -_TOOTH_LEVELS)
    return bool(np.count_nonzero(teeth) > _COMBED_SHARE * teeth.size)


def deinterlaced(picture: Array) -> Array:
    """The even rows' moment. The odd rows are held between their neighbours, so what is still stays sharp."""
    mended, above, below = picture.copy(), picture[:-2:2], picture[2::2]
    np.clip(picture[1:-1:2], np.minimum(above, below), np.maximum(above, below), out=mended[1:-1:2])
    return mended
