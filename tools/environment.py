"""Set up a fresh machine: system libraries, and a virtual environment for one Blender version.

Runs on any Python 3.8 or later, with nothing installed. Running it again does only what is still missing.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MAIN = "4.5"
# Blender version: its Python, and its packages with the NumPy that this Blender ships.
BLENDERS = {
    "4.2": ("3.11", ["bpy==4.2.13", "numpy==1.24.*"]),  # the oldest that the manifest allows
    "4.5": ("3.11", ["bpy==4.5.*"]),
    "5.2": ("3.13", ["bpy==5.2.*"]),
}
RUN_PACKAGES = [
    "libegl1", "libgl1", "libgl1-mesa-dri", "libgles2", "libglib2.0-0", "libsm6", "libxfixes3", "libxi6",
    "libxkbcommon0", "libxrender1", "libxxf86vm1",
]  # fmt: skip
TEST_PROGRAMS = {"chromium": "chromium", "ffmpeg": "ffmpeg", "npm": "npm"}  # program: its package


def run(*command: object, folder: Path = ROOT) -> None:
    words = [str(word) for word in command]
    if subprocess.run(words, cwd=folder).returncode:
        sys.exit(f"Set-up stopped, because this failed: {' '.join(words)}")


def _output(*command: object) -> str:
    try:
        return subprocess.run([str(word) for word in command], capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""


def install_system_packages(packages: list[str]) -> None:
    """On Debian and its kin. Windows and macOS need none; on another Linux, `keypose doctor` names what is missing."""
    if not shutil.which("apt-get"):
        return
    # Newer releases rename some libraries with a t64 suffix.
    states = {name: _output("dpkg-query", "-Wf", "${Status}", name, f"{name}t64") for name in packages}
    if missing := [name for name, state in states.items() if "ok installed" not in state]:
        apt = [*(["sudo"] if os.geteuid() else []), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        run(*apt, "update")
        run(*apt, "install", "--yes", "--no-install-recommends", *missing)


def find_python(version: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [
        sys.executable,
        f"python{version}",
        *map(str, sorted(pyenv.glob(f"versions/{version}.*/bin/python"))),
        _output("py", f"-{version}", "-c", "import sys; print(sys.executable)"),
        _output("uv", "python", "find", version),
    ]
    ask = "import sys; print('%d.%d' % sys.version_info[:2])"
    return next((python for python in candidates if python and _output(python, "-c", ask) == version), None)


def make_environment(folder: Path, blender: str, extras: str) -> None:
    version, packages = BLENDERS[blender]
    inputs = (ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes()
    stamp = folder / f"ready-{extras}-{hashlib.sha256(inputs + repr(packages).encode()).hexdigest()[:12]}"
    if stamp.exists():
        return
    base = find_python(version)
    if base is None:
        sys.exit(f"Blender {blender} needs Python {version}, and none was found. Install it, then run this again.")
    if not _output(base, "-m", "ensurepip", "--version"):
        install_system_packages([f"python{version}-venv"])
    name = folder.relative_to(ROOT)
    fresh = f"Installing Blender {blender} and Keypose into {name}; this takes minutes, once."
    print(f"Adding what {name} still lacks." if folder.exists() else fresh, flush=True)
    run(base, "-m", "venv", folder)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    project = f".[{extras}]" if extras else "."
    run(python, "-m", "pip", "install", "--quiet", "-c", "constraints.txt", *packages, "-e", project)
    stamp.touch()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blender", choices=BLENDERS, help="into .venvs/VERSION; without it, the main one in .venv")
    parser.add_argument("--extras", default="", help="the project's optional dependencies, such as dev")
    parser.add_argument("--test-programs", action="store_true", help="also a browser, FFmpeg and the npm packages")
    parser.add_argument("--system-only", action="store_true", help="make no virtual environment")
    arguments = parser.parse_args()

    programs = [package for program, package in TEST_PROGRAMS.items() if not shutil.which(program)]
    install_system_packages(RUN_PACKAGES + (programs if arguments.test_programs else []))
    if arguments.blender:
        make_environment(ROOT / ".venvs" / arguments.blender, arguments.blender, arguments.extras)
    elif not arguments.system_only:
        make_environment(ROOT / ".venv", MAIN if find_python(BLENDERS[MAIN][0]) else "5.2", arguments.extras)
    wanted = json.loads((ROOT / "tests" / "package.json").read_bytes())["devDependencies"]
    is_whole = all((ROOT / "tests" / "node_modules" / name).is_dir() for name in wanted)
    if arguments.test_programs and (npm := shutil.which("npm")) and not is_whole:
        run(npm, "install", "--no-package-lock", "--no-audit", "--no-fund", "--ignore-scripts", folder=ROOT / "tests")


if __name__ == "__main__":
    main()
