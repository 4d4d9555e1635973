"""The file that Blender has open, and the add-ons with which it reads and writes others."""

import bpy

from .quiet import quiet


def clear_file() -> None:
    """Replace the open file by an empty one."""
    with quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.render.fps = 30  # what most footage has; a file with a rate of its own replaces it


def require_addon(name: str) -> None:
    """Switch on one of Blender's own importers or exporters, which a user may have turned off."""
    import addon_utils  # only on the path once bpy is loaded

    if not addon_utils.check(name)[1]:
        addon_utils.enable(name)
