"""Sparing the pose model the work of a silhouette, which it draws on every frame even when nobody asks for one.

The file on disk stays as Google published it. In memory, the steps that only the silhouette needs are struck from the
model's list, so every landmark comes out bit for bit the same.
"""

import io
import struct
import zipfile

_LANDMARK_MODEL = "pose_landmarks_detector.tflite"
_PRESENCE, _SILHOUETTE = 1, 2  # among that model's outputs
# Field numbers in TensorFlow Lite's FlatBuffers schema.
_MODEL_GRAPHS, _GRAPH_OUTPUTS, _GRAPH_STEPS, _STEP_INPUTS, _STEP_OUTPUTS = 2, 2, 3, 1, 2
_WORD = 4  # bytes
_ZIP_HEADER = struct.Struct("<26xHH")  # ends with the lengths of a member's name and extra field


class _FlatBuffer:
    """Just enough of the format to read and shorten lists in place, which its library cannot do."""

    def __init__(self, data: memoryview) -> None:
        self._data = data

    def read(self, place: int) -> int:
        return struct.unpack_from("<i", self._data, place)[0]

    def write(self, place: int, value: int) -> None:
        struct.pack_into("<i", self._data, place, value)

    def target(self, place: int) -> int:
        """Where the reference stored at `place` leads."""
        return place + self.read(place)

    def items(self, table: int, field: int) -> range:
        """The places of a list's items. Its length is the word before the first."""
        (offset,) = struct.unpack_from("<H", self._data, table - self.read(table) + _WORD + 2 * field)
        start = self.target(table + offset)
        return range(start + _WORD, start + _WORD * (1 + self.read(start)), _WORD)

    def numbers(self, table: int, field: int) -> list[int]:
        return [self.read(place) for place in self.items(table, field)]


def _drop_silhouette(model: _FlatBuffer) -> None:
    graph = model.target(model.items(model.target(0), _MODEL_GRAPHS)[0])
    outputs, slots = model.numbers(graph, _GRAPH_OUTPUTS), model.items(graph, _GRAPH_STEPS)
    needed = set(outputs) - {outputs[_SILHOUETTE]}
    kept = []
    for step in map(model.target, reversed(slots)):
        results, sources = model.numbers(step, _STEP_OUTPUTS), model.numbers(step, _STEP_INPUTS)
        if outputs[_PRESENCE] in results:  # MediaPipe counts the outputs, so a single number stands in
            model.write(model.items(graph, _GRAPH_OUTPUTS)[_SILHOUETTE], sources[0])
        if needed.intersection(results):
            needed.update(sources)
            kept.append(step)
    for slot, step in zip(slots, reversed(kept), strict=False):
        model.write(slot, step - slot)
    model.write(slots[0] - _WORD, len(kept))


def without_silhouette(bundle: bytes) -> bytes:
    """The contents of a pose landmarker's .task file, which is an uncompressed zip of two models."""
    member = zipfile.ZipFile(io.BytesIO(bundle)).getinfo(_LANDMARK_MODEL)
    start = member.header_offset + _ZIP_HEADER.size + sum(_ZIP_HEADER.unpack_from(bundle, member.header_offset))
    data = memoryview(bytearray(bundle))
    _drop_silhouette(_FlatBuffer(data[start : start + member.file_size]))
    return data.tobytes()
