"""How well touches, clearance and supports hold on many characters, with the three switches off and on.

    python -m benchmarks.contacts [RIG ...] [--inputs BVH_OR_VIDEO ...] [--seconds 6] [--verbose]

Without rigs it takes the child, tall and stout samples. Everything is measured on the evaluated mesh.
"""

import argparse
import time
from collections import defaultdict
from pathlib import Path

import bpy
import numpy as np

from benchmarks.contact_mesh import Surface
from benchmarks.contact_poses import FPS, Performance, floor_work, touching
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.geometry import length, unit
from keypose_addon.pipeline import load_take
from keypose_addon.retarget.posing.calibration import LIMBS
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import SIDES
from keypose_addon.take import Take

SAMPLES = [Path(__file__).parent.parent / "sample_rigs" / f"sample_{name}.blend" for name in ("child", "tall", "stout")]
OFF = {"touch": False, "collisions": False, "supports": False}
_EVERY = 3  # frames: looking at the mesh takes most of the time
_INSIDE = 0.01  # metres
_JOINTS = [role for limb in LIMBS for role in (limb.upper, limb.lower, limb.end)]
Figures = dict[str, list[float]]


def measure(performance: Performance, surface: Surface, settings: Settings) -> Figures:
    """Gaps, depths and sinking in metres, slips in metres a second, and jolts in degrees a frame, each frame."""
    started, found = time.thread_time(), defaultdict(list)
    baked = bake(Take(Path("contacts"), performance.motion), surface.armature, settings)
    found["seconds"].append(time.thread_time() - started)
    joints, held = [], defaultdict(list)
    for number, frame in enumerate(range(baked.first_frame, baked.last_frame + 1)):
        bpy.context.scene.frame_set(frame)
        joints.append([surface.joint(role) for role in _JOINTS])
        touches = performance.touches if performance.touches and performance.during[number] else ()
        if number % _EVERY and not (touches and performance.during.sum() < 2 * _EVERY):
            continue
        surface.look()
        found["depth"].append(max(map(surface.depth, SIDES)))
        found["sunk"].append(surface.sunk())
        for first, second in touches:
            if second != "bar":
                found["floor" if second == "floor" else "gap"].append(surface.gap(first, second))
            if second in ("floor", "bar") and first.startswith(("hand", "knee")) and surface.part(first).any():
                knee = first.replace("knee", "shin")
                held[first].append(
                    surface.joint(knee) if knee != first else surface.points[surface.part(first)].mean(0)
                )
    for path in held.values():
        found["slip"] += list(length(np.diff(path, axis=0)) * FPS / _EVERY)
    bones = unit(np.diff(np.reshape(joints, (len(joints), -1, 3, 3)), axis=2))
    found["jolt"] += list(np.degrees(length(np.diff(bones, 2, 0))).max((1, 2)))
    return found


def summary(found: Figures) -> str:
    words = []
    for name in ("gap", "floor", "sunk"):
        if values := [value for value in found.get(name, ()) if np.isfinite(value)]:
            words.append(f"{name} {100 * np.mean(values):4.1f} (most {100 * max(values):4.1f}) cm")
    if "slip" in found:
        words.append(f"slip {100 * np.mean(found['slip']):4.1f} cm/s")
    words.append(f"inside {100 * np.mean(np.array(found['depth']) > _INSIDE):4.1f}%")
    return "  ".join([*words, f"jolt {np.percentile(found['jolt'], 99):4.1f} (most {max(found['jolt']):4.1f}) deg"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rigs", type=Path, nargs="*", default=SAMPLES)
    parser.add_argument("--inputs", type=Path, nargs="*", default=[], help="recorded motion to add")
    parser.add_argument("--seconds", type=float, default=6.0, help="of each input")
    parser.add_argument("--verbose", action="store_true", help="a line for each performance")
    arguments = parser.parse_args()
    settings = {"off": Settings(fps=FPS, end=arguments.seconds, **OFF), "on": Settings(fps=FPS, end=arguments.seconds)}  # type: ignore[arg-type]
    groups = {
        (group, state): performances
        for group, performances in (("touches", touching()), ("floor work", floor_work()))
        for state in settings
    }
    for state, own in settings.items() if arguments.inputs else ():
        groups["recorded", state] = {path.stem: Performance(load_take(path, own).motion) for path in arguments.inputs}
    totals: dict[tuple[str, str], Figures] = defaultdict(lambda: defaultdict(list))
    for path in arguments.rigs:
        open_character(path)
        surface = Surface(find_armature())
        for (group, state), performances in groups.items():
            for name, performance in performances.items():
                found = measure(performance, surface, settings[state])
                if arguments.verbose:
                    print(f"  {name:24} {state:3} {summary(found)}", flush=True)
                for label in (path.stem, "all"):
                    for figure, values in found.items():
                        totals[f"{label}, {group}", state][figure] += values
            print(f"{path.stem:24} {group:10} {state:3} {summary(totals[f'{path.stem}, {group}', state])}", flush=True)
    for group, state in groups:
        print(f"{'all':24} {group:10} {state:3} {summary(totals[f'all, {group}', state])}")


if __name__ == "__main__":
    main()
