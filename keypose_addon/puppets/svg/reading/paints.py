"""Gradients and embedded pictures."""

import base64
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from ....arrays import Array
from ....files import pictures
from . import styles
from .artwork import Gradient
from .styles import Style

MAX_MEGAPIXELS = 32  # of all pictures together
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
_LONGEST_SIDE = 4096  # pixels kept of a picture
_GRADIENT_PIXELS = 256


def read_gradient(
    chain: list[Element], own: dict[Element, Style], box: Array, matrix: Array, viewport: tuple[float, float]
) -> Gradient | None:
    """`chain` is the gradient, then those it borrows from; `box` the shape's bounds before `matrix` moves it."""
    style = {name: value for element in reversed(chain) for name, value in own[element].items()}
    stops, offset = [], 0.0
    for stop in next((found for element in chain if (found := element.findall("stop"))), []):
        offset = max(offset, styles.share(own[stop].get("offset", "0")))
        *colour, alpha = styles.colour(own[stop].get("stop-color", "black"), own[stop]) or (0, 0, 0, 1)
        stops.append([offset, *colour, alpha * styles.share(own[stop].get("stop-opacity"))])
    if style.get("gradientUnits") != "userSpaceOnUse":
        matrix, viewport = matrix @ styles.placed(*box[0], *(box[1] - box[0])), (1, 1)
    matrix = matrix @ styles.transform(style.get("gradientTransform"))
    if not stops or not np.isfinite(matrix).all() or not np.linalg.det(matrix):
        return None
    radial = chain[0].tag == "radialGradient"
    defaults = {"x1": "0", "y1": "0", "x2": "100%", "y2": "0"}
    if radial:
        defaults = {"cx": "50%", "cy": "50%", "r": "50%", "fx": style.get("cx", "50%"), "fy": style.get("cy", "50%")}
    geometry = [styles.length(style.get(name, value), viewport["y" in name]) for name, value in defaults.items()]
    spread = style.get("spreadMethod", "pad")
    return Gradient(radial, geometry, matrix.tolist(), stops, spread if spread in ("reflect", "repeat") else "pad")


def gradient_texture(gradient: Gradient, box: Array) -> Array:
    """The gradient as it falls on a box of the file, top row first."""
    shares = (np.arange(_GRADIENT_PIXELS) + 0.5) / _GRADIENT_PIXELS
    points = box[0] + np.stack(np.meshgrid(shares, shares), axis=-1) * (box[1] - box[0])
    points = styles.apply(np.linalg.inv(gradient.matrix), points)
    values = np.array(gradient.geometry)
    with np.errstate(all="ignore"):
        if gradient.radial:
            # The circle through each point, among those that grow from the focus to the rim.
            ray, drift = points - values[3:], values[:2] - values[3:]
            room, along = max(values[2] ** 2 - drift @ drift, 1e-6 * values[2] ** 2), ray @ drift
            place = (np.sqrt(along**2 + room * (ray**2).sum(-1)) - along) / room
        else:
            line = values[2:] - values[:2]
            place = (points - values[:2]) @ line / (line @ line)
    place = np.nan_to_num(place, nan=1, posinf=1, neginf=1)
    place = {"repeat": place % 1, "reflect": 1 - abs(place % 2 - 1)}.get(gradient.spread, place)
    offsets, *channels = np.array(gradient.stops).T
    return np.rint(255 * np.stack([np.interp(place, offsets, channel) for channel in channels], -1)).astype(np.uint8)


def decode_picture(address: str, pixels_left: float) -> tuple[Array, tuple[int, int]]:
    """The RGBA pixels of a `data:` address, and the picture's own width and height. Raises ValueError."""
    try:
        data = base64.b64decode(unquote(address.partition(",")[2]) + "==")
        picture = pictures.decode(data, _FORMATS, pixels_left)
    except pictures.TooLarge as error:
        raise ValueError(f"the pictures are over the limit of {MAX_MEGAPIXELS} megapixels in all") from error
    except (pictures.Undecodable, ValueError) as error:
        raise ValueError("its picture is not a whole PNG, JPEG, GIF or WebP") from error
    return pictures.shrunk(picture, _LONGEST_SIDE), (picture.shape[1], picture.shape[0])
