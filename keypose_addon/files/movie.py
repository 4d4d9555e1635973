"""Writing rendered frames as an .mp4, a transparent .gif or numbered PNG files, one frame in memory at a time."""

import math
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from pathlib import Path

import numpy as np
from av.video.reformatter import Colorspace, VideoReformatter

from ..arrays import Array
from ..errors import KeyposeError, suggest
from . import pictures
from .drafts import put_in_place, written_whole
from .ffmpeg import av, cv2
from .palettes import Palette
from .suffixes import PICTURE_OUTPUTS

_H264 = "avc1"  # plays everywhere
# FFmpeg's encoder and its options, for the four-letter codes that an .mp4 may be asked to use.
_ENCODERS = {
    **dict.fromkeys((_H264, "h264", "x264"), ("libx264", {"crf": "18", "preset": "veryfast"})),
    **dict.fromkeys(("mp4v", "xvid", "divx", "fmp4"), ("mpeg4", {"qmin": "3", "qmax": "3"})),
    "vp09": ("libvpx-vp9", {"crf": "24", "b": "0", "deadline": "realtime"}),
}
_BT601 = 6  # in ITU-T H.273. It is stated in the file, and is what players that ignore the statement assume
_LONGEST_TICK_COUNT = 0xFFFF  # the most that MPEG-4 allows in a second, and a GIF in a delay
_GIF_TICK = Fraction(1, 100)  # seconds
_SHORTEST_DELAY = 2  # ticks: browsers show a shorter GIF frame for ten
_WHITE = 255


def write_movie(path: Path, frames: Iterable[Array], fps: float, codec: str | None = None) -> tuple[str, ...]:
    """Write H x W x 3 or 4 uint8 frames (top row first, straight alpha), whole or not at all. Returns warnings.

    An .mp4 shows transparency as white. `walk.png` becomes `walk_0001.png` and so on; a run of # in the name places
    the number. `codec` is an .mp4's four-letter code.
    """
    suffix = path.suffix.lower()
    if suffix not in PICTURE_OUTPUTS:
        raise KeyposeError(path, f"'{suffix}' is not a kind of movie", suggest(suffix, PICTURE_OUTPUTS))
    if not (math.isfinite(fps) and fps > 0):
        raise KeyposeError(path, f"the frame rate is {fps:g}", "Use a rate above 0")
    if suffix == ".png":
        _write_pngs(path, _checked(path, frames))
        return ()
    if suffix == ".mp4" and codec is not None and not (len(codec) == 4 and codec.isascii()):
        raise KeyposeError(path, f"'{codec}' is not a codec's four-letter code", f"Use {_H264} or mp4v")
    known = suffix == ".gif" or codec is None or codec.lower() in _ENCODERS
    with written_whole(path) as draft:
        try:
            if suffix == ".mp4":
                _write_mp4(draft, _checked(path, frames), fps, codec.lower() if codec and known else _H264)
            else:
                _write_gif(draft, _checked(path, frames), fps)
        except (av.error.ArgumentError, av.error.ExternalError) as error:
            raise KeyposeError(path, "no video encoder accepts this size and rate", "Write .png frames") from error
    return () if known else (f"There is no {codec} encoder here, so {path.name} uses {_H264}.",)


def frame_path(path: Path, number: int) -> Path:
    """Where frame `number` of a PNG sequence goes; the first is 1."""
    stem = path.stem if "#" in path.stem else f"{path.stem}_####"
    return path.with_name(re.sub("#+", lambda run: f"{number:0{len(run[0])}}", stem) + path.suffix)


def _checked(path: Path, frames: Iterable[Array]) -> Iterator[Array]:
    shape = None
    for frame in frames:
        shape = shape or frame.shape
        if frame.shape != shape or frame.shape[2:] not in ((3,), (4,)) or frame.dtype != np.uint8:
            raise ValueError(f"frames must be RGB or RGBA uint8 arrays of one size, not {frame.dtype} {frame.shape}")
        yield np.ascontiguousarray(frame)
    if shape is None:
        raise KeyposeError(path, "there are no frames to write", "Choose a longer range")


def _write_pngs(path: Path, frames: Iterator[Array]) -> None:
    refusal = None
    with written_whole(frame_path(path, 1)) as first:
        (folder := first.with_suffix(".frames")).mkdir()
        drafts = {}
        for number, frame in enumerate(frames, 1):
            target = frame_path(path, number)
            if target.is_dir():
                raise KeyposeError(target, "this is a folder", "Choose another name for the frames")
            drafts[target] = first if number == 1 else folder / target.name
            drafts[target].write_bytes(pictures.encode(frame))
        for target, draft in list(drafts.items())[1:]:
            try:
                put_in_place(draft, target)
            except KeyposeError as error:  # one frame that is open in a viewer must not cost the rest
                refusal = error
    if refusal:
        raise refusal


def _with_delays(frames: Iterator[Array], fps: float) -> Iterator[tuple[Array, int]]:
    """Delays are rounded along the clip, not one by one, so 30 frames a second does not become 33."""
    held, held_since, count = next(frames).copy(), 0, 1
    for frame in frames:
        now = round(count / fps / _GIF_TICK)
        count += 1
        if now - held_since >= _SHORTEST_DELAY:
            yield held, now - held_since
            held, held_since = frame.copy(), now
    yield held, max(round(count / fps / _GIF_TICK) - held_since, _SHORTEST_DELAY)


def _write_gif(draft: Path, frames: Iterator[Array], fps: float) -> None:
    first = next(frames)
    height, width = first.shape[:2]
    palette, now = Palette(), 0
    with av.open(str(draft.absolute()), "w", "gif") as file:
        stream = file.add_stream("gif", width=width, height=height, pix_fmt="pal8", time_base=_GIF_TICK)
        for picture, delay in _with_delays(chain([first], frames), fps):
            frame = palette.reduced(picture)
            frame.pts, frame.time_base = now, _GIF_TICK
            for packet in stream.encode(frame):
                packet.duration = min(delay, _LONGEST_TICK_COUNT)
                file.mux(packet)
            now += min(delay, _LONGEST_TICK_COUNT)


def _write_mp4(draft: Path, frames: Iterator[Array], fps: float, code: str) -> None:
    shown = map(_for_video, frames)
    first, converter = next(shown), VideoReformatter()
    encoder, options = _ENCODERS[code]
    frame_time = Fraction(1 / fps).limit_denominator(_LONGEST_TICK_COUNT)
    with av.open(str(draft.absolute()), "w", "mp4", container_options={"movflags": "faststart"}) as file:
        stream = file.add_stream(encoder, 1 / frame_time, dict(options))
        assert isinstance(stream, av.VideoStream)
        stream.height, stream.width = first.shape[:2]
        stream.pix_fmt, stream.codec_context.colorspace = "yuv420p", _BT601
        for number, picture in enumerate(chain([first], shown)):
            frame = av.VideoFrame.from_ndarray(picture, "rgb24")
            frame = converter.reformat(frame, format="yuv420p", dst_colorspace=Colorspace.ITU601)
            frame.pts, frame.time_base = number, frame_time
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))


def _for_video(frame: Array) -> Array:
    """RGB over white, padded to the even size that video encoders need."""
    picture = pictures.laid_over(frame, _WHITE) if frame.shape[2] == 4 else frame
    return cv2.copyMakeBorder(picture, 0, frame.shape[0] % 2, 0, frame.shape[1] % 2, cv2.BORDER_REPLICATE)
