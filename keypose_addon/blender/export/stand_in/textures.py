"""Copies of images as PNG or JPEG files, each under a name of its own, as FBX and the engines need them."""

import re
from pathlib import Path

import bpy
import numpy as np

from ....files.pictures import encode
from ...scene.scratch import Scratch

ALPHA = 3
_SIGNATURES = {b"\x89PNG": ".png", b"\xff\xd8\xff": ".jpg"}
_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_FILE_SUFFIX = re.compile(r"\.(png|jpe?g|webp|tga|bmp|tiff?|exr|dds|psd)(\.\d+)?$", re.IGNORECASE)
_LISTED = 3


def _stored_bytes(image: bpy.types.Image) -> bytes:
    """Empty if its pixels are in memory alone."""
    if image.is_dirty or image.source == "GENERATED":
        return b""
    if image.packed_file:
        return image.packed_file.data
    path = Path(bpy.path.abspath(image.filepath, library=image.library))
    return path.read_bytes() if path.is_file() else b""


def is_portable(image: bpy.types.Image) -> bool:
    return _stored_bytes(image).startswith(tuple(_SIGNATURES))


def is_webp(image: bpy.types.Image) -> bool:
    return _stored_bytes(image)[8:12] == b"WEBP"


def _as_png(image: bpy.types.Image, channel: int | None) -> bytes:
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    if image.is_float and not image.colorspace_settings.is_data:
        linear = pixels[..., :3].clip(0, 1)
        pixels[..., :3] = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    levels = np.rint(pixels[::-1].clip(0, 1) * 255).astype(np.uint8)
    if channel == ALPHA:  # some programs look for it in the colours, and others in the alpha
        levels = np.repeat(levels[..., -1:], 4, -1)
    elif channel is not None or image.channels == 1:
        levels = levels[..., min(channel or 0, image.channels - 1)]
    elif (levels[..., 3:] == 255).all():
        levels = levels[..., :3]
    return encode(np.ascontiguousarray(levels))


class Textures:
    """FBX tells pictures apart by their file's name, and those that came inside a .glb have none."""

    def __init__(self, work: Scratch, folder: Path) -> None:
        self._work, self._folder = work, folder
        self._made: dict[tuple[bpy.types.Image, int | None], bpy.types.Image] = {}
        self._stems: set[str] = set()
        self._missing: list[str] = []

    def portable(self, image: bpy.types.Image, channel: int | None = None) -> bpy.types.Image:
        """With a `channel`, that one alone in grey. A picture whose file is missing stays a reference to it."""
        if (image, channel) not in self._made:
            self._made[image, channel] = self._copy(image, channel)
        return self._made[image, channel]

    def _copy(self, image: bpy.types.Image, channel: int | None) -> bpy.types.Image:
        data = _stored_bytes(image) if channel is None and is_portable(image) else b""
        if not data and not image.size[0]:
            self._missing.append(re.split(r"[/\\]", image.filepath)[-1] or image.name)
            return image
        data = data or _as_png(image, channel)
        base = _UNSAFE.sub("_", _FILE_SUFFIX.sub("", image.name)) + ("" if channel is None else f"_{'RGBA'[channel]}")
        stems = (base + f"_{number}" * (number > 1) for number in range(1, len(self._stems) + 2))
        stem = next(stem for stem in stems if stem.casefold() not in self._stems)
        self._stems.add(stem.casefold())
        # With a prefix, no name can mean a device or a parent folder.
        path = self._folder / f"texture_{stem}{next(s for start, s in _SIGNATURES.items() if data.startswith(start))}"
        path.write_bytes(data)
        copy = bpy.data.images.load(str(path))
        copy.colorspace_settings.name, copy.alpha_mode = image.colorspace_settings.name, image.alpha_mode
        return copy

    def warnings(self, character: str) -> tuple[str, ...]:
        names = list(dict.fromkeys(self._missing))
        listed = ", ".join(names[:_LISTED]) + f" and {len(names) - _LISTED} more" * (len(names) > _LISTED)
        remedy = "Put them beside the rig's file, or use File > External Data > Find Missing Files"
        return (f"{character}: the files of some textures are missing: {listed}. {remedy}.",) * bool(names)
