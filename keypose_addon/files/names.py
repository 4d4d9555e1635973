"""Taking apart the names that people give to bones, shape keys, nodes and columns."""

import re

_PIECE = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]+")


def pieces_of(name: str) -> list[str]:
    """In lower case, split at marks, capitals and numbers, and where plain Latin letters meet others."""
    return [piece.lower() for piece in _PIECE.findall(name)]


def latin_words(name: str) -> list[str]:
    return [piece for piece in pieces_of(name) if piece.isascii() and piece.isalpha()]
