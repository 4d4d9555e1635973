"""The kinds of character. Each module here is one, and calls its subclass of Character `CHARACTER`.

A module's name is what its armatures hold in their KIND property; one without it is a plain `armature`. A kind is
loaded only when it is needed, so that a bake onto an armature does not wait for the SVG reader.
"""

import pkgutil
from collections.abc import Iterator
from importlib import import_module

import bpy

from ....errors import KeyposeError
from ...puppets.build import KIND
from ..character import Character

_NAMES = sorted(module.name for module in pkgutil.iter_modules(__path__))


def _kind(name: str) -> type[Character]:
    return import_module(f".{name}", __name__).CHARACTER


def all_kinds() -> Iterator[type[Character]]:
    return map(_kind, _NAMES)


def character_of(armature: bpy.types.Object) -> Character:
    name = armature.get(KIND, "armature")
    if name not in _NAMES:
        raise KeyposeError(armature.name, "it is a kind of character that this Keypose does not know", "Update Keypose")
    return _kind(name)(armature)
