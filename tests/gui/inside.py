"""Runs in the real Blender: answers the questions that window.py leaves in a folder, and helps it find buttons."""

import json
import os
import sys
import threading
import time
import traceback
from importlib import import_module
from pathlib import Path

import bpy

FOLDER = Path(sys.argv[sys.argv.index("--") + 1])
PACKAGE = "bl_ext.user_default.keypose"
pauses = []  # seconds between runs of the timer: how long the window did not answer
captions = set()  # all that live capture has said
threads = set()  # every Python thread but the main one that was alive between two ticks
_last_run = time.monotonic()


def module(name):
    return import_module(f"{PACKAGE}.{name}")


def window():
    return bpy.context.window_manager.windows[0]


def viewport():
    return next(area for area in window().screen.areas if area.type == "VIEW_3D")


def region(kind):
    return next(each for each in viewport().regions if each.type == kind)


def within(kind="WINDOW"):
    return bpy.context.temp_override(window=window(), area=viewport(), region=region(kind))


def box(kind):
    """Left, top, width and height of a region of the viewport, on the screen."""
    part = region(kind)
    return part.x, window().height - part.y - part.height, part.width, part.height


def under_mouse():
    """The Python command or data path of the sidebar's button under the mouse, which Blender's copy operators give."""
    with within("UI"):
        for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
            if copy.poll() and copy() == {"FINISHED"}:
                return bpy.context.window_manager.clipboard
    return ""


def state():
    return bpy.context.scene.keypose


def rig():
    return next(each for each in bpy.context.scene.objects if each.type == "ARMATURE")


def pose():
    return [round(value, 4) for bone in rig().pose.bones for row in bone.matrix for value in row]


def actions():
    return sorted(bpy.data.actions.keys())


def everything():
    scene = bpy.context.scene
    return actions(), pose(), bpy.data.objects.keys(), scene.frame_end, scene.timeline_markers.keys()


def raised_hand(second):
    """The side whose hand is well above the other, at a second of the take."""
    scene, bones = bpy.context.scene, module("keypose_addon.blender.armatures.bone_maps").found_map(rig())
    scene.frame_set(scene.frame_start + round(second * scene.render.fps))
    left, right = (rig().pose.bones[bones[f"hand.{side}"]].head.z for side in "LR")
    return "L" if left > right + 0.4 else "R" if right > left + 0.4 else ""


def dropped(path):
    return {"directory": f"{Path(path).parent}/", "files": [{"name": Path(path).name}]}


def key_count():
    return sum(len(curve.keyframe_points) for curve in module("keypose_addon.blender.animation.keys").fcurves_of(rig()))


def busy():
    return module("operators.state.jobs").is_busy()


def live():
    return module("operators.state.live_capture").current


def children():
    tasks = Path(f"/proc/{os.getpid()}/task").iterdir()
    return [int(child) for task in tasks for child in (task / "children").read_text().split()]


def workers():
    """Those at work on a bake: one more may stay, idle, for the next, and one decodes the footage on show."""
    others = [module("keypose_addon.workers.job")._spare, footage() and footage()._worker]
    return [child for child in children() if child not in [each.process.pid for each in others if each]]


def pace():
    return module("operators.state.jobs").running.job.pace


def footage():
    return module("operators.state.footage").preview


def shown_time():
    """Of the picture on show; None while there is none."""
    shown = module("operators.state.footage").picture(bpy.context.scene)
    return shown and round(shown[0], 2)


def glimpse():
    return busy() and module("operators.state.jobs").running.job.glimpse


def editor():
    return module("operators.state.editor").current


def on_screen(part, x, y):
    return round(part.x + x), round(window().height - 1 - part.y - y)


def joint_on_screen(name, solved=False):
    """Where the editor shows a joint, or where the solver has it."""
    scene = bpy.context.scene
    place = editor().joints(scene)[name]
    if solved:
        seen = module("operators.state.skeletons").of(scene)
        joints = module("keypose_addon.settings.corrections").JOINTS
        place = seen.solved[seen.frame_at(shown_time()), joints.index(name)]
    return on_screen(region("WINDOW"), *editor().picture_box(viewport()).pixel_of(place))


def frame_on_screen(frame):
    """Among the timeline's frame numbers."""
    area = next(area for area in window().screen.areas if area.type == "DOPESHEET_EDITOR")
    part = next(each for each in area.regions if each.type == "WINDOW")
    return on_screen(part, part.view2d.view_to_region(frame, 0, clip=False)[0], part.height - 10)


def hand_heights(side, *frames):
    scene, bones = bpy.context.scene, module("keypose_addon.blender.armatures.bone_maps").found_map(rig())
    now, heights = scene.frame_current, []
    for frame in frames:
        scene.frame_set(frame)
        heights.append(round(rig().pose.bones[bones[f"hand.{side}"]].head.z, 3))
    scene.frame_set(now)
    return heights


def settled():
    return not busy() and not state().last.is_waiting


def _answer():
    global _last_run
    threads.update(set(sys._current_frames()) - {threading.get_ident()})
    pauses.append(time.monotonic() - _last_run)
    if (running := sys.modules.get(f"{PACKAGE}.operators.state.live_capture")) and running.current:
        captions.add(running.current.caption())
    question = FOLDER / "question"
    if question.exists():
        *statements, last = question.read_text().splitlines()
        question.unlink()
        try:
            exec("\n".join(statements), globals())
            reply = json.dumps({"value": eval(last, globals())}, default=str)
        except Exception:
            reply = json.dumps({"error": traceback.format_exc()})
        (FOLDER / "draft").write_text(reply)
        (FOLDER / "draft").replace(FOLDER / "answer")
    _last_run = time.monotonic()
    return 0.03


bpy.context.preferences.view.show_splash = False
bpy.context.preferences.view.show_tooltips = False  # they would cover the screenshots
bpy.context.preferences.system.viewport_aa = "OFF"  # every sample is drawn on the CPU here
bpy.app.timers.register(_answer, persistent=True)
