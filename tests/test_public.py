"""What was released keeps working: public_v1.json lists it, and may only be added to."""

import argparse
import inspect
import json
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

import pytest

import keypose_addon
from keypose_addon.cli import COMMANDS
from keypose_addon.settings import Settings, options

RELEASED = Path(__file__).parent / "fixtures" / "public_v1.json"


def flags_of(command):
    parser = argparse.ArgumentParser()
    import_module(f"keypose_addon.cli.{command}").add_arguments(parser)
    return [flag for action in parser._actions for flag in action.option_strings or [action.dest]]


def present():
    functions = ("load_take", "bake", "bake_file")
    return {
        "names": {"keypose_addon": keypose_addon.__all__, "Settings": list(asdict(Settings()))},
        "arguments": {name: list(inspect.signature(getattr(keypose_addon, name)).parameters) for name in functions},
        "choices": {name: list(about.choices) for name, _, about in options(Settings) if about.choices},
        "flags": {command: flags_of(command) for command in COMMANDS},
    }


@pytest.mark.parametrize("kind", ["names", "choices", "flags"])
def test_nothing_released_is_gone(kind):
    now = present()[kind]
    for owner, released in json.loads(RELEASED.read_text())[kind].items():
        assert set(released) <= set(now[owner]), owner


def test_released_arguments_keep_their_names_and_order():
    now = present()["arguments"]
    for function, released in json.loads(RELEASED.read_text())["arguments"].items():
        assert now[function][: len(released)] == released
