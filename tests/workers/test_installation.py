"""Workers load the libraries that Keypose came with, whatever else the machine holds."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from keypose_addon.errors import KeyposeError
from keypose_addon.workers import installation

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize(("source", "record"), [("__version__ = '0.10.35'", None), ("", "mediapipe-1.0.0.dist-info")])
def test_another_mediapipe_is_refused_before_it_is_imported(source, record, keypose, sample_video, tmp_path):
    (tmp_path / "mediapipe").mkdir()
    (tmp_path / "mediapipe" / "__init__.py").write_text(f"open(__file__ + '.ran', 'w')\n{source}")
    if record:
        (tmp_path / record).mkdir()
    arguments = ("track", sample_video, "--no-cache", "-o", tmp_path / "out.npz")
    result = keypose(*arguments, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert result.returncode == 2
    assert "send usage data" in result.stderr and "mediapipe==0.10.33" in result.stderr
    assert not list(tmp_path.rglob("*.ran"))


def test_variables_that_blender_ignores_do_not_reach_its_workers(sample_video, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('the NumPy of another program')")
    stray = os.environ | {"PYTHONHOME": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    track = ["track", sample_video, "--end", "0.05", "--no-cache", "--no-hands", "--no-face", "-o", tmp_path / "a.npz"]
    result = subprocess.run(
        [sys.executable, "-E", "-m", "keypose_addon", *track], env=stray, cwd=ROOT, capture_output=True
    )
    assert result.returncode == 0, result.stderr


def test_a_scipy_for_another_python_and_a_missing_wheel_are_named(monkeypatch, tmp_path):
    installation.require_unpacked_wheels("4.5.0")
    (tmp_path / "_lib").mkdir()
    (tmp_path / "_lib" / "_ccallback_c.cpython-399-x86_64-linux-gnu.so").touch()
    monkeypatch.setattr(installation, "folder_of", lambda name: None if name == "cv2" else tmp_path)
    with pytest.raises(KeyposeError, match=r"Blender 4.3.0: .*\(cv2, scipy\)"):
        installation.require_unpacked_wheels("4.3.0")


def test_an_old_macos_is_told_to_update(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(installation.platform, "mac_ver", lambda: ("14.0", (), "arm64"))
    installation.require_system()
    monkeypatch.setattr(installation.platform, "mac_ver", lambda: ("13.6.1", (), "arm64"))
    with pytest.raises(KeyposeError, match="Update to macOS 14"):
        installation.require_system()
