"""What every output format does, and the steps that several of them share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...errors import KeyposeError
from ...files import written_whole
from ...progress import Progress
from ...settings import Settings
from ..characters.character import Character
from ..scene.quiet import quiet, reason
from .engines import ENGINES, Engine


@dataclass(frozen=True)
class Export:
    """One file to be written from the open scene."""

    path: Path
    characters: Sequence[Character]
    frames: range
    fps: float
    size: int  # pixels along a picture's longer side
    progress: Progress
    settings: Settings
    metres: float  # in one of the scene's units

    @property
    def character(self) -> Character:
        return self.characters[0]

    @property
    def engine(self) -> Engine:
        return ENGINES[self.settings.engine]


class Format(ABC):
    def check(self, path: Path, characters: Sequence[Character]) -> None:
        """Refuse characters that the file cannot hold, before any time is spent on them. Most files hold one."""
        if len(characters) > 1:
            cause = f"this kind of file is written for one {'flat ' * any(c.is_flat for c in characters)}character"
            raise KeyposeError(path, cause, "Write a .blend instead")

    @abstractmethod
    def write(self, export: Export) -> tuple[str, ...]:
        """Write the file whole or not at all, leave the scene's characters as they were, and return warnings."""


class GameFormat(Format):
    """One that follows the export settings, and moves the root bone itself."""


@contextmanager
def written_by_blender(path: Path) -> Iterator[Path]:
    """The name to give one of Blender's exporters, whose chatter is hidden and whose failure is put into words."""
    with written_whole(path) as draft:
        # Exporters add their suffix in lower case to a name that lacks it.
        lower = draft.with_suffix(draft.suffix.lower())
        try:
            with quiet():
                yield lower.resolve()
            if lower != draft:
                lower.replace(draft)
        except RuntimeError as error:
            raise KeyposeError(path, f"it cannot be written ({reason(error)})", "Try another format") from error
