"""`keypose doctor`: what is installed, what is missing, and how to mend it."""

import argparse
import ctypes
import os
import platform
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module

from .. import __version__
from ..errors import KeyposeError
from ..files import cache_folder, sample_file, written_whole
from ..workers.installation import MEDIAPIPE, require_pinned_mediapipe, require_system

# Module, and the package that installs it.
_LIBRARIES = {"numpy": "numpy", "scipy": "scipy", "cv2": "opencv-contrib-python", "av": "av", "bpy": "bpy"}
# What MediaPipe, OpenCV and Blender load on Linux, and the Debian or Ubuntu package of each.
_SYSTEM_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGLESv2.so.2": "libgles2",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libXi.so.6": "libxi6",
    "libXfixes.so.3": "libxfixes3",
    "libXrender.so.1": "libxrender1",
    "libXxf86vm.so.1": "libxxf86vm1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libSM.so.6": "libsm6",
}
_TRIAL_S = 0.05  # of the sample video: two frames


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def _library(module: str, package: str) -> str:
    try:
        loaded = import_module(module)
    except ImportError as error:
        raise KeyposeError(package, f"it cannot be loaded ({error})", f"Run: pip install {package}") from error
    return str(loaded.app.version_string if module == "bpy" else loaded.__version__)


def _mediapipe() -> str:
    """By its record alone: it is never loaded outside a worker."""
    require_pinned_mediapipe()
    return MEDIAPIPE


def _system_libraries() -> str:
    require_system()
    missing = {}
    for library, package in _SYSTEM_LIBRARIES.items() if sys.platform == "linux" else ():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing[library] = package
    if missing:
        remedy = f"On Debian or Ubuntu run: sudo apt-get install {' '.join(missing.values())}"
        raise KeyposeError(", ".join(missing), "not found", remedy)
    return "all found"


def _cache() -> str:
    probe = cache_folder() / "probe"
    with written_whole(probe) as draft:
        draft.touch()
    probe.unlink(missing_ok=True)
    return str(cache_folder())


def _models() -> str:
    from ..capture.models import models_folder

    return str(models_folder())


def _tracker() -> str:
    from ..pipeline import load_capture
    from ..settings import Settings

    load_capture(sample_file("sample.mp4"), Settings(end=_TRIAL_S, cache=False))
    return "it finds the person in the sample video"


def run(arguments: argparse.Namespace) -> int:
    print(f"keypose {__version__}, Python {platform.python_version()}, {platform.platform()}, {os.cpu_count()} cores")
    checks: dict[str, Callable[[], str]] = {
        "system libraries": _system_libraries,
        **{package: partial(_library, module, package) for module, package in _LIBRARIES.items()},
        "mediapipe": _mediapipe,
        "cache": _cache,
        "models": _models,
        "tracker": _tracker,
    }
    healthy = True
    for name, check in checks.items():
        try:
            print(f"ok       {name}: {check()}", flush=True)
        except (KeyposeError, ImportError) as error:
            healthy = False
            print(f"PROBLEM  {name}: {error}", flush=True)
    return 0 if healthy else 1
