"""An unbroken stretch of footage with its fit, kept so that it can be judged and corrected."""

from dataclasses import dataclass

from .optimise import Fit
from .sightings import Sightings


@dataclass(frozen=True)
class Shot:
    frames: slice  # of the capture
    seen: Sightings
    fit: Fit
