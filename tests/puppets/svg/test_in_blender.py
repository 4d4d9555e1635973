"""Baking, editing and exporting a puppet."""

import json
import struct

import cv2
import numpy as np
import pytest
from PIL import Image

from keypose_addon.capture import landmarks as lm
from keypose_addon.errors import KeyposeError
from keypose_addon.puppets.svg import template
from keypose_addon.puppets.svg.joints import FACE_LANDMARKS, lids
from keypose_addon.settings import Settings

pytestmark = pytest.mark.blender
bpy = pytest.importorskip("bpy")

from keypose_addon.blender.animation import keys  # noqa: E402
from keypose_addon.blender.bake import bake  # noqa: E402
from keypose_addon.blender.characters.kinds import character_of  # noqa: E402
from keypose_addon.blender.characters.opening import add_flat_character  # noqa: E402
from keypose_addon.blender.export.outputs import write_output  # noqa: E402
from keypose_addon.blender.puppets.build import layers_of  # noqa: E402
from keypose_addon.blender.puppets.frames import evaluated_mesh, evaluated_points  # noqa: E402
from keypose_addon.blender.puppets.svg.stored import read_stored  # noqa: E402
from keypose_addon.puppets.svg.reading.reader import read_artwork  # noqa: E402

ART = (
    '<rect id="shirt" x="450" y="400" width="100" height="150" fill="red"/>'
    '<path id="shoe" d="M540 870h30v40h-30z" fill="blue"/>'
    '<path id="arm" d="M600 385C650 370 750 400 800 385" fill="none" stroke="lime" stroke-width="20"/>'
)
AT_30 = Settings(fps=30)


@pytest.fixture
def simple(puppet_file, empty_scene):
    return add_flat_character(puppet_file(ART)).armature


