"""HDR pictures as an ordinary screen would show them. Read as they are, they are too pale for the trackers.

The curves and primaries are those of ITU-R BT.2100. FFmpeg's own mapping takes six seconds to start, and stays dim.
"""

import numpy as np

from ..arrays import Array
from .ffmpeg import av, cv2

_PQ, _HLG, _BT2020 = 16, 18, 9  # their numbers in ITU-T H.273
_WHITE_NITS = 203.0  # white paper, by ITU-R BT.2408
_SDR_WHITE_NITS = 110.0  # and a little over: where converters and editors often leave an ordinary picture's white
_BULK, _BRIGHTEST = 75, 99  # percentiles of a picture's light
_KNEE = 0.6  # of white; brighter light is eased towards white, so that highlights keep some detail
_SCREEN_GAMMA = 2.4  # ITU-R BT.1886
_BAND_ROWS = 32  # worked on at a time, so that the floats stay in the processor's cache
_TO_BT709 = np.array([[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]])
_LEVELS = np.arange(256) / 255
_ROOT_TO_SCREEN = np.rint(255 * _LEVELS ** (2 / _SCREEN_GAMMA)).astype(np.uint8)


def _pq_nits(signal: Array) -> Array:
    root = signal ** (1 / 78.84375)
    return 10_000 * (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125)


def _hlg_nits(signal: Array) -> Array:
    """On the reference screen of 1000 nits."""
    scene = np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12)
    return 1000 * scene**1.2


def _white_of(nits: Array) -> float:
    """Paper's, unless the picture is dim all over, or mostly brighter than paper."""
    bulk, brightest = np.percentile(nits, (_BULK, _BRIGHTEST))
    return _SDR_WHITE_NITS if brightest < _SDR_WHITE_NITS else max(_WHITE_NITS, float(bulk))


def is_hdr(frame: av.VideoFrame) -> bool:
    return frame.color_trc in (_PQ, _HLG)


class ToneMap:
    """Its exposure is set by one HDR frame, and holds for a whole video."""

    def __init__(self, frame: av.VideoFrame) -> None:
        nits = (_pq_nits if frame.color_trc == _PQ else _hlg_nits)(_LEVELS)
        light = nits / _white_of(nits[frame.to_ndarray(format="rgb24")[::8, ::8].max(-1)])
        over = np.maximum(light - _KNEE, 0) / (1 - _KNEE)
        self._light = (np.minimum(light, _KNEE) + (1 - _KNEE) * over / (1 + over)).astype(np.float32)
        self._primaries = _TO_BT709 if frame.color_primaries == _BT2020 else np.eye(3)

    def __call__(self, picture: Array) -> Array:
        """From 8-bit RGB to 8-bit RGB."""
        shown = np.empty(picture.shape, np.uint8)
        for top in range(0, len(picture), _BAND_ROWS):
            band = slice(top, top + _BAND_ROWS)
            light = cv2.transform(cv2.LUT(picture[band], self._light), self._primaries)
            root = cv2.convertScaleAbs(cv2.sqrt(np.maximum(light, 0)), alpha=255)
            shown[band] = cv2.LUT(root, _ROOT_TO_SCREEN)
        return shown
