import pytest


@pytest.fixture
def character(addon):
    import bpy

    bpy.ops.keypose.add_sample_character()
    bpy.context.scene.render.fps = 30
    return bpy.context.object
