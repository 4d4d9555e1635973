"""Biovision hierarchy (.bvh) files, in their own units and axes."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import KeyposeError
from ..geometry import about, rotate
from .text import read_text

_LIMIT_MB = 200
_MOST_JOINTS = 2000
_MOST_POSES = 10_000_000  # frames times joints: about a gigabyte of matrices
_LARGEST_VALUE = 1e9  # no length or angle comes near this, and products of larger ones overflow
_CHANNEL = re.compile(r"([xyz])(position|rotation|scale)", re.IGNORECASE)
_MOTION = re.compile(r"^[ \t]*MOTION\s+Frames\s*:?\s*(\S+)\s+Frame\s*Time\s*:?\s*(\S+)", re.IGNORECASE | re.MULTILINE)
_STATEMENT = re.compile(
    r"(ROOT|JOINT)\b([^{]*)|(End\s*Site)\b([^{]*)|([{}])()"
    r"|(OFFSET|CHANNELS)((?:\s+(?!OFFSET|CHANNELS|JOINT|End)[^\s{}]+)*)|(\S+)()",
    re.IGNORECASE,
)
_REMEDY = "Export it again as BVH"


@dataclass(frozen=True)
class Bvh:
    names: tuple[str, ...]  # parents come before their children; End Sites are not joints
    parents: tuple[int, ...]  # -1 for a root
    offsets: Array  # J x 3, from the parent at rest
    end_sites: dict[int, Array]  # joint to the offset of its End Site
    frame_time: float  # seconds
    translations: Array  # T x J x 3 from the parent: position channels where the joint has them, else its offset
    rotations: Array  # T x J x 3 x 3, relative to the parent

    def world(self) -> tuple[Array, Array]:
        """Forward kinematics: positions T x J x 3 and rotations T x J x 3 x 3."""
        positions, rotations = self.translations.copy(), self.rotations.copy()
        for joint, parent in enumerate(self.parents):
            if parent >= 0:
                positions[:, joint] = positions[:, parent] + rotate(rotations[:, parent], positions[:, joint])
                rotations[:, joint] = rotations[:, parent] @ rotations[:, joint]
        return positions, rotations


@dataclass
class _Joint:
    name: str
    parent: int
    offset: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    channels: list[str] = field(default_factory=list)
    end_site: list[float] | None = None


def _number(word: str) -> float:
    """Raises ValueError with a cause. Some exporters follow the computer's locale and write decimal commas."""
    try:
        value = float(word.replace(",", "."))
    except ValueError:
        value = np.nan
    if not abs(value) < _LARGEST_VALUE:
        raise ValueError(f"'{word[:30]}' stands where a number belongs")
    return value


def _statements(hierarchy: str) -> list[tuple[int, str, str]]:
    """Line number, keyword and the text after it. A name is the rest of its line, so it may hold spaces."""
    return [
        (number, *(part.strip() for part in found.groups() if part is not None))  # type: ignore[misc]
        for number, line in enumerate(hierarchy.split("\n"), 1)
        for found in _STATEMENT.finditer(line)
    ]


def _read_hierarchy(path: Path, hierarchy: str) -> list[_Joint]:
    joints: list[_Joint] = []
    inside: list[tuple[int, bool]] = []  # the open blocks: a joint, and whether the block is its End Site
    named: tuple[int, bool] | None = None  # the block that the next brace opens
    for number, keyword, rest in _statements(hierarchy):
        keyword, words = keyword.upper(), rest.split()
        joint, at_end = inside[-1] if inside else (-1, False)
        try:
            if keyword in ("ROOT", "JOINT") and not named and not at_end:
                named = (len(joints), False)
                joints.append(_Joint(rest or f"joint{len(joints)}", joint))
            elif keyword.startswith("END") and inside and not named:
                named = (joint, True)
            elif keyword == "{" and named:
                inside.append(named)
                named = None
            elif keyword == "}" and inside and not named:
                inside.pop()
            elif keyword == "OFFSET" and inside:
                if len(words) != 3:
                    raise ValueError("an OFFSET needs three numbers")
                setattr(joints[joint], "end_site" if at_end else "offset", [_number(word) for word in words])
            elif keyword == "CHANNELS" and inside and not at_end:
                if words[:1] != [str(len(words) - 1)] or not all(map(_CHANNEL.fullmatch, words[1:])):
                    raise ValueError("CHANNELS needs a count and as many names such as Xposition or Zrotation")
                joints[joint].channels = [word.lower() for word in words[1:]]
            elif keyword != "HIERARCHY":
                raise ValueError(f"'{keyword[:30]}' is out of place")
        except ValueError as error:
            raise KeyposeError(path, f"at line {number}, {error}", _REMEDY) from error
        if len(joints) > _MOST_JOINTS:
            raise KeyposeError(path, f"it has over {_MOST_JOINTS} joints", "Export only the body's bones")
    if inside or named or not any(joint.channels for joint in joints):
        raise KeyposeError(path, "its hierarchy is incomplete", _REMEDY)
    return joints


