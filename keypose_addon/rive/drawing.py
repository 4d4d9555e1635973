"""Vector drawings as Rive components, for the sample character."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import atan2, hypot

from .codec import Record, Value, record
from .format import Key, Kind

_ROUND = 1  # a stroke's cap and join
_OPAQUE = 0xFF000000

Point = tuple[float, ...]
"""x and y, then for a smooth point its outgoing handle, which the incoming one mirrors."""


@dataclass(frozen=True)
class Oval:
    x: float
    y: float
    width: float
    height: float
    fill: int  # 0xRRGGBB
    outlined: bool = False


@dataclass(frozen=True)
class Outline:
    """A closed, filled shape; or with a `thickness`, an open line."""

    points: Sequence[Point]
    colour: int
    thickness: float = 0
    outlined: bool = False


@dataclass(frozen=True)
class Group:
    name: str
    x: float
    y: float
    children: Sequence["Item"]  # from the back to the front
    scale_y: float = 1


Item = Group | Oval | Outline


def components(items: Sequence[Item], ink: int, ink_width: float) -> list[Record]:
    """The records that follow an artboard's own. `ink` draws the edge of whatever is `outlined`."""
    records: list[Record] = []

    def add(kind: Kind, parent: int, values: dict[Key, Value] | None = None) -> int:
        records.append(record(kind, {Key.PARENT: parent, **(values or {})}))
        return len(records)

    def paint(shape: int, colour: int, thickness: float = 0) -> None:
        line: dict[Key, Value] = {Key.THICKNESS: thickness, Key.CAP: _ROUND, Key.JOIN: _ROUND}
        owner = add(Kind.STROKE, shape, line) if thickness else add(Kind.FILL, shape)
        add(Kind.SOLID_COLOUR, owner, {Key.COLOUR: _OPAQUE | colour})

    def draw(item: Item, parent: int) -> None:
        if isinstance(item, Group):
            node = add(
                Kind.NODE, parent, {Key.NAME: item.name, Key.X: item.x, Key.Y: item.y, Key.SCALE_Y: item.scale_y}
            )
            for child in reversed(item.children):  # Rive draws the earlier shape on top
                draw(child, node)
            return
        shape = add(Kind.SHAPE, parent)
        if isinstance(item, Oval):
            add(Kind.ELLIPSE, shape, {Key.X: item.x, Key.Y: item.y, Key.WIDTH: item.width, Key.HEIGHT: item.height})
            colour, thickness = item.fill, 0.0
        else:
            path = add(Kind.POINTS_PATH, shape, {Key.IS_CLOSED: not item.thickness})
            for point in item.points:
                add(Kind.CUBIC_VERTEX, path, _vertex(*point))
            colour, thickness = item.colour, item.thickness
        if item.outlined:  # behind the paint, so only its outer half shows
            paint(shape, ink, thickness + 2 * ink_width)
        paint(shape, colour, thickness)

    for item in reversed(items):
        draw(item, 0)
    return records


def _vertex(x: float, y: float, along_x: float = 0, along_y: float = 0) -> dict[Key, Value]:
    reach = hypot(along_x, along_y)
    return {
        Key.VERTEX_X: x,
        Key.VERTEX_Y: y,
        Key.IN_ROTATION: atan2(-along_y, -along_x),
        Key.IN_DISTANCE: reach,
        Key.OUT_ROTATION: atan2(along_y, along_x),
        Key.OUT_DISTANCE: reach,
    }
