"""Character files that Blender's importers refuse, or hide the rig of."""

import base64
import json
from pathlib import Path

import bpy
import numpy as np
import pytest

from keypose_addon.blender.armatures.bone_maps import choose_map
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.export.outputs import write_output
from keypose_addon.errors import KeyposeError
from keypose_addon.files.gltf.document import Gltf
from keypose_addon.files.gltf.meshopt import unpacked
from keypose_addon.geometry import unit
from keypose_addon.retarget.skeleton.bone_map import missing_roles
from keypose_addon.settings import Settings

from ..blender.scenes import joints
from ..retarget.skeletons import limb_errors, take_of, wild
from .characters import add_key, figure, gap, shown_skin, with_face
from .readers import node, read

pytestmark = pytest.mark.blender


def packed_by_meshoptimizer(*jobs):
    """For each array and its description: the packed bytes, and what the reference decoder makes of those."""
    given = [
        {"data": base64.b64encode(bytes(data)).decode(), "filter": "NONE", "version": 0} | how for data, how in jobs
    ]
    return [tuple(map(base64.b64decode, pair)) for pair in node(Path(__file__).parent / "pack.mjs", given)]


def test_meshopt_unpacks_as_the_reference_decoder_does():
    random, count = np.random.default_rng(0), 777
    smooth = np.cumsum(random.normal(0, 1, (count, 4)), 0)
    columns = [smooth.astype("<f4"), (smooth * 40).astype("<i2"), smooth.astype("i1"), np.zeros((count, 4), "u1")]
    mixed = np.hstack([each.view("u1") for each in (*columns, random.integers(0, 256, (count, 4), "u1"))])
    grid = np.arange(400).reshape(20, 20)
    quads = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], -1).reshape(-1, 4)
    triangles = np.concatenate([quads[:, [0, 1, 2, 0, 2, 3]].ravel(), random.integers(0, 400, 300)])
    in_order = np.argsort(np.argsort(np.unique(triangles, return_index=True)[1]))[triangles]
    normals, rotations = (unit(random.normal(0, 1, (count, 4)) * (1, 1, 1, w)).astype("<f4") for w in (0, 1))
    vertices = {"mode": "ATTRIBUTES", "count": count}
    jobs = [(mixed, vertices | {"stride": mixed.shape[1], "version": version}) for version in (0, 1)]
    jobs += [
        (indices.astype(f"<u{stride}"), {"mode": mode, "count": len(indices), "stride": stride})
        for indices, stride in ((triangles, 2), (np.tile(in_order, 2), 4))
        for mode in ("TRIANGLES", "INDICES")
    ]
    exact = len(jobs)
    for values, name, stride, bits in (
        (normals, "OCTAHEDRAL", 4, 8), (normals, "OCTAHEDRAL", 8, 12), (rotations, "QUATERNION", 8, 12),
        (smooth.astype("<f4"), "EXPONENTIAL", 16, 15), (np.abs(rotations), "COLOR", 4, 6),
        (np.abs(rotations), "COLOR", 8, 11),
    ):  # fmt: skip
        jobs.append((values, vertices | {"stride": stride, "filter": name, "bits": bits}))
    for number, ((_, how), (packed, plain)) in enumerate(zip(jobs, packed_by_meshoptimizer(*jobs), strict=True)):
        ours = unpacked(packed, how["count"], how["stride"], how["mode"], how.get("filter", "NONE"))
        if number < exact or how["filter"] == "EXPONENTIAL":
            assert ours == plain, how
        else:  # the format allows these filters to round either way
            kind = f"<i{how['stride'] // 4}"
            assert np.abs(np.frombuffer(ours, kind) - np.frombuffer(plain, kind)).max() <= 1, how


@pytest.fixture
def packed_gltf(empty_scene, tmp_path):
    """A .gltf with a .bin beside it, and the skin that it should open with."""
    armature, _ = figure()
    empty_scene.frame_end = 1
    write_output(tmp_path / "plain.glb", [armature])
    gltf = Gltf.read(tmp_path / "plain.glb")
    accessor = gltf.tree["accessors"][gltf.tree["meshes"][0]["primitives"][0]["attributes"]["POSITION"]]
    view, how = gltf.tree["bufferViews"][accessor["bufferView"]], {"mode": "ATTRIBUTES", "count": accessor["count"]}
    start = view.get("byteOffset", 0)
    ((packed, _),) = packed_by_meshoptimizer((gltf.binary[start : start + view["byteLength"]], how | {"stride": 12}))
    view |= {
        "buffer": 1,
        "byteOffset": 0,
        "extensions": {"EXT_meshopt_compression": gltf.append(packed) | how | {"byteStride": 12}},
    }
    gltf.tree["buffers"] = [
        {"uri": "my%20hero.bin", "byteLength": len(gltf.binary)},
        {"byteLength": view["byteLength"]},
    ]
    gltf.tree["extensionsUsed"] = gltf.tree["extensionsRequired"] = ["EXT_meshopt_compression"]
    (tmp_path / "my hero.bin").write_bytes(gltf.binary)
    (tmp_path / "hero.gltf").write_text(json.dumps(gltf.tree))
    return tmp_path / "hero.gltf", shown_skin(0)


