"""How the keys are written."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class KeySettings:
    fps: float = option(0.0, "Frame Rate", "Set the scene to this many frames a second; 0 keeps it", limits=(0, 240))
