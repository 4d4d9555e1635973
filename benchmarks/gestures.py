"""Film a character doing gestures of known size and period, measure them with `keypose gestures`, and compare.

    python benchmarks/gestures.py FOLDER [--rig FILE]

The rig needs Mixamo's bone names without a prefix, as the sample character has. Videos already in FOLDER are reused.
"""

import argparse
import json
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import bpy
import cv2
import numpy as np
from mathutils import Matrix, Vector

from keypose_addon.arrays import Array
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.scene.quiet import quiet
from keypose_addon.cli import main
from keypose_addon.files.movie import write_movie

FPS, DISTANCE_M, VIEW_HEIGHT_M, HANGING_DEGREES = 30, 4.0, 2.7, 10
Shape = Callable[[Array], Array]


def pulse(phase: Array) -> Array:
    return (1 - np.cos(2 * np.pi * phase)) / 2


def swing(phase: Array) -> Array:
    return np.sin(2 * np.pi * phase)


# Picture size, frames, period in frames, and each moving parameter's shape and amplitude (degrees, or metres).
CLIPS: dict[str, tuple[tuple[int, int], int, float | None, dict[str, tuple[Shape, float]]]] = {
    "standing": ((360, 640), 14, None, {}),
    "flapping": ((400, 640), 66, 20, {"arm_left.rot": (pulse, -110), "arm_right.rot": (pulse, 60)}),
    "leaning": ((640, 480), 70, 31, {"body.rot": (swing, 20)}),
    "hopping": ((640, 480), 48, 13, {"root.y": (pulse, 0.25), "leg_left.rot": (pulse, -25)}),
    "wondering": ((480, 640), 60, 24.5, {"head.rot": (swing, 20), "root.x_sway": (swing, 0.15)}),
}
BONES = {"body.rot": "Hips", "head.rot": "Head", "arm_left.rot": "LeftArm", "arm_right.rot": "RightArm"}


def _turn(bone: bpy.types.PoseBone, rotation: Matrix) -> None:
    bone.matrix = Matrix.Translation(bone.head) @ rotation.to_4x4() @ Matrix.Translation(-bone.head) @ bone.matrix
    bpy.context.view_layer.update()


def _pose(rig: bpy.types.Object, values: dict[str, float]) -> None:
    bones = rig.pose.bones
    for bone in bones:
        bone.matrix_basis = Matrix()
    bpy.context.view_layer.update()
    for side, sign in (("Left", 1), ("Right", -1)):
        hanging = Vector((sign * np.tan(np.radians(HANGING_DEGREES)), 0, -1))
        for bone, child in (("Arm", "ForeArm"), ("ForeArm", "Hand")):
            along = bones[side + child].head - bones[side + bone].head
            _turn(bones[side + bone], along.rotation_difference(hanging).to_matrix())
    # The legs stay upright under a lean.
    lean = values.get("body.rot", 0)
    turns = {BONES[name]: value for name, value in values.items() if name in BONES}
    for bone, degrees in (turns | {"LeftUpLeg": values.get("leg_left.rot", 0) - lean, "RightUpLeg": -lean}).items():
        _turn(bones[bone], Matrix.Rotation(np.radians(degrees), 3, "Y"))
    shift = Matrix.Translation((values.get("root.x_sway", 0), 0, values.get("root.y", 0)))
    bones["Hips"].matrix = shift @ bones["Hips"].matrix
    bpy.context.view_layer.update()


def _pictures(rig: bpy.types.Object, size: tuple[int, int], curves: dict[str, Array], count: int) -> Iterator[Array]:
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = size
    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = f"{folder}/frame.png"
        for frame in range(count):
            _pose(rig, {name: float(values[frame]) for name, values in curves.items()})
            with quiet():
                bpy.ops.render.render(write_still=True)
            yield cv2.cvtColor(cv2.imread(scene.render.filepath), cv2.COLOR_BGR2RGB)


def _stage(file: Path | None) -> bpy.types.Object:
    open_character(file)
    scene, rig = bpy.context.scene, find_armature("")
    rig.animation_data_clear()
    bpy.ops.object.camera_add(location=(0, -DISTANCE_M, 1.1), rotation=(np.pi / 2, 0, 0))
    scene.camera = bpy.context.object
    scene.camera.data.sensor_fit = "VERTICAL"
    scene.camera.data.angle_y = 2 * np.arctan(VIEW_HEIGHT_M / 2 / DISTANCE_M)
    scene.render.engine, scene.display.render_aa, scene.display.shading.color_type = (
        "BLENDER_WORKBENCH",
        "FXAA",
        "TEXTURE",
    )
    scene.view_settings.view_transform, scene.view_settings.exposure = "Standard", 0.6
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.color = (0.35, 0.38, 0.42)
    return rig


def run(folder: Path, rig_file: Path | None) -> None:
    rig, truth = _stage(rig_file), {}
    for name, (size, count, period, moving) in CLIPS.items():
        curves = {key: amount * shape(np.arange(count) / (period or 1)) for key, (shape, amount) in moving.items()}
        if not (folder / f"{name}.mp4").exists():
            write_movie(folder / f"{name}.mp4", _pictures(rig, size, curves, count), FPS)
        units = {"root.y": 1024 / VIEW_HEIGHT_M, "root.x_sway": 1024 / (VIEW_HEIGHT_M * size[0] / size[1])}
        truth[name] = {key: np.percentile(np.abs(values), 95) * units.get(key, 1) for key, values in curves.items()}
    config = folder / "gestures_config.json"
    config.write_text(json.dumps({"gestures": {name: {"video": f"{name}.mp4"} for name in CLIPS}}))
    if main(["gestures", str(config), "-o", str(folder), "--no-hands"]):
        raise SystemExit(1)
    for name, entry in json.loads((folder / "gesture_schema_v3.json").read_text())["gestures"].items():
        print(
            f"{name}: {entry['gesture_type']}, period {entry['_meta'].get('cycle_period_frames')} of {CLIPS[name][2]}"
        )
        for key, true in truth[name].items():
            print(f"  {key:14} {entry[key]:7.1f} of {true:6.1f}  {entry[key] / true - 1:+.1%}")
        still = {key: value for key, value in entry.items() if key.startswith(("arm", "leg", "body", "head.r", "root"))}
        print(
            "  should be 0:", ", ".join(f"{key} {value:.1f}" for key, value in still.items() if key not in truth[name])
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rig", type=Path)
    arguments = parser.parse_args()
    run(arguments.folder, arguments.rig)
