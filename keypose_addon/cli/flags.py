"""Command-line flags, made from the settings."""

import argparse
from collections.abc import Container
from typing import Any

from ..settings import GROUPS, Settings, options


def flag_name(name: str, default: object) -> str:
    return ("--no-" if default is True else "--") + name.replace("_", "-")


def add_settings(parser: argparse.ArgumentParser, only: Container[str] | None = None) -> None:
    """Add a flag for each setting, or for those named in `only`."""
    for title, group in GROUPS.items():
        section = parser.add_argument_group(title.lower())
        for name, default, about in options(group):
            if only is not None and name not in only:
                continue
            text = about.help
            details: dict[str, Any]
            if isinstance(default, bool):
                details = {"action": "store_false" if default else "store_true"}
                text = f"Switch off {about.label} ({text[0].lower()}{text[1:]})" if default else text
            else:
                details = {"type": type(default), "default": default, "choices": about.choices and list(about.choices)}
                details["metavar"] = "FILE" if about.is_path else None
                text += f" (default: {default})" if default else ""
            section.add_argument(flag_name(name, default), dest=name, help=text.replace("%", "%%"), **details)


def add_clips(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--clip",
        action="append",
        default=[],
        metavar="NAME=START:END",
        help="bake these seconds of the input as a clip of this name: give it once for each",
    )
    parser.add_argument("--split", action="store_true", help="find the clips, at cuts and at pauses between movements")


def read_settings(arguments: argparse.Namespace) -> Settings:
    return Settings(**{name: getattr(arguments, name, default) for name, default, _ in options(Settings)})
