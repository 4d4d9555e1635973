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
            "foreshortened": "The same, but a limb shortens as it points toward the camera",
            "performer": "Put every joint where the performer's is in the picture",
        },
    )
    hide_below: float = option(
        0.3,
        "Hide Below",
        "Hide an SVG puppet's paths while their confidence is under this; 0 never",
        limits=(0, 1),
        zero="Never",
        usual=0.3,
    )
    expression: float = option(1.0, "Expression", "Scales how far an SVG puppet's face moves", limits=(0, 3))
    drawing_plane: str = option(
        "auto",
        "Limb Plane",
        "From where the limbs of a drawing copy the performer",
        choices={
            "auto": "Whichever shows more of the movement",
            "frontal": "From the front",
            "sagittal": "From the side",
        },
    )
