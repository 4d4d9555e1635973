from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.files.movie import write_movie
from keypose_addon.gestures.dashboard import dashboard
from keypose_addon.gestures.folder import measure_all
from keypose_addon.gestures.measuring.recording import as_recording
from keypose_addon.pipeline import solve_take
from keypose_addon.progress import silent
from keypose_addon.settings import Settings
from tests.gestures.performer import perform, pulse
from tests.rive.runtime import chromium, node

ODD_NAME = '</script><b>"DATA" /*SCRIPT*/ & é'


def test_the_dashboard_scrubs_footage_skeleton_and_traces_in_chromium(tmp_path):
    browser = chromium()
    # Each frame's grey tells its number.
    write_movie(tmp_path / "wave.mp4", (np.full((96, 96, 3), 5 * n, np.uint8) for n in range(40)), 30)
    captures = {ODD_NAME: perform(12), "wave": perform(40, (96, 96), arm_left=-80 * pulse(40, 20))}
    recordings = {n: as_recording(solve_take(Path("a.npz"), c, Settings(solver="direct"))) for n, c in captures.items()}
    recordings["wave"] = replace(recordings["wave"], source=tmp_path / "wave.mp4")
    measured, page = measure_all(recordings), tmp_path / "dashboard.html"
    page.write_text(dashboard(recordings, measured.rest, measured.gestures, [], silent), "utf-8")
    (tmp_path / "wave.mp4").unlink()

    seen = node(Path(__file__).with_name("dashboard.mjs"), {"chromium": browser, "url": page.as_uri()})
    assert (seen["errors"], seen["requests"], seen["gestures"]) == ([], [page.as_uri()], [ODD_NAME, "wave"])
    assert (seen["scrubbed"]["value"], seen["stepped"]["value"]) == pytest.approx((-80, 0), abs=3)
    assert (seen["scrubbed"]["corner"][1], seen["stepped"]["corner"][1]) == pytest.approx((50, 100), abs=4)
    assert seen["scrubbed"]["shoulders"][1] > 200
    assert seen["rest"] == sum(name == "wave" for name, _, _ in measured.rest.frames) > 0
    assert seen["periods"] >= 1 and "cyclic, period 20." in seen["facts"]
