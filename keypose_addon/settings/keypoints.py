"""What a keypoint file may leave unsaid."""

from dataclasses import dataclass

from .option import option

_AUTO = {"auto": "Tell it from the file"}


@dataclass(frozen=True, kw_only=True)
class KeypointSettings:
    keypoint_layout: str = option(
        "auto",
        "Joint Order",
        "Which point is which, in a keypoint file that only numbers them",
        choices=_AUTO
        | {
            "mediapipe": "MediaPipe and BlazePose: 33 points, or 75 or 543 with hands and face",
            "coco": "COCO: 17 points, 23 with feet, or the 133 of COCO-WholeBody",
            "halpe": "AlphaPose's Halpe: 26 or 136 points",
            "body25": "OpenPose BODY_25",
            "body25b": "OpenPose BODY_25B",
            "openpose18": "OpenPose's COCO model: 18 points",
            "h36m": "Human3.6M: 17 points",
            "smpl": "SMPL: 22 or 24 joints",
            "mpii": "MPII: 16 points",
            "kinect": "Kinect 2 and NTU RGB+D: 25 joints",
        },
    )
    keypoint_units: str = option(
        "auto",
        "Keypoint Units",
        "What a keypoint file's coordinates measure",
        choices=_AUTO
        | {
            "normalised": "Shares of the picture's width and height",
            "pixels": "Pixels of the picture",
            "m": "Metres in space",
            "cm": "Centimetres in space",
            "mm": "Millimetres in space",
            "in": "Inches in space",
        },
    )
    up_axis: str = option(
        "auto",
        "Up Axis",
        "Which axis of a keypoint file points up",
        choices=_AUTO
        | {axis: f"{axis.upper()} rises upward" for axis in "xyz"}
        | {f"minus-{axis}": f"{axis.upper()} rises downward" for axis in "xyz"},
    )
    picture_size: str = option(
        "", "Picture Size", "Width and height of the video that 2D keypoints came from, as in 1920x1080"
    )
