"""Time Keypose beside a plain MediaPipe loop over the same clip, and print a table. Run it on an idle machine.

    python benchmarks/speed.py [--body FULL_BODY.mp4] [--close HANDS_AND_FACE.mp4]

Each clip is fitted into 720p at 30 frames a second, and played to and fro to the wanted length. By default they
are two filmed clips of ../shared, or the rendered samples where that is absent.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median

import cv2
import numpy as np

from keypose_addon.capture.footage.video import Video
from keypose_addon.capture.models import models_folder
from keypose_addon.capture.track import usable_cores
from keypose_addon.files import sample_file
from keypose_addon.files.movie import write_movie
from keypose_addon.pipeline import load_take
from keypose_addon.settings import Settings

ROOT = Path(__file__).resolve().parent.parent
FPS = 30
REPEATS = 5  # of each short timing, whose median counts
ENABLE = """
import importlib.util, sys, time
import bpy
spec = importlib.util.spec_from_file_location("keypose", sys.argv[1] + "/__init__.py")
started = time.perf_counter()
sys.modules["keypose"] = module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)
module.register()
print("seconds", time.perf_counter() - started, flush=True)
module.unregister()
"""

Row = tuple[str, str, str]  # what, measured, target


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    peak_gb: float  # of all its processes together; 0 where there is no /proc

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.cpu_seconds:.1f} s of CPU"


def resident_bytes(pid: int | str) -> int:
    """Of a process and all its descendants."""
    with suppress(OSError):
        children = [
            child for file in Path(f"/proc/{pid}/task").glob("*/children") for child in file.read_text().split()
        ]
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") + sum(map(resident_bytes, children))
    return 0


def timed(*arguments: object) -> Run:
    started, cpu, peak = time.perf_counter(), sum(os.times()[2:4]), 0
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=log, stderr=log)
        while process.poll() is None:
            peak = max(peak, resident_bytes(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode(errors="replace"))
    return Run(time.perf_counter() - started, sum(os.times()[2:4]) - cpu, peak / 1e9)


def make_clip(source: Path, seconds: float, path: Path) -> Path:
    stills: list[np.ndarray] = []  # as JPEG, to spare memory
    for moment, picture in Video(source).frames(end=seconds):
        size = np.array((1280, 720) if picture.shape[1] >= picture.shape[0] else (720, 1280))
        scale = min(size / picture.shape[1::-1])
        fitted = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        across, down = size - fitted.shape[1::-1]
        framed = np.pad(fitted, ((down // 2, down - down // 2), (across // 2, across - across // 2), (0, 0)))
        stills += [cv2.imencode(".jpg", framed)[1]] * (int(moment * FPS + 0.1) + 1 - len(stills))
    loop = stills + stills[-2:0:-1]
    frames = (cv2.imdecode(loop[frame % len(loop)], cv2.IMREAD_COLOR) for frame in range(round(seconds * FPS)))
    write_movie(path, frames, FPS)
    return path


@dataclass
class Benchmark:
    body: Path
    close: Path
    seconds: float
    folder: Path

    def bake(self, clip: Path, *flags: str) -> Run:
        return timed("-m", "keypose_addon", "bake", clip, "-o", self.folder / "out.blend", "--no-cache", *flags)

    def against_loop(self, what: str, clip: Path, ours: Run, kinds: list[str], target: float) -> Row:
        plain = timed(ROOT / "benchmarks" / "plain_loop.py", clip, models_folder(), *kinds)
        return what, f"{ours.seconds / plain.seconds:.2f} of its time ({ours}; the loop {plain})", f"at most {target}"

    @cached_property
    def body_clip(self) -> Path:
        return make_clip(self.body, self.seconds, self.folder / "body.mp4")

    @cached_property
    def body_bake(self) -> Run:
        return self.bake(self.body_clip, "--no-hands", "--no-face")

    def body_only(self) -> Iterator[Row]:
        yield self.against_loop("body only, against the pose loop", self.body_clip, self.body_bake, ["pose"], 0.5)

    def everything(self) -> Iterator[Row]:
        clip = make_clip(self.close, self.seconds, self.folder / "close.mp4")
        what = "hands and face, against the three-landmarker loop"
        yield self.against_loop(what, clip, self.bake(clip), ["pose", "hand", "face"], 0.55)

    def rebake(self) -> Iterator[Row]:
        capture = self.folder / "take.npz"
        timed("-m", "keypose_addon", "track", self.body_clip, "-o", capture, "--no-cache")

        from keypose_addon.blender.bake import bake
        from keypose_addon.blender.scene.quiet import quiet

        for name, make, target in (("the sample character", sample_character, 15), ("Rigify", rigify_character, 5)):
            with quiet():
                armature = make()
            spent = []
            for _ in range(REPEATS):
                started = time.perf_counter()
                bake(load_take(capture, Settings()), armature, Settings())
                spent.append(time.perf_counter() - started)
            speed = self.seconds / median(spent)
            yield f"re-bake from a capture onto {name}", f"{speed:.1f} times real time", f"at least {target}"

    def long(self) -> Iterator[Row]:
        run = self.bake(make_clip(self.body, 10 * self.seconds, self.folder / "long.mp4"), "--no-hands", "--no-face")
        yield "a clip ten times as long", f"{run.seconds / self.body_bake.seconds:.1f} times ({run})", "at most 11"
        yield "its memory, all processes", f"{run.peak_gb:.2f} GB" if run.peak_gb else "not measured", "under 2 GB"

    def enable(self) -> Iterator[Row]:
        # On a copy, since Python compiles a module the first time and keeps the result beside it.
        copy = self.folder / "keypose"
        for name in ("operators", "keypose_addon"):
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "__init__.py", copy)
        for what, no_compiled_files in (("the first time", "1"), ("afterwards", "")):
            command = [sys.executable, "-c", ENABLE, str(copy)]
            environment = os.environ | {"PYTHONDONTWRITEBYTECODE": no_compiled_files}
            outputs = [subprocess.check_output(command, env=environment, text=True) for _ in range(REPEATS)]
            seconds = median(float(output.partition("seconds")[2].split()[0]) for output in outputs)
            yield f"enabling the add-on, {what}", f"{seconds:.3f} s", "under 0.2 s"

    def zips(self) -> Iterator[Row]:
        sizes = {file.name: f"{file.stat().st_size / 1e6:.0f} MB" for file in sorted(ROOT.glob("dist/*.zip"))}
        for name, size in (sizes or {"the zips": "not built: run `make dist`"}).items():
            yield name, size, "under 200 MB"


def sample_character() -> object:
    from keypose_addon.blender.characters.opening import find_armature, open_character

    open_character(None)
    return find_armature("")


def rigify_character() -> object:
    import bpy  # before addon_utils, which it makes importable

    import addon_utils  # isort: skip

    bpy.ops.wm.read_factory_settings(use_empty=True)
    addon_utils.enable("rigify", default_set=True)
    bpy.ops.object.armature_human_metarig_add()
    bpy.ops.pose.rigify_generate()
    return bpy.data.objects["rig"]


PARTS: dict[str, Callable[[Benchmark], Iterator[Row]]] = {
    part.__name__: part
    for part in (
        Benchmark.body_only, Benchmark.everything, Benchmark.long, Benchmark.rebake, Benchmark.enable, Benchmark.zips
    )
}  # fmt: skip


def filmed_or_sample(filmed: str, sample: str) -> Path:
    path = ROOT.parent / "shared" / filmed
    return path if path.exists() else sample_file(sample)


def main() -> None:
    body = filmed_or_sample("bench/clips/multi_walk.mp4", "sample.mp4")
    close = filmed_or_sample("video/upper_webcam_sign.mp4", "sample_closeup.mp4")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--body", type=Path, default=body, help="a video of one whole body")
    parser.add_argument("--close", type=Path, default=close, help="one of hands and face")
    parser.add_argument("--seconds", type=float, default=30.0)
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    arguments = parser.parse_args()
    models_folder()  # a first download is no part of any time
    print(f"{arguments.seconds:g} s of {arguments.body.name} and {arguments.close.name} on {usable_cores()} cores\n")
    print("| | measured | target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(arguments.body, arguments.close, arguments.seconds, Path(folder))
        for name in arguments.only:
            for row in PARTS[name](benchmark):
                print(f"| {' | '.join(row)} |", flush=True)
    os._exit(0)  # the bpy module hangs at exit once Rigify has run


if __name__ == "__main__":
    main()
