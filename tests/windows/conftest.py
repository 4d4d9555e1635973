"""The Windows zip, installed in a Blender that has nothing else. `make test-windows` runs these under Wine."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

EXTENSION = "bl_ext.user_default.keypose"


def pytest_addoption(parser):
    parser.addoption("--zip", type=Path, required=True, help="the extension to install")


@pytest.fixture(scope="session")
def installed(request, tmp_path_factory):
    """The folder of the enabled extension."""
    os.environ["BLENDER_USER_RESOURCES"] = str(home := tmp_path_factory.mktemp("Zoë"))
    import bpy

    archive = str(request.config.getoption("--zip").absolute())
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    yield Path(sys.modules[EXTENSION].__file__).parent
    bpy.ops.preferences.addon_disable(module=EXTENSION)
    shutil.rmtree(home, ignore_errors=True)


@pytest.fixture(scope="session")
def part(installed):
    """One of the installed extension's modules, by its name inside it."""
    return lambda name: import_module(f"{EXTENSION}.{name}")


@pytest.fixture
def scene(installed):
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = 30
    return bpy.context.scene


@pytest.fixture
def character(scene):
    import bpy

    bpy.ops.keypose.add_sample_character()
    return bpy.context.object


@pytest.fixture(scope="session")
def video(part, installed, tmp_path_factory):
    """Half a second in which the left arm rises, under a name that no Western code page holds."""
    sample = part("keypose_addon.capture.footage.video").Video(installed / "sample_rigs" / "sample.mp4")
    frames = sample.frames(1.19, 1.68)
    path = tmp_path_factory.mktemp("film") / "танец 踊り.mp4"
    part("keypose_addon.files.movie").write_movie(path, (picture for _, picture in frames), 30)
    return path


@pytest.fixture(scope="session")
def keypose(installed, tmp_path_factory):
    """The command line on the zip's own code and libraries, with its output piped."""
    folders = os.pathsep.join(map(str, (installed, Path(find_spec("mediapipe").origin).parents[1])))
    environment = os.environ | {"PYTHONPATH": folders, "KEYPOSE_CACHE": str(tmp_path_factory.mktemp("cache"))}

    def run(*arguments):
        command = [sys.executable, "-P", "-m", "keypose_addon", *map(str, arguments)]
        streams = {"stdin": subprocess.DEVNULL, "capture_output": True, "encoding": "cp1252"}
        return subprocess.run(command, env=environment, timeout=300, **streams)

    return run
