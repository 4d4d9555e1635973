"""Walking an SVG's elements with their inherited styles and transforms, through <use> and nested viewports."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from ....arrays import Array
from ....errors import KeyposeError
from . import styles
from .document import MAX_DEPTH, MAX_ELEMENTS, SIMPLIFY, read_document
from .outlines import SHAPES
from .styles import Style

_CONTAINERS = ("g", "a", "svg", "switch")
_DRAWN = (*_CONTAINERS, "use", *SHAPES, "image", "text")
_LONGEST_CHAIN = 10  # gradients that borrow from one another


@dataclass(frozen=True)
class Place:
    element: Element
    style: Style
    matrix: Array  # 3 x 3, from the element's coordinates to those of the file's viewBox
    depth: int = 0


class Tree:
    def __init__(self, path: Path) -> None:
        self.path, self.root = path, read_document(path)
        self.warnings: dict[str, None] = {}
        if sum(len(sheet.text or "") for sheet in self.root.iter("style")) > styles.MAX_SHEET_MB * 1e6:
            raise KeyposeError(
                path, f"its style sheets are over the limit of {styles.MAX_SHEET_MB} MB", "Remove embedded fonts"
            )
        self.own, whole = styles.own_styles(self.root)
        if not whole:
            self.warn("Some CSS rules have selectors that are too intricate, and are left out")
        self._parents = {child: parent for parent in self.root.iter() for child in parent}
        self._by_id = {element.get("id"): element for element in reversed(list(self.root.iter()))}
        self._entered = 0
        self._check_count(self._expanded(self.root, {}))
        sizes = [styles.numbers(self.root.get(name, "")) for name in ("width", "height")]
        width, height = self._view_box(self.root)[2:] or [size[0] if size else 100.0 for size in sizes]
        self.viewport = (width, height)

    def _expanded(self, element: Element, known: dict[Element, int]) -> int:
        """How many elements this is once its clones are drawn, found without drawing them."""
        if element not in known:
            known[element] = 1  # a clone of itself is refused when it is entered
            target = self._by_id.get(element.get("href", "")[1:]) if element.tag == "use" else None
            known[element] += sum(self._expanded(each, known) for each in (element if target is None else [target]))
        return known[element]

    def _check_count(self, elements: int) -> None:
        if elements > MAX_ELEMENTS:
            cause = f"with its clones it is over the limit of {MAX_ELEMENTS:,} elements"
            raise KeyposeError(self.path, cause, SIMPLIFY)

    def warn(self, message: str) -> None:
        self.warnings[f"{self.path.name}: {message}."] = None

    def linked(self, address: str) -> Element | None:
        """The element that `#id` names. Any other address is outside the file."""
        if address and not address.startswith("#"):
            self.warn("References to other files are never followed, so what they name is left out")
            return None
        return self._by_id.get(unquote(address[1:])) if address else None

    def referred(self, value: str) -> Element | None:
        link = styles.reference(value)
        return self.linked(link[0]) if link else None

    def chain(self, element: Element) -> list[Element]:
        found = [element]
        while len(found) < _LONGEST_CHAIN and (further := self.linked(found[-1].get("href", ""))) is not None:
            found.append(further)
        return found

    def place_of(self, element: Element) -> Place:
        if element is self.root:
            return Place(element, styles.inherit(styles.INHERITED, self.own[element]), np.eye(3))
        return self.enter(element, self.place_of(self._parents[element]))

    def enter(self, element: Element, outer: Place) -> Place:
        self._entered += 1
        if outer.depth > MAX_DEPTH:
            raise KeyposeError(self.path, "a clone or symbol contains itself", "Unlink that clone")
        self._check_count(self._entered)  # clips and patterns repeat elements too
        style = styles.inherit(outer.style, self.own[element])
        matrix = outer.matrix
        if "transform" in style:
            origin = style.get("transform-origin", "0 0").replace("center", "50%").split() * 2
            x, y = (styles.length(value, whole) for value, whole in zip(origin, self.viewport, strict=False))
            matrix = matrix @ styles.placed(x, y) @ styles.transform(style["transform"]) @ styles.placed(-x, -y)
        if element.tag in ("use", "svg", "symbol"):
            matrix = matrix @ styles.placed(*self._pair(style, "x", "y", 0))
        if element.tag in ("svg", "symbol") and (box := self._view_box(element)):
            sized = style | outer.style if outer.element.tag == "use" else style
            size = self._pair(sized, "width", "height", 1)
            matrix = matrix @ styles.fitted(box, *size, style.get("preserveAspectRatio", ""))
        return Place(element, style, matrix, outer.depth + 1)

    def children(self, place: Place, anything: bool = False) -> list[Place]:
        """What an element draws. Definitions, scripts and foreign content draw nothing."""
        element = place.element
        if element.tag == "use":
            target = self.linked(element.get("href", ""))
            return [self.enter(target, place)] if target is not None and target.tag in (*_DRAWN, "symbol") else []
        if not anything and element.tag not in (*_CONTAINERS, "symbol"):
            return []
        drawn = [child for child in element if child.tag in _DRAWN and "requiredExtensions" not in child.attrib]
        return [self.enter(child, place) for child in drawn[: 1 if element.tag == "switch" else None]]

    def _pair(self, style: Style, across: str, down: str, default_share: float) -> tuple[float, float]:
        width, height = self.viewport
        return (
            styles.length(style.get(across), width, default_share * width),
            styles.length(style.get(down), height, default_share * height),
        )

    @staticmethod
    def _view_box(element: Element) -> list[float]:
        box = styles.numbers(element.get("viewBox", ""))
        return box if len(box) == 4 and min(box[2:]) > 0 else []
