"""Reads an FBX with ufbx, as read_gltf.mjs does a .glb. In a process of its own: the binding may crash as it frees."""

import base64
import json
import os
import sys

import numpy as np
import ufbx


class Held:
    """Keeps alive all that the binding hands out, since it crashes on meeting an element a second time otherwise."""

    everything = []  # noqa: RUF012

    def __init__(self, inner):
        self.inner = inner

    @classmethod
    def of(cls, value):
        if getattr(ufbx._native, type(value).__name__, None) is type(value):
            cls.everything.append(value)
            return cls(value)
        return value

    def __getattr__(self, name):
        return self.of(getattr(self.inner, name))

    def __iter__(self):
        return (self.of(self.inner[number]) for number in range(len(self.inner)))


def rows(matrix):
    columns = (matrix.c0, matrix.c1, matrix.c2, matrix.c3)
    return [*(getattr(column, axis) for axis in "xyz" for column in columns), 0, 0, 0, 1]


def pose(scene):
    return {
        "joints": {node.name: rows(node.node_to_world) for node in scene.nodes if node.bone},
        "weights": {channel.name: channel.weight for channel in scene.blend_channels},
    }


def points(scene):
    for node in (node for node in scene.nodes if node.mesh):
        matrix = np.reshape(rows(node.geometry_to_world), (4, 4)) if node.mesh.skinned_is_local else np.eye(4)
        for point in node.mesh.skinned_position.values:
            yield (matrix @ (*point, 1))[:3].tolist()


job = json.load(sys.stdin)
scene = Held.of(ufbx.load_file(job["path"]))
stacks = {stack.name: stack for stack in scene.anim_stacks}
posed = [
    Held.of(ufbx.evaluate_scene(scene.inner, stacks[job["clip"]].anim.inner, time, evaluate_skinning=job["skin"]))
    for time in job["times"]
]
colours = {material.name: material.fbx.diffuse_color.texture for material in scene.materials}
found = {
    "rest": pose(scene),
    "poses": [pose(each) for each in posed],
    "skin": list(points(posed[-1])) if job["skin"] else [],
    "textures": {name: base64.b64encode(bytes(each.content)).decode() for name, each in colours.items() if each},
    "meshes": len(scene.meshes.inner),
    "parents": {node.name: node.parent.name if node.parent.bone else None for node in scene.nodes if node.bone},
    "clips": [(name, stack.time_end - stack.time_begin) for name, stack in stacks.items()],
    "errors": [],
    "fbx": {
        "unit": scene.settings.unit_meters,
        "up": int(scene.settings.axes.up),
        "front": int(scene.settings.axes.front),
        "nodes": {node.name: rows(node.node_to_parent) for node in scene.nodes if not node.bone and not node.is_root},
        "smoothed": all(len(mesh.face_smoothing.inner) for mesh in scene.meshes),
    },
}
json.dump(found, sys.stdout)
sys.stdout.flush()
os._exit(0)
