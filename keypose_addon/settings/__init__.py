"""Every setting of a bake, in one typed definition."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from ..errors import KeyposeError, suggest
from .body import BodySettings
from .detail import DetailSettings
from .export import ExportSettings
from .footage import FootageSettings
from .keypoints import KeypointSettings
from .keys import KeySettings
from .option import Option
from .puppet import PuppetSettings
from .rig import RigSettings

GROUPS: dict[str, type] = {
    "Footage": FootageSettings,
    "Body": BodySettings,
    "Hands and Face": DetailSettings,
    "Rig": RigSettings,
    "Keys": KeySettings,
    "Puppets": PuppetSettings,
    "Keypoint Files": KeypointSettings,
    "Export": ExportSettings,
}


def options(group: type) -> Iterator[tuple[str, Any, Option]]:
    """The name, default and description of each setting in a group, or in Settings itself."""
    for field in fields(group):
        yield field.name, field.default, field.metadata["option"]


@dataclass(frozen=True, kw_only=True)
class Settings(
    ExportSettings,
    KeypointSettings,
    PuppetSettings,
    KeySettings,
    RigSettings,
    DetailSettings,
    BodySettings,
    FootageSettings,
):
    def __post_init__(self) -> None:
        for name, _, about in options(Settings):
            value = getattr(self, name)
            if about.choices and value not in about.choices:
                raise KeyposeError(about.label, f"'{value}' is not a choice", suggest(str(value), about.choices))
            if about.limits and not about.limits[0] <= value <= about.limits[1]:
                low, high = about.limits
                raise KeyposeError(about.label, f"{value:g} is out of range", f"Use a value from {low:g} to {high:g}")
        self.chosen_parts()
        if 0 < self.end <= self.start:
            raise KeyposeError("End", f"{self.end:g} s is not after the start", "Use a later end, or 0 for all")
