"""Following one person's hands and face."""

from dataclasses import replace
from pathlib import Path

from ....arrays import Array
from ...data import Body, Face, Hands
from .face import FaceTracker
from .hands import HandsTracker
from .window import Guide, picture_scale


class DetailTracker:
    """A landmarker is loaded only once there is something large enough for it to read."""

    def __init__(self, models: Path, hands: bool, face: bool) -> None:
        self._hands = HandsTracker(models) if hands else None
        self._face = FaceTracker(models) if face else None

    def track(self, picture: Array, body: Body, search: bool = True) -> tuple[Hands | None, Face | None]:
        """The hands and face that go with a one-frame body in the next RGB frame; None for what was not seen.

        Turn `search` off when others are in the picture: nothing is then looked for beyond where the body points.
        """
        if not (self._hands or self._face):
            return None, None
        guide = Guide.of(body, picture)
        face = self._face.track(picture, guide, search) if self._face else None
        if face and face.confidence[0]:
            guide = replace(guide, face=face.image[0, :, :2] * picture_scale(picture)[:2])
        return self._hands.track(picture, guide, search) if self._hands else None, face

    def close(self) -> None:
        for tracker in (self._hands, self._face):
            if tracker:
                tracker.close()
