"""How a flat character follows a take."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class PuppetSettings:
    proportions: str = option(
        "character",
        "Proportions",
        "Whose build an SVG puppet has",
        choices={
            "character": "Keep the build and the face as they were drawn",
            "performer": "Put every joint where the performer's is in the picture",
        },
    )
    hide_below: float = option(
        0.3, "Hide Below", "Hide an SVG puppet's paths while their confidence is under this; 0 never", limits=(0, 1)
    )
    expression: float = option(1.0, "Expression", "Scales how far an SVG puppet's face moves", limits=(0, 3))
