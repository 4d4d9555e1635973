"""Finding sets of points anywhere in JSON or in arrays, whatever the nesting and the keys."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from ...arrays import Array
from .. import landmarks as lm
from .faces import FACE_COUNTS
from .layouts import COUNTS, FEWEST_POINTS, split_flat
from .names import CHANNELS, group_of, label_of, last_number, role_of, split_channel, words_of
from .readings import BODY, EXPORT_AGAIN, FACE, HANDS, OTHER, Label, Readings, Unreadable, as_four, blank_values
from .slips import slip_note, slips
from .tables.cells import Row
from .tables.columns import read_rows

_PEOPLE = {"people", "persons", "instances", "poses", "detections", "bodies"}
_NOT_POINTS = {"box", "bbox", "bboxes", "boxes", "segmentation", "skeleton", "links", "colors", "categories", "foot"}
_SCORES = {"score", "scores", "conf", "confidence", "confidences", "visibility"}
_POINTS = {"keypoints", "kpts", "landmarks", "joints", "points", "pose", "hand"}
_FLAT_COUNTS = {FACE: FACE_COUNTS, **dict.fromkeys(HANDS, (lm.HAND_COUNT,))}
_DEEPEST = 24


@dataclass(frozen=True)
class Place:
    """Where in a document something lies."""

    frame: float | None = None
    clock: float | None = None
    identity: str = ""
    group: str = BODY
    key: tuple[str, ...] = ()  # the words of the nearest key
    path: tuple[float, ...] = ()  # the index in each list on the way: a person's body and hands share it


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _array(node: Any) -> Array | None:
    try:
        return np.asarray(node, float)
    except (ValueError, TypeError, OverflowError):
        return None


def _point(node: Any) -> list[Any] | None:
    """x, y, z and confidence from {"x": ...}, or the two to four numbers of a list."""
    if isinstance(node, list):
        return node if 2 <= len(node) <= 5 and all(each is None or _is_number(each) for each in node) else None
    if not isinstance(node, dict):
        return None
    inner = node["position"] if isinstance(node.get("position"), dict) else {}
    found = {CHANNELS[key.lower()]: value for key, value in (node | inner).items() if key.lower() in CHANNELS}
    return [found.get(channel) for channel in range(4)] if {0, 1} <= set(found) else None


def _name(node: Any, index: int) -> str:
    keys = {role_of(key): value for key, value in node.items()} if isinstance(node, dict) else {}
    return str(keys.get("point", keys.get("number", index)))


class Finder:
    """Walks documents and gathers what they hold."""

    def __init__(self) -> None:
        self._rows: dict[tuple, Place] = {}
        self._sets: list[tuple[tuple, tuple[Label, ...], Array]] = []
        self._labels: dict[tuple, tuple[Label, ...]] = {}
        self._stated: dict[str, Any] = {}
        self._third_unknown = False
        self._table: Readings | None = None

    def walk(self, node: Any, place: Place, depth: int = 0) -> None:
        if depth > _DEEPEST:
            raise Unreadable("it is nested too deeply to be keypoints", EXPORT_AGAIN)
        if isinstance(node, dict):
            self._walk_keys(node, place, depth + 1)
        elif isinstance(node, list) or (isinstance(node, np.ndarray) and node.ndim):
            self._walk_items(node, place, depth + 1)

    def mark_frame(self, place: Place) -> None:
        """Count a frame even if nobody is found in it."""
        self._rows.setdefault((place.frame, place.clock), place)

    def _add(self, place: Place, names: Sequence[str] | int, points: Array | None) -> None:
        if points is None:
            raise Unreadable(f"a coordinate in frame {place.frame or 0:g} is not a number", EXPORT_AGAIN)
        if (kind := (place.group, names)) not in self._labels:
            texts = map(str, range(names)) if isinstance(names, int) else names
            self._labels[kind] = tuple(label_of(words_of(text), place.group) for text in texts)
        self._third_unknown |= points.shape[1] == 3 and place.group == BODY
        path = place.path
        while path and path[-1] == 0:  # MediaPipe wraps a lone body in a list, and not its hands
            path = path[:-1]
        self._rows.setdefault(row := (place.frame, place.clock, path), place)
        self._sets.append((row, self._labels[kind], as_four(points)))

    def _add_points(self, place: Place, names: Sequence[str], nodes: Sequence[Any]) -> bool:
        first = next((node for node in nodes if node), None)
        if len(nodes) < FEWEST_POINTS or not (model := _point(first)):
            return False
        self._add(place, tuple(names), _array([_point(node) or [None] * len(model) for node in nodes]))
        return True

    def _walk_keys(self, node: Mapping[str, Any], place: Place, depth: int) -> None:
        for key, value in node.items():
            if role := role_of(key):
                place = self._noted(role, value.item() if getattr(value, "ndim", 1) == 0 else value, place)
        named = {
            key: value for key, value in node.items() if _point(value) and not _NOT_POINTS & set(words_of(key)[-1:])
        }
        if self._add_points(place, list(named), list(named.values())):
            return
        for key, value in node.items():
            words = words_of(key)
            if not isinstance(value, dict | list | np.ndarray) or _NOT_POINTS & set(words) or _SCORES & set(words):
                continue
            inner = replace(place, key=words, group=group_of(words, place.group))
            if (number := last_number(key)) is not None and inner.group == place.group and "d" not in key[-1].lower():
                if place.frame is None and words[0] not in ("person", "track", "id"):
                    self.mark_frame(inner := replace(inner, frame=number))
                else:
                    inner = replace(inner, path=(*place.path, number), identity=key)
            self.walk(_with_scores(node, value), inner, depth)

    def _noted(self, role: str, value: Any, place: Place) -> Place:
        if role == "frame" and isinstance(value, str | int | float):
            number = last_number(value) if isinstance(value, str) else float(value)
            return place if number is None else replace(place, frame=number)
        if role == "clock" and _is_number(value):
            return replace(place, clock=float(value))
        if role in ("identity", "number"):
            return replace(place, identity=str(value))
        if isinstance(value, str) if role == "units" else _is_number(value) and 0 < value < 1e5:
            self._stated.setdefault(role, value)
        return place

    def _walk_items(self, node: Any, place: Place, depth: int) -> None:
        if not len(node):
            return
        first = next((item for item in node if item is not None), None)
        if isinstance(first, dict):
            if place.frame is None and _is_record(first):
                header = list(dict.fromkeys(key for item in node if isinstance(item, dict) for key in item))
                records = [item if isinstance(item, dict) else {} for item in node]
                rows = [Row(k + 1, [str(item.get(key, "")) for key in header]) for k, item in enumerate(records)]
                self._table = read_rows(header, rows)
                return
            if _point(first) and self._add_points(place, [_name(item, k) for k, item in enumerate(node)], node):
                return
        elif isinstance(first, int | float | str | np.number):
            self._add_flat(node, place)
            return
        elif isinstance(first, np.ndarray) and first.ndim == 1 and 2 <= len(first) <= 5:
            self._add(place, len(node), node)
            return
        elif isinstance(node, list) and self._add_points(place, [str(k) for k in range(len(node))], node):
            return
        are_frames = place.frame is None and not (_PEOPLE & set(place.key[-1:]) and len(node) < FEWEST_POINTS * 3)
        for index, item in enumerate(node):
            inner = replace(place, path=(*place.path, index), frame=float(index) if are_frames else place.frame)
            if are_frames and (item is None or not (isinstance(item, dict) and "frame" in map(role_of, item))):
                self._rows.setdefault((index,), inner)
            self.walk(item, inner, depth)

    def _add_flat(self, node: Any, place: Place) -> None:
        if place.key and not _POINTS & set(place.key):
            return
        shape = split_flat(len(node), _FLAT_COUNTS.get(place.group, COUNTS))
        if shape is None and len(node) % 3 == 0 and "keypoints" in place.key:
            shape = (len(node) // 3, 3)
        if shape:
            points = _array(node)
            self._add(place, shape[0], None if points is None else points.reshape(shape))

    def readings(self) -> Readings:
        readings = self._table or self._gathered()
        readings.take_stated(self._stated)
        readings.units = self._stated.get("units", "").lower()
        return readings

    def _gathered(self) -> Readings:
        # Frames that were counted by their place in a list matter only where points were found that way.
        filled = {row for row, _, _ in self._sets}
        taken = {self._rows[row].frame for row in filled}
        timed = bool(filled) and all(self._rows[row].clock is not None for row in filled)
        by_index = all(place.path[:1] == (place.frame,) for place in map(self._rows.__getitem__, filled))
        places = {
            row: place
            for row, place in self._rows.items()
            if row in filled or (not timed and place.frame not in taken and (len(row) == 1) == by_index)
        }
        labels = list(dict.fromkeys(label for each in self._labels.values() for label in each if label.group != OTHER))
        rows, columns = {row: k for k, row in enumerate(places)}, {label: k for k, label in enumerate(labels)}
        spots = {id(each): [columns.get(label, len(labels)) for label in each] for each in self._labels.values()}
        values = blank_values(len(rows), len(labels) + 1)
        for row, own, points in reversed(self._sets):  # where a group is given twice, the first counts
            values[rows[row], spots[id(own)]] = points
        return Readings(
            labels,
            values[:, :-1],
            np.array([place.frame or 0.0 for place in places.values()]),
            np.array([place.clock for place in places.values()]) if timed else None,
            [place.identity for place in places.values()],
            self._third_unknown,
            notes=self._slip_notes(),
        )

    def _slip_notes(self) -> list[str]:
        named = (
            own
            for _, own, _ in self._sets
            if any(isinstance(label.point, str) and label.group != OTHER for label in own)
        )
        counts = Counter(chain.from_iterable(named))
        if not (found := slips(counts)):
            return []
        frame = next(self._rows[row].frame for row, own, _ in self._sets if found[0] in own)
        return [slip_note(f"A point of frame {frame or 0:g}", found, counts)]


def _is_record(item: Mapping[str, Any]) -> bool:
    """Whether this is a row of a table: many coordinates, or one point with its frame."""
    if any(isinstance(value, dict | list) for value in item.values()):
        return False
    across = [key for key in item if (found := split_channel(key)) and found[1] == 0]
    return len(across) >= FEWEST_POINTS or bool(across and {"frame", "clock"} & set(map(role_of, item)))


def _with_scores(node: Mapping[str, Any], value: Any) -> Any:
    """Points joined with the confidences that MMPose and RTMLib keep under another key."""
    for name, scores in node.items():
        if _SCORES & set(words_of(name)) and isinstance(scores, list | np.ndarray):
            points, sure = _array(value), _array(scores)
            if points is not None and sure is not None and points.ndim > 1 and points.shape[:-1] == sure.shape:
                return np.concatenate([as_four(points)[..., :3], sure[..., None]], -1)
    return value
