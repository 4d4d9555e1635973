"""Which part of the input is read, and how."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class FootageSettings:
    start: float = option(0.0, "Start", "Second of the video at which the take starts", limits=(0, 86400), unit="s")
    end: float = option(
        0.0,
        "End",
        "Second of the video at which the take ends; 0 is its end",
        limits=(0, 86400),
        unit="s",
        zero="Last frame",
    )
    person: int = option(
        0,
        "Person",
        "Who to follow, counted from 1; 0 is the main performer",
        limits=(0, 99),
        zero="Main performer",
        usual=1,
    )
    quality: str = option(
        "fast",
        "Tracking Quality",
        "How much time goes into reading the body",
        choices={
            "fast": "Read the frames in which something happens, and fill in those between",
            "best": "Read every frame, and its mirror image too: steadier, in two to four times the time",
        },
    )
    source_fps: float = option(
        0.0,
        "Source Frame Rate",
        "Frames a second of an input that states none, such as an image sequence; 0 assumes 30",
        limits=(0, 1000),
        unit="fps",
        zero="Auto",
        usual=30,
    )
    tracker: str = option(
        "mediapipe",
        "Tracker",
        "What finds the body in each frame",
        choices={
            "mediapipe": "Built in, with depth",
            "rtmlib": "133 points without depth, from ONNX models of your own; needs ONNX Runtime",
        },
    )
    pose_model: str = option("", "Pose Model", "For rtmlib: a whole-body RTMW or DWPose .onnx file", is_path=True)
    detector_model: str = option(
        "", "Detector Model", "For rtmlib: a YOLOX .onnx file, to find small or several people", is_path=True
    )
    cores: int = option(
        0, "Cores", "How many processor cores tracking may use; 0 is all", limits=(0, 256), zero="All", usual=1
    )
    cache: bool = option(True, "Reuse Tracking", "Keep what was tracked, so that baking again takes a moment")
