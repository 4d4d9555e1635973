"""Small characters to export, and what Blender itself shows of them."""

from dataclasses import replace

import bpy
import numpy as np
from scipy.spatial import KDTree

from keypose_addon.blender.animation.keys import all_fcurves
from keypose_addon.blender.scene.property_arrays import values_of
from keypose_addon.capture.landmarks import BLENDSHAPES

from ..blender.scenes import build
from ..retarget.skeletons import skeleton

CORNERS = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], float)
SIDES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))


def skinned(armature, boxes, name="Body"):
    """A mesh of one box for each bone of `boxes`, which gives its middle and its half sizes."""
    mesh = bpy.data.meshes.new(name)
    points = np.concatenate([middle + CORNERS * half for middle, half in boxes.values()])
    mesh.from_pydata(points.tolist(), [], [[8 * box + k for k in side] for box in range(len(boxes)) for side in SIDES])
    mesh.uv_layers.new()
    body = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(body)
    body.parent = armature
    body.modifiers.new("Skin", "ARMATURE").object = armature
    for box, bone in enumerate(boxes):
        body.vertex_groups.new(name=bone).add(range(8 * box, 8 * box + 8), 1, "REPLACE")
    return body


def on_joints(armature, wanted=lambda name: True, name="Body"):
    bones = [bone for bone in armature.data.bones if bone.use_deform and wanted(bone.name)]
    half = 0.02 / armature.matrix_world.median_scale
    return skinned(armature, {bone.name: (np.array(bone.head_local) + half / 2, half) for bone in bones}, name)


def figure(**options):
    armature = build(skeleton("A", **{"fingers": ()} | options))
    return armature, on_joints(armature)


def add_key(body, name, vertices, step):
    if not body.data.shape_keys:
        body.shape_key_add(name="Basis")
    key = body.shape_key_add(name=name, from_mix=False)
    key.value = 0
    for vertex in vertices:
        key.data[vertex].co = np.array(key.data[vertex].co) + step
    return key


def with_face(motion, gaze=None, **shapes):
    face = np.zeros((len(motion.times), len(BLENDSHAPES)))
    for shape, values in shapes.items():
        face[:, BLENDSHAPES.index(shape)] = values
    eyes = None if gaze is None else np.tile(np.radians(gaze), (len(face), 2, 1))
    return replace(motion, face=face, gaze=eyes, confidence=motion.confidence | {"face": np.ones(len(face))})


def shown_skin(frame, meshes=None):
    """Every vertex in the world, `frame` frames after the first."""
    scene, found = bpy.context.scene, []
    scene.frame_set(scene.frame_start + frame)
    for each in meshes or (each for each in scene.objects if each.type == "MESH" and each.visible_get()):
        posed = each.evaluated_get(bpy.context.evaluated_depsgraph_get())
        matrix = np.array(posed.matrix_world)
        found.append(values_of(posed.data.vertices, "co", 3) @ matrix[:3, :3].T + matrix[:3, 3])
    return np.concatenate(found)


def gap(first, second):
    """The furthest that a point of either cloud is from the other."""
    return max(KDTree(a).query(b)[0].max() for a, b in ((first, second), (second, first)))


def everything():
    """As much of the open file as an export could disturb."""
    context, data = bpy.context, bpy.data
    context.view_layer.update()
    kinds = ("scenes", "objects", "meshes", "armatures", "materials", "images", "actions", "shape_keys", "collections")
    found = [[(each.name, each.session_uid, each.users) for each in getattr(data, kind)] for kind in kinds]
    for each in (*data.objects, *data.shape_keys):
        animation = each.animation_data
        found.append(animation and (animation.action, getattr(animation, "action_slot", None), animation.use_nla))
    for each in context.view_layer.objects:
        found += [each.select_get(), each.hide_get(), each.hide_viewport, each.mode, each.modifiers.keys()]
        found += [np.round(bone.matrix_basis, 5).tolist() for bone in each.pose.bones] if each.pose else []
    found += [[(key.name, round(key.value, 5)) for key in owner.key_blocks] for owner in data.shape_keys]
    found += [len(all_fcurves(action)) for action in data.actions] + [each.pose_position for each in data.armatures]
    found += [(image.filepath, image.colorspace_settings.name) for image in data.images]
    return [*found, context.scene, context.scene.frame_current, context.view_layer.objects.active]
