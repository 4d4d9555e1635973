"""Runs in the real Blender: answers the questions that window.py leaves in a folder, and helps it find buttons."""

import faulthandler
import json
import os
import sys
import threading
import time
import traceback
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d

FOLDER = Path(sys.argv[sys.argv.index("--") + 1])
PACKAGE = "bl_ext.user_default.keypose"
pauses = []  # seconds between runs of the timer: how long the window did not answer
captions = set()  # all that live capture has said
threads = set()  # every Python thread but the main one that was alive between two ticks
_last_run = time.monotonic()
faulthandler.enable()  # a crash leaves its Python stack in the log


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


def browser():
    return next(iter(bpy.context.window_manager.windows[1:]), None)


def takes():
    return rig().keypose.takes


def take():
    return module("operators.state.properties").current_take()


def captures():
    return list(module("keypose_addon.files").cache_folder().glob("captures/*.npz"))


def rig():
    return next(each for each in bpy.context.scene.objects if each.type == "ARMATURE")


def pose():
    return [round(value, 4) for bone in rig().pose.bones for row in bone.matrix for value in row]


def actions():
    return sorted(bpy.data.actions.keys())


def everything():
    scene = bpy.context.scene
    return actions(), takes().keys(), pose(), bpy.data.objects.keys(), scene.frame_end, scene.timeline_markers.keys()


def raised_hand(second):
    """The side whose hand is well above the other, at a second of the take."""
    scene, bones = bpy.context.scene, module("keypose_addon.blender.armatures.bone_maps").found_map(rig())
    scene.frame_set(scene.frame_start + round(second * scene.render.fps))
    left, right = (rig().pose.bones[bones[f"hand.{side}"]].head.z for side in "LR")
    return "L" if left > right + 0.4 else "R" if right > left + 0.4 else ""


def dropped(path):
    return {"directory": f"{Path(path).parent}/", "files": [{"name": Path(path).name}]}


def with_a_gap(path):
    """Saves the panel's video as a capture in which the performer leaves and comes back."""
    import numpy as np

    data, settings = module("keypose_addon.capture.data"), module("keypose_addon.settings").Settings()
    wave = data.select_frames(
        module("keypose_addon.pipeline").load_capture(Path(state().video), settings), slice(30, 90)
    )
    whole = data.join_captures([wave, replace(wave, people=(data.unseen_like(wave.people[0], 60),)), wave])
    save_capture = module("keypose_addon.capture.storage.capture_file").save_capture
    save_capture(replace(whole, times=np.arange(180) / 30), Path(path))
    return path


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
        seen = module("operators.state.skeletons").present()
        joints = module("keypose_addon.settings.corrections").JOINTS
        place = seen.solved[seen.frame_at(shown_time()), joints.index(name)]
    return on_screen(region("WINDOW"), *editor().picture_box(viewport()).pixel_of(place))


def _in_viewport(place):
    return location_3d_to_region_2d(region("WINDOW"), viewport().spaces.active.region_3d, rig().matrix_world @ place)


def bone_on_screen(name):
    return on_screen(region("WINDOW"), *_in_viewport(rig().pose.bones[name].center))


def is_in_full_view():
    """Whether all its bones are in the viewport's clear part, and stand at least a fifth as high as that."""
    clear = module("operators.common").clear_box(viewport())
    ends = [_in_viewport(end) for bone in rig().pose.bones for end in (bone.head, bone.tail)]
    return all(map(clear.holds, ends)) and max(end.y for end in ends) - min(end.y for end in ends) > clear.height / 5


def portrait_on_screen(number):
    box = module("operators.state.people").current.boxes(viewport())[number - 1]
    return on_screen(region("WINDOW"), *box.pixel_of((0.5, 0.5)))


def paths_of(*bones):
    """Over the scene's frames."""
    scene, places = bpy.context.scene, []
    now = scene.frame_current
    for frame in range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        places.append([(rig().matrix_world @ rig().pose.bones[name].head)[:] for name in bones])
    scene.frame_set(now)
    return list(zip(*places, strict=True))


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
    return not busy() and not any(each.is_waiting for each in takes())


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
