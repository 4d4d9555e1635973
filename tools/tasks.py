"""`make demo`, `make test` and `make dist` without make, as on Windows. Each first installs what it needs into .venv.

Runs on any Python 3.8 or later, with nothing installed.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
# Each task's arguments for environment.py, and then for the Python in .venv.
TASKS = {
    "demo": ("", "-m keypose_addon bake -o out/demo.blend --preview out/demo.mp4 --"),
    "test": ("--extras dev --test-programs", "-m pytest -q -n 2 --dist loadfile"),
    "dist": ("--extras dist", "-m tools.dist"),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("video", nargs="?", type=Path, help="for the demo, in place of the sample")
    arguments = parser.parse_args()
    if arguments.video and arguments.task != "demo":
        parser.error("only the demo takes a video")
    set_up, work = (words.split() for words in TASKS[arguments.task])
    if arguments.task == "demo":
        work.append(str(arguments.video.absolute()) if arguments.video else "sample_rigs/showcase.mp4")
    failure = subprocess.call([sys.executable, str(ROOT / "tools" / "environment.py"), *set_up])
    return failure or subprocess.call([str(PYTHON), *work], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
