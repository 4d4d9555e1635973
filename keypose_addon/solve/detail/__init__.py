"""Head, hands and face, laid over a solved body."""

from ...capture.data import Capture, Person
from ...settings import Settings
from ..motion import Motion


def add_detail(motion: Motion, capture: Capture, person: Person, settings: Settings) -> Motion:
    return motion
