"""Time an AnimatedDrawings scene, and compare bone angles with output saved from AnimatedDrawings itself.

    python benchmarks/drawn.py MVC.yaml [REFERENCE.json ...]

A reference lies one folder below the one that its three file names start from. CPU time is not counted on Windows.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from keypose_addon.puppets.drawn.actor import read_motion
from keypose_addon.puppets.drawn.character import read_drawing
from keypose_addon.puppets.drawn.plan import read_plan
from keypose_addon.puppets.drawn.projection import flat_pose, project

RUNS = 3


def cpu_seconds(scene: Path) -> float:
    """Of the whole command, from Python's start to the finished GIF."""
    before = os.times()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "keypose_addon", "scene", str(scene), "-o", f"{folder}/scene.gif"]
        subprocess.run(command, check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def worst_degrees(path: Path) -> float:
    reference, folder = json.loads(path.read_text(encoding="utf-8")), path.parent.parent
    skeleton = read_drawing(folder / reference["character_cfg"]).skeleton
    actor = read_motion(folder / reference["motion_cfg"], [])
    plan = read_plan(folder / reference["retarget_cfg"], skeleton, actor, [])
    angles = np.degrees(skeleton.angles + flat_pose(skeleton, plan, project(actor, plan), 0).turns) - 90
    return max(
        abs((angles[frame["frame"], skeleton.names.index(bone)] - angle + 180) % 360 - 180)
        for frame in reference["frames"]
        for bone, angle in frame["orientations_deg"].items()
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", type=Path)
    parser.add_argument("references", type=Path, nargs="*")
    arguments = parser.parse_args()
    for path in arguments.references:
        print(f"{path.stem}: worst bone {worst_degrees(path):.4f} degrees")
    print("CPU seconds:", *(f"{cpu_seconds(arguments.scene):.1f}" for _ in range(RUNS)))
