"""Keypose: video to character animation. The names in `__all__` are the whole public API (docs/python.md)."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that enabling the add-on and starting a worker stay quick.
_HOMES = {
    "KeyposeError": ".errors",
    "Settings": ".settings",
    "bake": ".blender.bake",
    "bake_file": ".blender.bake_file",
    "load_take": ".pipeline",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
