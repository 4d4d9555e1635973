"""Drawing a picture and a caption over the 3D viewport."""

from collections.abc import Callable

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ...keypose_addon.arrays import Array

_MARGIN = 12  # pixels at a scale of 1, as are the sizes of text
_CAPTION_SIZE, _COUNTDOWN_SIZE = 20, 140
_WIDEST = 0.6  # of the viewport, so that wide footage leaves room for the character
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1))
# Each sRGB level as light. Metal does not promise to take floats into an sRGB texture, which would convert them.
_LEVELS = np.arange(256, dtype=np.float32) / 255
_LINEAR = np.where(_LEVELS > 0.04045, ((_LEVELS + 0.055) / 1.055) ** 2.4, _LEVELS / 12.92)

_uploaded: tuple[object, "gpu.types.GPUTexture"] | None = None


def _texture(key: object, picture: Callable[[], Array]) -> "gpu.types.GPUTexture":
    global _uploaded
    if _uploaded is None or _uploaded[0] != key:
        pixels = picture()
        height, width = pixels.shape[:2]
        floats = np.ones((height, width, 4), np.float32)  # the one format that Blender takes from Python
        floats[..., :3] = _LINEAR.take(pixels)
        data = gpu.types.Buffer("FLOAT", floats.size, floats.ravel())
        _uploaded = (key, gpu.types.GPUTexture((width, height), format="RGBA16F", data=data))
    return _uploaded[1]


def _clear_span(context: bpy.types.Context) -> tuple[int, int]:
    """The left and right of the viewport between the toolbar and the sidebar, which may lie over it."""
    covered = {each.type: each.width for each in context.area.regions}
    overlap = context.preferences.system.use_region_overlap
    return covered.get("TOOLS", 0) * overlap, context.region.width - covered.get("UI", 0) * overlap


def draw_picture(context: bpy.types.Context, key: object, picture: Callable[[], Array]) -> None:
    """Draw an RGB picture at the bottom left. It is fetched again only when `key` changes."""
    texture = _texture(key, picture)
    margin, (left, right) = _MARGIN * context.preferences.system.ui_scale, _clear_span(context)
    wanted = context.region.height * context.scene.keypose.footage_size / 100
    scale = min(wanted / texture.height, _WIDEST * (right - left) / texture.width)
    places = [(left + margin + x * texture.width * scale, margin + y * texture.height * scale) for x, y in _CORNERS]
    shader = gpu.shader.from_builtin("IMAGE")
    batch = batch_for_shader(shader, "TRIS", {"pos": places, "texCoord": [(x, 1 - y) for x, y in _CORNERS]})
    shader.uniform_sampler("image", texture)
    batch.draw(shader)


def draw_caption(context: bpy.types.Context, text: str) -> None:
    """Large enough to read from where a performer stands; a countdown's number fills the middle."""
    scale, (left, right) = context.preferences.system.ui_scale, _clear_span(context)
    blf.size(0, (_COUNTDOWN_SIZE if text.isdigit() else _CAPTION_SIZE) * scale)
    width, height = blf.dimensions(0, text)
    bottom = (context.region.height - height) / 2 if text.isdigit() else context.region.height - 90 * scale
    blf.position(0, (left + right - width) / 2, bottom, 0)
    blf.color(0, *((1, 0.3, 0.25, 1) if text.startswith("Recording") else (1, 1, 1, 1)))
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 5, 0, 0, 0, 1)
    blf.draw(0, text)
    blf.disable(0, blf.SHADOW)
