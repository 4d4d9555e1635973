"""An untrusted SVG file as a tree of elements. Nothing is run, expanded or fetched."""

import codecs
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ....errors import KeyposeError
from ....files import require_file
from ....files.text import encoding_of, read_text

MAX_MB = 30
MAX_ELEMENTS = 50_000  # counting each time that <use> repeats one
MAX_DEPTH = 100
SIMPLIFY = "Simplify the artwork"

_SVG = "http://www.w3.org/2000/svg"
_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
# Illustrator names its XML namespaces through entities. Nothing is read from them, so they need no value.
_NAMESPACE_ENTITY = re.compile(r"<!ENTITY\s+ns_\w+\s+\"[^\"&%<]*\"\s*>")
_NAMESPACE_USE = re.compile(r"&(ns_\w+);")
# Where Inkscape, Illustrator and Affinity keep the name that the artist typed; Figma uses the id.
_NAME_ATTRIBUTES = ("label", "data-name", "serif-id", "id")


def names(element: Element) -> list[str]:
    return [name for key in _NAME_ATTRIBUTES if (name := element.get(key, "").strip())]


def read_document(path: Path) -> Element:
    """The <svg> element. Tags and attributes lose their prefixes; tags of other vocabularies are kept apart."""
    text = _NAMESPACE_USE.sub(r"\1", _NAMESPACE_ENTITY.sub("", _decoded(path))).lstrip()
    builder, parser = TreeBuilder(), expat.ParserCreate()
    prefixes, count, depth = {""}, 0, 0

    def plain(tag: str) -> str:
        prefix, _, name = tag.rpartition(":")
        return name if prefix in prefixes else f"{prefix}-{name}"

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count, depth
        count, depth = count + 1, depth + 1
        if count > MAX_ELEMENTS:
            raise KeyposeError(path, f"it is over the limit of {MAX_ELEMENTS:,} elements", SIMPLIFY)
        if depth > MAX_DEPTH:
            raise KeyposeError(path, f"its groups are over the limit of {MAX_DEPTH} deep", "Ungroup some of them")
        if depth == 1:
            prefixes.update(key.partition(":")[2] for key, value in attributes.items() if value == _SVG)
        builder.start(plain(tag), {_attribute(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(plain(tag))

    def refuse_entity(name: str, *_: object) -> None:
        remedy = "Save it as plain SVG (in Illustrator: File > Export As)"
        raise KeyposeError(path, f"it declares the XML entity '{name[:40]}', and entities are never expanded", remedy)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    parser.specified_attributes = True  # a DOCTYPE's defaults would repeat on every element, like an entity
    try:
        parser.Parse(text, True)
    except (expat.ExpatError, ValueError) as error:
        raise KeyposeError(path, f"it is not valid XML ({error})", "Export it again as SVG") from error
    root = builder.close()
    if root.tag != "svg":
        raise KeyposeError(path, f"it holds <{root.tag[:40]}> and not <svg>", "Export the artwork as SVG")
    return root


def _attribute(key: str) -> str:
    name = key.rpartition(":")[2]
    return name if name in ("href", "label") else key.replace(":", "-")


def _decoded(path: Path) -> str:
    """XML may declare a legacy code page, and Illustrator's does."""
    require_file(path)
    with path.open("rb") as file:
        opening = file.read(200)
    if opening.startswith(b"\x1f\x8b"):
        raise KeyposeError(path, "it is a compressed SVG", "Save it again without compression")
    declared = _DECLARED_ENCODING.match(opening)
    if declared and encoding_of(opening) == "utf-8" and path.stat().st_size <= MAX_MB * 1e6:
        try:
            if codecs.lookup(name := declared[1].decode()).name.startswith(("iso8859", "cp", "mac", "shift_jis")):
                return path.read_bytes().decode(name)
        except (LookupError, UnicodeDecodeError):
            pass  # read_text says what is wrong, if anything is
    return read_text(path, MAX_MB)
