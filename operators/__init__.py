"""The panel and its operators. They stay thin, and import NumPy and the library only once they are run."""

import atexit
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

import bpy

from ..keypose_addon import files
from ..keypose_addon.workers.installation import require_unpacked_wheels

# Each may have CLASSES, register() and unregister(). Sub-panels appear in this order.
_MODULES = (
    "state.properties", "state.gestures_list", "state.jobs", "state.footage", "state.stream", "state.skeletons",
    "state.people", "state.editor",
    "ops.background", "ops.bake", "ops.rebake", "ops.choose", "ops.presets", "ops.report", "ops.bone_map", "ops.live",
    "ops.import_rig", "ops.export", "ops.puppets", "ops.gestures", "ops.fields", "ops.corrections", "ops.editor",
    "panels.presets", "panels.main", "panels.report", "panels.corrections", "panels.live", "panels.settings",
    "panels.footage", "panels.bone_map", "panels.puppets", "panels.gestures", "panels.export",
    "viewport.footage", "viewport.timeline_bands",
)  # fmt: skip

_registered: list[ModuleType] = []


def _modules() -> list[ModuleType]:
    return [import_module(f".{name}", __name__) for name in _MODULES]


def _classes(module: ModuleType) -> tuple[type, ...]:
    return getattr(module, "CLASSES", ())


def register() -> None:
    if files.IN_EXTENSION:
        require_unpacked_wheels(bpy.app.version_string)
    with suppress(ValueError):  # not an installed extension, so the user's ordinary cache will do
        files.use_cache_folder(Path(bpy.utils.extension_path_user(__name__.rpartition(".")[0])))
    for module in _modules():
        for each in _classes(module):
            bpy.utils.register_class(each)
        if hasattr(module, "register"):
            module.register()
        _registered.append(module)


def unregister() -> None:
    while _registered:
        module = _registered.pop()
        if hasattr(module, "unregister"):
            module.unregister()
        for each in reversed(_classes(module)):
            bpy.utils.unregister_class(each)
    files.use_cache_folder(None)


def _release_bpy() -> None:
    """As a Python module, Blender hangs or crashes at exit unless nothing refers to it any more.

    Registered classes do. So do the callbacks of property groups, which 4.2 keeps even once they are unregistered.
    """
    unregister()
    for module in _modules():
        for each in _classes(module):
            each.__annotations__.clear()


if not bpy.app.binary_path:
    atexit.register(_release_bpy)
