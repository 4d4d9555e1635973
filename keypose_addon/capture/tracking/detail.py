"""Following one person's hands and face."""

from pathlib import Path

from ...arrays import Array
from ..data import Body, Face, Hands


class DetailTracker:
    def __init__(self, models: Path, hands: bool, face: bool) -> None:
        pass

    def track(self, picture: Array, body: Body) -> tuple[Hands | None, Face | None]:
        return None, None
