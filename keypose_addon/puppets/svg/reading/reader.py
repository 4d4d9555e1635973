"""Reading an SVG puppet's file into joints and shapes."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ....arrays import Array
from ....errors import KeyposeError
from ...regions import inside
from ..joints import SPARE
from . import markers, styles
from .artwork import Artwork, Paint, Pen, Picture, Region, Shape
from .document import SIMPLIFY, names
from .outlines import SHAPES, Outline, bounds, outlines_of, rectangle, trace
from .paints import MAX_MEGAPIXELS, decode_picture, read_gradient
from .tree import Place, Tree

MAX_SHAPES = 2_000
MAX_SEGMENTS = 20_000
_LARGEST = 1e9  # of any coordinate; beyond it the arithmetic of the small ones is lost
_EFFECTS = {"filter": "Filters", "mask": "Masks", "marker-start": "Arrowheads", "marker-end": "Arrowheads"}


def read_artwork(path: Path) -> Artwork:
    try:
        return _Reader(path).read()
    except RecursionError as error:
        raise KeyposeError(path, "its styles or groups are nested too deeply", SIMPLIFY) from error


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.tree = path, Tree(path)
        self.skeleton, self.illustration = markers.find_groups(path, self.tree.root)
        self.shapes: list[Shape] = []
        self.groups: list[dict[str, Array]] = []
        self.hidden = {self.skeleton}
        self.segments, self.veils, self.pixels = 0, 0, 0

    def read(self) -> Artwork:
        joints: dict[str, Array] = {}
        for loosely in (False, True):  # leftKnee is a better claim than leftKneeGuide
            for element in self.skeleton.iter():
                joint = markers.joint_of(element, loosely)
                if joint and joint not in joints and (centre := self._centre(element)) is not None:
                    joints[joint] = centre
        markers.require_joints(self.path, set(joints))
        with self._blaming(self.illustration):
            self._draw(self.tree.place_of(self.illustration), Shape("", Region([])))
        if not self.shapes:
            raise KeyposeError(self.path, "its illustration group has nothing to draw", "Put the artwork in that group")
        joints = {joint: centre for joint, centre in joints.items() if joint not in SPARE}
        return Artwork(joints, self.shapes, self.groups, tuple(self.tree.warnings))

    @contextmanager
    def _blaming(self, element: Element) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):
                yield
        except (ValueError, TypeError, IndexError, ArithmeticError, NotImplementedError) as error:
            which = f"'{names(element)[0][:60]}'" if names(element) else f"a <{element.tag}>"
            cause = error if isinstance(error, ValueError) else "a transform, size or colour is broken"
            raise KeyposeError(self.path, f"{which} cannot be read: {cause}", "Mend or remove it") from error

    def _moved(self, outlines: list[Outline], matrix: Array) -> list[Outline]:
        outlines = [outline.moved(matrix) for outline in outlines]
        if not all((abs(outline.segments) < _LARGEST).all() for outline in outlines):
            raise ValueError("a number is out of range")
        return outlines

    def _own_outlines(self, place: Place) -> list[Outline]:
        # Parsing is slow, so refuse first what is plainly too long: no segment takes this many characters.
        too_long = len(place.style.get("d", "")) + len(place.style.get("points", "")) > MAX_SEGMENTS * 100
        outlines = [] if too_long else outlines_of(place.element.tag, place.style, self.tree.viewport)
        self.segments += sum(len(outline.segments) for outline in outlines)
        if too_long or self.segments > MAX_SEGMENTS:
            raise KeyposeError(self.path, f"it is over the limit of {MAX_SEGMENTS:,} path segments", SIMPLIFY)
        return outlines

    def _all_outlines(self, place: Place) -> list[Outline]:
        if place.element.tag in SHAPES:
            return self._moved(self._own_outlines(place), place.matrix)
        return [outline for child in self.tree.children(place) for outline in self._all_outlines(child)]

    def _centre(self, marker: Element) -> Array | None:
        with self._blaming(marker):
            outlines = self._all_outlines(self.tree.place_of(marker))
        return bounds(outlines).mean(0) if outlines else None

    def _draw(self, place: Place, outer: Shape) -> None:
        """`outer` carries what the enclosing groups give to every shape in them."""
        element, style = place.element, place.style
        if element in self.hidden or (style.get("display") == "none" and element is not self.illustration):
            return
        with self._blaming(element):
            opacity = styles.share(style.get("opacity"))
            if not opacity or not np.linalg.det(place.matrix):
                return
            if opacity < 1:
                self.veils += 1
                outer = replace(outer, veils=(*outer.veils, (self.veils, opacity)))
            for name, effect in _EFFECTS.items():
                if style.get(name, "none") != "none":
                    self.tree.warn(f"{effect} are left out; the shapes are drawn without them")
            outer = replace(outer, name=(names(element) or [outer.name])[0], clips=outer.clips + self._clip(place))
            if element.tag == "text":
                self.tree.warn("Text is left out; convert it to outlines first")
            elif element.tag in SHAPES:
                self._draw_shape(place, outer)
            elif element.tag == "image":
                self._draw_picture(place, outer)
            else:
                if element is self.illustration:
                    outer = replace(outer, name="")
                elif copies := markers.copied_markers(element):
                    self.hidden.update(copies)
                    centres = {joint: self._centre(marker) for marker, joint in copies.items()}
                    self.groups.append({joint: centre for joint, centre in centres.items() if centre is not None})
                    outer = replace(outer, group=len(self.groups) - 1)
                for child in self.tree.children(place):
                    self._draw(child, outer)

    def _add(self, shape: Shape, place: Place) -> None:
        if place.style["visibility"] != "visible":
            return
        if len(self.shapes) >= MAX_SHAPES:
            raise KeyposeError(self.path, f"it is over the limit of {MAX_SHAPES:,} shapes", SIMPLIFY)
        # Figma clips everything to its frame. A clip that cuts nothing at rest would only cut a moving limb.
        points = np.concatenate([trace(outline, 8) for outline in shape.region.outlines])
        points += (points.mean(0) - points) * 1e-6
        clips = tuple(
            clip for clip in shape.clips if not inside(points, list(map(trace, clip.outlines)), clip.even_odd).all()
        )
        self.segments += sum(len(outline.segments) for clip in clips for outline in clip.outlines)
        if all(clip.outlines for clip in clips):
            self.shapes.append(replace(shape, name=shape.name or place.element.tag, clips=clips))

    def _clip(self, place: Place) -> tuple[Region, ...]:
        clip = self.tree.referred(place.style.get("clip-path", ""))
        if clip is None or clip.tag != "clipPath":
            return ()
        if clip.get("clipPathUnits") == "objectBoundingBox":
            if not (outlines := self._all_outlines(replace(place, matrix=np.eye(3)))):
                return ()
            low, high = bounds(outlines)
            place = replace(place, matrix=place.matrix @ styles.placed(*low, *(high - low)))
        parts = self.tree.children(self.tree.enter(clip, place), anything=True)
        outlines = [outline for part in parts for outline in self._all_outlines(part)]
        return (Region(outlines, any(part.style["clip-rule"] == "evenodd" for part in parts)),)

    def _draw_shape(self, place: Place, outer: Shape) -> None:
        style, outlines = place.style, self._own_outlines(place)
        if not outlines:
            return
        box, pen = bounds(outlines), self._pen(place)
        shape = replace(outer, region=Region(self._moved(outlines, place.matrix), style["fill-rule"] == "evenodd"))
        pattern = self.tree.referred(style["fill"])
        if pattern is not None and pattern.tag == "pattern":
            self._draw_pattern(pattern, place, box, shape)
        fill = None if place.element.tag == "line" else self._paint(place, "fill", box)
        stroke = self._paint(place, "stroke", box) if pen.width > 0 else None
        order = [word for word in style["paint-order"].split() if word != "markers"]
        if fill or stroke:
            painted = replace(shape, fill=fill, stroke=stroke, pen=pen if stroke else None)
            self._add(replace(painted, stroke_first=order[:1] == ["stroke"]), place)

    def _paint(self, place: Place, kind: str, box: Array) -> Paint | None:
        value, opacity = place.style[kind], styles.share(place.style[f"{kind}-opacity"])
        if link := styles.reference(value):
            server, value = self.tree.referred(value), link[1]
            if server is not None and server.tag in ("linearGradient", "radialGradient"):
                found = read_gradient(self.tree.chain(server), self.tree.own, box, place.matrix, self.tree.viewport)
                return Paint((1, 1, 1, opacity), found) if found and opacity else None
        colour = styles.colour(value, place.style)
        return Paint((*colour[:3], colour[3] * opacity)) if colour and colour[3] * opacity else None

    def _pen(self, place: Place) -> Pen:
        style, diagonal = place.style, math.hypot(*self.tree.viewport) / math.sqrt(2)
        linear = np.eye(2) if style.get("vector-effect") == "non-scaling-stroke" else place.matrix[:2, :2]
        scale = math.sqrt(abs(np.linalg.det(linear)))
        turn, sizes, _ = np.linalg.svd(linear / scale)
        dashes = [scale * styles.length(dash, diagonal) for dash in style["stroke-dasharray"].replace(",", " ").split()]
        width = scale * styles.length(style["stroke-width"], diagonal, 1)
        if width > _LARGEST:
            raise ValueError("a number is out of range")
        return Pen(
            width=width,
            stretch=(turn * sizes @ turn.T).tolist(),
            cap=style["stroke-linecap"] if style["stroke-linecap"] in ("round", "square") else "butt",
            join=style["stroke-linejoin"] if style["stroke-linejoin"] in ("round", "bevel") else "miter",
            miter_limit=max(styles.length(style["stroke-miterlimit"], default=4), 1),
            dashes=dashes * (1 + len(dashes) % 2) if sum(dashes) > 0 and min(dashes) >= 0 else [],
            dash_offset=scale * styles.length(style["stroke-dashoffset"], diagonal),
        )

    def _draw_pattern(self, pattern: Element, place: Place, box: Array, shape: Shape) -> None:
        """Figma writes a picture as a shape filled with one tile that holds it."""
        tile = self.tree.own[pattern]
        once = min(styles.length(tile.get("width")), styles.length(tile.get("height"))) >= 1
        if not (once and tile.get("patternContentUnits") == "objectBoundingBox" and "patternUnits" not in tile):
            self.tree.warn("Repeating patterns are left out; expand them to shapes first")
            return
        self.veils += 1
        opacity = styles.share(place.style["fill-opacity"])
        veils = (*shape.veils, (self.veils, opacity)) if opacity < 1 else shape.veils
        within = replace(place, style=styles.INHERITED, matrix=place.matrix @ styles.placed(*box[0], *np.ptp(box, 0)))
        for child in self.tree.children(self.tree.enter(pattern, within), anything=True):
            self._draw(child, replace(shape, clips=(*shape.clips, shape.region), veils=veils))

    def _draw_picture(self, place: Place, outer: Shape) -> None:
        style, (across, down) = place.style, self.tree.viewport
        address = style.get("href", "")
        if not address.startswith("data:") or address.startswith("data:image/svg"):
            self.tree.warn("Linked pictures are never opened, so they are left out; embed them as PNG or JPEG")
            return
        pixels, size = decode_picture(address, MAX_MEGAPIXELS * 1e6 - self.pixels)
        self.pixels += size[0] * size[1]
        width, height = styles.length(style.get("width"), across, -1), styles.length(style.get("height"), down, -1)
        scale = width / size[0] if width >= 0 else height / size[1] if height >= 0 else 1
        width, height = (width if width >= 0 else size[0] * scale), (height if height >= 0 else size[1] * scale)
        if not width or not height:
            return
        at = place.matrix @ styles.placed(styles.length(style.get("x"), across), styles.length(style.get("y"), down))
        fit = styles.fitted([0, 0, *size], width, height, style.get("preserveAspectRatio", ""))
        picture = Picture(pixels, at @ fit @ styles.placed(0, 0, *size))
        frame = Region(self._moved([rectangle(0, 0, 1, 1)], picture.matrix))
        window = Region(self._moved([rectangle(0, 0, width, height)], at))
        self._add(replace(outer, region=frame, picture=picture, clips=(*outer.clips, window)), place)
