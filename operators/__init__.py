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
    "state.properties", "state.changes", "state.gestures_list", "state.jobs", "state.lookups", "state.footage",
    "state.stream", "state.people", "state.editor", "state.files",
    "ops.background", "ops.bake", "ops.rebake", "ops.takes", "ops.characters", "ops.choose", "ops.people",
    "ops.presets", "ops.report", "ops.bone_map", "ops.live", "ops.export", "ops.puppets", "ops.gestures",
    "ops.fields", "ops.corrections", "ops.editor", "ops.welcome",
    "panels.presets", "panels.main", "panels.takes", "panels.settings", "panels.fix", "panels.export",
    "panels.live", "panels.bone_map", "panels.puppets", "panels.gestures",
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
    """As a Python module, Blender hangs or crashes at exit unless nothing refers to it any more, as classes do."""
    from ..keypose_addon.blender.takes.stored import release

    unregister()
    release(each for module in _modules() for each in vars(module).values() if _is_ours(each))


def _is_ours(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, bpy.types.bpy_struct) and __name__ in value.__module__


if not bpy.app.binary_path:
    atexit.register(_release_bpy)
