"""The panel and its operators. They stay thin, and import NumPy and the library only once they are run."""

import atexit
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

import bpy

from ..keypose_addon import files

# Each has CLASSES, and may have register() and unregister(). Sub-panels appear in this order.
_MODULES = (
    "properties", "jobs", "bake", "rebake", "choose", "presets", "bone_map", "panel", "report", "live",
    "settings_panels", "footage", "bone_map_panel", "puppets", "gestures",
)  # fmt: skip

_registered: list[ModuleType] = []


def register() -> None:
    with suppress(ValueError):  # not an installed extension, so the user's ordinary cache will do
        files.use_cache_folder(Path(bpy.utils.extension_path_user(__name__.rpartition(".")[0])))
    for module in (import_module(f".{name}", __name__) for name in _MODULES):
        for each in module.CLASSES:
            bpy.utils.register_class(each)
        if hasattr(module, "register"):
            module.register()
        _registered.append(module)
    if not bpy.app.binary_path:  # the bpy module never finishes exiting while an add-on's classes are registered
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    while _registered:
        module = _registered.pop()
        if hasattr(module, "unregister"):
            module.unregister()
        for each in reversed(module.CLASSES):
            bpy.utils.unregister_class(each)
    files.use_cache_folder(None)