def _read_values(path: Path, body: str, first_line: int, frames: int, width: int) -> Array:
    """Frames x channels. Exporters miscount by one, so the frames that are there count unless more are missing."""
    lines = [
        (number, line) for number, line in enumerate(body.replace(",", ".").split("\n"), first_line) if line.strip()
    ]
    rows = []
    for number, line in lines:
        try:
            try:
                row = np.array(line.split(), float)
            except ValueError:
                row = np.array([np.nan])
            rows.append(row if (np.abs(row) < _LARGEST_VALUE).all() else np.array([*map(_number, line.split())]))
        except ValueError as error:
            raise KeyposeError(path, f"at line {number}, {error}", _REMEDY) from error
    if not rows:
        raise KeyposeError(path, "it has a skeleton but no frames", "Export it again with its animation")
    values = np.concatenate(rows)
    if len(values) != frames * width:  # which also admits frames that are wrapped over several lines
        for (number, _), row in zip(lines, rows, strict=True):
            if len(row) != width:
                raise KeyposeError(path, f"line {number} has {len(row)} values for {width} channels", _REMEDY)
        if len(rows) < frames - 1:
            raise KeyposeError(path, f"it ends after {len(rows)} of its {frames} frames", "Copy or export it again")
    return values.reshape(-1, width)


def read_bvh(path: Path) -> Bvh:
    text = read_text(path, _LIMIT_MB)
    if not text.lstrip()[:9].upper().startswith(("HIERARCHY", "ROOT")):
        raise KeyposeError(path, "it is not a BVH file, which starts with HIERARCHY", _REMEDY)
    header = _MOTION.search(text)
    if not header:
        raise KeyposeError(path, "it has no MOTION section with Frames and Frame Time", _REMEDY)
    joints = _read_hierarchy(path, text[: header.start()])
    try:
        frames, frame_time = int(_number(header[1])), _number(header[2])
    except ValueError as error:
        raise KeyposeError(path, f"after MOTION, {error}", _REMEDY) from error
    if not 1e-4 <= frame_time <= 10:
        raise KeyposeError(path, f"its Frame Time is {frame_time:g}", "Set it to the seconds that one frame lasts")
    width = sum(len(joint.channels) for joint in joints)
    values = _read_values(path, text[header.end() :], text.count("\n", 0, header.end()) + 1, frames, width)
    if len(values) * len(joints) > _MOST_POSES:
        raise KeyposeError(path, f"{len(values)} frames of {len(joints)} joints are too many", "Split it")

    offsets = np.array([joint.offset for joint in joints])
    translations = np.tile(offsets, (len(values), 1, 1))
    rotations = np.tile(np.eye(3), (len(values), len(joints), 1, 1))
    channels = ((index, channel) for index, joint in enumerate(joints) for channel in joint.channels)
    for (index, channel), column in zip(channels, values.T, strict=True):
        axis = "xyz".index(channel[0])
        if channel.endswith("position"):
            translations[:, index, axis] = column
        elif channel.endswith("rotation") and column.any():
            rotations[:, index] = rotations[:, index] @ about(np.eye(3)[axis], np.radians(column))
    return Bvh(
        names=tuple(joint.name for joint in joints),
        parents=tuple(joint.parent for joint in joints),
        offsets=offsets,
        end_sites={index: np.array(joint.end_site) for index, joint in enumerate(joints) if joint.end_site},
        frame_time=frame_time,
        translations=translations,
        rotations=rotations,
    )
