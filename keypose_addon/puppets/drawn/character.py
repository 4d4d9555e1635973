"""Reading a character: char_cfg.yaml with texture.png and mask.png beside it, or one PNG with transparency."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...files import pictures, require_file
from ..flat import as_points
from .config import Entry, read_config
from .mesh import triangulate
from .skeleton import Skeleton
from .skin import Skin, bind
from .starter import starting_skeleton

_VISIBLE = 16  # alpha out of 255 from which a pixel belongs to the figure
_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "TIFF", "GIF", "HEIF")
_MOST_PIXELS = 50_000_000
_LONGEST_TEXTURE = 2048  # pixels; a larger picture is reduced to this
_MOST_JOINTS = 200
_LONGEST_NAME = 63  # bytes, Blender's limit for a bone
_EDGE_SPREAD = 4  # pixels by which colour is spread into the transparent surround


@dataclass(frozen=True)
class Drawing:
    name: str
    texture: Array  # H x W x 4 uint8, top row first, the mask in its alpha
    skeleton: Skeleton
    warnings: tuple[str, ...] = ()

    def uv(self, points: Array) -> Array:
        """The texture coordinates of complex points."""
        height, width = self.texture.shape[:2]
        return as_points(points) * max(height, width) / (width, height)

    def skin(self) -> Skin:
        return bind(*triangulate(self.texture[..., 3] >= _VISIBLE), self.skeleton)


def read_picture(path: Path, turned: bool = True) -> Array:
    """Any still picture as H x W x 4 uint8."""
    require_file(path)
    try:
        return pictures.decode(path.read_bytes(), _FORMATS, _MOST_PIXELS, turned)
    except pictures.TooLarge as error:
        raise KeyposeError(path, f"it has over {_MOST_PIXELS // 10**6} million pixels", "Make it smaller") from error
    except pictures.Undecodable as error:
        raise KeyposeError(path, "it is damaged or not a picture", "Save it again as PNG") from error


def read_drawing(path: Path) -> Drawing:
    return _from_picture(path) if path.suffix.lower() == ".png" else _from_config(path)


def _from_picture(path: Path) -> Drawing:
    picture = read_picture(path)
    if picture[..., 3].min() >= _VISIBLE:
        raise KeyposeError(path, "it has no transparent background", "Erase what surrounds the figure and save as PNG")
    texture = _finished(path, picture)
    note = f"{path.name} has no skeleton, so one was guessed. Move its joints in Blender's Edit Mode if they are off."
    return Drawing(path.stem, texture, starting_skeleton(texture[..., 3] >= _VISIBLE), (note,))


def _from_config(path: Path) -> Drawing:
    config = read_config(path, [])
    if "skeleton" not in config.keys("skeleton", "width", "height"):
        raise config.error("has no skeleton, so it is not a character", "Name a char_cfg.yaml")
    texture_path, mask_path = path.with_name("texture.png"), path.with_name("mask.png")
    picture = read_picture(texture_path, turned=False)  # the joints count its pixels as they are stored
    height, width = picture.shape[:2]
    for key, size in (("width", width), ("height", height)):
        if (stated := config.get(key, size).whole()) != size:
            raise config.get(key).error(f"is {stated}, but that of texture.png is {size}", "Make them agree")
    if mask_path.exists() or picture[..., 3].min() >= _VISIBLE:
        mask = read_picture(mask_path, turned=False)
        if mask.shape != picture.shape:
            cause = f"it is {mask.shape[1]} x {mask.shape[0]} pixels, but texture.png is {width} x {height}"
            raise KeyposeError(mask_path, cause, "Make them the same size")
        picture[(cv2.cvtColor(mask, cv2.COLOR_RGBA2GRAY) < 128) | (mask[..., 3] < 128), 3] = 0
    texture = _finished(mask_path if mask_path.exists() else texture_path, picture)

    joints = _joints(config.get("skeleton"))
    for name, (_, x, y) in joints.items():
        if (
            not (0 <= x <= width and 0 <= y <= height)
            or not picture[min(int(y), height - 1), min(int(x), width - 1), 3]
        ):
            config.warnings.append(f"{path}: the joint '{name}' is outside the mask, so it moves the nearest part.")
    side = max(width, height)
    skeleton = Skeleton.from_joints({name: (up, complex(x, height - y) / side) for name, (up, x, y) in joints.items()})
    if not skeleton.has_length.any():
        raise config.get("skeleton").error("has all its joints in one place", "Give at least two different `loc`s")
    name = path.absolute().parent.name if path.stem == "char_cfg" else path.stem
    return Drawing(name or path.stem, texture, skeleton, tuple(config.warnings))


def _joints(listed: Entry) -> dict[str, tuple[str | None, float, float]]:
    """Each joint's parent and pixel, parents first."""
    entries: dict[str, Entry] = {}
    for entry in listed.items():
        entry.keys("name", "parent", "loc")
        name = entry.get("name").text()
        if name in entries or len(name.encode()) > _LONGEST_NAME:
            raise entry.error(f"is called '{name}'", f"Give it a name of its own, of {_LONGEST_NAME} letters at most")
        entries[name] = entry
    if len(entries) > _MOST_JOINTS:
        raise listed.error(f"has {len(entries)} joints", f"Use {_MOST_JOINTS} at most")
    parents = {
        name: None if entry.get("parent").value is None else entry.get("parent").one_of(entries, "a joint")
        for name, entry in entries.items()
    }
    if (roots := list(parents.values()).count(None)) != 1:
        raise listed.error(f"has {roots} joints without a parent", "Give `parent: null` to the root alone")
    joints: dict[str, tuple[str | None, float, float]] = {}
    while len(joints) < len(entries):
        waiting = [name for name in entries if name not in joints]
        ready = next((name for name in waiting if parents[name] is None or parents[name] in joints), None)
        if ready is None:
            raise listed.error(f"has a loop of parents above '{waiting[0]}'", "Lead every joint back to the root")
        x, y = entries[ready].get("loc").numbers(2)
        joints[ready] = (parents[ready], x, y)
    return joints


def _finished(path: Path, picture: Array) -> Array:
    """Reduced if huge. Hidden pixels take the figure's colour at its rim, so that filtering shows no halo."""
    texture = pictures.shrunk(picture, _LONGEST_TEXTURE).copy()
    if texture[..., 3].max() < _VISIBLE:
        raise KeyposeError(path, "it shows no figure", "Make the figure white in the mask and opaque in the picture")
    shown = (texture[..., 3] > 0).astype(np.float32)
    window = (2 * _EDGE_SPREAD + 1,) * 2
    spread = (
        cv2.blur(texture[..., :3] * shown[..., None], window) / np.maximum(cv2.blur(shown, window), 1e-3)[..., None]
    )
    texture[shown == 0, :3] = spread[shown == 0].clip(0, 255)
    return texture
