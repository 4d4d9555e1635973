"""The animator's own layers, and what an export makes of takes, as readers that are not ours find it."""

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.blender.animation.finishing import push_to_nla
from keypose_addon.cli import main
from tests.export.readers import read

from .taking import lift_the_hips, make, make_three, ops, path_of, paths, rig, select, selected, takes
from .test_bake_operator import everything

pytestmark = pytest.mark.blender


def by_the_button():
    ops.tweak_take()
    lift_the_hips(10)


def by_hand():
    push_to_nla(rig())
    rig().animation_data.action_blend_type = "COMBINE"
    lift_the_hips(10)


def by_hand_in_two_strips():
    push_to_nla(rig())
    for _ in range(2):
        rig().animation_data.action_blend_type = "COMBINE"
        lift_the_hips(10, 0.15)
        push_to_nla(rig())
        rig().animation_data.nla_tracks[-1].strips[0].blend_type = "COMBINE"


WAYS = pytest.mark.parametrize("tweak", [by_the_button, by_hand, by_hand_in_two_strips])


@WAYS
def test_a_layer_outlasts_settings_other_takes_and_a_copy(state, tweak):
    make("wave", 1.5, 2.5)
    plain = path_of("Hips")
    tweak()
    assert path_of("Hips")[:, 2] == pytest.approx(plain[:, 2] + 0.3, abs=0.01)
    make("other", 0, 1)
    assert path_of("Hips")[:, 2].max() < plain[:, 2].max() + 0.1
    select("wave")
    state.settings.mirror = True
    assert ops.bake_takes() == {"FINISHED"}
    ops.duplicate_take()
    for name in ("wave", "wave.001"):
        select(name)
        assert path_of("Hips")[:, 2] == pytest.approx(plain[:, 2] + 0.3, abs=0.02)
        assert path_of("RightHand")[15, 2] > 1.5
    ops.remove_tweaks()
    found = paths("Hips")
    assert found["wave"][:, 2] == pytest.approx(found["wave.001"][:, 2] + 0.3, abs=0.01)


def test_a_tweak_stays_on_its_moment_of_the_video(state):
    make("wave", 1, 3)
    ops.tweak_take()
    for frame, metres in ((21, 0), (41, 0), (31, 0.3)):
        lift_the_hips(frame, metres)
    bpy.context.scene.keypose_trim.start = 1.5
    ops.retrim_take()
    state.settings.fps = 60
    ops.bake_takes()
    assert path_of("Hips")[:, 2].argmax() == pytest.approx(30, abs=1)


def test_a_patch_keeps_the_tweak_of_the_take_beneath(state):
    make("wave", 1.5, 2.5)
    by_the_button()
    tweaked = path_of("Hips")
    state.settings.parts = "left-arm"
    state.settings.mirror = True
    ops.bake_takes()
    assert len(takes()) == 2 and not takes()[0].settings.parts
    assert path_of("Hips") == pytest.approx(tweaked, abs=1e-4)
    assert path_of("LeftHand")[15, 2] < paths("LeftHand")["wave"][15, 2] - 0.4


@pytest.mark.parametrize(("suffix", "tweak"), [(".glb", by_the_button), (".fbx", by_hand_in_two_strips)])
def test_the_ticked_takes_are_exported_whole_with_their_layers(state, film, tmp_path, suffix, tweak):
    make_three()
    make("unticked", 0, 0.5)
    selected().is_exported = False
    select("wave")
    tweak()
    wanted = paths("LeftHand")
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.add_sample_character()
    for _ in range(2):
        ops.bake_from_video(filepath=str(film), end=0.2, solver="direct")
    state.armature = rig()
    select("wave")
    bpy.context.scene.frame_end = 5
    before, path = (everything(), path_of("LeftHand").tolist()), tmp_path / f"hero{suffix}"
    bpy.context.scene.frame_set(before[0][3])
    ops.export_character(filepath=str(path))
    assert (everything(), path_of("LeftHand").tolist()) == before
    assert read(path, "wave").clips == pytest.approx({"wave": 1, "before": 1, "after": 0.5}, abs=1e-3)
    for name in ("before", "wave", "after"):
        found = read(path, name, range(len(wanted[name])), validate=False)
        assert found.places("LeftHand") == pytest.approx(wanted[name], abs=1e-3)


def test_the_clips_that_a_character_came_with_go_along(state, tmp_path):
    make("theirs", 0, 1)
    ops.export_character(filepath=str(tmp_path / "hero.glb"))
    ops.import_rig(filepath=str(tmp_path / "hero.glb"))
    hero = state.armature
    ops.bake_from_video(filepath=state.video, end=0.5, solver="direct", take_name="mine", fps=60)
    bpy.data.objects.remove(rig())  # whose actions stay in the file
    ops.export_character(filepath=str(tmp_path / "both.glb"))
    assert read(tmp_path / "both.glb", "mine").clips == pytest.approx({"mine": 0.5, "theirs": 1}, abs=1e-3)
    hero.keypose.takes[0].is_exported = False
    ops.export_character(filepath=str(tmp_path / "one.glb"))
    assert list(read(tmp_path / "one.glb", "theirs").clips) == ["theirs"]


def test_a_format_for_one_take_gets_a_file_each(state, tmp_path):
    make_three()
    ops.export_character(filepath=str(tmp_path / "hero.bvh"), file_each=True)
    ops.export_character(filepath=str(tmp_path / "selected.bvh"))
    frames = {file.name: int(file.read_text().partition("Frames:")[2].split()[0]) for file in tmp_path.glob("*.bvh")}
    assert frames == {"hero_before.bvh": 31, "hero_wave.bvh": 31, "hero_after.bvh": 16, "selected.bvh": 16}
    assert keys.current_action(rig()).name == "after"
    for take in takes():
        take.is_exported = False
    with pytest.raises(RuntimeError, match="none of its takes is ticked"):
        ops.export_character(filepath=str(tmp_path / "none.glb"))


def test_a_command_exports_the_takes_of_a_saved_file_with_their_tweaks(state, addon, film, tmp_path):
    make("wave", 1.5, 2.5)
    by_the_button()
    wanted = path_of("Hips")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    addon.unregister()
    try:
        flags = ["--rig", str(tmp_path / "saved.blend"), "--end", "0.5", "-o", str(tmp_path / "out.glb")]
        assert main(["bake", str(film), *flags]) == 0
    finally:
        addon.register()
    found = read(tmp_path / "out.glb", "wave", range(31))
    assert list(found.clips) == ["film", "wave"] and np.allclose(found.places("Hips"), wanted, atol=1e-3)
