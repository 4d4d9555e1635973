"""Animation curves as plain data, on their way to or from Blender."""

from dataclasses import dataclass

from ..arrays import Array

AT_REST = {
    "location": (0.0, 0, 0),
    "scale": (1.0, 1, 1),
    "rotation_quaternion": (1.0, 0, 0, 0),
    "rotation_axis_angle": (0.0, 0, 1, 0),
    "rotation_euler": (0.0, 0, 0),
}
"""A pose bone's channels, and what each holds in the rest pose."""


@dataclass(frozen=True)
class Curve:
    data_path: str  # from the animated data-block, such as pose.bones["Hips"].location
    index: int  # which component; 0 for a single value
    frames: Array  # K, rising
    values: Array  # K
    group: str = ""  # the channel group, which for a bone is its name
    interpolation: str = "LINEAR"  # or CONSTANT or BEZIER
    handles: Array | None = None  # K x 2 x 2 for BEZIER: left and right, frame and value. None leaves them to Blender


def quoted(name: str) -> str:
    """A name as a key in a data path, whatever characters it holds."""
    for plain, escaped in zip('\\"\t\n\r\a\b\f', '\\"tnrabf', strict=True):
        name = name.replace(plain, "\\" + escaped)
    return f'["{name}"]'


def bone_path(bone: str, channel: str) -> str:
    """The data path of a pose bone's `channel`: an attribute, or a quoted custom property."""
    return f"pose.bones{quoted(bone)}{'' if channel.startswith('[') else '.'}{channel}"


def shape_key_path(name: str) -> str:
    return f"key_blocks{quoted(name)}.value"


def rotation_channel(mode: str) -> str:
    """Where a bone keeps its rotation in a mode: QUATERNION, AXIS_ANGLE, or an Euler order."""
    return {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}.get(mode, "rotation_euler")


def vector_curves(data_path: str, frames: Array, values: Array, group: str = "") -> list[Curve]:
    """One curve for each column of `values`, which is K x components."""
    return [Curve(data_path, index, frames, column, group) for index, column in enumerate(values.T)]
