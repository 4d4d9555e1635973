"""Changes to the pose model's list of steps, made in memory. The file on disk stays as Google published it.

The model draws a silhouette on every frame even when nobody asks for one, so the steps that only it needs are struck
out. And MediaPipe's pose task keeps the heat maps and the choice of crop to itself, so the landmark network is also
offered in a form that its image embedder runs. No weight changes, and every landmark comes out bit for bit the same.
"""

import io
import math
import struct
import zipfile

_LANDMARK_MODEL = "pose_landmarks_detector.tflite"
_PRESENCE, _SILHOUETTE, _HEAT_MAPS = 1, 2, 3  # among that model's outputs
# Field numbers in TensorFlow Lite's FlatBuffers schema.
_MODEL_GRAPHS, _MODEL_BUFFERS, _GRAPH_TENSORS, _GRAPH_OUTPUTS, _GRAPH_STEPS = 2, 4, 0, 2, 3
_STEP_INPUTS, _STEP_OUTPUTS, _TENSOR_SHAPE, _TENSOR_BUFFER, _BUFFER_DATA = 1, 2, 0, 2, 0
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

    def place(self, table: int, field: int) -> int:
        return table + struct.unpack_from("<H", self._data, table - self.read(table) + _WORD + 2 * field)[0]

    def items(self, table: int, field: int) -> range:
        """The places of a list's items. Its length is the word before the first."""
        start = self.target(self.place(table, field))
        return range(start + _WORD, start + _WORD * (1 + self.read(start)), _WORD)

    def numbers(self, table: int, field: int) -> list[int]:
        return [self.read(place) for place in self.items(table, field)]

    def table(self, parent: int, field: int, index: int) -> int:
        return self.target(self.items(parent, field)[index])

    def fill(self, table: int, field: int, values: list[int]) -> None:
        for place, value in zip(self.items(table, field), values, strict=False):
            self.write(place, value)


def _drop_silhouette(model: _FlatBuffer) -> None:
    graph = model.table(model.target(0), _MODEL_GRAPHS, 0)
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


def _flatten_heat_maps(model: _FlatBuffer) -> None:
    """An embedder's outputs must be rows. The step that flattens the presence, a row already, is given the maps."""
    root = model.target(0)
    graph = model.table(root, _MODEL_GRAPHS, 0)
    outputs, steps = model.numbers(graph, _GRAPH_OUTPUTS), map(model.target, model.items(graph, _GRAPH_STEPS))
    flatten = next(step for step in steps if outputs[_PRESENCE] in model.numbers(step, _STEP_OUTPUTS))
    presence, shape = model.numbers(flatten, _STEP_INPUTS)
    maps, row, wanted = (
        model.table(graph, _GRAPH_TENSORS, tensor) for tensor in (outputs[_HEAT_MAPS], outputs[_PRESENCE], shape)
    )
    flat = [1, math.prod(model.numbers(maps, _TENSOR_SHAPE))]
    model.fill(model.table(root, _MODEL_BUFFERS, model.read(model.place(wanted, _TENSOR_BUFFER))), _BUFFER_DATA, flat)
    model.fill(row, _TENSOR_SHAPE, flat)
    model.fill(flatten, _STEP_INPUTS, [outputs[_HEAT_MAPS]])
    outputs[_PRESENCE], outputs[_HEAT_MAPS] = presence, outputs[_PRESENCE]
    model.fill(graph, _GRAPH_OUTPUTS, outputs)


def _landmark_span(bundle: bytes) -> slice:
    """A pose landmarker's .task file is an uncompressed zip of two models."""
    member = zipfile.ZipFile(io.BytesIO(bundle)).getinfo(_LANDMARK_MODEL)
    start = member.header_offset + _ZIP_HEADER.size + sum(_ZIP_HEADER.unpack_from(bundle, member.header_offset))
    return slice(start, start + member.file_size)


def without_silhouette(bundle: bytes) -> bytes:
    """The contents of a pose landmarker's .task file."""
    data = memoryview(bytearray(bundle))
    _drop_silhouette(_FlatBuffer(data[_landmark_span(bundle)]))
    return data.tobytes()


def landmark_network(bundle: bytes) -> bytes:
    """The bundle's landmark model alone. It gives image points, presence twice, heat maps and world points."""
    data = memoryview(bytearray(without_silhouette(bundle)[_landmark_span(bundle)]))
    _flatten_heat_maps(_FlatBuffer(data))
    return data.tobytes()
