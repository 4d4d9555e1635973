"""Takes in a saved .blend: moved, without their videos, from older releases, and from a command."""

import shutil

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.cli import main
from keypose_addon.files import recordings_folder

from .taking import lift_the_hips, make, make_three, ops, path_of, paths, rig, select, selected, takes
from .test_stored import FIXTURES, chosen

pytestmark = pytest.mark.blender


def save(path):
    path.parent.mkdir(exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(path))


def reopen(path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    return bpy.context.scene.keypose


def same(first, second):
    return first.keys() == second.keys() and all(np.allclose(first[name], second[name], atol=1e-5) for name in first)


@pytest.fixture
def project(state, film, tmp_path):
    """Three takes, one of them tweaked, saved in a folder with their footage."""
    (tmp_path / "old" / "footage").mkdir(parents=True)
    state.video = shutil.copy(film, tmp_path / "old" / "footage" / "film.npz").as_posix()
    make_three()
    select("wave")
    ops.tweak_take()
    lift_the_hips(10)
    wanted = paths()
    save(tmp_path / "old" / "hero.blend")
    return wanted


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_a_file_that_moves_with_its_videos_keeps_them(project, tmp_path, move):
    move(tmp_path / "old", tmp_path / "new")
    reopen(tmp_path / "new" / "hero.blend")
    assert {take.video for take in takes()} == {str(tmp_path / "new" / "footage" / "film.npz")}
    assert same(paths(), project)
    select("wave")
    assert ops.bake_takes() == {"FINISHED"} and same(paths(), project)
    save(tmp_path / "elsewhere" / "hero.blend")
    assert reopen(tmp_path / "elsewhere" / "hero.blend").video == state_video(tmp_path / "new")


def state_video(folder):
    return str(folder / "footage" / "film.npz")


def test_a_missing_video_loses_no_keys_and_is_found_again_for_all_takes(project, tmp_path):
    shutil.move(state_video(tmp_path / "old"), tmp_path / "renamed.npz")
    reopen(tmp_path / "old" / "hero.blend")
    with pytest.raises(RuntimeError, match=r"keeps its keys\. Press Find Video"):
        ops.bake_takes()
    assert same(paths(), project)
    ops.find_video(filepath=str(tmp_path / "renamed.npz"))
    assert [take.video for take in takes()] == [str(tmp_path / "renamed.npz")] * 3
    assert ops.bake_takes() == {"FINISHED"} and same(paths(), project)


def test_a_live_recording_is_saved_beside_the_file(state, film, tmp_path):
    recordings_folder().mkdir(parents=True, exist_ok=True)
    state.video = shutil.copy(film, recording := recordings_folder() / "Live 1.npz").as_posix()
    make("live", 0, 1)
    save(tmp_path / "hero.blend")
    recording.unlink()
    assert reopen(tmp_path / "hero.blend").video == str(tmp_path / "recordings" / "Live 1.npz")
    assert ops.bake_takes() == {"FINISHED"}


@pytest.mark.parametrize(
    ("release", "corrections", "engine"), [("f97ae6f", 0, {}), ("ea2e536", 1, {"engine": "unity"})]
)
def test_the_last_bake_of_an_older_file_opens_as_a_take(addon, tmp_path, release, corrections, engine):
    state = reopen(FIXTURES / f"last_bake_{release}.blend")
    (take,) = takes()
    assert (take.name, take.video, take.frames[:]) == ("capture_v1", "//capture_v1.npz", (1, 4))
    assert chosen() == {"start": 1.8, "mirror": True, "smoothing": 2, "face_rest": "none"} | engine
    assert len(state.corrections) == corrections
    row = take.stretches[-1]
    assert (row.first_frame, row.last_frame) == (2, 3) and row.name in ("Head out of sight", "Left arm jerks")
    assert bpy.context.scene.timeline_markers.keys() == [f"? {each.name}" for each in take.stretches]
    before, names = path_of("RightHand"), bpy.data.actions.keys()
    assert ops.bake_takes() == {"FINISHED"}
    assert path_of("RightHand") == pytest.approx(before, abs=0.15)  # the solver is a newer one
    assert len(bpy.data.actions) == len(names) and "earlier" in bpy.data.actions
    take.name = "mine"
    assert keys.current_action(bpy.data.shape_keys[0]).name == "mine Face"
    save(tmp_path / "upgraded.blend")
    reopen(tmp_path / "upgraded.blend")
    assert takes().keys() == ["mine"] and ops.bake_takes() == {"FINISHED"}


@pytest.mark.parametrize("typed", ["//film.npz", "//videos/film.npz", "//videos\\film.npz", "D:\\videos\\film.npz"])
def test_a_video_is_found_beside_the_file_however_its_path_was_written(state, film, tmp_path, typed):
    make("one", 0, 0.5)
    (folder := tmp_path / "project").mkdir()
    shutil.copy(film, folder / "film.npz")
    selected().video = typed
    save(folder / "hero.blend")
    assert bpy.path.abspath(reopen(folder / "hero.blend").video) == str(folder / "film.npz")


def test_takes_of_version_1_open(addon):
    state = reopen(FIXTURES / "takes_v1.blend")
    assert [(take.name, take.is_exported) for take in takes()] == [("plain", False), ("tweaked", True), ("next", True)]
    assert selected().name == "tweaked" and state.video == str(FIXTURES / "capture_v1.npz")
    assert (state.settings.mirror, len(state.corrections), state.export.engine) == (True, 1, "godot")
    tweaked = path_of("Hips")
    select("plain")
    assert tweaked[:, 2] == pytest.approx(path_of("Hips")[:, 2] + 0.3, abs=0.02)
    rig().keypose.version = 2
    with pytest.raises(RuntimeError, match="takes are from a newer Keypose"):
        ops.bake_takes()


def test_a_commands_blend_opens_with_its_take(addon, film, tmp_path):
    assert main(["bake", str(film), "--end", "1", "--mirror", "-o", str(tmp_path / "out.blend")]) == 0
    reopen(tmp_path / "out.blend")
    assert takes().keys() == ["film"] and chosen() == {"end": 1, "mirror": True}
    assert ops.bake_takes() == {"FINISHED"} and len(takes()) == 1


def test_an_override_of_a_linked_character_keeps_its_takes(addon, film, tmp_path):
    ops.add_sample_character()
    collection = bpy.data.collections.new("Hero")
    for each in bpy.data.objects:
        collection.objects.link(each)
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {collection})
    bpy.ops.wm.read_factory_settings(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, loaded):
        loaded.collections = ["Hero"]
    scene = bpy.context.scene
    loaded.collections[0].override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
    scene.keypose.video, scene.keypose.settings.solver = str(film), "direct"
    make_three()
    select("before")
    ops.duplicate_take()
    ops.tweak_take()
    lift_the_hips(10)
    wanted = paths()
    for _ in range(2):
        save(tmp_path / "shot.blend")
        reopen(tmp_path / "shot.blend")
        assert same(paths(), wanted)
        select(takes()[0].name)
        del wanted[selected().name]
        ops.delete_take()