def test_a_packed_gltf_opens_and_a_broken_one_says_why(packed_gltf):
    path, skin = packed_gltf
    open_character(path)
    assert gap(shown_skin(0), skin) < 1e-5
    data = path.with_name("my hero.bin")
    data.write_bytes(data.read_bytes()[:-50])
    with pytest.raises(KeyposeError, match=r"hero\.gltf.*damaged"):
        open_character(path)
    data.unlink()
    with pytest.raises(KeyposeError, match=r"my hero\.bin.*together"):
        open_character(path)


def test_a_real_meshopt_avatar_opens_as_three_js_reads_it(shared):
    open_character(path := shared / "rigs" / "meshopt_avatar.glb")
    assert not missing_roles(choose_map(find_armature()).bones)
    assert gap(shown_skin(0), read(path, skin=True, validate=False).skin) < 2e-4
    assert all(image.size[0] for image in bpy.data.images)


def test_an_ascii_fbx_opens_or_says_what_will_open_it(shared):
    if bpy.app.version < (4, 5):
        with pytest.raises(KeyposeError, match=r"ASCII.*Blender 4\.5 or later, or export it again as binary"):
            open_character(shared / "rigs" / "maya_ascii.fbx")
    else:
        open_character(shared / "rigs" / "maya_ascii.fbx")
        bake(take_of(wild(3)), find_armature(), Settings(fps=30))
        assert limb_errors(joints(find_armature()), wild(3)).max() < 0.1


def test_a_linked_collection_is_baked_through_an_override(empty_scene, tmp_path):
    armature, body = figure()
    add_key(body, "jawOpen", range(8), (0, 0, -0.1))
    hero = bpy.data.collections.new("Hero")
    for each in (armature, body):
        hero.objects.link(each)
    bpy.data.libraries.write(str(library := tmp_path / "library.blend"), {hero})
    unchanged = library.read_bytes()
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=str(library / "Collection"), filename="Hero")
    bpy.context.scene.objects["Hero"].location = (5, 0, 0)
    with pytest.raises(KeyposeError, match=r"Hero.*Library Override > Make"):
        find_armature()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))

    open_character(tmp_path / "shot.blend")
    assert bake(take_of(with_face(wild(3), jawOpen=0.7)), find_armature(), Settings(fps=30)).warnings == ()
    for suffix in (".glb", ".blend"):
        write_output(tmp_path / "elsewhere" / f"out{suffix}", [find_armature()])
    open_character(tmp_path / "elsewhere" / "out.blend")
    armature, found = find_armature(), read(tmp_path / "elsewhere" / "out.glb", frames=[2], skin=True)
    assert armature.override_library and armature.matrix_world.translation.x == 5
    assert limb_errors(joints(armature), wild(3)).max() < 0.1 and library.read_bytes() == unchanged
    assert found.weights("jawOpen") == pytest.approx(0.7) and gap(found.skin, shown_skin(2)) < 2e-4
    library.unlink()
    with pytest.raises(KeyposeError, match=r"library\.blend, which is not there"):
        open_character(tmp_path / "shot.blend")


@pytest.mark.parametrize("scale", [0.01, 1, 100])
def test_a_scaled_gltf_skeleton_gets_bones_of_its_own_size_and_props_stay_in_place(empty_scene, tmp_path, scale):
    up = [0, 0.5 / scale, 0]
    nodes = [
        {"name": "Rig", "scale": [scale] * 3, "children": [1]},
        {"name": "root", "children": [2, 6]},  # in one place with its child, so it has no length to go by
        {"name": "hips", "children": [3]},
        {"name": "spine", "translation": up, "children": [4]},
        {"name": "head", "translation": up, "children": [5]},
        {"name": "hat", "translation": up},
        {"name": "plinth", "translation": up},
    ]
    tree = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": nodes,
        "skins": [{"joints": [1, 2, 3, 4]}],
    }
    (tmp_path / "rig.gltf").write_text(json.dumps(tree))
    open_character(tmp_path / "rig.gltf")
    armature, step = find_armature(), up[1] * scale
    lengths = {bone.name: bone.length * scale for bone in armature.data.bones}
    assert lengths.pop("root") <= 2 * step
    assert lengths == pytest.approx(dict.fromkeys(lengths, step), rel=1e-3)
    heights = [bpy.data.objects[name].matrix_world.translation.z for name in ("hat", "plinth")]
    assert heights == pytest.approx([3 * step, step], abs=1e-3)


@pytest.mark.parametrize("name", ["mixamo_Xbot.glb", "quaternius_platformer.glb"])
def test_bones_of_scaled_characters_are_as_long_as_their_limbs(shared, name):
    open_character(shared / "rigs" / name)
    bones = find_armature().data.bones
    limbs = [bone for bone in bones if len(bone.children) == 1]
    gaps = [(bone.children[0].head_local - bone.head_local).length for bone in limbs]
    assert np.median(np.divide([bone.length for bone in limbs], gaps)) == pytest.approx(1, abs=0.01)
