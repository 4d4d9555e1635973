"""The one place where still pictures are decoded and encoded."""

import math
import re
import struct
from collections.abc import Collection
from contextlib import suppress

import numpy as np
from av.video.reformatter import Interpolation

from ..arrays import Array
from . import ffmpeg, hdr
from .ffmpeg import av, cv2
from .heif import Heif

# How each format begins, and FFmpeg's decoder for it. TGA has no mark but a small number in its third byte.
_FORMATS = {
    "PNG": (rb"\x89PNG", "png"),
    "JPEG": (rb"\xff\xd8\xff", "mjpeg"),
    "WEBP": (rb"RIFF....WEBP", "webp"),
    "GIF": (rb"GIF8", "gif"),
    "BMP": (rb"BM", "bmp"),
    "TIFF": (rb"II[*+]\0|MM\0[*+]", "tiff"),
    "HEIF": (rb"....ftyp", ""),
    "TGA": (rb".[\0\1][\1\2\3\x09\x0a\x0b]", "targa"),
}
MOST_PIXELS = 180_000_000  # 720 MB once decoded
_JPEG_END = b"\xff\xd9"
_JPEG_IN_TIFF = ("6", "7")  # values of its Compression tag, which FFmpeg decodes wrongly without a word
_FINE = Interpolation.BICUBIC | Interpolation.FULL_CHR_H_INT | Interpolation.ACCURATE_RND
_QUICK_PNG = (cv2.IMWRITE_PNG_COMPRESSION, 3)  # higher levels take far longer and save little


class TooLarge(Exception):
    """The picture has more pixels than the caller allows."""


class Undecodable(Exception):
    """The bytes are not a whole picture in one of the formats."""


def decode(
    data: bytes, formats: Collection[str] = _FORMATS, most_pixels: float = MOST_PIXELS, turned: bool = True
) -> Array:
    """H x W x 4 uint8, with straight alpha. With `turned`, it stands as its EXIF data says."""
    if (kind := _format_of(data)) not in formats:
        raise Undecodable
    try:
        if kind == "HEIF":
            return _from_heif(Heif.of(data), most_pixels)
        frame = _frame(data, kind, most_pixels)
    except (av.FFmpegError, LookupError, ValueError, struct.error) as error:
        if kind in ("TIFF", "WEBP"):  # animated, or of a rare depth
            return _by_opencv(data, most_pixels)
        raise Undecodable from error
    if kind == "TIFF" and frame.metadata.get("Compression", "").strip() in _JPEG_IN_TIFF:
        return _by_opencv(data, most_pixels)
    return ffmpeg.turned(_rgba(frame), ffmpeg.turn_of(frame)) if turned else _rgba(frame)


def is_from_camera(data: bytes) -> bool:
    """Whether its EXIF data names a camera's maker. Nothing else writes runs of HEIC files."""
    with suppress(av.FFmpegError, LookupError, ValueError, TooLarge):  # decoding it reports the damage
        kind = _format_of(data)
        return b"avif" not in data[:32] if kind == "HEIF" else "Make" in _frame(data, kind, MOST_PIXELS).metadata
    return False


def exif_value(data: bytes, tag: str) -> str:
    """Of a JPEG photo; empty where it has none."""
    with suppress(av.FFmpegError, LookupError, ValueError, TooLarge):
        if _format_of(data) == "JPEG":
            tags = _frame(data, "JPEG", MOST_PIXELS).metadata
            return next((value.strip() for name, value in tags.items() if name.endswith(tag)), "")
    return ""


def encode(picture: Array, suffix: str = ".png") -> bytes:
    """A .png or .jpg file of grey, RGB or RGBA pixels."""
    if picture.ndim == 3:
        picture = cv2.cvtColor(picture, cv2.COLOR_RGBA2BGRA if picture.shape[2] == 4 else cv2.COLOR_RGB2BGR)
    return cv2.imencode(suffix, picture, _QUICK_PNG if suffix == ".png" else ())[1].tobytes()


def shrunk(picture: Array, longest_side: int) -> Array:
    """An RGBA picture that is no larger than this. The colours of hidden pixels do not run into it."""
    if (scale := longest_side / max(picture.shape[:2])) >= 1:
        return picture
    size = [max(round(side * scale), 1) for side in picture.shape[1::-1]]
    small = cv2.resize(cv2.cvtColor(picture, cv2.COLOR_RGBA2mRGBA), size, interpolation=cv2.INTER_AREA)
    return cv2.cvtColor(small, cv2.COLOR_mRGBA2RGBA)


def laid_over(picture: Array, level: int) -> Array:
    """An RGBA picture as RGB, over grey of this level."""
    colours, alpha = cv2.cvtColor(picture, cv2.COLOR_RGBA2RGB), cv2.extractChannel(picture, 3)
    if alpha.min() == 255:
        return colours
    cover = cv2.cvtColor(alpha, cv2.COLOR_GRAY2RGB)
    return cv2.addWeighted(cv2.multiply(colours, cover, scale=1 / 255), 1, ~cover, level / 255, 0)


def _format_of(data: bytes) -> str:
    return next((kind for kind, (mark, _) in _FORMATS.items() if re.match(mark, data, re.DOTALL)), "")


def _frame(data: bytes, kind: str, most_pixels: float) -> av.VideoFrame:
    decoder = av.CodecContext.create(_FORMATS[kind][1], "r")
    assert isinstance(decoder, av.VideoCodecContext)
    decoder.thread_count = 1
    # FFmpeg forgives small faults, as other viewers do, but would also fill in a JPEG that is cut short.
    strict = kind == "JPEG" and not data.endswith(_JPEG_END)
    decoder.options = {"max_pixels": str(max(math.floor(most_pixels), 1)), "err_detect": "explode" if strict else "0"}
    try:
        return [*decoder.decode(av.Packet(data)), *decoder.decode(None)][0]
    except av.error.ArgumentError as error:
        raise TooLarge from error


def _rgba(frame: av.VideoFrame) -> Array:
    if frame.format.components[0].bits > 8:  # FFmpeg would dither them
        return (frame.to_ndarray(format="rgba64le", interpolation=_FINE, threads=1) // 256).astype(np.uint8)
    return np.array(frame.to_ndarray(format="rgba", interpolation=_FINE, threads=1))


def _from_heif(heif: Heif, most_pixels: float) -> Array:
    if math.prod(heif.size) > most_pixels:
        raise TooLarge
    frames = heif.frames()
    picture = heif.assembled([_rgba(frame) for frame in frames])
    if hdr.is_hdr(frames[0]):
        picture[..., :3] = hdr.ToneMap(frames[len(frames) // 2])(cv2.cvtColor(picture, cv2.COLOR_RGBA2RGB))
    return picture


def _by_opencv(data: bytes, most_pixels: float) -> Array:
    picture = None
    with suppress(cv2.error):
        picture = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    if picture is None or picture.dtype not in (np.uint8, np.uint16):
        raise Undecodable
    if math.prod(picture.shape[:2]) > most_pixels:
        raise TooLarge
    levels = (picture // 256 ** (picture.itemsize - 1)).astype(np.uint8)
    return cv2.cvtColor(levels, cv2.COLOR_GRAY2RGBA if levels.ndim == 2 else cv2.COLOR_BGRA2RGBA)
