"""HEIC and AVIF photos. FFmpeg decodes their tiles, but PyAV does not pass on how those make up the picture."""

import io
import math
import struct
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .boxes import boxes
from .ffmpeg import av, opened

_Boxes = list[tuple[bytes, bytes]]  # each one's name and contents


def _tiles_of(item: int, references: bytes) -> list[int]:
    """The items that a grid is made of, row by row."""
    number = "I" if references[0] else "H"
    for name, box in boxes(references[4:]):
        source, count = struct.unpack_from(f">{number}H", box)
        if name == b"dimg" and source == item:
            return list(struct.unpack_from(f">{number}H{count}{number}", box)[2:])
    return [item]


def _properties_of(item: int, properties: _Boxes) -> _Boxes:
    """In the order in which they apply."""
    listed = list(boxes(dict(properties)[b"ipco"]))
    for box in (box for name, box in properties if name == b"ipma"):
        head = struct.Struct(">IB" if box[0] else ">HB")
        index, mask = ("H", 0x7FFF) if box[3] & 1 else ("B", 0x7F)  # the top bit marks an essential one
        start = 8
        while start < len(box):
            owner, count = head.unpack_from(box, start)
            numbers = struct.unpack_from(f">{count}{index}", box, start + head.size)
            if owner == item:
                return [listed[(number & mask) - 1] for number in numbers if number & mask]
            start += head.size + struct.calcsize(f">{count}{index}")
    return []


@dataclass(frozen=True)
class Heif:
    """A file's main picture. What is damaged raises a LookupError, ValueError, `struct.error` or FFmpeg's error."""

    data: bytes
    tiles: list[int]
    properties: _Boxes

    @classmethod
    def of(cls, data: bytes) -> "Heif":
        meta = dict(boxes(dict(boxes(data))[b"meta"][4:]))
        item = int.from_bytes(meta[b"pitm"][4:])
        return cls(data, _tiles_of(item, meta.get(b"iref", b"\0")), _properties_of(item, list(boxes(meta[b"iprp"]))))

    @property
    def size(self) -> tuple[int, int]:
        return struct.unpack_from(">II", dict(self.properties)[b"ispe"], 4)

    def frames(self) -> list[av.VideoFrame]:
        """One for each tile."""
        with opened(io.BytesIO(self.data), "mov") as file:
            frames = {}
            for packet in file.demux([stream for stream in file.streams.video if stream.id in self.tiles]):
                if packet.size and packet.stream.id not in frames:
                    decoder = packet.stream.codec_context
                    assert isinstance(decoder, av.VideoCodecContext)
                    decoder.thread_count = 1  # or each of fifty tiles would start a pool of threads
                    frames[packet.stream.id] = [*decoder.decode(packet), *decoder.decode(None)][0]
        return [frames[tile] for tile in self.tiles]

    def assembled(self, tiles: list[Array]) -> Array:
        """The tiles' pixels side by side, cropped, turned and mirrored as the file says."""
        width, height = self.size
        columns = math.ceil(width / tiles[0].shape[1])
        picture = np.vstack([np.hstack(tiles[first : first + columns]) for first in range(0, len(tiles), columns)])
        picture = picture[:height, :width]
        for name, box in self.properties:
            if name == b"clap":
                picture = _cropped(picture, box)
            elif name == b"irot":
                picture = np.rot90(picture, box[0] & 3)
            elif name == b"imir":
                picture = np.flip(picture, box[0] & 1)
        return np.ascontiguousarray(picture)


def _cropped(picture: Array, aperture: bytes) -> Array:
    """The box holds four fractions: the width and height that are kept, and their offset from the middle."""
    width, height, across, down = (above / (below or 1) for above, below in struct.iter_unpack(">ii", aperture))
    left, top = max(int((picture.shape[1] - width) / 2 + across), 0), max(int((len(picture) - height) / 2 + down), 0)
    return picture[top : top + max(round(height), 1), left : left + max(round(width), 1)]
