import pytest


@pytest.fixture
def character(addon):
    import bpy

    bpy.ops.keypose.add_sample_character()
    bpy.context.scene.render.fps = 30
    return bpy.context.object


@pytest.fixture(scope="session")
def film(sample_take, tmp_path_factory):
    """The whole sample as a capture: the left hand is up from 1.5 to 2.5 s."""
    from keypose_addon.capture.storage.capture_file import save_capture

    path = tmp_path_factory.mktemp("film") / "film.npz"
    save_capture(sample_take.capture, path)
    return path


@pytest.fixture
def state(character, film):
    """The panel, with the film chosen and the quick solver."""
    import bpy

    state = bpy.context.scene.keypose
    state.video, state.settings.solver = str(film), "direct"
    return state
