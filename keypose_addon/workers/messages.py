"""What a worker sends to its parent: the length of the rest, a line of JSON, then the raw bytes of any arrays."""

import json
import struct
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Array

_LENGTH = struct.Struct("<Q")


@dataclass(frozen=True)
class Message:
    header: dict[str, Any]
    arrays: dict[str, Array] = field(default_factory=dict)
    perishable: tuple[str, ...] = ()  # arrays that are left out if a later message comes before this one is sent

    def when_overtaken(self) -> "Message":
        return replace(self, arrays={name: each for name, each in self.arrays.items() if name not in self.perishable})


def encode(message: Message) -> bytes:
    layout = {name: (values.dtype.str, values.shape) for name, values in message.arrays.items()}
    parts = [json.dumps([message.header, layout]).encode() + b"\n", *(v.tobytes() for v in message.arrays.values())]
    return b"".join([_LENGTH.pack(sum(map(len, parts))), *parts])


def take_message(received: bytearray) -> Message | None:
    """Remove the first message from `received`, if all of it is there."""
    if len(received) < _LENGTH.size or len(received) < (end := _LENGTH.size + _LENGTH.unpack_from(received)[0]):
        return None
    start = received.index(b"\n", _LENGTH.size) + 1
    header, layout = json.loads(received[_LENGTH.size : start])
    arrays = {}
    for name, (kind, shape) in layout.items():
        size = np.dtype(kind).itemsize * int(np.prod(shape))
        arrays[name] = np.frombuffer(received[start : start + size], kind).reshape(shape)
        start += size
    del received[:end]
    return Message(header, arrays)
