"""Rive's official runtime and Chromium, driven through node."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

TESTS = Path(__file__).parent.parent
GESTURES = TESTS / "fixtures" / "gestures_v1"


def node(script, given):
    if not shutil.which("node") or not (TESTS / "node_modules" / "@rive-app").is_dir():
        pytest.skip("needs node, and `npm install --no-package-lock --prefix tests`")
    # Optimising the WebAssembly would take longer than the test.
    done = subprocess.run(
        ["node", "--liftoff-only", "--wasm-lazy-compilation", script],
        input=json.dumps(given),
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout)


def chromium():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    return found or pytest.skip("needs Chromium on the PATH")


class Played:
    def __init__(self, result):
        assert result, "the runtime refused the file"
        self.inputs, self.animations, self._steps = result["inputs"], result["animations"], result["played"]

    def values(self, step, name, what="rotation"):
        return np.array([frame[name][what] for frame in self._steps[step]])

    def moved(self, step, name, what="rotation"):
        """At each frame of a step, against the end of the first."""
        return self.values(step, name, what) - self.values(0, name, what)[-1]


def play(path, watch, *steps, artboard="", machine="Keypose"):
    """Each step sets some inputs, then lasts a number of frames. A step of one frame at rest comes first."""
    job = {"path": str(path), "artboard": artboard, "machine": machine, "watch": watch, "steps": [({}, 1), *steps]}
    return Played(node(TESTS / "rive" / "play.mjs", [job])[0])
