"""A view of one artboard's records: its tree of nodes, its animations and its state machines."""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Array
from .codec import Record, RivFile
from .format import COMPONENTS, DATA_BINDS, MOVABLE, Key, Kind

_SECTIONS = (Kind.ANIMATION, Kind.MACHINE)
_SCALES = (Key.SCALE_X, Key.SCALE_Y, Key.OPACITY)  # 1 unless stored


def sections(records: list[Record], kind: int, ended_by: Collection[int] = ()) -> list[slice]:
    """Each record of a kind with the records that belong to it, which run up to the next such or to an `ended_by`."""
    marks = [place for place, item in enumerate(records) if item.kind == kind or item.kind in ended_by]
    return [slice(start, end) for start, end in pairwise([*marks, len(records)]) if records[start].kind == kind]


class Artboard:
    """A component's slot is its place in `components`; the artboard itself is slot 0."""

    def __init__(self, records: list[Record]) -> None:
        self.records = records
        self.name = records[0].text(Key.NAME)
        self.size = (records[0].get(Key.ARTBOARD_WIDTH, 0.0), records[0].get(Key.ARTBOARD_HEIGHT, 0.0))
        self.animations = [records[span] for span in sections(records, Kind.ANIMATION, _SECTIONS)]
        self.machines = [records[span] for span in sections(records, Kind.MACHINE, _SECTIONS)]
        first = next((place for place, item in enumerate(records) if item.kind in _SECTIONS), len(records))
        self.components = [item for item in records[:first] if item.kind not in DATA_BINDS]
        self.components += [item for item in records[first:] if item.kind in COMPONENTS]
        self.movable = [slot for slot, item in enumerate(self.components) if item.kind in MOVABLE]

    def name_of(self, slot: int) -> str:
        return self.components[slot].text(Key.NAME)

    def parent(self, slot: int) -> int:
        return self.components[slot].get(Key.PARENT, 0)

    def lineage(self, slot: int) -> Iterator[int]:
        """The slot, its parent, and so on up to the artboard's child."""
        while slot:
            yield slot
            slot = self.parent(slot)

    @cached_property
    def paths(self) -> dict[int, str]:
        """One text for each movable node: the names down to it, numbered where they repeat, or #slot if it has none."""
        plain = {
            slot: "/".join(filter(None, map(self.name_of, [*self.lineage(slot)][::-1])))
            for slot in self.movable
            if self.name_of(slot)
        }
        counts, so_far = Counter(plain.values()), Counter[str]()
        paths = {slot: f"#{slot}" for slot in self.movable}
        for slot, path in plain.items():
            so_far[path] += 1
            paths[slot] = path if counts[path] == 1 else f"{path}#{so_far[path]}"
        return paths

    def find(self, path: str) -> list[int]:
        """The node of this path, or else those whose paths end with it."""
        exact = [slot for slot, whole in self.paths.items() if whole == path]
        return exact or [
            slot
            for slot, whole in self.paths.items()
            if any(f"/{text}".endswith(f"/{path}") for text in (whole, whole.rpartition("#")[0]) if text)
        ]

    def place_keys(self, slot: int) -> tuple[int, ...]:
        """The keys of a node's x and y. A bone within a chain has none: it starts at its parent's tip."""
        kind = self.components[slot].kind
        return () if kind == Kind.BONE else (Key.ROOT_X, Key.ROOT_Y) if kind == Kind.ROOT_BONE else (Key.X, Key.Y)

    def stored(self, slot: int, key: int) -> float:
        return self.components[slot].get(key, float(key in _SCALES))

    def world(self, slot: int) -> Array:
        """3 x 3, from the node's own space to the artboard's, as stored and before any constraint."""
        matrix = np.eye(3)
        for each in self.lineage(slot):
            keys = self.place_keys(each)
            x, y = (self.stored(each, key) for key in keys) if keys else (self.stored(self.parent(each), Key.LENGTH), 0)
            turn, wide, tall = (self.stored(each, key) for key in (Key.ROTATION, Key.SCALE_X, Key.SCALE_Y))
            cos, sin = np.cos(turn), np.sin(turn)
            matrix = np.array([[cos * wide, -sin * tall, x], [sin * wide, cos * tall, y], [0, 0, 1]]) @ matrix
        return matrix

    def is_shown(self, slot: int) -> bool:
        """False within a child that its solo does not start with."""
        parents = ((each, self.components[self.parent(each)]) for each in self.lineage(slot))
        return all(parent.kind != Kind.SOLO or parent.get(Key.SOLO_ACTIVE) == each for each, parent in parents)

    def keyed_by(self, animation: int) -> set[tuple[int, int]]:
        """The slots and property keys that an animation moves."""
        keyed, slot = set(), 0
        for item in self.animations[animation] if animation < len(self.animations) else ():
            if item.kind == Kind.KEYED_OBJECT:
                slot = item.get(Key.OBJECT, 0)
            elif item.kind == Kind.KEYED_PROPERTY:
                keyed.add((slot, item.get(Key.PROPERTY, 0)))
        return keyed


def artboards(file: RivFile) -> list[Artboard]:
    return [Artboard(file.records[span]) for span in sections(file.records, Kind.ARTBOARD)]
