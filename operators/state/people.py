"""The portraits of the people in a video, as icons, while the panel offers them to choose from."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
import bpy.utils.previews

if TYPE_CHECKING:
    from ...keypose_addon.arrays import Array

_icons: Any = None
_source: Path | None = None


def offer(source: Path, portraits: list[tuple[str, "Array"]]) -> None:
    """Each is a caption and an RGB picture."""
    import numpy as np

    global _icons, _source
    close()
    _icons, _source = bpy.utils.previews.new(), source
    for number, (caption, picture) in enumerate(portraits, 1):
        icon, opaque = _icons.new(f"{number}: {caption}"), np.insert(picture[::-1], 3, 255, 2)
        icon.image_size = picture.shape[1::-1]
        icon.image_pixels.foreach_set(np.ascontiguousarray(opaque).view(np.int32).ravel())


def offered(source: Path | None) -> dict[str, int]:
    """Each person's caption and icon, in the order of their numbers."""
    return {caption: icon.icon_id for caption, icon in _icons.items()} if _icons and source == _source else {}


def close() -> None:
    global _icons
    if _icons is not None:
        bpy.utils.previews.remove(_icons)
    _icons = None


unregister = close
