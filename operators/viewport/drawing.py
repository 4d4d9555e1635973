"""Pictures, lines, dots and text over an editor, in its pixels."""

from collections.abc import Callable, Iterable, Sequence

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ...keypose_addon.arrays import Array
from ...keypose_addon.capture.data import Person
from ...keypose_addon.geometry import turn_by
from ...keypose_addon.review.skeletons import MIDDLE, Strokes, tracked_strokes
from ..common import Box

_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)])
_ROUND = turn_by(2 * np.pi * np.arange(13) / 12)
_DISC = np.stack([0 * _ROUND[1:], _ROUND[:-1], _ROUND[1:]], 1).reshape(-1, 1).view(float)
# Each sRGB level as light. Metal does not promise to take floats into an sRGB texture, which would convert them.
_LEVELS = np.arange(256, dtype=np.float32) / 255
_LINEAR = np.where(_LEVELS > 0.04045, ((_LEVELS + 0.055) / 1.055) ** 2.4, _LEVELS / 12.92)

_uploaded: dict[str, tuple[object, "gpu.types.GPUTexture"]] = {}


def ui_scale() -> float:
    return bpy.context.preferences.system.ui_scale


def texture(use: str, key: object, picture: Callable[[], Array]) -> "gpu.types.GPUTexture":
    """Of an RGB picture, which is fetched again only when the `key` of this `use` changes."""
    if use not in _uploaded or _uploaded[use][0] != key:
        pixels = picture()
        height, width = pixels.shape[:2]
        floats = np.ones((height, width, 4), np.float32)  # the one format that Blender takes from Python
        floats[..., :3] = _LINEAR.take(pixels)
        data = gpu.types.Buffer("FLOAT", floats.size, floats.ravel())
        _uploaded[use] = (key, gpu.types.GPUTexture((width, height), format="RGBA16F", data=data))
    return _uploaded[use][1]


def _corners(box: Box) -> Array:
    return _CORNERS * (box.width, box.height) + (box.left, box.bottom)


def _draw(shader: "gpu.types.GPUShader", kind: str, places: Array, colour: Sequence[float]) -> None:
    """`colour` is RGB or RGBA in 0..255."""
    if len(places):
        shader.uniform_float("color", [level / 255 for level in (*colour, 255)[:4]])
        gpu.state.blend_set("ALPHA")
        batch_for_shader(shader, kind, {"pos": places.tolist()}).draw(shader)
        gpu.state.blend_set("NONE")


def fill(boxes: Iterable[Box], colour: Sequence[float]) -> None:
    corners = np.reshape([_corners(box) for box in boxes], (-1, 2))
    _draw(gpu.shader.from_builtin("UNIFORM_COLOR"), "TRIS", corners, colour)


def text(words: str, left: float, bottom: float, size: float, colour: Sequence[float] = MIDDLE) -> None:
    blf.size(0, size * ui_scale())
    blf.position(0, left, bottom, 0)
    blf.color(0, *(level / 255 for level in colour), 1)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 5, 0, 0, 0, 1)
    blf.draw(0, words)
    blf.disable(0, blf.SHADOW)


class Canvas:
    """A picture's place, of which only what lies in `window` is drawn. Places are shares of the picture."""

    def __init__(self, picture: Box, window: Box | None = None) -> None:
        self._picture, self._window = picture, window or picture
        self._low = np.array(self._window[:2])
        self._high = self._low + self._window[2:]

    def _pixels(self, places: Array) -> Array:
        return np.stack(self._picture.pixel_of((places[..., 0], places[..., 1])), -1)

    def show(self, picture: "gpu.types.GPUTexture") -> None:
        corners = _corners(self._picture).clip(self._low, self._high).tolist()
        shader, shares = gpu.shader.from_builtin("IMAGE"), [self._picture.share_at(each) for each in corners]
        batch = batch_for_shader(shader, "TRIS", {"pos": corners, "texCoord": shares})
        shader.uniform_sampler("image", picture)
        batch.draw(shader)

    def lines(self, strokes: Strokes) -> None:
        ends = self._pixels(strokes.ends)
        start, way = ends[:, :1], ends[:, 1:] - ends[:, :1] + 1e-6
        meets = (np.array([self._low, self._high]) - start) / way  # how far along each line meets each edge
        within = np.stack([meets.min(1).max(1).clip(0, None), meets.max(1).min(1).clip(None, 1)], 1)
        cut = (start + way * within[..., None])[within[:, 0] < within[:, 1]].reshape(-1, 2)
        shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", strokes.width * ui_scale() * 0.75)
        _draw(shader, "LINES", np.insert(cut, 2, 0, 1), strokes.colour)

    def dots(self, places: Array, radius: float, colour: Sequence[float]) -> None:
        centres = self._pixels(np.reshape(places, (-1, 2)))
        centres = centres[((centres >= self._low) & (centres <= self._high)).all(1)]
        corners = (centres[:, None] + _DISC * radius * ui_scale()).reshape(-1, 2)
        _draw(gpu.shader.from_builtin("UNIFORM_COLOR"), "TRIS", corners, colour)

    def tracked(self, person: Person, frame: int) -> None:
        for strokes in tracked_strokes(person, frame, self._picture.height / ui_scale()):
            self.lines(strokes)
