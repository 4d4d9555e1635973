"""What a video file's first bytes and stated lengths tell, before any decoding."""

import codecs
from pathlib import Path
from typing import BinaryIO

_MATROSKA = b"\x1a\x45\xdf\xa3"
_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")
_TEXT_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_HEAD_BYTES = 4096


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def is_text(path: Path) -> bool:
    """FFmpeg would play a text file as terminal art, or follow it as a playlist."""
    head = _head(path)
    return head.startswith(_TEXT_MARKS) or (b"\0" not in head and not head.startswith(b"YUV4MPEG"))


def has_index(path: Path) -> bool:
    """Whether a jump into the file lands on frames that know their true time."""
    head = _head(path)
    return head[4:8] in _FIRST_BOXES or head.startswith(_MATROSKA)


def is_cut_short(path: Path) -> bool:
    """Whether the file ends before its container says. Frame counts cannot tell: trimmed files overstate them."""
    head, size = _head(path), path.stat().st_size
    with path.open("rb") as file:
        if head[4:8] in _FIRST_BOXES:
            return _end_of_boxes(file, size) > size
        if head.startswith(_MATROSKA):
            return _end_of_segment(head) > size
        if head.startswith(b"RIFF"):
            stated = int.from_bytes(head[4:8], "little")
            return stated != 0xFFFFFFFF and stated + 8 > size
        if head.startswith(b"GIF8"):
            file.seek(max(size - 16, 0))
            return b"\0;" not in file.read()
    return False


def _end_of_boxes(file: BinaryIO, size: int) -> int:
    """MP4 and QuickTime: a row of boxes that each begin with their length and name."""
    end = 0
    while end + 8 <= size:
        file.seek(end)
        header = file.read(16)
        length = int.from_bytes(header[:4])
        length = int.from_bytes(header[8:]) if length == 1 else length
        # Phones append data of their own after the last box.
        if length < 8 or not header[4:8].isalpha() or (end + length > size and header[4:8] not in _FIRST_BOXES):
            break
        end += length
    return end


def _end_of_segment(head: bytes) -> int:
    """Matroska and WebM: a header and one segment, each a four-byte name and a length. 0 if a recorder left it open."""
    end = 0
    for _ in range(2):
        if end + 12 > len(head):
            return end
        width = 9 - head[end + 4].bit_length()
        unknown = (1 << 7 * width) - 1
        length = int.from_bytes(head[end + 4 : end + 4 + width]) & unknown
        if length == unknown:
            return 0
        end += 4 + width + length
    return end
