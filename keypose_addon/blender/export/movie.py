"""Pictures of the characters, as a video, a GIF or numbered frames."""

from collections.abc import Sequence
from pathlib import Path

from ...files.movie import write_movie
from ..characters.character import Character
from .format import Export, Format


class Movie(Format):
    def check(self, path: Path, characters: Sequence[Character]) -> None:
        if any(character.is_flat for character in characters):
            super().check(path, characters)

    def write(self, export: Export) -> tuple[str, ...]:
        pictures = export.character.pictures(export.frames, export.size, export.progress, export.characters[1:])
        return write_movie(export.path, pictures, export.fps)


FORMAT = Movie
