"""How exactly, and how fast, one take lands on many rigs.

    python benchmarks/rigs.py INPUT [RIG ...] [--rigify]

INPUT is anything `keypose bake` takes. Everything is measured on the bones as Blender evaluates them.
"""

import argparse
import os
import sys
import time
from pathlib import Path

import bpy
import numpy as np

from keypose_addon.blender.armatures.bone_maps import choose_map
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.scene.quiet import quiet
from keypose_addon.geometry import angle_between, length
from keypose_addon.pipeline import load_take
from keypose_addon.retarget.posing.calibration import LIMBS
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import INDEX
from keypose_addon.take import Take

FPS = 30
SEGMENTS = [ends for limb in LIMBS for ends in ((limb.upper, limb.lower), (limb.lower, limb.end))]


def baked_joints(take: Take, armature: bpy.types.Object, settings: Settings) -> tuple[dict[str, np.ndarray], float]:
    """Each limb joint's path, and the CPU seconds that the bake took."""
    started = time.thread_time()
    baked = bake(take, armature, settings)
    spent = time.thread_time() - started
    names = choose_map(armature).bones
    bones = {role: armature.pose.bones[names[role].replace("ORG-", "DEF-")] for ends in SEGMENTS for role in ends}
    rows = []
    for frame in range(baked.first_frame, baked.last_frame + 1):
        bpy.context.scene.frame_set(frame)
        rows.append([armature.matrix_world @ bone.head for bone in bones.values()])
    return dict(zip(bones, np.array(rows).swapaxes(0, 1), strict=True)), spent


def measure(label: str, take: Take, armature: bpy.types.Object, rigify: str = "fk") -> None:
    bpy.data.batch_remove([each for each in bpy.context.scene.objects if each.type == "MESH"])
    loose, _ = baked_joints(
        take, armature, Settings(fps=FPS, rigify=rigify, foot_lock=False, touch=False, supports=False)
    )
    locked, spent = baked_joints(take, armature, Settings(fps=FPS, rigify=rigify))
    motion = take.motion.at(np.arange(len(loose["foot.L"])) / FPS)
    truth = motion.positions()
    error = max(angle_between(loose[b] - loose[a], truth[:, INDEX[b]] - truth[:, INDEX[a]]).max() for a, b in SEGMENTS)
    line = f"{label:34} worst limb {np.degrees(error):.3f} deg  {motion.times[-1] / spent:.0f} x real time"
    if motion.contacts is not None and (flat := (motion.contacts > 0.5).all(2).T).any():
        rest = armature.matrix_world @ armature.data.bones[choose_map(armature).bones["foot.L"]].head_local
        for name, at in (("loose", loose), ("locked", locked)):
            ankles = np.array([at["foot.L"], at["foot.R"]])
            slide = length(np.diff(ankles, axis=1))[flat[:, 1:] & flat[:, :-1]].mean() * FPS
            knees = [angle_between(at[f"shin.{s}"] - at[f"thigh.{s}"], at[f"foot.{s}"] - at[f"shin.{s}"]) for s in "LR"]
            height = np.abs(ankles[flat][:, 2] - rest.z).max()
            line += f"  | {name}: slide {1000 * slide:.1f} mm/s, off the floor {1000 * height:.1f} mm"
            line += f", knee jolt {np.degrees(np.abs(np.diff(knees, 2)).max()):.1f} deg"
    print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path)
    parser.add_argument("rigs", type=Path, nargs="*")
    parser.add_argument("--rigify", action="store_true", help="also generate Rigify's human")
    arguments = parser.parse_args()
    take = load_take(arguments.input, Settings())
    for path in arguments.rigs:
        open_character(path)
        measure(path.name, take, find_armature())
    if arguments.rigify:
        with quiet():
            bpy.ops.wm.read_homefile(use_empty=True)
            bpy.ops.preferences.addon_enable(module="rigify")
            bpy.ops.object.armature_human_metarig_add()
            bpy.ops.pose.rigify_generate()
        for mode in ("fk", "ik"):
            measure(f"Rigify, {mode.upper()}", take, find_armature("rig"), mode)
        sys.stdout.flush()
        os._exit(0)  # the bpy module hangs at exit once Rigify has run


if __name__ == "__main__":
    main()
