"""Head, hands and face."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class DetailSettings:
    hands: bool = option(True, "Hands", "Track wrists and fingers where they are large enough to see")
    face: bool = option(True, "Face", "Track expressions and gaze where the face is large enough to see")
