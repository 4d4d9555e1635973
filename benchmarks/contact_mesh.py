"""Gaps and depths on a character's mesh as Blender evaluates it. Nothing here uses the volumes that a bake fits."""

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from keypose_addon.arrays import Array
from keypose_addon.blender.armatures.bone_maps import choose_map
from keypose_addon.blender.scene.property_arrays import values_of
from keypose_addon.geometry import SIGNED_AXES, length, unit
from keypose_addon.solve.skeleton import FINGERS, HEIGHT, SIDES

_AROUND = 0.2  # metres of the body around a hand that are looked at
_HAND_THICKNESS = 0.015  # metres: the middles of two hands are at least this far apart
_POINTS = 120  # of a hand
_ENCLOSED = 5  # of six rays from a point that is inside leave through the back of a face
_KINDS = {"trunk": ("hips", "spine", "chest", "shoulder"), "head": ("head", "neck"), "legs": ("thigh", "shin")}


class Surface:
    """Lengths are in metres, for a character of an adult's height."""

    def __init__(self, armature: bpy.types.Object) -> None:
        self.armature, self.names = armature, choose_map(armature).bones
        roles = {name.replace("ORG-", "DEF-"): role for role, name in self.names.items()}
        self._meshes = [each for each in bpy.context.scene.objects if each.type == "MESH" and each.find_armature()]
        owners, triangles = list[str](), []
        for mesh in self._meshes:
            bones = {group.index: armature.data.bones.get(group.name) for group in mesh.vertex_groups}
            role_of = {
                group: next((roles[up.name] for up in (bone, *bone.parent_recursive) if up.name in roles), "")
                for group, bone in bones.items()
                if bone
            }
            triangles.append(values_of(mesh.data.loop_triangles, "vertices", 3, np.int32) + len(owners))
            strongest = (max(v.groups, key=lambda member: member.weight, default=None) for v in mesh.data.vertices)
            owners += [role_of.get(member.group, "") if member else "" for member in strongest]
        self._roles, self._triangles = np.array(owners), np.concatenate(triangles)
        self._kinds = np.char.rstrip(np.char.partition(self._roles, ".")[:, 0], "123")
        armature.data.pose_position, self._size = "REST", 1.0
        bpy.context.view_layer.update()
        self.look()
        self._size = float(np.ptp(self.points[self._kinds != "", 2])) / HEIGHT
        self.look()
        self._rest, self._joints = self.points, {role: self.joint(role) for role in self.names}
        self.floor = float(self.points[self._kinds != ""][:, 2].min())
        self._parts: dict[str, Array] = {}
        armature.data.pose_position = "POSE"

    def joint(self, role: str) -> Array:
        return np.array(self.armature.matrix_world @ self.armature.pose.bones[self.names[role]].head) / self._size

    def look(self) -> None:
        """Read the present frame."""
        graph, points = bpy.context.evaluated_depsgraph_get(), []
        for mesh in self._meshes:
            matrix = np.array(mesh.matrix_world)
            points.append(
                values_of(mesh.evaluated_get(graph).data.vertices, "co", 3) @ matrix[:3, :3].T + matrix[:3, 3]
            )
        self.points = np.concatenate(points) / self._size

    def _find(self, name: str) -> Array:
        kind, _, side = name.partition(".")
        own = np.char.endswith(self._roles, f".{side}") if side else np.ones(len(self._roles), bool)
        if kind == "nose":
            head = np.flatnonzero(self._roles == "head")
            low = head[self._rest[head, 2] < self._rest[head, 2].min() + 0.55 * np.ptp(self._rest[head, 2])]
            tip = self._rest[low[self._rest[low, 1].argmin()]]
            rises, behind = (self._rest[head] - tip)[:, :0:-1].T
            stands_out = all(behind[np.abs(rises - way) < 0.012].min(initial=1) > 0.005 for way in (-0.035, 0.035))
            return length(self._rest - tip) < 0.015 if stands_out else self._roles == "head"
        if kind in ("seat", "knee"):
            joint = self._joints[f"shin.{side}" if side else "thigh.L"]
            return own & np.isin(self._kinds, ("hips", "thigh", "shin")) & (np.abs(self._rest[:, 2] - joint[2]) < 0.14)
        kinds = _KINDS | {"hand": ("hand", *FINGERS), "foot": ("foot", "toe")}
        kinds |= {"arm": ("upper_arm", "forearm", "hand", *FINGERS)}
        return own & np.isin(self._kinds, kinds.get(kind, (kind,)))

    def part(self, name: str) -> Array:
        """Which vertices belong to it."""
        if name not in self._parts:
            self._parts[name] = self._find(name)
        return self._parts[name]

    def _tree(self, vertices: Array, near: Array, reach: float) -> BVHTree | None:
        close = vertices & (length(self.points - near.mean(0)) < reach + np.ptp(near, axis=0).max())
        triangles = self._triangles[close[self._triangles].any(1) & vertices[self._triangles].all(1)]
        used, faces = np.unique(triangles, return_inverse=True)
        return BVHTree.FromPolygons(self.points[used].tolist(), faces.reshape(-1, 3).tolist()) if len(used) else None

    def _some(self, name: str) -> Array:
        points = self.points[self.part(name)]
        return points[:: len(points) // _POINTS + 1]

    def gap(self, first: str, second: str) -> float:
        """Between two parts, or between one and the floor; NaN if the character lacks one."""
        if not self.part(first).any() or not (second == "floor" or self.part(second).any()):
            return np.nan
        if second == "floor":
            return abs(float(self.points[self.part(first), 2].min()) - self.floor)
        points = self._some(first)
        if tree := self._tree(self.part(second), points, 2 * _AROUND):
            gap = float(min(tree.find_nearest(point)[3] for point in points.tolist()))
            if (first, second) == ("hand.L", "hand.R"):  # hands that have gone through each other miss too
                left = unit(self.joint("upper_arm.L") - self.joint("upper_arm.R"))
                gap = max(gap, (self._some(second).mean(0) - points.mean(0)) @ left + _HAND_THICKNESS)
            return gap
        return float(length(self.points[self.part(second)] - points.mean(0)).min())

    def depth(self, side: str) -> float:
        """How far the hand is inside the rest of the body, the other arm included."""
        points, deepest = self._some(f"hand.{side}"), 0.0
        other = f"hand.{SIDES[side == SIDES[0]]}"
        if not len(points) or not (tree := self._tree(~self.part(f"arm.{side}") & ~self.part(other), points, _AROUND)):
            return 0.0
        for point in points.tolist():
            place, normal, _, distance = tree.find_nearest(point)
            if distance > deepest and np.subtract(point, place) @ normal < 0:
                normals = [(tree.ray_cast(point, way)[1], way) for way in SIGNED_AXES]
                if sum(normal is None or way @ normal < 0 for normal, way in normals) <= 6 - _ENCLOSED:
                    deepest = distance
        return deepest

    def sunk(self) -> float:
        return max(self.floor - float(self.points[self._kinds != "", 2].min()), 0)
