"""The selected take's corrections, and those that a new take of the same video starts with."""

from pathlib import Path

import bpy

from ...keypose_addon.blender.takes.inputs import POINT, as_corrections, is_for, which_apply
from ...keypose_addon.blender.takes.stored import Stored, all_takes, copy_entries
from ...keypose_addon.files.identity import footage_id
from ...keypose_addon.settings.corrections import Corrections
from .properties import current_take

_SAME_PICTURE_S = 0.008  # half a frame at the highest rate that is tracked


def _of_video(footage: str) -> list[bpy.types.PropertyGroup]:
    """Of all takes, without doubles. The draft keeps those of an older file that belong to no take."""
    takes = (bpy.context.scene.keypose.draft, *all_takes())
    entries = [entry for take in takes for entry in take.corrections if entry.video == footage]
    return list({(entry.person, as_corrections([entry])): entry for entry in entries}.values())


def inherit(take: Stored) -> None:
    """What has been said of a video need not be said again for another take or character."""
    if not any(entry.video == take.footage for entry in take.corrections):
        copy_entries(_of_video(take.footage), take.corrections)


def known(source: Path, person: int) -> Corrections:
    """The selected take's if it is of this video, and otherwise those of all that are."""
    take, footage = current_take(), footage_id(source)
    entries = take.corrections if take.footage == footage and take.uid else _of_video(footage)
    return as_corrections(entry for entry in entries if is_for(entry, footage, person))


def within_trim(take: Stored) -> list[bool]:
    """For each entry, whether it acts on the take."""
    start, end = take.settings.start, take.settings.end or float("inf")
    entries = zip(take.corrections, which_apply(take), strict=True)
    return [applies and entry.end >= start and entry.start <= end for entry, applies in entries]


def points_at(time: float) -> dict[str, int]:
    """The index of each joint that is placed in the picture of this time."""
    take = current_take()
    return {
        entry.part: index
        for index, (entry, applies) in enumerate(zip(take.corrections, which_apply(take), strict=True))
        if applies and entry.fix == POINT and abs(entry.start - time) < _SAME_PICTURE_S
    }
