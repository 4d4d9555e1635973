"""How one setting is declared. The panel, the operators, the command line and the docs all read these."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

Value = TypeVar("Value", bool, int, float, str)


@dataclass(frozen=True)
class Option:
    label: str
    help: str
    choices: Mapping[str, str] | None = None  # value to explanation
    limits: tuple[float, float] | None = None
    is_path: bool = False
    unit: str = ""
    zero: str = ""  # what the panel shows for 0, where that is no amount
    usual: float = 0  # what it then offers first


def option(default: Value, label: str, help: str, **details: Any) -> Value:
    """A dataclass field whose flag is its name with dashes; a switch that is on by default gets `--no-`."""
    return field(default=default, metadata={"option": Option(label, help, **details)})
