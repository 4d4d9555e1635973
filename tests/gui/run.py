"""Install an extension zip in a real Blender, click through it under Xvfb, and run the `blender -b` script there.

It needs root, for the chroot. Screenshots and Blender's output go to build/gui/.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import job
from steps import STEPS
from window import HERE, STAGE, Chroot, opened

_EXTENSION = STAGE / "home/.config/blender/4.3/extensions/user_default/keypose"


def check_command_line(chroot):
    script = ("-b", _EXTENSION / "sample_rigs/sample.blend", "--python", _EXTENSION / "blender_cli.py", "--", "bake")
    code, output = chroot.run(*script, _EXTENSION / "sample_rigs/sample.mp4", "-o", STAGE / "baked.blend")
    assert code == 0, output
    count = "import bpy; print('keys', sum(len(c.keyframe_points) for c in bpy.data.actions['sample'].fcurves))"
    code, output = chroot.run("-b", STAGE / "baked.blend", "--python-expr", count)
    assert int(output.partition("keys ")[2].split()[0]) > 5000, output
    code, output = chroot.run(*script, STAGE / "missing.mp4", "-o", STAGE / "not baked.blend")
    assert code == 2 and "no such file" in output and "Traceback" not in output, output
    assert not (chroot.stage / "not baked.blend").exists()


def run_steps(chroot, pictures, steps, *arguments):
    """In a window of their own."""
    with opened(chroot, pictures, *arguments) as window:
        for step in steps:
            print(step.__name__.replace("_", " "), flush=True)
            began = time.monotonic()
            try:
                step(window)
            except AssertionError:
                window.grab("failure")
                raise
            log = (pictures / "blender.log").read_text(errors="replace")
            assert "Traceback" not in log, log
            print(f"  passed in {time.monotonic() - began:.0f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("zip", type=Path, help="the Linux extension zip")
    parser.add_argument("--chroot", type=Path, default=Path.home() / ".cache/keypose-gui/trixie", help="kept for reuse")
    parser.add_argument("--only", choices=("job", "steps"), help="the whole job of job.py, or the rest, in steps.py")
    arguments = parser.parse_args()
    if os.geteuid():
        sys.exit("The chroot needs root: run this with sudo.")
    subprocess.run(["sh", HERE / "build_blender.sh", arguments.chroot], check=True)
    pictures = HERE.parents[1] / "build" / "gui"
    shutil.rmtree(pictures, ignore_errors=True)
    pictures.mkdir(parents=True)

    chroot = Chroot(arguments.chroot.resolve())
    install = ("--command", "extension", "install-file", "-r", "user_default", "-e", chroot.bring(arguments.zip))
    code, output = chroot.run(*install)
    assert code == 0 and "Traceback" not in output, output
    if arguments.only != "steps":
        job.lay_out_files(chroot, _EXTENSION)
        run_steps(chroot, pictures, job.BEFORE_SAVING)
        run_steps(chroot, pictures, job.AFTER_REOPENING, job.move_the_files(chroot))
    if arguments.only != "job":
        run_steps(chroot, pictures, STEPS)
    print("run the script for blender -b", flush=True)
    check_command_line(chroot)
    print(f"All passed. Look at the screenshots in {pictures}")


if __name__ == "__main__":
    main()
