"""What programs other than Blender find in a file: three.js with Khronos's validator, three-vrm, and ufbx."""

import base64
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from keypose_addon.geometry import Y_UP_TO_Z_UP

HERE = Path(__file__).parent
FBX_Y, FBX_Z, FBX_MINUS_Y = 2, 4, 3  # ufbx's numbers for axes


def run(command, job):
    done = subprocess.run(command, input=json.dumps(job), capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout)


def node(script, job):
    if not shutil.which("node") or not (HERE.parent / "node_modules" / "three").is_dir():
        pytest.skip("needs node, and `npm install --no-package-lock --prefix tests`")
    return run(["node", script], job)


class Found:
    """Places are in Blender's axes and in metres, by what the file says of itself."""

    def __init__(self, answer):
        assert answer["errors"] == []
        self._answer, self.fbx = answer, answer.get("fbx")
        self.parents, self.clips, self.meshes = (
            answer.get("parents"),
            dict(answer.get("clips", ())),
            answer.get("meshes"),
        )
        self._turn = np.eye(3) if self.fbx and self.fbx["up"] == FBX_Z else Y_UP_TO_Z_UP
        self._unit = self.fbx["unit"] if self.fbx else 1

    @property
    def tops(self):
        return [name for name, parent in self.parents.items() if parent is None]

    def matrices(self, bone, at_rest=False):
        """As the file has them."""
        poses = [self._answer["rest"]] if at_rest else self._answer["poses"]
        return np.array([pose["joints"][bone] for pose in poses]).reshape(-1, 4, 4)

    def places(self, bone, at_rest=False):
        return self.matrices(bone, at_rest)[:, :3, 3] @ self._turn.T * self._unit

    def turns(self, bone):
        """From rest, in the world."""
        turns = self.matrices(bone)[:, :3, :3] @ np.linalg.inv(self.matrices(bone, at_rest=True)[0, :3, :3])
        return self._turn @ turns @ self._turn.T

    def weights(self, key):
        return np.array([pose["weights"][key] for pose in self._answer["poses"]])

    @property
    def resting_face(self):
        return self._answer["rest"]["weights"]

    @property
    def skin(self):
        """Every vertex, at the last of the times."""
        return np.reshape(self._answer["skin"], (-1, 3)) @ self._turn.T * self._unit

    @property
    def textures(self):
        """Each material's base colour picture, if the file holds it."""
        files = {name: base64.b64decode(text) for name, text in self._answer["textures"].items() if text}
        return {name: Image.open(io.BytesIO(data)) for name, data in files.items()}


def read(path, clip="take", frames=(), fps=30, skin=False, validate=True):
    job = {"path": str(path), "clip": clip, "times": [frame / fps for frame in frames], "skin": skin}
    if Path(path).suffix == ".fbx":
        return Found(run([sys.executable, HERE / "read_fbx.py"], job))
    return Found(node(HERE / "read_gltf.mjs", job | {"validate": validate}))


def play_on(avatar, path, frames):
    job = {"path": str(path), "avatar": str(avatar), "times": [frame / 30 for frame in frames]}
    return Found(node(HERE / "read_gltf.mjs", job))
