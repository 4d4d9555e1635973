"""A puppet's shapes as indices into its control points: what a .blend keeps in order to write the curves again."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ....arrays import Array
from ....errors import KeyposeError
from ..reading.artwork import Gradient, Paint, Pen

VERSION = 1


@dataclass(frozen=True)
class Chain:
    segments: list[list[int]]  # anchor, handle, handle, anchor. A handle of no length is its anchor
    closed: bool


@dataclass(frozen=True)
class Area:
    chains: list[Chain]
    even_odd: bool = False

    def points(self) -> list[int]:
        return sorted({index for chain in self.chains for segment in chain.segments for index in segment})


@dataclass(frozen=True)
class Grid:
    """The control points that carry a picture."""

    points: list[int]
    uv: list[list[float]]  # of each of them, from the picture's bottom left
    triangles: list[list[int]]  # indices into the two lists above


@dataclass(frozen=True)
class Part:
    name: str
    anchors: list[int]
    area: Area
    fill: Paint | None = None
    stroke: Paint | None = None
    pen: Pen | None = None  # in the file's units, like gradients
    stroke_first: bool = False
    grid: Grid | None = None
    clips: list[Area] = field(default_factory=list)
    veils: list[tuple[int, float]] = field(default_factory=list)


@dataclass(frozen=True)
class Plan:
    parts: list[Part]
    point_count: int
    origin: list[float]  # the point of the file that lies at the armature's origin
    metres: float  # of one unit of the file

    def from_file(self, points: Array) -> Array:
        return np.conj((points - self.origin) @ (1, 1j)) * self.metres

    def to_file(self, points: Array) -> Array:
        return np.stack([points.real, -points.imag], axis=-1) / self.metres + self.origin


def plan_text(plan: Plan) -> str:
    return json.dumps({"version": VERSION, **asdict(plan)}, separators=(",", ":"))


def read_plan(text: str, subject: str) -> Plan:
    try:
        stored = json.loads(text)
        if stored.pop("version") > VERSION:
            raise KeyposeError(subject, "a newer Keypose imported this puppet", "Update Keypose, or import it again")
        return Plan(**stored | {"parts": [_part(part) for part in stored["parts"]]})
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise KeyposeError(subject, "the puppet's record of its paths is damaged", "Import the SVG again") from error


def _part(stored: dict[str, Any]) -> Part:
    def area(found: dict[str, Any]) -> Area:
        return Area([Chain(**chain) for chain in found["chains"]], found["even_odd"])

    def paint(found: dict[str, Any] | None) -> Paint | None:
        if found is None:
            return None
        return Paint(tuple(found["colour"]), found["gradient"] and Gradient(**found["gradient"]))

    nested: dict[str, Any] = {
        "area": area(stored["area"]),
        "fill": paint(stored["fill"]),
        "stroke": paint(stored["stroke"]),
        "pen": stored["pen"] and Pen(**stored["pen"]),
        "grid": stored["grid"] and Grid(**stored["grid"]),
        "clips": [area(clip) for clip in stored["clips"]],
        "veils": [tuple(veil) for veil in stored["veils"]],
    }
    return Part(**stored | nested)
