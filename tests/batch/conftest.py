import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from ..capture.keypoints.performer import in_space

ROOT = Path(__file__).resolve().parents[2]
_PATIENCE_S = 300


class Batch:
    """A folder of small takes, all different, and `keypose batch` on it."""

    def __init__(self, folder, count):
        self.inputs, self.outputs, self.started = folder / "takes", folder / "baked", []
        self.inputs.mkdir()
        for number in range(count):
            np.save(self.inputs / f"take {number} é.npy", in_space(frames=6 + number))

    def words(self, *more):
        return ["batch", *map(str, (self.inputs, "-o", self.outputs, "--format", "bvh", "--cores", 2, *more))]

    def start(self, *words, **options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.started.append(subprocess.Popen([sys.executable, *map(str, words)], cwd=ROOT, **streams | options))
        return self.started[-1]

    def start_batch(self, *more):
        return self.start("-m", "keypose_addon", *self.words(*more))

    def report(self):
        return json.loads((self.outputs / "keypose-report.json").read_text())

    def files(self):
        """Every output and every draft."""
        return {path.name: path.read_bytes() for path in self.outputs.glob("*.bvh")}

    def await_output(self, count=1):
        self.wait_until(lambda: len(list(self.outputs.glob("take*.bvh"))) >= count)

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + _PATIENCE_S
        while not (found := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found


@pytest.fixture
def batch(tmp_path):
    yield (made := Batch(tmp_path, 6))
    for process in made.started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory, own_cache):
    """The outputs of a local run that nothing interrupts."""
    from keypose_addon.cli import main

    made = Batch(tmp_path_factory.mktemp("undisturbed"), 6)
    assert main(made.words("--cores", 1)) == 0
    assert len(set(made.files().values())) == 6
    return made.files()
