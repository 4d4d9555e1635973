"""Head, hands and face."""

import re
from dataclasses import dataclass

from ..errors import KeyposeError, suggest
from .option import option

PART_NAMES: dict[str, tuple[str, ...]] = {
    "body": ("trunk", "arm.L", "arm.R", "leg.L", "leg.R"),
    "trunk": ("trunk",),
    "head": ("head",),
    "face": ("face",),
    **{
        name: tuple(f"{limb}.{side}" for side in sides)
        for limb in ("arm", "hand", "leg")
        for name, sides in ((f"{limb}s", "LR"), (f"left-{limb}", "L"), (f"right-{limb}", "R"))
    },
}
"""What the `parts` setting may list, and the parts of a Motion that each name stands for."""


@dataclass(frozen=True, kw_only=True)
class DetailSettings:
    hands: bool = option(True, "Hands", "Track wrists and fingers where they are large enough to see")
    face: bool = option(True, "Face", "Track expressions and gaze where the face is large enough to see")
    face_rest: str = option(
        "auto",
        "Resting Face",
        "The performer's own resting expression, which is taken out so that the character keeps theirs",
        choices={
            "auto": "Find it in the clip",
            "frame": "Take it from the frame at Rest Time",
            "none": "Take nothing out",
        },
    )
    face_rest_time: float = option(
        0.0, "Rest Time", "The second of the video in which the face is at rest", limits=(0, 86400), unit="s"
    )
    face_strength: float = option(1.0, "Face Strength", "Scales expressions; blinks still close fully", limits=(0, 3))
    parts: str = option(
        "",
        "Only Parts",
        f"Bake only these, with commas between, over the character's present take: {', '.join(PART_NAMES)}",
    )

    def chosen_parts(self) -> frozenset[str]:
        """The parts of a Motion that `parts` names; none where the whole performance is wanted."""
        listed = re.sub(r"\b(left|right)[ _]+", r"\1-", self.parts.lower())
        names = re.findall(r"[^\s,;+]+", listed)
        for name in names:
            if name not in PART_NAMES:
                raise KeyposeError("Only Parts", f"'{name}' is not a part", suggest(name, PART_NAMES))
        return frozenset(part for name in names for part in PART_NAMES[name])
