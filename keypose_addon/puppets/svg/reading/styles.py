"""The CSS cascade, and the values that properties take."""

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import numpy as np
import tinycss2
from svgelements import Length, Matrix
from tinycss2 import color4

from ....arrays import Array
from ...flat import Colour

Style = dict[str, str]

INHERITED: Style = {
    "fill": "black", "fill-opacity": "1", "fill-rule": "nonzero", "clip-rule": "nonzero", "color": "black",
    "stroke": "none", "stroke-opacity": "1", "stroke-width": "1", "stroke-linecap": "butt", "stroke-linejoin": "miter",
    "stroke-miterlimit": "4", "stroke-dasharray": "none", "stroke-dashoffset": "0", "paint-order": "normal",
    "visibility": "visible",
}  # fmt: skip
MAX_SHEET_MB = 1
_MATCHING_WORK = 5_000_000  # tries of a selector on an element, at worst: a few seconds
_LONE_NAME = re.compile(r"\s*[.#][\w-]+\s*")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_REFERENCE = re.compile(r"url\(\s*[\"']?([^\"')]*)[\"']?\s*\)\s*(.*)", re.DOTALL)
# Tags, classes, ids and attributes, joined by descent: what drawing programs write, and cheap to match.
_PLAIN_SELECTOR = re.compile(r"(?:[^:+~]|:root|:first-child|:last-child)*")


def own_styles(root: Element) -> tuple[dict[Element, Style], bool]:
    """What attributes, style sheets and `style` say of each element, and whether every rule could be applied."""
    matcher, whole, budget = cssselect2.Matcher(), True, _MATCHING_WORK // sum(1 for _ in root.iter())
    depth, tried = _depth(root), set()
    for sheet in root.iter("style"):
        for rule in tinycss2.parse_stylesheet(sheet.text or "", skip_comments=True, skip_whitespace=True):
            if rule.type != "qualified-rule":
                continue  # @import and @font-face among them, which would reach outside the file
            declarations = list(_declarations(rule.content))
            for selector in tinycss2.serialize(rule.prelude).split(","):
                # A new class or id is looked up, not tried; each further step may be tried on every ancestor.
                steps = min(len(selector.replace(">", " ").split()), 20)
                cost = (
                    0
                    if _LONE_NAME.fullmatch(selector) and selector not in tried
                    else math.comb(depth + steps, depth + 1)
                )
                tried.add(selector)
                try:
                    if cost > budget or not _PLAIN_SELECTOR.fullmatch(selector):
                        raise cssselect2.SelectorError(selector)
                    budget -= cost
                    matcher.add_selector(cssselect2.compile_selector_list(selector)[0], declarations)
                except cssselect2.SelectorError:
                    whole = False
    styles = {}
    for wrapper in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        element = wrapper.etree_element
        found = [declaration for *_, declarations in matcher.match(wrapper) for declaration in declarations]
        found += _declarations(element.get("style", ""))
        style = dict(element.attrib) | {name: value for _, name, value in sorted(found, key=lambda item: item[0])}
        styles[element] = {name: value.strip() for name, value in style.items() if value.strip() not in ("inherit", "")}
    return styles, whole


def _depth(element: Element) -> int:
    return max((_depth(child) + 1 for child in element), default=0)


def _declarations(source: Any) -> Iterator[tuple[bool, str, str]]:
    for item in tinycss2.parse_declaration_list(source, skip_comments=True, skip_whitespace=True):
        if item.type == "declaration":
            yield item.important, item.lower_name, tinycss2.serialize(item.value)


def inherit(parent: Style, own: Style) -> Style:
    return {name: parent[name] for name in INHERITED} | own


def numbers(text: str) -> list[float]:
    return [float(number) for number in _NUMBER.findall(text)]


def length(text: str | None, whole: float = 1.0, default: float = 0.0) -> float:
    """In user units; a percentage is of `whole`."""
    if not text or not _NUMBER.match(text):
        return default
    value = Length(text).value(ppi=96, relative_length=float(whole), font_size=16, font_height=8)
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"'{text[:40]}' is not a length")
    return float(value)


def share(text: str | None) -> float:
    """An opacity or an offset."""
    return min(max(length(text, default=1.0), 0.0), 1.0)


def colour(text: str, style: Style) -> Colour | None:
    if text.lower() == "currentcolor":
        text = style.get("color", "black")
    parsed = color4.parse_color(text.partition(" icc-color")[0])
    if not isinstance(parsed, color4.Color):
        return None
    # Wide-gamut colours, which Figma writes after an sRGB twin, are near enough to it as they stand.
    channels = (parsed if parsed.space in ("srgb", "display-p3") else parsed.to("srgb")).coordinates
    red, green, blue = (min(max(channel or 0.0, 0.0), 1.0) for channel in channels)
    return red, green, blue, parsed.alpha


def reference(text: str) -> tuple[str, str] | None:
    """The address in `url(...)`, and the fallback after it."""
    found = _REFERENCE.match(text)
    return (found[1].strip(), found[2]) if found else None


def transform(text: str | None) -> Array:
    """3 x 3, for column vectors."""
    parsed = Matrix(text or "")
    parsed.render(ppi=96, relative_length=0)
    return np.array([[parsed.a, parsed.c, parsed.e], [parsed.b, parsed.d, parsed.f], [0, 0, 1]], float)


def placed(left: float, top: float, x_scale: float = 1.0, y_scale: float = 1.0) -> Array:
    return np.array([[x_scale, 0, left], [0, y_scale, top], [0, 0, 1.0]])


def fitted(box: list[float], width: float, height: float, rule: str) -> Array:
    """The transform that puts a viewBox in a viewport, as `preserveAspectRatio` says."""
    scales = np.array([width / box[2], height / box[3]])
    if "none" not in rule:
        scales[:] = scales.max() if "slice" in rule else scales.min()
    align = [0.0 if f"{axis}Min" in rule else 1.0 if f"{axis}Max" in rule else 0.5 for axis in "xY"]
    return placed(*(((width, height) - scales * box[2:]) * align - scales * box[:2]), *scales)


def apply(matrix: Array, points: Array) -> Array:
    return points @ matrix[:2, :2].T + matrix[:2, 2]
