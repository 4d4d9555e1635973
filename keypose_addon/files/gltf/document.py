"""Reading a .glb or .gltf into its JSON and its bytes, adding to it, and writing it as a .glb."""

import base64
import json
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ...arrays import Array

_MAGIC, _JSON, _BINARY = b"glTF", b"JSON", b"BIN\0"
_FLOAT = 5126  # glTF's number for the component type
_TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}


@dataclass
class Gltf:
    tree: dict[str, Any]
    binary: bytearray = field(default_factory=bytearray)  # the buffer that a .glb holds
    folder: Path = Path()  # where the files that it names are

    @classmethod
    def read(cls, path: Path) -> "Gltf":
        """Raises ValueError for a file that is neither kind of glTF, or is cut short."""
        data = path.read_bytes()
        chunks = _chunks(data) if data.startswith(_MAGIC) else {_JSON: data}
        tree = json.loads(chunks.get(_JSON, b"").rstrip(b"\0") if data.startswith(_MAGIC) else data)
        if not isinstance(tree, dict):
            raise ValueError("it is not glTF")
        return cls(tree, bytearray(chunks.get(_BINARY, b"")), path.parent)

    def buffer(self, index: int) -> bytes:
        uri = self.tree["buffers"][index].get("uri")
        if uri is None:
            return bytes(self.binary)
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        return (self.folder / unquote(uri)).read_bytes()

    def append(self, data: bytes) -> dict[str, int]:
        """Add bytes to the .glb's own buffer, and give the buffer view that finds them."""
        self.binary += bytes(-len(self.binary) % 4)
        view = {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data)}
        self.binary += data
        self.tree.setdefault("buffers", [{}])[0]["byteLength"] = len(self.binary)
        return view

    def add(self, kind: str, item: dict[str, Any]) -> int:
        """Add to one of the top-level lists, and give the index."""
        self.tree.setdefault(kind, []).append(item)
        return len(self.tree[kind]) - 1

    def add_numbers(self, values: Array) -> int:
        """The index of a new accessor, for N or N x components values."""
        rows = np.asarray(values, "<f4").reshape(len(values), -1)
        accessor = {
            "bufferView": self.add("bufferViews", self.append(rows.tobytes())),
            "componentType": _FLOAT,
            "count": len(rows),
            "type": _TYPES[rows.shape[1]],
        }
        return self.add("accessors", accessor | {"min": rows.min(0).tolist(), "max": rows.max(0).tolist()})

    def as_glb(self) -> bytes:
        text = json.dumps(self.tree, separators=(",", ":")).encode()
        chunks = [(_JSON, text + b" " * (-len(text) % 4)), (_BINARY, bytes(self.binary) + bytes(-len(self.binary) % 4))]
        body = b"".join(struct.pack("<I4s", len(data), kind) + data for kind, data in chunks if data)
        return struct.pack("<4sII", _MAGIC, 2, 12 + len(body)) + body


def _chunks(data: bytes) -> dict[bytes, bytes]:
    chunks: dict[bytes, bytes] = {}
    at = 12
    while at + 8 <= len(data) and _BINARY not in chunks:
        size, kind = struct.unpack_from("<I4s", data, at)
        if at + 8 + size > len(data):
            raise ValueError("it is cut short")
        chunks.setdefault(kind, data[at + 8 : at + 8 + size])
        at += 8 + size
    return chunks
