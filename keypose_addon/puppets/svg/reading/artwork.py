"""What an SVG puppet's file holds, once styles and transforms are resolved. Lengths are the file's own, y down."""

from dataclasses import dataclass, field

from ....arrays import Array
from ...flat import Colour
from .outlines import Outline


@dataclass(frozen=True)
class Gradient:
    radial: bool
    geometry: list[float]  # x1 y1 x2 y2, or cx cy r fx fy
    matrix: list[list[float]]  # 3 x 3, from the gradient's coordinates to the file's
    stops: list[list[float]]  # offset, red, green, blue, alpha
    spread: str


@dataclass(frozen=True)
class Paint:
    colour: Colour  # with a gradient only its alpha counts
    gradient: Gradient | None = None


@dataclass(frozen=True)
class Pen:
    width: float
    stretch: list[list[float]]  # 2 x 2 of determinant 1: how an uneven scale has shaped the nib
    cap: str
    join: str
    miter_limit: float
    dashes: list[float]
    dash_offset: float


@dataclass(frozen=True)
class Region:
    outlines: list[Outline]
    even_odd: bool = False


@dataclass(frozen=True)
class Picture:
    pixels: Array  # H x W x 4 uint8
    matrix: Array  # 3 x 3, from the unit square, top left first, to the file's coordinates


@dataclass(frozen=True)
class Shape:
    name: str
    region: Region
    fill: Paint | None = None
    stroke: Paint | None = None
    pen: Pen | None = None
    stroke_first: bool = False
    picture: Picture | None = None  # then the region is the picture's frame
    clips: tuple[Region, ...] = ()
    veils: tuple[tuple[int, float], ...] = ()  # the number and opacity of each see-through group, outermost first
    group: int | None = None  # which of the secondary groups it belongs to


@dataclass(frozen=True)
class Artwork:
    joints: dict[str, Array]
    shapes: list[Shape]  # back to front
    groups: list[dict[str, Array]] = field(default_factory=list)  # each secondary group's copies of joints
    warnings: tuple[str, ...] = ()
