"""The output formats. Each module here is one, is named for its suffix, and calls its subclass of Format `FORMAT`.

Listing them loads none, so a wrong name is refused before Blender starts. Movies are written by `..movie`.
"""

import pkgutil

from ....files.suffixes import PICTURE_OUTPUTS

OUTPUTS = (*sorted(f".{module.name}" for module in pkgutil.iter_modules(__path__)), *PICTURE_OUTPUTS)
