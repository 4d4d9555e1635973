from dataclasses import replace

import pytest

from keypose_addon.capture.data import select_frames
from keypose_addon.capture.store import save_capture


@pytest.fixture(scope="session")
def short_capture(sample_take):
    """The sample's raised left hand, from time 0."""
    capture = select_frames(sample_take.capture, slice(40, 70))
    return replace(capture, times=capture.times - capture.times[0])


@pytest.fixture(scope="session")
def wave(short_capture, tmp_path_factory):
    path = tmp_path_factory.mktemp("panel") / "wave.npz"
    save_capture(short_capture, path)
    return str(path)


@pytest.fixture
def character(addon):
    import bpy

    bpy.ops.keypose.add_sample_character()
    bpy.context.scene.render.fps = 30
    return bpy.context.object
