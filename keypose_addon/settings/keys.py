"""How the keys are written."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class KeySettings:
    fps: float = option(
        0.0,
        "Frame Rate",
        "Set the scene to this many frames a second; 0 keeps it",
        limits=(0, 240),
        unit="fps",
        zero="As the scene",
        usual=30,
    )
    reduce: float = option(
        0.0,
        "Reduce Keys",
        "Keep only the keys needed for every bone to stay within this many degrees; 0 keys every frame",
        limits=(0, 30),
        unit="°",
        zero="Off",
        usual=1,
    )
    loop: bool = option(False, "Seamless Loop", "End in the pose, the place and at the speed of the first frame")
    nla: bool = option(False, "Push to NLA", "Put the take in a strip on a new NLA track")
