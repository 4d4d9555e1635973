from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from keypose_addon.cli import main
from keypose_addon.puppets.drawn.scene import read_scene
from keypose_addon.puppets.drawn.skin import bend
from keypose_addon.settings import Settings
from keypose_addon.take import Take

pytestmark = pytest.mark.blender
bpy = pytest.importorskip("bpy")

from keypose_addon.blender.bake import bake  # noqa: E402
from keypose_addon.blender.characters.kinds import character_of  # noqa: E402
from keypose_addon.blender.characters.opening import add_flat_character  # noqa: E402


@pytest.fixture
def armature(studio, empty_scene):
    empty_scene.render.fps = 30
    return add_flat_character(studio / "char_cfg.yaml").armature


@pytest.fixture
def raised(make_motion):
    """Takes in which one arm rises by 60 degrees."""
    return lambda side, count=3: Take(
        Path("take"), make_motion(count, {f"upper_arm.{side}": ("y", 60 - 120 * (side == "L"))})
    )


def points_of(armature):
    mesh = armature.children[0].evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([mesh.matrix_world @ vertex.co for vertex in mesh.data.vertices])


def slope(armature, name):
    bpy.context.view_layer.update()
    along = armature.pose.bones[name].vector
    assert abs(along.y) < 1e-5
    return np.degrees(np.arctan2(along.z, abs(along.x)))


def weights_of(armature):
    return [[member.weight for member in vertex.groups] for vertex in armature.children[0].data.vertices]


def move_left_elbow(armature):
    bpy.ops.object.mode_set(mode="EDIT")
    bones = armature.data.edit_bones
    bones["left_elbow"].tail.x += 0.08
    bones["left_hand"].use_connect = True
    bones["left_hand"].roll += 1
    bpy.ops.object.mode_set(mode="OBJECT")


def test_an_interactive_scene_is_a_blend_that_bends_as_the_movie_does(edit):
    edit("scene", "video_render", "interactive")
    edit("scene", "scene:", "scene:\n  ADD_FLOOR: True\n  ADD_AD_RETARGET_BVH: True")
    edit("scene", "view:", "view:\n  BACKGROUND_IMAGE: mask.png")
    assert main(["scene", "scene.yaml"]) == 0
    bpy.ops.wm.open_mainfile(filepath=str(Path("scene.blend").absolute()))
    scene, (player,) = bpy.context.scene, read_scene(Path("scene.yaml")).players
    assert (scene.frame_end, scene.render.fps, scene.render.resolution_y) == (4, 10, 160)
    assert {"Floor", "Background", "Camera"} <= set(scene.objects.keys())
    for frame, in_front in ((2, True), (3, False)):
        scene.frame_set(frame + 1)
        points = points_of(scene.objects[player.drawing.name])
        expected = bend(player.skin, player.drawing.skeleton, player.pose, frame)
        assert abs(points[:, 0] + 1j * points[:, 2] - expected).max() < 1e-3
        hand, torso = (
            player.skin.weights[:, player.drawing.skeleton.names.index(name)].argmax()
            for name in ("left_hand", "torso")
        )
        assert (points[hand, 1] < points[torso, 1]) == in_front
        x, y, z = player.actor.positions[frame, player.actor.names.index("LHand")]
        assert scene.objects[f"{player.drawing.name} BVH"].pose.bones["LHand"].tail[:] == pytest.approx(
            (x, -z, y), abs=1e-4
        )


def test_a_bake_keys_the_limbs_and_a_layer_keeps_the_others(armature, raised):
    baked = bake(raised("L"), armature, Settings())
    assert (baked.first_frame, baked.last_frame, baked.warnings) == (1, 3, ())
    assert [slope(armature, f"{side}_hand") for side in ("left", "right")] == pytest.approx([60, 0], abs=0.01)
    assert points_of(armature)[:, 2].min() == pytest.approx(0, abs=1e-3)
    bake(raised("R"), armature, Settings(parts="right-arm"))
    assert [slope(armature, f"{side}_hand") for side in ("left", "right")] == pytest.approx([60, 60], abs=0.01)


def test_one_frame_poses_a_drawing_live(armature, raised):
    character_of(armature).live(Settings()).show(raised("L", 1))
    assert slope(armature, "left_elbow") == pytest.approx(60, abs=0.01)
    assert armature.animation_data is None


def test_moving_a_joint_renews_the_weights(armature, raised):
    before = weights_of(armature)
    move_left_elbow(armature)
    bake(raised("L"), armature, Settings())
    assert weights_of(armature) != before
    assert slope(armature, "left_hand") == pytest.approx(60, abs=0.01)


def test_painted_weights_outlast_a_moved_joint(armature, raised):
    armature.children[0].vertex_groups["neck"].add([0], 0.5, "REPLACE")
    painted = weights_of(armature)
    move_left_elbow(armature)
    bake(raised("L"), armature, Settings())
    assert weights_of(armature) == painted


def test_the_command_line_bakes_a_bvh_onto_a_drawing(shared, studio):
    clip = shared / "drawings/examples/bvh/cmu1/jumping_jacks.bvh"
    assert main(["bake", str(clip), "--rig", "char_cfg.yaml", "--end", "1", "--fps", "4", "-o", "out.gif"]) == 0
    with Image.open("out.gif") as gif:
        first = np.array(gif.convert("RGBA"))
        gif.seek(gif.n_frames - 1)
        assert 0.1 < (first[..., 3] > 0).mean() < 0.6
        assert (np.array(gif.convert("RGBA")) != first).mean() > 0.02


def test_the_panel_imports_a_drawing_and_bakes_onto_it(shared, studio, addon):
    assert bpy.ops.keypose.import_puppet(filepath=str(studio / "char_cfg.yaml")) == {"FINISHED"}
    armature = bpy.context.object
    clip = shared / "drawings/examples/bvh/rokoko/jesse_dance.bvh"
    assert bpy.ops.keypose.bake_from_video(filepath=str(clip), end=0.5) == {"FINISHED"}
    assert slope(armature, "torso") > 80
    assert slope(armature, "left_elbow") < -45
