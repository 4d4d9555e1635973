"""Writing a puppet's movement as an SVG that plays by itself (SMIL), in which every curve is still a curve."""

import base64
import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ...arrays import Array
from ...files.pictures import encode
from ...geometry import turn_by
from ..flat import flipped
from .reading.artwork import Paint, Pen
from .rigging.parts import Area, Grid, Part, Plan

_DETAIL = 20_000  # steps in the figure's height to which coordinates are rounded, at the least
_SEAM = 0.004  # of a picture: its triangles overlap by this much, or their soft edges would show as lines
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Performance:
    plan: Plan
    rest: Array  # P x 2 control points, in the file's units
    points: Array  # T x P x 2
    shown: Array  # T x parts
    pictures: dict[int, Array]
    box: Array  # 2 x 2: the least and the greatest corner of the view
    fps: float


def animated_svg(performance: Performance) -> str:
    return _Writer(performance).text()


class _Writer:
    def __init__(self, performance: Performance) -> None:
        self.take = performance
        self.decimals = max(int(np.ceil(np.log10(_DETAIL * performance.plan.metres))), 0)
        low, high = performance.box
        namespaces = {"xmlns": "http://www.w3.org/2000/svg", "xmlns:xlink": "http://www.w3.org/1999/xlink"}
        self.root = Element("svg", namespaces, viewBox=_list(np.append(low, high - low)))
        self.defs = SubElement(self.root, "defs")

    def text(self) -> str:
        veils: dict[int, Element] = {}
        for index, part in enumerate(self.take.plan.parts):
            shown = self.take.shown[:, index]
            if not shown.any():
                continue
            parent = self.root
            for number, opacity in part.veils:
                if number not in veils:
                    veils[number] = SubElement(parent, "g", opacity=f"{opacity:g}")
                parent = veils[number]
            for clip in part.clips:
                definition, address = self._define("clipPath")
                self._path(definition, clip).set("clip-rule", "evenodd" if clip.even_odd else "nonzero")
                parent = SubElement(parent, "g", {"clip-path": f"url({address})"})
            element = self._picture(parent, index, part.grid) if part.grid else self._shape(parent, part)
            element.set("data-name", _NOT_XML.sub(" ", part.name))
            if not shown.all():
                self._animate(element, "visibility", ["visible" if on else "hidden" for on in shown], discrete=True)
        indent(self.root)
        return tostring(self.root, encoding="unicode") + "\n"

    def _define(self, tag: str) -> tuple[Element, str]:
        name = f"{tag}{len(self.defs)}"
        return SubElement(self.defs, tag, id=name), f"#{name}"

    def _timed(self, parent: Element, tag: str, attribute: str, values: list[str], **more: str) -> None:
        """Each frame is a value, and the last is held for its own frame's time."""
        held = values if more.get("calcMode") == "discrete" else [*values, values[-1]]
        timing = {"dur": f"{len(values) / self.take.fps:.6f}s", "repeatCount": "indefinite"}
        SubElement(parent, tag, {"attributeName": attribute, **timing, **more, "values": ";".join(held)})

    def _animate(self, element: Element, attribute: str, values: list[str], discrete: bool = False) -> None:
        """The first frame is also the plain attribute, for programs that show no animation."""
        element.set(attribute, values[0])
        if len(set(values)) > 1:
            self._timed(element, "animate", attribute, values, calcMode="discrete" if discrete else "linear")

    def _carry(self, element: Element, attribute: str, matrices: Array) -> None:
        """Animate a transform through T x 2 x 3 matrices, which SMIL takes only as a chain of simple steps."""
        element.set(attribute, f"matrix({_list(matrices[0].T)})")
        if not np.ptp(matrices, axis=0).any():
            return
        first, second, shift = (matrices[:, 0] + 1j * matrices[:, 1]).T
        turn = np.unwrap(np.angle(first))
        second, width = second * turn_by(-turn), np.maximum(abs(first), 1e-12)
        steps = {
            "translate": [shift.real, shift.imag],
            "rotate": [np.degrees(turn)],
            "scale": [width, second.imag],
            "skewX": [np.degrees(np.arctan(second.real / width))],
        }
        for kind, columns in steps.items():
            values = [_list(row) for row in np.column_stack(columns)]
            additive = "replace" if kind == "translate" else "sum"
            self._timed(element, "animateTransform", attribute, values, type=kind, additive=additive)

    def _path(self, parent: Element, area: Area, into: Array | None = None) -> Element:
        point, pattern, indices = f"%.{self.decimals}f %.{self.decimals}f", "", []
        for chain in area.chains:
            pattern += f"M{point}"
            indices.append(chain.segments[0][0])
            for start, first, second, end in chain.segments:
                straight = (first, second) == (start, end)
                pattern += f"L{point}" if straight else f"C{point} {point} {point}"
                indices += [end] if straight else [first, second, end]
            pattern += "Z" * chain.closed
        points = self.take.points[:, indices] @ (np.eye(2) if into is None else into.T)
        path = SubElement(parent, "path")
        self._animate(path, "d", [pattern % tuple(frame.ravel()) for frame in points])
        return path

    def _shape(self, parent: Element, part: Part) -> Element:
        # A nib that an uneven scale has shaped is round in a space of its own.
        space = np.array(part.pen.stretch) if part.pen and not np.allclose(part.pen.stretch, np.eye(2)) else np.eye(2)
        path = self._path(parent, part.area, np.linalg.inv(space))
        if (space != np.eye(2)).any():
            path.set("transform", f"matrix({_list(space.T)} 0 0)")
        for kind, paint in (("fill", part.fill), ("stroke", part.stroke)):
            path.set(kind, self._paint(paint, part, np.linalg.inv(space)) if paint else "none")
            if paint and paint.colour[3] < 1:
                path.set(f"{kind}-opacity", f"{paint.colour[3]:.4g}")
        if part.area.even_odd:
            path.set("fill-rule", "evenodd")
        if part.stroke and part.pen:
            path.attrib |= _pen_attributes(part.pen) | ({"paint-order": "stroke"} if part.stroke_first else {})
        return path

    def _paint(self, paint: Paint, part: Part, into: Array) -> str:
        if not (gradient := paint.gradient):
            return _hex(paint.colour)
        element, address = self._define("radialGradient" if gradient.radial else "linearGradient")
        names = ("cx", "cy", "r", "fx", "fy") if gradient.radial else ("x1", "y1", "x2", "y2")
        element.attrib |= {name: _list(value) for name, value in zip(names, gradient.geometry, strict=True)}
        element.attrib |= {"gradientUnits": "userSpaceOnUse", "spreadMethod": gradient.spread}
        for offset, *colour in gradient.stops:
            stop = {"offset": _list(offset), "stop-color": _hex(colour), "stop-opacity": _list(colour[3])}
            SubElement(element, "stop", stop)
        own = part.area.points()
        carried = _best_affine(self.take.rest[own], self.take.points[:, own])
        self._carry(element, "gradientTransform", into @ carried @ np.array(gradient.matrix))
        return f"url({address})"

    def _picture(self, parent: Element, index: int, grid: Grid) -> Element:
        """SVG cannot bend a picture, so each triangle of its grid shows its own piece."""
        encoded, size = encode(self.take.pictures[index]), self.take.pictures[index].shape[1::-1]
        image, address = self._define("image")
        image.attrib |= {"width": str(size[0]), "height": str(size[1])}
        image.set("xlink:href", "data:image/png;base64," + base64.b64encode(encoded).decode())
        group, places = SubElement(parent, "g"), flipped(np.array(grid.uv)) * size
        for triangle in grid.triangles:
            corners = places[triangle]
            outward = (corners - corners.mean(0)) / np.ptp(corners, axis=0) * size
            clip, clip_address = self._define("clipPath")
            SubElement(clip, "polygon", points=_list(corners + 3 * _SEAM * outward))
            piece = SubElement(group, "g")
            SubElement(piece, "use", {"xlink:href": address, "clip-path": f"url({clip_address})"})
            self._carry(piece, "transform", _best_affine(corners, self.take.points[:, np.array(grid.points)[triangle]]))
        return group


def _best_affine(rest: Array, moved: Array) -> Array:
    """T x 2 x 3, from N x 2 points to T x N x 2. Across points that lie in a line, it leaves things as they are."""
    centre, centres = rest.mean(0), moved.mean(1)
    change = moved - centres[:, None] - (rest - centre)
    linear = np.eye(2) + (np.linalg.pinv(rest - centre, 1e-4) @ change).swapaxes(1, 2)
    return np.concatenate([linear, (centres - linear @ centre)[..., None]], axis=2)


def _pen_attributes(pen: Pen) -> dict[str, str]:
    found = {"width": _list(pen.width), "linecap": pen.cap, "linejoin": pen.join, "miterlimit": _list(pen.miter_limit)}
    if pen.dashes:
        found |= {"dasharray": _list(pen.dashes), "dashoffset": _list(pen.dash_offset)}
    return {f"stroke-{name}": value for name, value in found.items()}


def _list(values: object) -> str:
    return " ".join(f"{value:.6g}" for value in np.ravel(np.array(values, float)))


def _hex(colour: "tuple[float, ...] | list[float]") -> str:
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in colour[:3])
