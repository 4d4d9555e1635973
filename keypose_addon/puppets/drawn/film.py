"""Painting a scene's frames."""

import colorsys
from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from ...arrays import Array
from ...progress import Progress, silent
from .. import raster
from ..flat import Colour, as_complex
from ..silhouette import Silhouette
from .scene import FLOOR_TILES, NEAREST, Player, Scene, View
from .skin import Skin, bend

_BLACK, _RED, _BLUE = (0, 0, 0), (220, 30, 30), (30, 90, 220)  # mesh lines, the rig, the actor
_GOLDEN = 0.618034  # steps of this round the colour wheel keep neighbours far apart


def bone_patches(skin: Skin) -> list[tuple[Silhouette, Colour]]:
    """Each bone's part of the skin, and a colour of its own."""
    owners = skin.owners
    return [
        (Silhouette(skin.triangles[owners == bone]), (*colorsys.hsv_to_rgb(bone * _GOLDEN % 1, 0.65, 0.95), 1.0))
        for bone in range(skin.weights.shape[1])
    ]


def backdrop(view: View) -> Array:
    """The canvas with the clear colour and the background image."""
    colour = np.rint(np.multiply(view.clear_colour, 255)).astype(np.uint8)
    canvas = raster.premultiplied(np.tile(colour, (*view.size[::-1], 1)))
    if view.background is not None:
        raster.over(canvas, raster.premultiplied(view.background))
    return canvas


def scene_frames(scene: Scene, opaque: bool = False, progress: Progress = silent) -> Iterator[Array]:
    """RGBA frames. With `opaque`, for a format without transparency, the clear colour's alpha does not count."""
    view = scene.view
    empty = backdrop(replace(view, clear_colour=(*view.clear_colour[:3], 1)) if opaque else view)
    if scene.floor:
        raster.over(empty, _floor(view))
    farthest_first = sorted(scene.players, key=lambda player: -abs(player.z - view.position[2]))
    painters = [_Painter(player, view) for player in farthest_first]
    frames = np.stack([scene.frames_of(player) for player in farthest_first], 1)
    for done, own_frames in enumerate(frames):
        progress("Rendering", done / len(frames))
        canvas = empty.copy()
        for player, frame in zip(farthest_first, own_frames, strict=True):
            if scene.actors_shown:
                joints, parents = _on_screen(view, player.actor.positions[frame]), np.array(player.actor.parents)
                raster.draw_lines(canvas, np.stack([joints, joints[parents]], 1)[parents >= 0], _BLUE, 2)
        for painter, frame in zip(painters, own_frames, strict=True):
            painter.paint(canvas, frame)
        yield raster.straight(canvas)


def _on_screen(view: View, points: Array) -> Array:
    """Pixels; not a number for what is behind the camera."""
    seen = (points - view.position) @ view.rotation
    distance = np.where(seen[..., 2:] < -NEAREST, -seen[..., 2:], np.nan)
    return seen[..., :2] * (view.focal, -view.focal) / distance + np.divide(view.size, 2)


def _floor(view: View) -> Array:
    """A chessboard at height 0, found by following four rays through each pixel."""
    width, height = view.size
    layer = np.zeros((2 * height, 2 * width, 4), np.uint8)
    right, up, back = view.rotation.T
    across = (np.arange(2 * width)[:, None] + 0.5 - width) / 2 * right - view.focal * back
    for row, pixels in enumerate(layer):
        rays = across + (height - row - 0.5) / 2 * up
        reach = -view.position[1] / np.where(rays[:, 1] == 0, np.inf, rays[:, 1])
        spots = (view.position + rays * reach[:, None])[:, ::2]
        hit = (reach > 0) & (abs(spots).max(1) < FLOOR_TILES / 2)
        pixels[hit] = np.where(np.floor(spots[hit]).sum(1, keepdims=True) % 2, 255, (0, 0, 0, 255))
    return cv2.resize(layer, view.size, interpolation=cv2.INTER_AREA)


class _Painter:
    def __init__(self, player: Player, view: View) -> None:
        self.player, self.view = player, view
        self.texture = raster.Texture(player.drawing.texture)
        self.uv = player.drawing.uv(player.skin.points)[player.skin.triangles]
        self.owners = player.skin.owners
        self.patches = bone_patches(player.skin) if view.bone_colours else []

    def _pixels(self, points: Array) -> Array:
        return _on_screen(self.view, np.stack([points.real, points.imag, np.full(points.shape, self.player.z)], -1))

    def paint(self, canvas: Array, frame: int) -> None:
        skin, skeleton, pose = self.player.skin, self.player.drawing.skeleton, self.player.pose
        assert pose.depths is not None
        order = pose.depths[frame, self.owners].argsort(kind="stable")
        points = self._pixels(bend(skin, skeleton, pose, frame))
        corners = points[skin.triangles]
        if self.view.bone_colours:
            for bone in pose.depths[frame].argsort(kind="stable"):
                patch, colour = self.patches[bone]
                patch.paint(canvas, points, colour)
        elif self.view.texture:
            raster.paint(canvas, corners[order], self.texture, self.uv[order])
        if self.view.mesh_lines:
            raster.draw_lines(canvas, corners[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2, 2), _BLACK)
        if self.view.rig:
            heads, tails = as_complex(pose.heads[frame]), skeleton.posed_tails(pose, frame)
            raster.draw_lines(canvas, self._pixels(np.stack([heads, tails], 1)), _RED, 2)
