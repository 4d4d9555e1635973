"""Small puppet files, and takes of a made-up performer whose every point is known."""

from pathlib import Path

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import Body, Capture, Face, Person
from keypose_addon.puppets.svg import template
from keypose_addon.puppets.svg.joints import BODY_LANDMARKS, FACE, FACE_LANDMARKS
from keypose_addon.settings import Settings
from keypose_addon.solve.direct import DirectSolver
from keypose_addon.take import Take

ROOT = Path(__file__).resolve().parents[3]
# Pixels on a picture 1000 square, of someone built quite unlike the template.
_STANCE = {
    "Shoulder": (80, 300), "Elbow": (190, 400), "Wrist": (300, 290), "Hip": (45, 530), "Knee": (90, 720),
    "Ankle": (60, 920),
}  # fmt: skip


@pytest.fixture(scope="session")
def fox():
    return ROOT / "sample_rigs" / "fox.svg"


@pytest.fixture(scope="session")
def features():
    return ROOT / "tests" / "fixtures" / "svg_features.svg"


@pytest.fixture
def puppet_file(tmp_path):
    """Write the template's skeleton with some artwork."""

    def write(art='<rect x="450" y="400" width="100" height="150"/>', *, face=False, before="", defs="", edit=str):
        skeleton = "".join(template.skeleton_group(face))
        text = f'{before}<svg xmlns="http://www.w3.org/2000/svg">{defs}<g id="illustration">{art}</g>{skeleton}</svg>'
        path = tmp_path / "puppet.svg"
        path.write_text(edit(text), encoding="utf-8")
        return path

    return write


class Performer:
    """Change `body`, `confidence` and `face`, all in pixels, then ask for the take."""

    def __init__(self, frames=30, fps=30):
        self.times = np.arange(frames) / fps
        self.body, self.confidence = np.full((frames, 33, 3), (500.0, 190, 0)), np.ones((frames, 33))
        for name, landmark in BODY_LANDMARKS.items():
            out, down = _STANCE[name.removeprefix("left").removeprefix("right")]
            self.body[:, landmark, :2] = 500 + (out if name.startswith("left") else -out), down
        self.body[:, lm.EAR, 0] = 540, 460
        self.face = np.zeros((frames, 478, 3))
        for name in FACE:
            self.face[:, FACE_LANDMARKS[name], :2] = (np.array(template.place(name)) - (500, 215)) * 0.4 + (500, 190)
        for lower in (name for name in FACE if "owerLipTop" in name):  # the template's lips are parted
            self.face[:, FACE_LANDMARKS[lower], 1] -= 2.2
        self.face_confidence, self.blendshapes = np.ones(frames), np.zeros((frames, 52))

    def open_mouth(self, frames, pixels=10):
        for name in FACE:
            if "owerLip" in name:
                self.face[frames, FACE_LANDMARKS[name], 1] += pixels
        self.blendshapes[frames, lm.BLENDSHAPES.index("jawOpen")] = 1

    def take(self, frames=slice(None)):
        times, body = self.times[frames], self.body[frames]
        seen = Body(body / 1000, (body - (500, 530, 0)) / 480, self.confidence[frames])
        rotation = np.tile(np.eye(3), (len(times), 1, 1))
        face = Face(self.face[frames] / 1000, self.blendshapes[frames], rotation, self.face_confidence[frames])
        person, size = Person(seen, face=face), (1000, 1000)
        motion = DirectSolver(Settings()).solve(times, seen, size)
        return Take(Path("made-up.mp4"), motion, Capture(times, size, (person,)), person)


@pytest.fixture
def performer():
    return Performer()


@pytest.fixture
def make_performer():
    return Performer
