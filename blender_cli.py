"""Keypose's commands inside a real Blender:

    blender -b rig.blend --python blender_cli.py -- bake video.mp4 -o out.blend

The open file is the rig unless --rig names another. Blender exits with the command's code.
"""

import sys
import traceback
from importlib import import_module, util
from pathlib import Path

import bpy

_TAKE_A_RIG = ("bake", "batch")


def _package() -> str:
    """The name of Keypose's library: the enabled extension's, or else the one beside this file."""
    for addon in bpy.context.preferences.addons:
        if addon.module.startswith("bl_ext.") and addon.module.endswith(".keypose"):
            return f"{addon.module}.keypose_addon"
    beside = Path(__file__).resolve().with_name("keypose_addon") / "__init__.py"
    if "keypose_addon" not in sys.modules and beside.exists():
        spec = util.spec_from_file_location("keypose_addon", beside)
        assert spec and spec.loader
        sys.modules[spec.name] = util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[spec.name])
    return "keypose_addon"


def main() -> int:
    words = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    if bpy.data.filepath and words and words[0] in _TAKE_A_RIG:
        words[1:1] = ["--rig", bpy.data.filepath]  # a later --rig wins
    try:
        return int(import_module(f"{_package()}.cli").main(words))
    except Exception:  # Blender would print it and then exit with 0
        traceback.print_exc()
        return 1


if __name__ == "__main__":
    sys.exit(main())
