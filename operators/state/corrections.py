"""The corrections that a scene keeps. Each belongs to one person in one video, whatever the character and settings."""

from pathlib import Path

import bpy

from ...keypose_addon.files.identity import footage_id
from ...keypose_addon.settings.corrections import Corrections, Point, Range
from .properties import exact, stamp_version, video_of

POINT = "point"  # in place of a range's fix
_SAME_PICTURE_S = 0.008  # half a frame at the highest rate that is tracked


def _owner(source: Path | None, person: int) -> tuple[str, int]:
    return footage_id(source) if source else "", max(person, 1)


def present_ones(scene: bpy.types.Scene) -> list[bool]:
    """For each entry, whether it is for the panel's video and person."""
    owner = _owner(video_of(scene), scene.keypose.settings.person)
    return [(entry.video, entry.person) == owner for entry in scene.keypose.corrections]


def as_correction(entry: bpy.types.PropertyGroup) -> Point | Range:
    if entry.fix == POINT:
        return Point(exact(entry.start), entry.part, (exact(entry.at[0]), exact(entry.at[1])))
    return Range(exact(entry.start), exact(entry.end), entry.fix, entry.part)


def stored(scene: bpy.types.Scene, source: Path | None, person: int) -> Corrections:
    owner = _owner(source, person)
    own = [as_correction(entry) for entry in scene.keypose.corrections if (entry.video, entry.person) == owner]
    points = tuple(each for each in own if isinstance(each, Point))
    return Corrections(points, tuple(each for each in own if isinstance(each, Range)))


def present(scene: bpy.types.Scene) -> Corrections:
    return stored(scene, video_of(scene), scene.keypose.settings.person)


def add(scene: bpy.types.Scene, correction: Point | Range) -> None:
    stamp_version(scene)
    entry = scene.keypose.corrections.add()
    entry.video, entry.person = _owner(video_of(scene), scene.keypose.settings.person)
    entry.start, entry.end = correction.start, correction.end
    if isinstance(correction, Point):
        entry.fix, entry.part, entry.at = POINT, correction.joint, correction.at
    else:
        entry.fix, entry.part = correction.fix, correction.part


def remove(scene: bpy.types.Scene, doomed: list[bool]) -> None:
    for index in reversed([index for index, is_doomed in enumerate(doomed) if is_doomed]):
        scene.keypose.corrections.remove(index)


def points_at(scene: bpy.types.Scene, time: float) -> dict[str, int]:
    """The index of each joint that is placed in the picture of this time."""
    return {
        entry.part: index
        for index, (entry, is_present) in enumerate(zip(scene.keypose.corrections, present_ones(scene), strict=True))
        if is_present and entry.fix == POINT and abs(entry.start - time) < _SAME_PICTURE_S
    }
