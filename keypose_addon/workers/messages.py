"""What a worker sends to its parent: a JSON header, then the raw bytes of any arrays."""

import json
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Message:
    header: dict[str, Any]
    arrays: dict[str, Array] = field(default_factory=dict)


def send(stream: IO[bytes], message: Message) -> None:
    layout = {name: (values.dtype.str, values.shape) for name, values in message.arrays.items()}
    line = json.dumps([message.header, layout]).encode() + b"\n"
    stream.write(b"".join([line, *(values.tobytes() for values in message.arrays.values())]))
    stream.flush()


def receive(stream: IO[bytes]) -> Message | None:
    """The next message, or None where the stream ends or breaks off."""
    try:
        header, layout = json.loads(stream.readline())
        arrays = {}
        for name, (kind, shape) in layout.items():
            data = stream.read(np.dtype(kind).itemsize * int(np.prod(shape)))
            arrays[name] = np.frombuffer(bytearray(data), kind).reshape(shape)
    except (ValueError, OSError):
        return None
    return Message(header, arrays)
