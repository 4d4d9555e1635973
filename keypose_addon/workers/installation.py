"""Whether the libraries that Keypose will load are the ones it came with. Nothing here imports them."""

import platform
import re
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

from ..errors import KeyposeError
from ..files import IN_EXTENSION

MEDIAPIPE = "0.10.33"
MEND = (
    "Update Blender, then install the Keypose zip for your system again"
    if IN_EXTENSION
    else "Run `keypose doctor` to see what is missing"
)
_OLDEST_MACOS = 14  # what MediaPipe and FFmpeg are built for
_NATIVE_LIBRARIES = ("av", "cv2", "mediapipe", "scipy")


def folder_of(library: str) -> Path | None:
    """Where importing it would find it."""
    try:
        spec = find_spec(library)
    except ValueError:  # another add-on has put something of its own making in its place
        return None
    return Path(spec.origin).parent if spec and spec.origin else None


def _is_usable(library: str) -> bool:
    folder = folder_of(library)
    if folder and library == "scipy":  # the zip holds one for each Python
        compiled = [file.name for file in (folder / "_lib").glob("*.cp*")]
        return not compiled or any(name.endswith(EXTENSION_SUFFIXES[0]) for name in compiled)
    return folder is not None


def require_unpacked_wheels(blender: str) -> None:
    """Blender 4.3.0 leaves out wheels that serve several Pythons, and early 4.2 takes those of the wrong Python."""
    if wrong := [library for library in _NATIVE_LIBRARIES if not _is_usable(library)]:
        raise KeyposeError(f"Blender {blender}", f"it did not unpack Keypose's libraries ({', '.join(wrong)})", MEND)


def require_system() -> None:
    release = platform.mac_ver()[0] if sys.platform == "darwin" else ""
    # A program built for an old macOS is told 10.16, whatever the truth.
    if release and release != "10.16" and int(release.partition(".")[0]) < _OLDEST_MACOS:
        raise KeyposeError(f"macOS {release}", "it is too old for the tracker", f"Update to macOS {_OLDEST_MACOS}")


def require_pinned_mediapipe() -> None:
    """Of all extensions' wheels Blender keeps only the highest version, so another add-on can replace ours."""
    install = f"Run: pip install mediapipe=={MEDIAPIPE}"
    if (folder := folder_of("mediapipe")) is None:
        raise KeyposeError("MediaPipe", "it is not installed", MEND if IN_EXTENSION else install)
    versions = re.findall(r"__version__ = ['\"](.+?)['\"]", (folder / "__init__.py").read_text("utf-8", "replace"))
    versions += [record.stem.partition("-")[2] for record in folder.parent.glob("mediapipe-*.dist-info")]
    if (found := next((each for each in versions or ["unknown"] if each != MEDIAPIPE), None)) is not None:
        cause = f"it is version {found}, and Keypose runs only {MEDIAPIPE}, since later ones send usage data to Google"
        remedy = "Turn off the other add-on that brings MediaPipe, and restart Blender" if IN_EXTENSION else install
        raise KeyposeError(folder, cause, remedy)
