"""One bake of a batch, and what came of it. Both travel between processes as plain dictionaries."""

from dataclasses import dataclass, field
from typing import Any

from ..blender.export.formats import OUTPUTS

FORMATS = tuple(suffix[1:] for suffix in OUTPUTS if suffix != ".png")  # a clip is one file, and frames are many
DONE, SKIPPED, FAILED, NOT_RUN = "done", "skipped", "failed", "not run"


@dataclass(frozen=True)
class Job:
    """Paths are absolute, so that any worker on the same storage finds them."""

    input: str
    output: str
    rig: str = ""
    armature: str = ""
    settings: dict[str, Any] = field(default_factory=dict)  # those that differ from the default
    views: list[tuple[str, float | None]] = field(default_factory=list)  # further videos, with their offsets
    corrections: str = ""
    clips: list[tuple[str, float, float]] = field(default_factory=list)  # each name, start and end
    split: bool = False


@dataclass(frozen=True)
class Result:
    status: str
    error: str = ""
    warnings: list[str] = field(default_factory=list)
    seconds: float = 0.0
    attempts: int = 0
    outputs: list[str] = field(default_factory=list)  # several, where a file holds one clip
