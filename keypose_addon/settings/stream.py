"""Where live poses are sent. It is no setting of a bake, and is never taken from a preset."""

from typing import NamedTuple
from urllib.parse import urlsplit

from ..errors import KeyposeError

USUAL_ADDRESS = "127.0.0.1:39539"
FACES = {
    "presets": "VRM's vowels, blinks and looks, which every avatar has",
    "arkit": "ARKit's 52 shapes, for an avatar that is made for perfect sync",
}
_LOCAL_HOST, _USUAL_PORT = USUAL_ADDRESS.split(":")


class Stream(NamedTuple):
    host: str
    port: int
    face: str = "presets"

    @classmethod
    def to(cls, address: str, face: str = "presets") -> "Stream":
        """From HOST:PORT, or either alone."""
        text = address.strip()
        try:
            parts = urlsplit(f"//{_LOCAL_HOST}:{text}" if text.isdecimal() else f"//{text}")
            if parts.hostname and parts.port != 0 and not (parts.path or parts.query or parts.fragment or "@" in text):
                return cls(parts.hostname, parts.port or int(_USUAL_PORT), face)
        except ValueError:
            pass
        raise KeyposeError("VMC address", f"{address!r} is no host and port", f"Write it like {USUAL_ADDRESS}")

    @property
    def is_local(self) -> bool:
        return self.host in (_LOCAL_HOST, "localhost", "::1")
