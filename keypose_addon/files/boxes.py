"""The nested boxes of which MP4, QuickTime and HEIF files are made."""

import os
import struct
from collections.abc import Iterator
from typing import BinaryIO

_LONGEST_HEADER = 16


def _header(data: bytes, start: int, room: int) -> tuple[bytes, int, int]:
    """A box's name, and the lengths of its header and of all of it. `room` is what is left of its parent."""
    length, name = struct.unpack_from(">I4s", data, start)
    length, header = (struct.unpack_from(">Q", data, start + 8)[0], _LONGEST_HEADER) if length == 1 else (length, 8)
    return name, header, max(length, header) if length else room


def boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each one's name and contents. Damage may raise `struct.error`."""
    start = 0
    while start + 8 <= len(data):
        name, header, length = _header(data, start, len(data) - start)
        yield name, data[start + header : start + length]
        start += length


def top_box(file: BinaryIO, wanted: bytes, most_bytes: int) -> bytes:
    """The contents of one box of a file that is too large to read whole; empty if there is none."""
    start, end = 0, file.seek(0, os.SEEK_END)
    while start + 8 <= end:
        file.seek(start)
        name, header, length = _header(file.read(_LONGEST_HEADER), 0, end - start)
        if name == wanted:
            file.seek(start + header)
            return file.read(min(length - header, most_bytes))
        if not name.isalnum():
            break
        start += length
    return b""
