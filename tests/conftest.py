"""Fixtures for all tests. The sample video is tracked once, and nothing touches the user's own cache."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Captures go to a scratch folder unless KEYPOSE_CACHE names one; the models are fetched only once."""
    from keypose_addon.capture.models import models_folder

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KEYPOSE_MODELS", str(models_folder()))
        patch.setenv("KEYPOSE_CACHE", os.environ.get("KEYPOSE_CACHE") or str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the third-party test files in ../shared")
    return folder


@pytest.fixture(scope="session")
def sample_video():
    return ROOT / "sample_rigs" / "sample.mp4"


@pytest.fixture(scope="session")
def sample_take(sample_video, own_cache):
    from keypose_addon.pipeline import load_take
    from keypose_addon.settings import Settings

    return load_take(sample_video, Settings())


@pytest.fixture(scope="session")
def short_capture(sample_take):
    """The sample's raised left hand, from time 0."""
    from keypose_addon.capture.data import select_frames

    capture = select_frames(sample_take.capture, slice(40, 70))
    return replace(capture, times=capture.times - capture.times[0])


@pytest.fixture(scope="session")
def wave(short_capture, tmp_path_factory):
    from keypose_addon.capture.storage.capture_file import save_capture

    path = tmp_path_factory.mktemp("capture") / "wave.npz"
    save_capture(short_capture, path)
    return str(path)


@pytest.fixture
def empty_scene():
    import bpy

    bpy.ops.wm.read_factory_settings(use_empty=True)
    return bpy.context.scene


@pytest.fixture(scope="session")
def keypose():
    """Run the command line in a process of its own. Calling `cli.main` in this one is quicker where it will do."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "keypose_addon", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=600, **{"cwd": ROOT, **options})

    return run


@pytest.fixture
def addon(empty_scene):
    """The checkout enabled as an add-on, in an empty scene. Its copy of the library is `keypose.keypose_addon`."""
    from importlib.util import module_from_spec, spec_from_file_location

    if "keypose" not in sys.modules:
        spec = spec_from_file_location("keypose", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)])
        sys.modules["keypose"] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules["keypose"])
    sys.modules["keypose"].register()
    yield sys.modules["keypose"]
    sys.modules["keypose"].unregister()


@pytest.fixture(scope="session")
def generate_rigify(tmp_path_factory):
    """Makes a .blend of a metarig and its rig, in another process: once Rigify has run, bpy cannot exit cleanly."""
    script = """if True:
        import os, sys, bpy
        path, metarig, *left_out = sys.argv[1:]
        bpy.ops.wm.read_factory_settings(use_empty=True)
        bpy.ops.preferences.addon_enable(module="rigify")
        getattr(bpy.ops.object, f"armature_{metarig}_metarig_add")()
        bpy.ops.object.mode_set(mode="EDIT")
        bones = bpy.context.object.data.edit_bones
        for name in [bone.name for bone in bones if bone.name.startswith(tuple(left_out))]:
            bones.remove(bones[name])
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.ops.pose.rigify_generate()
        bpy.ops.wm.save_as_mainfile(filepath=path)
        os._exit(0)
    """

    def generate(metarig, left_out=()):
        path = tmp_path_factory.mktemp("rigify") / "rigify.blend"
        command = [sys.executable, "-c", script, path, metarig, *left_out]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
        return path

    return generate
