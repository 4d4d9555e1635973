"""From FFmpeg's frames to the pictures that are tracked: upright, progressive, SDR, with square pixels."""

from av.video.reformatter import VideoReformatter

from ...arrays import Array
from ...files import hdr
from ...files.ffmpeg import av, cv2, turn_of, turned
from .interlace import deinterlaced, is_combed


class Conversion:
    """All frames are treated like the first, and given its size: a recording of a call may change its own."""

    def __init__(self, first: av.VideoFrame, pixel_aspect: float) -> None:
        self._stored = first.width, first.height
        self._square = round(first.width * max(pixel_aspect, 1)), round(first.height * max(1 / pixel_aspect, 1))
        self._turn = turn_of(first)
        self._tone_map = hdr.ToneMap(first) if hdr.is_hdr(first) else None
        self._reformatter = VideoReformatter()

    def __call__(self, frame: av.VideoFrame) -> Array:
        picture: Array = self._reformatter.reformat(frame, *self._stored, "rgb24", threads=1).to_ndarray()
        if frame.interlaced_frame or is_combed(picture):
            picture = deinterlaced(picture)
        if self._tone_map:
            picture = self._tone_map(picture)
        if self._square != self._stored:
            picture = cv2.resize(picture, self._square)
        return turned(picture, self._turn)
