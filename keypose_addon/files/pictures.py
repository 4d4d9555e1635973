"""The one place where users' still pictures are decoded."""

import math
import struct
import warnings
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np
from PIL import Image, ImageOps


class TooLarge(Exception):
    """The picture has more pixels than the caller, or Pillow, allows."""


class Undecodable(Exception):
    """The bytes are not a whole picture in one of the formats."""


def decode(
    source: Path | IO[bytes], formats: tuple[str, ...] | None = None, most_pixels: float = math.inf, turned: bool = True
) -> Image.Image:
    """8-bit RGBA if it has transparency, or else RGB. With `turned`, it stands as its EXIF data says."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(source, formats=formats) as stored:
            if stored.width * stored.height > most_pixels:
                raise TooLarge
            stored.load()
            if turned:
                # Pillow turns the pixels, then rewrites the tags, which fails on one of the wrong type.
                with suppress(struct.error, TypeError, AttributeError):
                    ImageOps.exif_transpose(stored, in_place=True)
            picture: Image.Image = stored
            if picture.mode.startswith("I"):  # 16-bit grey, which `convert` would clip
                picture = Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
            return picture.convert("RGBA" if picture.has_transparency_data else "RGB")
    except Image.DecompressionBombError as error:
        raise TooLarge from error
    except (OSError, ValueError, SyntaxError, TypeError) as error:
        raise Undecodable from error
