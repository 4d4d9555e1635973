"""Fixtures for all tests. The sample video is tracked once, and nothing touches the user's own cache."""

import atexit
import os
import subprocess
import sys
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


def pytest_sessionfinish(exitstatus):
    """The bpy 4.2 module crashes while Python shuts down after a long run, so leave first, with the tests' result."""
    if "bpy" in sys.modules and sys.modules["bpy"].app.version < (4, 3):
        atexit.register(os._exit, int(exitstatus))
        atexit.register(sys.stdout.flush)
