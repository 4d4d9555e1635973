"""From track specs to a character's keyed properties, and from those to records."""

from collections.abc import Iterable, Mapping
from itertools import groupby

import numpy as np

from ..arrays import Array
from ..gestures.parameters import ARTBOARD, about
from ..gestures.tracks import Spec, reduced
from .artboard import Artboard
from .codec import Record, record
from .format import LINEAR, LOOP, ONE_SHOT, Key, Kind
from .mapping import Character, Drive, Honoured

Channel = tuple[int, int]
"""A slot and one of its property keys."""

_RELATIVE = {"scale_x": Key.SCALE_X, "scale_y": Key.SCALE_Y}
_UNSEEN = 1e-3  # of a curve's range: easing is written as linear keys, which may stray this far from it
_NOTHING = 1e-6


def offsets(spec: Spec, honoured: Honoured, character: Character, board: Artboard) -> dict[Channel, Array]:
    """How far each property is from its stored value, at every frame."""
    total: dict[Channel, Array] = {}
    for parameter, track in spec.tracks.items():
        if honoured.includes(parameter):
            values = track.sample(spec.duration) * (-1 if character.mirror and about(parameter).lateral else 1)
            for drive in character.drives_of(parameter):
                for key, gain in _gains(drive, character, board).items():
                    total[drive.slot, key] = total.get((drive.slot, key), 0) + gain * values
    return total


def _gains(drive: Drive, character: Character, board: Artboard) -> dict[int, float]:
    """A drive is meant as it looks on the artboard, however the node's parents are turned, scaled or flipped."""
    if drive.property in _RELATIVE:
        key = _RELATIVE[drive.property]
        return {key: drive.gain * board.stored(drive.slot, key)}
    if drive.property == "opacity":
        return {Key.OPACITY: drive.gain}
    parent = board.world(board.parent(drive.slot))[:2, :2]
    if drive.property == "rotation":
        return {Key.ROTATION: np.radians(drive.gain) * (-1 if np.linalg.det(parent) < 0 else 1)}
    axis = "xy".index(drive.property)
    local = np.linalg.pinv(parent)[:, axis] * drive.gain * character.size[axis] / ARTBOARD
    return {key: gain for key, gain in zip(board.place_keys(drive.slot), local, strict=False) if abs(gain) > _NOTHING}


def animation_records(
    name: str, spec: Spec, moved: Mapping[Channel, Array], channels: Iterable[Channel], board: Artboard
) -> list[Record]:
    """An animation that keys all `channels`, at rest where it does not move them, so nothing lingers from another."""
    timing = {Key.FPS: spec.fps, Key.DURATION: spec.duration, Key.LOOP: LOOP if spec.loop else ONE_SHOT}
    records = [record(Kind.ANIMATION, {Key.ANIMATION_NAME: name, **timing})]
    for slot, its_channels in groupby(sorted(channels), key=lambda channel: channel[0]):
        records.append(record(Kind.KEYED_OBJECT, {Key.OBJECT: slot}))
        for _, key in its_channels:
            records.append(record(Kind.KEYED_PROPERTY, {Key.PROPERTY: key}))
            stored = board.stored(slot, key)
            values = stored + moved.get((slot, key), np.zeros(1))
            if key in _RELATIVE.values():  # a part may shrink to nothing, but not turn inside out
                values = np.where(values * stored > 0, values, 0)
            elif key == Key.OPACITY:
                values = values.clip(0, 1)
            keys = reduced(
                values, _UNSEEN * np.ptp(values) + _NOTHING, keep=np.array([values.argmin(), values.argmax()])
            )
            records += [key_frame(each.frame, each.value) for each in keys]
    return records


def key_frame(frame: int, value: float) -> Record:
    # An interpolator would take a slot among the components, which is safe in no file but our own.
    return record(Kind.KEY_FRAME, {Key.FRAME: frame, Key.INTERPOLATION: LINEAR, Key.VALUE: value})
