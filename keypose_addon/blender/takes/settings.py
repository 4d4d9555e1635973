"""Settings as Blender properties. Every setting becomes one by itself."""

import inspect
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from ...errors import KeyposeError
from ...settings import ExportSettings, Settings, options
from ...settings.detail import PART_NAMES, DetailSettings
from ...settings.option import Option
from ..scene.state import absolute

# From 4.5 Blender shows a path that starts with // in red unless it is told that this is understood.
RELATIVE_PATHS = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
OF_EXPORT = tuple(name for name, _, _ in options(ExportSettings))
OF_TAKE = tuple(name for name, _, _ in options(Settings) if name not in OF_EXPORT)
DEFAULTS = {name: default for name, default, _ in options(Settings)}
ABOUT = {name: about for name, _, about in options(Settings)}
_SINGLE_PARTS = [name for name, parts in PART_NAMES.items() if len(parts) == 1]

listeners: list[Callable[[bpy.types.PropertyGroup, str], None]] = []
"""Each is told the group and the name of a property that a user or a script has set."""
_is_heard = True


@contextmanager
def unheard() -> Iterator[None]:
    """For Keypose's own changes, of which no listener is told."""
    global _is_heard
    before, _is_heard = _is_heard, False
    try:
        yield
    finally:
        _is_heard = before


def telling(name: str) -> Callable[..., None]:
    """The update callback of the property with this name."""

    def changed(group: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
        for listener in listeners if _is_heard else ():
            listener(group, name)

    return changed


def overridable(owner: type) -> type:
    """A class decorator. Without it, the takes of a linked character's override could be neither edited nor saved."""
    for declared in inspect.get_annotations(owner).values():
        inserts = declared.function is bpy.props.CollectionProperty
        declared.keywords["override"] = {"LIBRARY_OVERRIDABLE", *["USE_INSERTION"] * inserts}
    return owner


def choice_number(choice: str) -> int:
    """Blender stores a choice by number. One made from its name survives new choices and a new order."""
    return zlib.crc32(choice.encode()) & 0xFFFFFF  # some buttons pass it through a single-precision float


def _property(default: Any, about: Option, flags: set[str], update: Callable[..., None] | None) -> Any:
    common = {"name": about.label, "description": about.help, "default": default, "options": flags, "update": update}
    limits = dict(zip(("min", "max"), about.limits or (), strict=False))
    if about.choices:
        items = [
            (value, value.replace("_", " ").title() if len(value) > 2 else value.upper(), text, choice_number(value))
            for value, text in about.choices.items()
        ]
        return EnumProperty(items=items, **common)
    if isinstance(default, bool):
        return BoolProperty(**common)
    if isinstance(default, int):
        return IntProperty(**{key: int(limit) for key, limit in limits.items()}, **common)
    if isinstance(default, float):
        return FloatProperty(step=10, **limits, **common)
    if about.is_path and update is None:  # in the panel, Blender would add a browser that shows every file
        return StringProperty(subtype="FILE_PATH", **common | {"options": flags | RELATIVE_PATHS})
    return StringProperty(**common)


def with_settings(names: tuple[str, ...], flags: set[str], tells: bool = False) -> Callable[[type], type]:
    """A class decorator that adds a property for each of these settings."""

    def add(owner: type) -> type:
        added = {
            name: _property(DEFAULTS[name], ABOUT[name], flags, telling(name) if tells else None) for name in names
        }
        owner.__annotations__ = inspect.get_annotations(owner) | added
        return owner

    return add


def exact(value: float) -> float:
    """Blender's single precision turns 0.4 into 0.40000001."""
    return float(f"{value:.7g}")


def values_in(holder: Any, names: tuple[str, ...] = OF_TAKE) -> dict[str, Any]:
    values = {name: getattr(holder, name) for name in names}
    return {name: exact(value) if isinstance(value, float) else value for name, value in values.items()}


def read_settings(holder: Any, names: tuple[str, ...] = OF_TAKE) -> Settings:
    """The Settings that a take or an operator holds."""
    values = values_in(holder, names)
    values |= {name: str(absolute(value)) for name, value in values.items() if ABOUT[name].is_path and value}
    return Settings(**values)


def write_settings(holder: Any, values: dict[str, Any]) -> None:
    """Only those that differ: setting Add Camera to off removes a camera."""
    for name, present in values_in(holder).items():
        if values.get(name, present) != present:
            setattr(holder, name, values[name])


def _get_parts(settings: Any) -> int:
    try:
        chosen = DetailSettings(parts=settings.parts).chosen_parts()
    except KeyposeError:
        return 0
    return sum(1 << bit for bit, name in enumerate(_SINGLE_PARTS) if PART_NAMES[name][0] in chosen)


def _set_parts(settings: Any, bits: int) -> None:
    settings.parts = ",".join(name for bit, name in enumerate(_SINGLE_PARTS) if bits >> bit & 1)


@overridable
@with_settings(OF_TAKE, set(), tells=True)
class KeyposeSettings(bpy.types.PropertyGroup):
    part_switches: EnumProperty(
        name="Only Parts",
        description="Bake only these, in a new take that has the rest from the one that plays. Shift-click for several",
        items=[(name, name.replace("-", " ").title(), "", 1 << bit) for bit, name in enumerate(_SINGLE_PARTS)],
        options={"ENUM_FLAG"},
        get=_get_parts,
        set=_set_parts,
    )
