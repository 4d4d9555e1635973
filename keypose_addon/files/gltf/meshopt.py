"""Unpacking the buffer views of EXT_ and KHR_meshopt_compression. Damaged data raises ValueError or IndexError.

The bindings of the reference library need a newer NumPy than Blender 4.2 has.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ...arrays import Array

_GROUP = 16  # values that share a bit width
_WIDTHS_V0 = (0, 2, 4, 8)
_WIDTHS_V1 = ((0, 1, 2, 4), (1, 2, 4, 8))
_ALL_ZERO, _VERBATIM = 2, 3  # the other two ways in which version 1 stores one byte of each element
_MOST_GROWTH = 1100  # times: a block of zeros, which packs best, shrinks 1,024 times
_SHIFTS = {1: np.arange(8), 2: np.array([6, 4, 2, 0]), 4: np.array([4, 0])}  # of the values within a byte
# For each byte, how many of its values are all ones. That says "too large: see the bytes after the group".
_ESCAPES = {
    bits: bytes(((np.arange(256)[:, None] >> shifts & 2**bits - 1) == 2**bits - 1).sum(1).tolist())
    for bits, shifts in _SHIFTS.items()
}


def _signed(folded: Array) -> Array:
    """0, 1, 2, 3 stand for 0, -1, 1, -2."""
    return (folded >> 1) ^ (0 - (folded & 1))


def _find_groups(data: bytes, count: int, stride: int, row: int) -> tuple[dict[int, list[int]], list[tuple], int]:
    """By bit width, each group's place in the data and in the result; the verbatim runs; and where the data ends."""
    groups: dict[int, list[int]] = {1: [], 2: [], 4: [], 8: []}
    escapes = {bits: data.translate(table) for bits, table in _ESCAPES.items()}
    runs, at, is_v1 = [], 1, data[0] & 1
    block = min(8192 // stride // _GROUP * _GROUP, 256)
    for first in range(0, count, block):
        size, controls = min(block, count - first), at
        at += stride // 4 * is_v1
        for byte in range(stride):
            control, place = data[controls + byte // 4] >> byte % 4 * 2 & 3 if is_v1 else 0, byte * row + first
            if control == _VERBATIM:
                runs.append((at, place, size))
                at += size
            elif control != _ALL_ZERO:
                widths, number = _WIDTHS_V1[control] if is_v1 else _WIDTHS_V0, -(-size // _GROUP)
                header = int.from_bytes(data[at : at + (number + 3) // 4], "little")
                at += (number + 3) // 4
                for group in range(number if header or widths[0] else 0):
                    if bits := widths[header >> 2 * group & 3]:
                        groups[bits] += (at, place + group * _GROUP)
                        at += 2 * bits + (sum(escapes[bits][at : at + 2 * bits]) if bits < 8 else 0)
    return groups, runs, at


def _attributes(data: bytes, count: int, stride: int) -> Array:
    if data[0] not in (0xA0, 0xA1) or stride % 4 or not 0 < stride <= 256:
        raise ValueError("unknown kind of vertex data")
    source, row, is_v1 = np.frombuffer(data, np.uint8), count + -count % _GROUP, data[0] & 1
    groups, runs, end = _find_groups(data, count, stride, row)
    tail = stride + stride // 4 * is_v1
    if end != len(data) - max(tail, 24 if is_v1 else 32):
        raise ValueError("vertex data of the wrong length")
    planes = np.zeros(stride * row, np.uint8)
    for bits, found in groups.items():
        starts, places = np.array(found, int).reshape(-1, 2).T[..., None]
        values = source[starts + np.arange(2 * bits)]
        if bits < 8:
            values = (values[..., None] >> _SHIFTS[bits].astype(np.uint8) & 2**bits - 1).reshape(-1, _GROUP)
            escaped = values == 2**bits - 1
            values[escaped] = source[(starts + 2 * bits - 1 + escaped.cumsum(1))[escaped]]
        planes[places + np.arange(_GROUP)] = values
    for start, place, size in runs:
        planes[place : place + size] = source[start : start + size]
    steps, base = planes.reshape(stride, row)[:, :count].T, source[-tail:][:stride]
    modes = data[len(data) - tail + stride :] if is_v1 else bytes(stride // 4)
    words = [_summed(steps[:, 4 * k : 4 * k + 4].copy(), base[4 * k : 4 * k + 4], mode) for k, mode in enumerate(modes)]
    return np.hstack(words)


def _summed(steps: Array, base: Array, mode: int) -> Array:
    """Four bytes of each element from their changes: by byte, by pair of bytes, or as the flipped bits of a word."""
    kind = ("u1", "<u2", "<u4")[mode & 3]
    steps, base = steps.view(kind), base.copy().view(kind)
    if mode & 3 < 2:
        return (np.cumsum(_signed(steps), 0, dtype=kind) + base).view(np.uint8)
    if turn := mode >> 4:
        steps = steps >> np.uint32(turn) | steps << np.uint32(32 - turn)
    return (np.bitwise_xor.accumulate(steps) ^ base).view(np.uint8)


def _number(stream: Iterator[int]) -> int:
    """Seven bits a byte, the lowest first."""
    value = 0
    for shift, byte in zip(range(0, 35, 7), stream, strict=False):
        value |= (byte & 127) << shift
        if byte < 128:
            return value
    raise ValueError("index data that ends early")


def _triangles(data: bytes, count: int) -> list[int]:
    if data[0] not in (0xE0, 0xE1):
        raise ValueError("unknown kind of triangle data")
    stream, table = iter(data[1 + count // 3 : -16]), data[-16:]
    edges, seen = deque([(0, 0)] * 16, 16), deque([0] * 16, 16)  # the newest first
    first_step = 13 if data[0] & 1 else 15  # codes from here on go by the last index that was spelt out
    fresh = last = 0
    indices: list[int] = []

    def corner(code: int) -> int:
        """0 is a vertex never used before, 13 and 14 are one less and one more, and 15 is spelt out."""
        nonlocal fresh, last
        if code == 0:
            fresh += 1
            return fresh - 1
        step = _number(stream) if code == 15 else code - 12
        last = (last + (step >> 1 ^ -(step & 1))) % 2**32
        return last

    for code in data[1 : 1 + count // 3]:
        edge, third = divmod(code, 16)
        if edge < 15:
            a, b = edges[edge]
            if 0 < third < first_step:
                c = seen[third]
            else:
                seen.appendleft(c := corner(third))
        else:
            others = table[third] if third < 14 else next(stream, 0)
            if third >= 14 and others == 0:
                fresh = 0
            codes = (15 * (third == 15), *divmod(others, 16))
            a, b, c = corners = [seen[each - 1] if 0 < each < 15 else corner(each) for each in codes]
            seen.extendleft(index for index, each in zip(corners, codes, strict=True) if each in (0, 15))
            edges.appendleft((b, a))
        edges.extendleft(((c, b), (a, c)))
        indices += (a, b, c)
    return indices


def _sequence(data: bytes, count: int) -> list[int]:
    if data[0] not in (0xD0, 0xD1):
        raise ValueError("unknown kind of index data")
    stream, lasts, indices = iter(data[1:]), [0, 0], []
    for _ in range(count):
        step, which = divmod(_number(stream), 2)
        lasts[which] = (lasts[which] + (step >> 1 ^ -(step & 1))) % 2**32
        indices.append(lasts[which])
    return indices


def _octahedral(rows: Array) -> Array:
    values = rows.view(f"<i{rows.shape[1] // 4}")
    flat = values[:, :2] / np.maximum(values[:, 2:3], 1)
    height = 1 - np.abs(flat).sum(1, keepdims=True)
    vectors = np.hstack([flat + np.where(flat < 0, -1, 1) * np.minimum(height, 0), height])
    values[:, :3] = np.rint(vectors / np.linalg.norm(vectors, axis=1, keepdims=True) * np.iinfo(values.dtype).max)
    return values


def _quaternion(rows: Array) -> Array:
    values = rows.view("<i2")
    three = values[:, :3] / (values[:, 3:] | 3) / np.sqrt(2)
    largest = np.sqrt(np.maximum(1 - np.square(three).sum(1, keepdims=True), 0))
    order = (np.arange(4) - (values[:, 3:] & 3)) % 4
    return np.rint(np.take_along_axis(np.hstack([largest, three]), order, 1) * 32767).astype("<i2")


def _exponential(rows: Array) -> Array:
    values = rows.view("<i4")
    return np.ldexp(values << 8 >> 8, values >> 24).astype("<f4")


def _colour(rows: Array) -> Array:
    size = rows.shape[1] // 4
    luma, marked = rows.view(f"<u{size}")[:, ::3].T.astype(int)
    orange, green = rows.view(f"<i{size}")[:, 1:3].T.astype(int)
    full = 2 ** np.frexp(np.maximum(marked, 1))[1] - 1  # alpha's highest bit marks the precision
    alpha = (marked & full >> 1) << 1 | marked & 1
    colours = np.stack([luma + orange - green, luma + green, luma - orange - green, alpha], 1)
    return np.rint(colours * (256**size - 1) / full[:, None]).astype(f"<u{size}")


_FILTERS = {"OCTAHEDRAL": _octahedral, "QUATERNION": _quaternion, "EXPONENTIAL": _exponential, "COLOR": _colour}


def unpacked(data: bytes, count: int, stride: int, mode: str, filter_name: str = "NONE") -> bytes:
    """`count` elements of `stride` bytes."""
    if not 0 <= count * stride <= _MOST_GROWTH * len(data):
        raise ValueError("more elements than its data can hold")
    if mode != "ATTRIBUTES":
        indices = _triangles(data, count) if mode == "TRIANGLES" else _sequence(data, count)
        return np.array(indices, np.uint32).astype(f"<u{stride}").tobytes()
    rows = _attributes(data, count, stride)
    return (rows if filter_name == "NONE" else _FILTERS[filter_name](rows)).tobytes()
