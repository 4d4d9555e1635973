"""Live capture's rate, lag and cost to Blender's main thread, with a video played as the camera.

Run it on an idle machine: python benchmarks/live.py [VIDEO] [--rig FILE] [--scorer score.py]

With the accuracy benchmark's scorer, the posed bones are compared with the truth that lies beside the video.
"""

import argparse
import os
import runpy
import time
from pathlib import Path

import bpy
import numpy as np

from keypose_addon.arrays import resample
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.live import LiveCharacter
from keypose_addon.files import sample_file
from keypose_addon.live.session import Session
from keypose_addon.settings import Settings

_TICK_S = 0.005  # as in the live operator
_WARM_UP_FRAMES = 30  # in which the trackers are still loading


def measure(video: Path, armature: bpy.types.Object, settings: Settings, seconds: float) -> str:
    character = LiveCharacter(armature, settings)
    session = Session(video, settings)
    rows: list[tuple[float, ...]] = []
    try:
        while len(rows) <= _WARM_UP_FRAMES + 1 or rows[-1][0] - rows[_WARM_UP_FRAMES][0] < seconds:
            time.sleep(_TICK_S)
            began, began_cpu = time.perf_counter(), time.thread_time()
            if frame := session.newest():
                character.show(frame)
                posed, cpu = time.perf_counter(), time.thread_time() - began_cpu
                bpy.context.view_layer.update()
                rows.append((posed, posed - frame.time, posed - began, cpu, time.perf_counter() - posed))
    finally:
        session.close()
        character.close()
    times, *spans = np.array(rows[_WARM_UP_FRAMES:]).T
    cells = ("{:.1f} / {:.1f}".format(*np.percentile(span * 1000, (50, 95))) for span in spans)
    return f"{(len(times) - 1) / np.ptp(times):.1f} | {' | '.join(cells)}"


def accuracy(video: Path, armature: bpy.types.Object, scorer: Path) -> str:
    """Each pose counts at the time of its frame, so the lag is no part of the error."""
    names, truth = runpy.run_path(str(scorer)), dict(np.load(video.with_suffix(".npz")))
    settings, times, joints = Settings(hands=False, face=False), list[float](), []
    character, session = LiveCharacter(armature, settings), Session(video, settings)
    try:
        while not times or times[-1] - times[0] < truth["time"][-1] - _TICK_S:
            time.sleep(_TICK_S)
            if frame := session.newest():
                character.show(frame)
                bpy.context.view_layer.update()
                times.append(frame.time)
                joints.append([armature.matrix_world @ armature.pose.bones[name].head for name in names["JOINTS"]])
    finally:
        session.close()
        character.close()
    posed = resample(np.array(joints[:-1]), np.array(times[:-1]) - times[0], truth["time"])
    return "  ".join(f"{name} {value:.1f}" for name, value in names["score"]({"joints": posed}, truth).items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video", nargs="?", type=Path, default=sample_file("sample.mp4"))
    parser.add_argument("--rig", type=Path, help="a character file; by default the sample")
    parser.add_argument("--seconds", type=float, default=12.0, help="how long to measure each row")
    parser.add_argument("--scorer", type=Path, help="measure accuracy instead, with this score.py")
    arguments = parser.parse_args()
    open_character(arguments.rig)
    if arguments.scorer:
        print(accuracy(arguments.video, find_armature(), arguments.scorer))
        return
    if hasattr(os, "getloadavg"):
        print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    print("Times are in ms, median / 95th percentile. Targets: 30 and 24 fps, 100 ms to the pose, 5 ms a tick.\n")
    print("| tracked | poses a second | frame to pose | tick | tick, CPU time | Blender's own update |")
    print("|---|---|---|---|---|---|")
    for name, settings in (("body", Settings(hands=False, face=False)), ("body, hands and face", Settings())):
        print(f"| {name} | {measure(arguments.video, find_armature(), settings, arguments.seconds)} |", flush=True)


if __name__ == "__main__":
    main()
