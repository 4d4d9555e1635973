"""How the body is solved."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class BodySettings:
    solver: str = option(
        "fit",
        "Solver",
        "How landmarks become a moving skeleton",
        choices={
            "fit": "Let the motion model read the landmarks: true depth, travel and planted feet",
            "direct": "Aim each bone straight at the tracker's landmarks",
        },
    )
    depth_stretch: float = option(
        0.4,
        "Depth Stretch",
        "Scales how deep poses are. Lower it if the character hunches, raise it if poses look flat",
        limits=(0, 2),
    )
    head_gain: float = option(
        2.0, "Head Gain", "Scales head turns: 2 keeps them as performed, and 1 halves them", limits=(0, 5)
    )
    smoothing: float = option(1.0, "Smoothing", "Higher is calmer, lower is sharper", limits=(0, 10))
    fov: float = option(
        0.0,
        "Field of View",
        "The lens's angle across the picture's long side, in degrees; 0 finds it, or takes a usual phone or webcam",
        limits=(0, 150),
        unit="°",
        zero="Auto",
        usual=68,
    )
    height: float = option(
        0.0, "Performer Height", "In metres; 0 takes an average adult", limits=(0, 3), unit="m", zero="Auto", usual=1.72
    )
    camera: bool = option(
        False,
        "Add Camera",
        "Look through a camera that matches the real one, at the video's size and with the video as background",
    )
    mirror: bool = option(False, "Mirror", "Swap left and right, as a mirror does")
