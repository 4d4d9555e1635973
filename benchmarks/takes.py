"""How long selecting a take lasts among many, until the scene shows its pose. Run it on an idle machine.

python benchmarks/takes.py [--takes 50] [--rig FILE]
"""

import argparse
import random
import sys
import time
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from statistics import median

import bpy

from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.files import sample_file

ROOT = Path(__file__).resolve().parent.parent
SWITCHES = 60
TWEAKED = 5  # one take in this many


def enable_addon() -> None:
    spec = spec_from_file_location("keypose", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)])
    assert spec and spec.loader
    sys.modules["keypose"] = addon = module_from_spec(spec)
    spec.loader.exec_module(addon)
    addon.register()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--takes", type=int, default=50, help="each is the ten-second sample, with hands and face")
    parser.add_argument("--rig", type=Path, help="by default the sample character")
    arguments = parser.parse_args()
    open_character(arguments.rig)
    enable_addon()
    armature = bpy.context.scene.keypose.armature = find_armature()
    bpy.ops.keypose.bake_from_video(filepath=str(sample_file("showcase.mp4")))
    for _ in range(arguments.takes - 1):
        bpy.ops.keypose.duplicate_take()
    for index in range(0, arguments.takes, TWEAKED):
        armature.keypose.selected = index
        bpy.ops.keypose.tweak_take()
    seconds, dice = [], random.Random(0)
    for _ in range(SWITCHES):
        index = (armature.keypose.selected + dice.randrange(1, arguments.takes)) % arguments.takes
        began = time.perf_counter()
        armature.keypose.selected = index
        bpy.context.view_layer.update()
        seconds.append(time.perf_counter() - began)
    print(f"Selecting one of {arguments.takes} takes: median {median(seconds):.3f} s, longest {max(seconds):.3f} s")


if __name__ == "__main__":
    main()
