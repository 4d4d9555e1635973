"""The portraits of the people in a video, while the viewport offers them to choose from."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import bpy

from ..common import Box, clear_box

if TYPE_CHECKING:
    from ...keypose_addon.arrays import Array

_LARGEST_PX = 260  # a card's side, at a scale of 1
_FILLED = 0.8  # of the viewport's width and height, at most
_PORTRAIT = 0.8  # of a card's side; the rest is its caption and a gap


@dataclass
class Gallery:
    portraits: list[tuple[str, "Array"]]  # each a caption and an RGB picture, in the order of the people's numbers
    hovered: int = 0  # a person's number

    def boxes(self, area: bpy.types.Area) -> list[Box]:
        """In the viewport's pixels: rows of portraits in its middle."""
        clear, count = clear_box(area), len(self.portraits)

        def side_with(columns: int) -> float:
            return _FILLED * min(clear.width / columns, clear.height / math.ceil(count / columns))

        largest = _LARGEST_PX * bpy.context.preferences.system.ui_scale
        columns = max(range(count, 0, -1), key=lambda columns: min(side_with(columns), largest))
        side = min(side_with(columns), largest)
        left = clear.left + (clear.width - (columns - 1 + _PORTRAIT) * side) / 2
        top = clear.bottom + (clear.height + math.ceil(count / columns) * side) / 2
        size = _PORTRAIT * side
        return [Box(left + k % columns * side, top - k // columns * side - size, size, size) for k in range(count)]


current: Gallery | None = None


def unregister() -> None:
    global current
    current = None
