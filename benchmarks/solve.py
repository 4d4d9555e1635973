"""Time the fit solver on one core, on a take played to and fro to 30 s and to ten times that.

OPENBLAS_NUM_THREADS=1 python benchmarks/solve.py [VIDEO_OR_CAPTURE]
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from keypose_addon.capture.data import select_frames
from keypose_addon.files import sample_file
from keypose_addon.pipeline import load_capture
from keypose_addon.settings import Settings
from keypose_addon.solve.fit import solve_fit


def main() -> None:
    settings = Settings(hands=False, face=False)
    capture = load_capture(Path(sys.argv[1]) if sys.argv[1:] else sample_file("sample.mp4"), settings)
    last, step = len(capture.times) - 1, np.median(np.diff(capture.times))
    for seconds in (30, 300):
        frames = np.arange(round(seconds / step))
        long = replace(select_frames(capture, last - np.abs(frames % (2 * last) - last)), times=frames * step)
        started = time.perf_counter()
        solve_fit(long, long.people[0], settings)
        print(f"{seconds} s of video, {len(frames)} frames: {time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    main()
