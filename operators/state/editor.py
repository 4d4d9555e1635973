"""The editor that is open, if any: where it shows the footage in its viewport, and which joint the mouse has."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import bpy

from ...keypose_addon.settings.corrections import JOINTS
from ..common import Box, clear_box
from . import corrections, footage, skeletons

if TYPE_CHECKING:
    from ...keypose_addon.review.skeletons import Skeletons

SHARE = 0.62  # of the viewport's clear width; the character has the rest
_ROOM = (1.3, 1.6)  # times the joints' width and height, that is shown at first: hands and head lie beyond them
_CENTRE = (0.5, 0.42)  # of the joints' extent, from its top left: the head is above them all
_MOST_ZOOM = 12.0
_GRAB_PX = 16  # from a joint, at a scale of 1

Place = tuple[float, float]


@dataclass
class Editor:
    area: int  # its address: a reference would dangle once the area is closed
    size: tuple[int, int] = (16, 9)  # of the picture
    middle: Place = (0.5, 0.5)  # the place in the picture that is in the middle of the box
    zoom: float = 1.0  # 1 shows all of it
    is_framed: bool = False
    is_moved: bool = False
    hovered: str = ""
    dragged: Place | None = None  # where the hovered joint has been pulled to

    def box(self, area: bpy.types.Area) -> Box:
        """In the viewport's pixels."""
        clear = clear_box(area)
        return clear._replace(width=clear.width * SHARE)

    def picture_box(self, area: bpy.types.Area) -> Box:
        box = self.box(area)
        width, height = (
            side * self.zoom * min(box.width / self.size[0], box.height / self.size[1]) for side in self.size
        )
        left = box.left + box.width / 2 - self.middle[0] * width
        return Box(left, box.bottom + box.height / 2 - (1 - self.middle[1]) * height, width, height)

    def move(self, area: bpy.types.Area, grabbed: Place, mouse: Place, factor: float = 1.0) -> None:
        """Zoom by a factor, and bring a place in the picture under the mouse."""
        self.zoom, self.is_moved = min(max(self.zoom * factor, 1), _MOST_ZOOM), True
        under = self.picture_box(area).share_at(mouse)
        x, y = (min(max(self.middle[k] + grabbed[k] - under[k], 0), 1) for k in range(2))
        self.middle = x, y

    def frame_performer(self, area: bpy.types.Area, seen: "Skeletons") -> None:
        """Zoom until the performer's usual reach fills the box."""
        import numpy as np

        self.size, self.is_framed = seen.size, True
        if len(bodies := seen.solved[np.isfinite(seen.solved).all((1, 2))].clip(0, 1)):
            box, whole = self.box(area), self.picture_box(area)
            needed = np.maximum(np.percentile(np.ptp(bodies, axis=1), 90, 0), 0.01) * _ROOM * whole[2:]
            self.zoom = float(np.clip(min(box[2:] / needed), 1, _MOST_ZOOM))
            self.middle = tuple(np.median(bodies.min(1) + np.ptp(bodies, axis=1) * _CENTRE, 0).tolist())

    def follow(self, area: bpy.types.Area, places: list[Place]) -> None:
        """Centre the performer once they leave the box, unless the user has chosen what to look at."""
        box, picture = self.box(area), self.picture_box(area)
        inside = [(min(max(x, 0.01), 0.99), min(max(y, 0.01), 0.99)) for x, y in places]
        if not (self.is_moved or self.dragged) and not all(box.holds(picture.pixel_of(each)) for each in inside):
            axes = zip(zip(*inside, strict=True), _CENTRE, strict=True)
            x, y = (min(shares) + centre * (max(shares) - min(shares)) for shares, centre in axes)
            self.middle = x, y

    def joints(self, scene: bpy.types.Scene) -> dict[str, Place]:
        """Where each is in the picture on show: as dragged, as placed, or else as solved."""
        seen, time = skeletons.present(), footage.shown_time(scene)
        if seen is None or (frame := seen.frame_at(time)) is None:
            return {}
        places = {name: (x, y) for name, (x, y) in zip(JOINTS, seen.solved[frame].tolist(), strict=True) if x == x}
        for name, index in corrections.points_at(time).items() if places else ():
            places[name] = tuple(scene.keypose.corrections[index].at)
        return places | ({self.hovered: self.dragged} if self.dragged else {})

    def joint_under(self, scene: bpy.types.Scene, area: bpy.types.Area, mouse: Place) -> str:
        picture, reach = self.picture_box(area), _GRAB_PX * bpy.context.preferences.system.ui_scale
        apart = {name: math.dist(picture.pixel_of(place), mouse) for name, place in self.joints(scene).items()}
        return min((name for name in apart if apart[name] < reach), key=apart.__getitem__, default="")


current: Editor | None = None


def unregister() -> None:
    global current
    current = None
