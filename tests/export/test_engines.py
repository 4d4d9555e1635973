"""Each engine's conventions, root motion, and the ways to ask for them."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.export.outputs import write_output
from keypose_addon.cli import main
from keypose_addon.geometry import about, length, rotate
from keypose_addon.settings import Settings

from ..blender.scenes import build, joints, place
from ..retarget.skeletons import X, Z, posed, skeleton, take_of, turned, walk
from .characters import add_key, everything, figure, on_joints, with_face
from .readers import FBX_MINUS_Y, FBX_Y, FBX_Z, read

pytestmark = pytest.mark.blender
AT_30 = Settings(fps=30)


def turning_walk(frames=31, turn=4.0):
    motion = walk(frames)
    turns = about(Z, np.linspace(0, turn, frames))
    return replace(motion, root=rotate(turns, motion.root), rotations=turns[:, None] @ motion.rotations, contacts=None)


def headings(turns):
    return np.unwrap(np.arctan2(turns[:, 1, 0], turns[:, 0, 0]))


def as_mixamo():
    """In centimetres with Y up, in an object that undoes both; and with no root."""
    armature = build(turned(skeleton("A", fingers=()), about(X, -np.pi / 2), 100))
    place(armature, about(X, np.pi / 2), 0.01, (0, 0, 0))
    return armature, on_joints(armature)


@pytest.mark.parametrize(
    ("engine", "suffix", "header"),
    [
        ("unity", ".fbx", (1, FBX_Y, FBX_Z)),
        ("unreal", ".fbx", (0.01, FBX_Z, FBX_MINUS_Y)),
        ("godot", ".glb", None),
    ],
)
def test_an_engine_gets_the_character_at_the_origin_facing_its_way_with_no_scale(
    empty_scene, tmp_path, engine, suffix, header
):
    armature, _ = as_mixamo()
    bake(take_of(walk(4)), armature, AT_30)
    at_home = joints(armature)
    place(armature, about(Z, 2.0), 1, (3, 4, 5))
    write_output(tmp_path / f"out{suffix}", [armature], settings=Settings(engine=engine))
    found = read(tmp_path / f"out{suffix}", frames=range(4))
    assert found.tops == ["root"] and list(found.clips) == ["take"]
    assert np.allclose(found.matrices("root"), np.eye(4), atol=1e-4)
    for bone in ("hips", "hand.L", "toe.R"):
        assert np.allclose(found.places(bone), at_home[bone], atol=2e-4)
        assert np.allclose(np.linalg.det(found.matrices(bone)), 1, atol=1e-3)
    if header:
        assert [found.fbx[key] for key in ("unit", "up", "front")] == pytest.approx(header) and found.fbx["smoothed"]
        assert set(found.fbx["nodes"]) == {"Body", "Armature" if engine == "unreal" else "Rig"}
        assert np.allclose(list(found.fbx["nodes"].values()), np.eye(4).ravel(), atol=1e-5)


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
@pytest.mark.parametrize("own_root", [False, True])
def test_the_root_carries_travel_and_heading_in_the_export_only(empty_scene, tmp_path, suffix, own_root):
    armature, _ = figure(root=True) if own_root else as_mixamo()
    settings = Settings(fps=30, root_motion=True)
    bake(take_of(turning_walk()), armature, settings)
    baked, before = joints(armature), everything()
    write_output(tmp_path / f"out{suffix}", [armature], settings=settings)
    assert everything() == before and ("root" in armature.data.bones) == own_root
    found = read(tmp_path / f"out{suffix}", frames=range(31))
    assert found.tops == ["root"] and found.parents["hips"] == "root"
    assert np.allclose(found.places("root"), baked["hips"] * (1, 1, 0), atol=2e-4)
    assert np.allclose(headings(found.turns("root")), np.linspace(0, 4, 31), atol=0.01)
    assert np.allclose(found.turns("root")[:, 2, 2], 1, atol=1e-5)
    assert all(np.allclose(found.places(bone), baked[bone], atol=2e-4) for bone in ("hips", "foot.L", "hand.R"))


def test_the_heading_holds_through_a_somersault(empty_scene, tmp_path):
    armature, _ = figure()
    bake(take_of(posed(21, hips=about(Z, 1.0) @ about(X, np.linspace(0, 2 * np.pi, 21)))), armature, AT_30)
    write_output(tmp_path / "out.glb", [armature], settings=Settings(root_motion=True))
    assert np.allclose(headings(read(tmp_path / "out.glb", frames=range(21)).turns("root")), 1, atol=0.01)


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
def test_animation_only_has_the_same_skeleton_and_no_mesh(empty_scene, tmp_path, suffix):
    armature, body = figure()
    add_key(body, "jawOpen", range(8), (0, 0, -0.1))
    bake(take_of(with_face(walk(3), jawOpen=(0, 0.5, 1))), armature, AT_30)
    write_output(tmp_path / f"whole{suffix}", [armature], settings=Settings(engine="unity"))
    alone = Settings(engine="unity", animation_only=True, root_motion=True)
    (warning,) = write_output(tmp_path / f"clip{suffix}", [armature], settings=alone)
    whole, clip = (read(tmp_path / f"{name}{suffix}", frames=range(3)) for name in ("whole", "clip"))
    assert (whole.meshes, clip.meshes) == (1, 0) and "shape keys need their mesh" in warning
    assert clip.parents == whole.parents and np.allclose(clip.matrices("hand.L"), whole.matrices("hand.L"), atol=1e-4)


@pytest.mark.parametrize("by_keypose", [True, False])
def test_unreals_mannequin_keeps_its_root_and_its_ik_bones_on_their_limbs(empty_scene, shared, tmp_path, by_keypose):
    source = shared / "rigs" / "unreal_mannequin.fbx"
    if by_keypose:
        open_character(source)
    else:
        bpy.ops.import_scene.fbx(filepath=str(source))
    settings = Settings(fps=30, root_motion=True, engine="unreal", takes="one")
    warnings = bake(take_of(turning_walk(10)), find_armature(), settings).warnings
    assert ["no root bone" in each for each in warnings] == [True] * (not by_keypose)
    (warning,) = write_output(tmp_path / "out.fbx", [find_armature()], settings=settings)
    found, original = read(tmp_path / "out.fbx", frames=range(10)), read(source)
    assert found.parents == original.parents and found.meshes == 1 and "levels of detail" in warning
    assert all(found.fbx[key] == pytest.approx(original.fbx[key]) for key in ("unit", "up", "front"))
    for bone in original.parents:  # so that a clip fits the skeleton that the game already has
        assert np.allclose(found.matrices(bone, at_rest=True), original.matrices(bone, at_rest=True), atol=0.01), bone
    assert length(found.places("root")[-1]) > 0.1
    assert np.allclose(found.matrices("ik_foot_root"), found.matrices("root"), atol=0.01)
    markers = {f"ik_{limb}": limb for limb in ("foot_l", "foot_r", "hand_l", "hand_r")} | {"ik_hand_gun": "hand_r"}
    for marker, limb in markers.items():
        assert np.allclose(found.places(marker), found.places(limb), atol=2e-4)
        assert np.allclose(found.turns(marker), found.turns(limb), atol=1e-3)


@pytest.fixture
def files(empty_scene, tmp_path):
    armature, _ = figure()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"), copy=True)
    bake(take_of(walk(12)), armature, AT_30)
    write_output(tmp_path / "in" / "stroll.bvh", [armature])
    return tmp_path / "in" / "stroll.bvh", tmp_path / "hero.blend"


def test_bake_takes_an_engine(files, tmp_path, capsys):
    flags = ["--engine", "godot", "--root-motion", "--loop", "--takes", "one", "--animation-only"]
    assert main(["bake", str(files[0]), "--rig", str(files[1]), "-o", str(tmp_path / "out.glb"), *flags]) == 0
    found = read(tmp_path / "out.glb")
    assert (list(found.clips), found.tops, found.meshes) == (["stroll-loop"], ["root"], 0)
    assert "root bone" not in capsys.readouterr().err
    assert main(["bake", str(files[0]), "--rig", str(files[1]), "-o", str(tmp_path / "out.bvh"), *flags[:2]]) == 0
    assert "only .glb and .fbx" in capsys.readouterr().err


def test_a_batch_writes_the_engines_format(files, tmp_path, keypose):
    done = keypose("batch", files[0].parent, "--rig", files[1], "-o", tmp_path / "out", "--engine", "unreal")
    assert done.returncode == 0, done.stderr
    found = read(tmp_path / "out" / "stroll.fbx")
    assert list(found.clips) == ["stroll"] and found.fbx["up"] == FBX_Z


def test_the_panel_exports_with_its_settings(addon, tmp_path):
    armature, _ = figure()
    bake(take_of(walk(3)), armature, AT_30)
    bpy.context.scene.keypose.settings.engine = "unity"
    assert bpy.ops.keypose.export_character(filepath=str(tmp_path / "hero")) == {"FINISHED"}
    assert read(tmp_path / "hero.fbx").fbx["unit"] == 1
    with pytest.raises(RuntimeError, match="does not write this kind"):
        bpy.ops.keypose.export_character(filepath=str(tmp_path / "hero.obj"))
