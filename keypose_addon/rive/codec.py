"""Bytes to records and back. Records keep their bytes, so whatever is not changed is written as it was read."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .format import BACKINGS, IMPLIED, MAJOR, Backing

MAGIC = b"RIVE"
_KEYS_A_WORD = 4  # the table of contents uses only the low byte of each 32-bit word
_LONGEST_VARUINT = 10  # bytes, for 64 bits

Value = int | float | str | bytes


class Damaged(Exception):
    """The bytes are not a whole .riv file. The message is the cause."""


def varuint(number: int) -> bytes:
    groups = bytearray()
    while number > 0x7F:
        groups.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*groups, number])


def _encoded(key: int, value: Any) -> bytes:
    backing = BACKINGS[key]
    if backing == Backing.UINT:
        return varuint(int(value))
    if backing == Backing.BYTES:
        data = value.encode(errors="replace") if isinstance(value, str) else value
        return varuint(len(data)) + data
    return struct.pack("<f" if backing == Backing.FLOAT else "<I", value)


@dataclass(frozen=True, eq=False, slots=True)
class Record:
    """One object of the file."""

    kind: int
    values: Mapping[int, Any]
    data: bytes

    def get(self, key: int, default: Any = None) -> Any:
        return self.values.get(key, default)

    def text(self, key: int) -> str:
        return self.values.get(key, b"").decode(errors="replace")

    def with_value(self, key: int, value: int) -> "Record":
        """A copy with one more property. Of two with the same key, a runtime keeps the later."""
        data = self.data[:-1] + varuint(key) + _encoded(key, value) + b"\0"
        return Record(self.kind, {**self.values, key: value}, data)


def record(kind: int, values: Mapping[Any, Value] | None = None) -> Record:
    given = {key: v.encode(errors="replace") if isinstance(v, str) else v for key, v in (values or {}).items()}
    body = b"".join(varuint(key) + _encoded(key, value) for key, value in given.items())
    return Record(kind, given, varuint(kind) + body + b"\0")


@dataclass
class RivFile:
    records: list[Record]
    version: bytes = varuint(MAJOR) + b"\0\0"  # major, minor and file id, as stored
    contents: tuple[tuple[int, Backing], ...] = ()  # the table of contents
    stored_contents: bytes = b"\0"

    def to_bytes(self) -> bytes:
        """The file, its table of contents grown by any keys that new records brought."""
        used = {key for item in self.records for key in item.values}
        missing = sorted(used - IMPLIED.keys() - dict(self.contents).keys())
        table = self.stored_contents
        if missing:
            table = _table([*self.contents, *((key, BACKINGS[key]) for key in missing)])
        return MAGIC + self.version + table + b"".join(item.data for item in self.records)


def _table(contents: list[tuple[int, Backing]]) -> bytes:
    words = (
        sum(backing << 2 * place for place, (_, backing) in enumerate(contents[first : first + _KEYS_A_WORD]))
        for first in range(0, len(contents), _KEYS_A_WORD)
    )
    return b"".join(varuint(key) for key, _ in contents) + b"\0" + b"".join(struct.pack("<I", word) for word in words)


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.place = 0

    def take(self, count: int) -> bytes:
        if self.place + count > len(self.data):
            raise Damaged("it is cut short")
        self.place += count
        return self.data[self.place - count : self.place]

    def varuint(self) -> int:
        number = 0
        for group in range(_LONGEST_VARUINT):
            byte = self.take(1)[0]
            number |= (byte & 0x7F) << 7 * group
            if byte < 0x80:
                return number
        raise Damaged(f"it is damaged at byte {self.place} (a number has no end)")

    def value(self, backing: Backing) -> Value:
        if backing == Backing.UINT:
            return self.varuint()
        if backing == Backing.BYTES:
            return self.take(self.varuint())
        return struct.unpack("<f" if backing == Backing.FLOAT else "<I", self.take(4))[0]

    def contents(self) -> tuple[tuple[int, Backing], ...]:
        keys = list(iter(self.varuint, 0))
        words = [self.take(4)[0] for _ in range(0, len(keys), _KEYS_A_WORD)]
        return tuple(
            (key, Backing(words[place // _KEYS_A_WORD] >> 2 * (place % _KEYS_A_WORD) & 3))
            for place, key in enumerate(keys)
        )

    def record(self, backings: Mapping[int, Backing]) -> Record:
        start, kind, values = self.place, self.varuint(), {}
        if kind == 0:
            raise Damaged(f"it is damaged at byte {start} (an object has no type)")
        while key := self.varuint():
            if key not in backings:
                raise Damaged(f"it is damaged at byte {self.place} (property {key} is not in its table of contents)")
            values[key] = self.value(backings[key])
        return Record(kind, values, self.data[start : self.place])


def parse(data: bytes) -> RivFile:
    if not data.startswith(MAGIC):
        raise Damaged("it is not a .riv file")
    reader = _Reader(data)
    reader.take(len(MAGIC))
    major, _minor, _file_id = reader.varuint(), reader.varuint(), reader.varuint()
    if major != MAJOR:
        raise Damaged(f"it is in version {major} of Rive's format, and Keypose reads version {MAJOR}")
    table_start = reader.place
    contents = reader.contents()
    if any(BACKINGS.get(key, backing) != backing for key, backing in contents):
        raise Damaged("its table of contents is damaged")
    file = RivFile([], data[len(MAGIC) : table_start], contents, data[table_start : reader.place])
    backings = IMPLIED | dict(contents)
    while reader.place < len(data):
        file.records.append(reader.record(backings))
    return file
