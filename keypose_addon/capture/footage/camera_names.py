"""What the system calls its cameras. No camera is opened, and nothing heavy is imported."""

import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

from . import macos_camera, windows_camera

_NODES, _UDEV = Path("/sys/class/video4linux"), Path("/run/udev/data")


def camera_names() -> dict[int, str]:
    """By the numbers that `camera_pictures` takes, and no two alike. Empty where the system does not tell."""
    listed = {"linux": _linux_names, "win32": windows_camera.names, "darwin": macos_camera.names}.get(sys.platform)
    names, seen = {}, Counter[str]()
    with suppress(OSError, ValueError, AttributeError):  # a system library, or a function of it, is missing
        for number, name in sorted(listed().items()) if listed else ():
            if name := " ".join(name.split()):
                seen[name] += 1
                names[number] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names


def camera_called(name: str) -> int | None:
    """The camera with this name, or the only one with it in its name."""
    wanted, names = name.strip().casefold(), {number: each.casefold() for number, each in camera_names().items()}
    found = [number for number in names if names[number] == wanted] or [n for n in names if wanted in names[n]]
    return found[0] if wanted and len(found) == 1 else None


def _linux_names() -> dict[int, str]:
    names = {}
    for node in _NODES.glob("video[0-9]*"):
        with suppress(OSError, ValueError):  # unplugged meanwhile
            if _gives_pictures(node):
                # Many a driver repeats the name, as far as it fits: "Integrated Camera: Integrated C".
                name = _read(node / "name")
                first, _, second = name.partition(": ")
                names[int(node.name.removeprefix("video"))] = first if first.startswith(second) else name
    return names


def _gives_pictures(node: Path) -> bool:
    """A webcam has a second node, for metadata. Where udev does not say which is which, the first has the pictures."""
    with suppress(OSError):
        for line in _read(_UDEV / f"c{_read(node / 'dev')}").splitlines():
            if line.startswith("E:ID_V4L_CAPABILITIES="):
                return ":capture:" in line
    return _read(node / "index") == "0"


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()