def shown(armature):
    stored = read_stored(armature)
    return {stored.plan.parts[layer // 2].name for layer in layers_of(evaluated_mesh(stored.artwork))}


def outlines(path):
    """The first frame of each path in an exported SVG."""
    from xml.etree import ElementTree

    return {each.get("data-name"): each.attrib for each in ElementTree.parse(path).findall(".//{*}path")}


def test_paths_are_hidden_while_their_joints_are_out_of_view(simple, performer, empty_scene, tmp_path):
    performer.body[12:, [*lm.KNEE, *lm.ANKLE], 1] += 600
    bake(performer.take(), simple, AT_30)
    assert shown(simple) == {"shirt", "shoe", "arm"}
    empty_scene.frame_set(30)
    assert shown(simple) == {"shirt", "arm"}
    write_output(tmp_path / "out.svg", [simple])
    assert (tmp_path / "out.svg").read_text().count('attributeName="visibility"') == 1
    bake(performer.take(), simple, Settings(fps=30, hide_below=0))
    assert "shoe" in shown(simple)


@pytest.mark.parametrize("proportions", ["character", "performer"])
def test_limbs_that_are_never_seen_stay_whole_and_at_ease(fox, performer, empty_scene, proportions):
    performer.confidence[:, lm.ELBOW[0] :] = 0.05
    performer.body[:, lm.WRIST, 1] -= 300  # the tracker guesses wildly at what it cannot see
    armature = add_flat_character(fox).armature
    everything = shown(armature)
    bake(performer.take(slice(3)), armature, Settings(fps=30, proportions=proportions))
    assert shown(armature) == everything
    posed, drawn = armature.pose.bones, armature.data.bones
    leg = drawn["rightAnkle"].head_local - drawn["rightHip"].head_local
    assert (posed["rightAnkle"].head - posed["rightHip"].head - leg).length < 0.01
    assert (posed["leftWrist"].head - posed["leftShoulder"].head).normalized().z < -0.9


def heights(armature, names):
    stored = read_stored(armature)
    points = evaluated_points(stored.cage, armature)
    return np.array([np.ptp(points[part.anchors, 1]) for part in stored.plan.parts if part.name in names])


def blink(performer, frames):
    for side in ("left", "right"):
        upper, lower = ([FACE_LANDMARKS[joint] for joint in lid] for lid in lids(side))
        performer.face[frames, upper, 1] = performer.face[frames, lower[::-1], 1]
    performer.blendshapes[frames, lm.BLENDSHAPES.index("eyeBlinkLeft")] = 1


@pytest.mark.parametrize(("below", "radius", "grouped"), [(0, 14, False), (22, 9, True), (0, 4, False)])
def test_a_round_eye_blinks_wherever_it_was_drawn(below, radius, grouped, puppet_file, performer, empty_scene):
    corners = {f"leftEye{k}": template.place(f"leftEye{k}") for k in range(6)}
    x, y = np.mean(list(corners.values()), 0)
    circles = {"eye": (0, radius), "pupil": (0, radius / 2), "cheek": (radius + 16, 8)}
    art = "".join(f'<circle id="{n}" cx="{x}" cy="{y + below + down}" r="{r}"/>' for n, (down, r) in circles.items())
    copies = "".join(f'<circle id="{name}_1" cx="{a}" cy="{b}" r="1"/>' for name, (a, b) in corners.items())
    armature = add_flat_character(puppet_file(f"<g>{copies}{art}</g>" if grouped else art, face=True)).armature
    blink(performer, slice(20, 26))
    bake(performer.take(), armature, AT_30)
    empty_scene.frame_set(3)
    when_open = heights(armature, circles)
    empty_scene.frame_set(23)
    eye, pupil, cheek = heights(armature, circles) / when_open
    assert eye < 0.3 and pupil < 0.4
    if shapes := read_stored(armature).cage.data.shape_keys:
        shapes.key_blocks["blink left"].mute = True
        empty_scene.frame_set(23)
    assert heights(armature, ["cheek"]) / when_open[2] == pytest.approx(cheek), "only the eye is squeezed"


def test_one_part_is_baked_over_a_take(simple, performer):
    bake(performer.take(slice(3)), simple, AT_30)
    before = {name: simple.pose.bones[name].head.copy() for name in ("leftWrist", "rightWrist")}
    performer.body[:, lm.WRIST, 1] += 200
    performer.confidence[:, [*lm.KNEE, *lm.ANKLE]] = 0
    bake(performer.take(slice(3)), simple, Settings(fps=30, parts="left-arm"))
    moved = {name: (simple.pose.bones[name].head - head).length for name, head in before.items()}
    assert moved["leftWrist"] > 0.1 and moved["rightWrist"] < 1e-6 and "shoe" in shown(simple)


def test_edited_weights_keys_and_colours_reach_the_exports(simple, performer, empty_scene, tmp_path):
    bake(performer.take(slice(2)), simple, AT_30)
    stored = read_stored(simple)

    def exported():
        write_output(tmp_path / "out.svg", [simple])
        write_output(tmp_path / "out.png", [simple], size=120)
        return outlines(tmp_path / "out.svg"), np.array(Image.open(tmp_path / "out_0001.png"))

    def changed(one, other):
        assert one[1].shape != other[1].shape or (one[1] != other[1]).any()
        return [name for name in one[0] if one[0][name] != other[0][name]]

    first = exported()
    for group in stored.cage.vertex_groups:
        group.remove(stored.plan.parts[0].anchors)
    stored.cage.vertex_groups["leftElbow-leftWrist"].add(stored.plan.parts[0].anchors, 1, "REPLACE")
    stored.cage.data.update()
    assert changed(first, painted := exported()) == ["shirt"]

    ankle = next(curve for curve in keys.fcurves_of(simple) if "leftAnkle" in curve.data_path)
    ankle.keyframe_points[0].co.y += 0.2
    assert changed(painted, keyed := exported()) == ["shoe"]

    shader = next(node for node in stored.artwork.data.materials[0].node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Emission Color"].default_value = (1, 0, 1, 1)
    paths, picture = exported()
    assert changed(keyed, (paths, picture)) == ["shirt"] and paths["shirt"]["fill"] == "#ff00ff"
    assert (picture == (255, 0, 255, 255)).all(-1).any()


def test_the_mesh_lies_on_the_bent_curves_and_strokes_keep_their_width(simple, performer):
    from keypose_addon.puppets.svg.reading.outlines import basis

    bake(performer.take(slice(1)), simple, AT_30)
    stored = read_stored(simple)
    controls = evaluated_points(stored.cage, simple)[stored.plan.parts[2].area.chains[0].segments[0], :2]
    curve = basis(np.linspace(0, 1, 2000)) @ controls
    points = evaluated_points(stored.artwork, simple)
    stroke = points[points[:, 2] > points[:, 2].max() - 1e-5, :2]
    distances = np.linalg.norm(stroke[:, None] - curve, axis=2).min(1)
    assert len(stroke) > 20 and distances == pytest.approx(10 * stored.plan.metres, rel=0.01)


def test_movies_have_every_frame_and_a_gif_is_transparent(simple, performer, tmp_path):
    performer.body[:, lm.WRIST[0], 1] += np.arange(30) * 30
    bake(performer.take(slice(4)), simple, AT_30)
    for suffix in (".gif", ".mp4"):
        write_output(tmp_path / f"out{suffix}", [simple], size=96)
    with Image.open(tmp_path / "out.gif") as gif:
        assert gif.n_frames == 4 and set(np.unique(np.array(gif.convert("RGBA"))[..., 3])) == {0, 255}
    assert cv2.VideoCapture(str(tmp_path / "out.mp4")).get(cv2.CAP_PROP_FRAME_COUNT) == 4


def test_a_glb_has_one_skinned_mesh_and_the_scene_is_left_as_it_was(simple, performer, tmp_path):
    bake(performer.take(slice(2)), simple, AT_30)
    before = {item.name: item.visible_get() for item in bpy.context.scene.objects}
    write_output(tmp_path / "out.glb", [simple])
    data = (tmp_path / "out.glb").read_bytes()
    gltf = json.loads(data[20 : 20 + struct.unpack("<I", data[12:16])[0]])
    assert len(gltf["meshes"]) == len(gltf["skins"]) == len(gltf["animations"]) == 1
    assert {item.name: item.visible_get() for item in bpy.context.scene.objects} == before


def test_a_saved_puppet_moves_with_scripts_switched_off_and_bakes_again(fox, performer, empty_scene, tmp_path):
    performer.open_mouth(slice(2, None))
    armature = add_flat_character(fox).armature
    bake(performer.take(slice(4)), armature, AT_30)
    empty_scene.frame_set(4)
    wanted = evaluated_points(read_stored(armature).artwork, armature)
    empty_scene.frame_set(1)
    write_output(tmp_path / "fox.blend", [armature])
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "fox.blend"), use_scripts=False)
    armature = bpy.data.objects["fox"]
    bpy.context.scene.frame_set(4)
    assert all(curve.driver.is_simple_expression for curve in armature.animation_data.drivers)
    assert evaluated_points(read_stored(armature).artwork, armature) == pytest.approx(wanted, abs=1e-5)
    assert bpy.context.scene.camera and bake(performer.take(slice(2)), armature, AT_30).last_frame == 2


def test_live_poses_and_hides_without_keys(simple, performer):
    performer.confidence[10:, [*lm.KNEE, *lm.ANKLE]] = 0
    live = character_of(simple).live(Settings())
    for frame in range(30):
        live.show(performer.take(slice(frame, frame + 1)))
    bpy.context.view_layer.update()
    forearm = simple.pose.bones["leftElbow-leftWrist"].vector.normalized()
    assert forearm.xz[:] == pytest.approx((0.7071, 0.7071), abs=0.01)
    assert shown(simple) == {"shirt", "arm"} and keys.current_action(simple) is None
    live.close()
    assert "shoe" in shown(simple)


def test_odd_names_and_points_on_bones_are_harmless(puppet_file, performer, empty_scene, tmp_path):
    name = "a&quot;]&lt;script&gt;\\" + "\u72d0" * 40
    path = puppet_file(f'<line id="{name}" x1="572" y1="385" x2="695" y2="385" stroke="red"/>')
    armature = add_flat_character(path).armature
    bake(performer.take(slice(2)), armature, AT_30)
    write_output(tmp_path / "out.svg", [armature])
    assert list(outlines(tmp_path / "out.svg")) == [read_artwork(path).shapes[0].name]
    assert "nan" not in (tmp_path / "out.svg").read_text()


def test_a_failed_import_leaves_nothing_behind(puppet_file, empty_scene):
    scribble = " ".join(map(str, np.random.default_rng(0).integers(0, 1000, 4000)))
    with pytest.raises(KeyposeError, match="crossings"):
        add_flat_character(puppet_file(f'<polygon points="{scribble}"/>'))
    assert not bpy.data.objects and not bpy.data.collections


def test_the_operators_import_paint_and_export(addon, tmp_path):
    template = tmp_path / "start.svg"
    assert bpy.ops.keypose.save_puppet_template(filepath=str(template), body_only=True) == {"FINISHED"}
    assert not bpy.ops.keypose.export_puppet.poll()
    bpy.ops.keypose.import_puppet(filepath=str(template))
    bpy.ops.keypose.paint_puppet()
    cage = bpy.context.object
    assert cage.mode == "WEIGHT_PAINT" and "leftHip-leftKnee" in cage.vertex_groups
    assert {index for face in cage.data.polygons for index in face.vertices} == set(range(len(cage.data.vertices)))
    bpy.ops.keypose.paint_puppet()
    assert bpy.context.object.type == "ARMATURE" and not cage.visible_get()
    bpy.context.scene.frame_end = 1
    bpy.ops.keypose.export_puppet(filepath=str(tmp_path / "out"), format=".gif", size=64)
    assert max(Image.open(tmp_path / "out.gif").size) == 64
    with pytest.raises(RuntimeError, match="no such file"):
        bpy.ops.keypose.import_puppet(filepath=str(tmp_path / "none.svg"))
