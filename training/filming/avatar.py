"""A skinned .glb with Mixamo's bone names in a T-pose, re-skinned to Keypose's skeleton and given a random build."""

import json
import struct
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from keypose_addon.arrays import Array
from keypose_addon.geometry import Y_UP_TO_Z_UP, align, length, rotate, shortest_arc
from keypose_addon.solve.skeleton import DIRECTIONS, FINGERS, INDEX, JOINTS, OFFSETS, PARENTS

_SIDED = {
    "shoulder": "Shoulder", "upper_arm": "Arm", "forearm": "ForeArm", "hand": "Hand",
    "thigh": "UpLeg", "shin": "Leg", "foot": "Foot", "toe": "ToeBase",
} | {f"{finger}{k}": f"Hand{finger.title()}{k}" for finger in FINGERS for k in "123"}  # fmt: skip
_BONES = {"Hips": "hips", "Spine": "spine", "Spine2": "chest", "Neck": "neck", "Head": "head"} | {
    side + bone: f"{joint}.{side[0]}" for side in ("Left", "Right") for joint, bone in _SIDED.items()
}
_TYPES = {5121: "u1", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_AIMED = ("upper_arm", "forearm", "thigh", "shin", *FINGERS)


class Surface(NamedTuple):
    vertices: Array  # N x 16: position, normal, texture place, four joints and their weights
    triangles: Array
    texture: Array  # RGBA


@dataclass(frozen=True)
class Avatar:
    surfaces: list[Surface]
    rest: Array  # J x 3, the joints as modelled
    alignments: Array  # J x 3 x 3, from each bone as modelled to the skeleton's T-pose


class _Glb:
    def __init__(self, file: Path) -> None:
        data = file.read_bytes()
        (size,) = struct.unpack_from("<I", data, 12)
        self.tree: dict[str, Any] = json.loads(data[20 : 20 + size])
        self._binary = data[28 + size :]
        self.parents = {child: k for k, node in enumerate(self.tree["nodes"]) for child in node.get("children", ())}

    def values(self, index: int) -> Array:
        accessor = self.tree["accessors"][index]
        view, kind = self.tree["bufferViews"][accessor["bufferView"]], np.dtype(_TYPES[accessor["componentType"]])
        width, start = _WIDTHS[accessor["type"]], view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
        strides = view.get("byteStride", width * kind.itemsize), kind.itemsize
        values: Array = np.ndarray((accessor["count"], width), kind, self._binary, start, strides)
        return values / np.iinfo(kind).max if accessor.get("normalized") else values

    def texture(self, material: int) -> Array:
        colour = self.tree["materials"][material]["pbrMetallicRoughness"]
        if "baseColorTexture" not in colour:
            return np.full((2, 2, 4), np.multiply(colour.get("baseColorFactor", 1), 255), np.uint8)
        image = self.tree["images"][self.tree["textures"][colour["baseColorTexture"]["index"]]["source"]]
        view = self.tree["bufferViews"][image["bufferView"]]
        data = np.frombuffer(self._binary, np.uint8, view["byteLength"], view.get("byteOffset", 0))
        return cv2.cvtColor(cv2.imdecode(data, cv2.IMREAD_UNCHANGED), cv2.COLOR_BGRA2RGBA)

    def world(self, index: int) -> Array:
        node, own = self.tree["nodes"][index], np.eye(4)
        own[:3, :3] = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1))).as_matrix() * node.get("scale", 1)
        own[:3, 3] = node.get("translation", 0)
        if index in self.parents:
            return self.world(self.parents[index]) @ own
        return np.vstack([Y_UP_TO_Z_UP @ own[:3], own[3]])

    def joint(self, index: int) -> int:
        """The skeleton's joint that carries a node."""
        name = self.tree["nodes"][index]["name"]
        if name in _BONES:
            return INDEX[_BONES[name]]
        return self.joint(self.parents[index]) if index in self.parents else 0


def _surface(glb: _Glb, primitive: dict[str, Any], skin: dict[str, Any]) -> Surface:
    names = ("POSITION", "NORMAL", "TEXCOORD_0", "JOINTS_0", "WEIGHTS_0")
    places, normals, uv, bones, weights = (glb.values(primitive["attributes"][name]) for name in names)
    binds = glb.values(skin["inverseBindMatrices"]).reshape(-1, 4, 4).swapaxes(1, 2)
    at_rest = ((np.array([glb.world(node) for node in skin["joints"]]) @ binds)[bones] * weights[..., None, None]).sum(
        1
    )
    places, normals = rotate(at_rest[:, :3, :3], places) + at_rest[:, :3, 3], rotate(at_rest[:, :3, :3], normals)
    carriers = np.array([glb.joint(node) for node in skin["joints"]])[bones]
    vertices = np.hstack([places, normals, uv, carriers, weights], dtype="f4")
    return Surface(vertices, glb.values(primitive["indices"]).astype("u4"), glb.texture(primitive["material"]))


def _alignments(rest: Array, places: dict[str, Array]) -> Array:
    alignments = np.tile(np.eye(3), (len(JOINTS), 1, 1))
    for bone, name in _BONES.items():
        joint, (kind, _, side) = INDEX[name], name.partition(".")
        if kind == "hand":
            index, middle, pinky = (INDEX[f"{finger}1.{side}"] for finger in ("index", "middle", "pinky"))
            theirs = rest[middle] - rest[joint], rest[pinky] - rest[index]
            alignments[joint] = align(*theirs, OFFSETS[middle], OFFSETS[pinky] - OFFSETS[index])
        elif kind.startswith(_AIMED):
            end = places[bone[:-1] + "4"] if kind.endswith("3") else rest[PARENTS.index(joint)]
            above = alignments[PARENTS[joint]] if kind[-1].isdigit() else np.eye(3)
            alignments[joint] = shortest_arc(above @ (end - rest[joint]), DIRECTIONS[joint]) @ above
    return alignments


@cache
def load_avatar(file: Path) -> Avatar:
    glb = _Glb(file)
    nodes = glb.tree["nodes"]
    places = {node["name"]: glb.world(index)[:3, 3] for index, node in enumerate(nodes)}
    by_joint = {joint: places[bone] for bone, joint in _BONES.items()}
    by_joint["hips"] = (by_joint["thigh.L"] + by_joint["thigh.R"]) / 2
    rest = np.array([by_joint[name] for name in JOINTS])
    surfaces = [
        _surface(glb, primitive, glb.tree["skins"][node["skin"]])
        for node in nodes
        if "mesh" in node
        for primitive in glb.tree["meshes"][node["mesh"]]["primitives"]
    ]
    return Avatar(surfaces, rest, _alignments(rest, places))


@dataclass(frozen=True)
class Build:
    shapes: Array  # J x 3 x 3: what is done to the skin about each joint before it is turned
    offsets: Array  # J x 3, as in a Motion


def random_build(random: np.random.Generator, avatar: Avatar, legs: Array, variety: float = 1.0) -> Build:
    """The avatars are all built alike. `legs` are a Motion's offsets, whose thighs and shins are kept for its feet."""

    def spread(share: float, count: int | None = None) -> Any:
        return np.exp(random.normal(0, share * variety, count))

    girth, trunk, arms = spread(0.11) * 1.03, spread(0.06), spread(0.045)
    chest = girth ** np.array([0.5, 1.1, 0]) * (spread(0.05), spread(0.06), trunk)
    scales = {
        "hips": chest ** (1, 1, 0), "spine": chest * girth ** np.array([0.4, 0.5, 0]), "chest": chest,
        "neck": (girth**0.5, girth**0.5, spread(0.15)), "head": spread(0.07) * spread(0.04, 3) * 1.02,
        "upper_arm": (arms * spread(0.035), girth, girth), "forearm": (arms * spread(0.035), girth, girth),
        "shoulder": chest, "foot": (spread(0.08), spread(0.07), 1), "toe": (1, 1, 1),
    }  # fmt: skip
    hand = spread(0.07) * np.array([spread(0.05), *[spread(0.07)] * 2])
    kinds = [name.partition(".")[0] for name in JOINTS]
    shapes = np.array([np.diag(scales.get(kind, hand)) for kind in kinds]) @ avatar.alignments
    bones, thighs = avatar.rest - avatar.rest[list(PARENTS)], girth * spread(0.06)
    size = (avatar.rest[0, 2] - avatar.rest[INDEX["foot.L"], 2]) / -legs[[INDEX["shin.L"], INDEX["foot.L"]], 2].sum()
    for joint in (k for k, kind in enumerate(kinds) if kind in ("thigh", "shin")):
        stretch = size * length(legs[joint + 1]) / length(bones[joint + 1])
        shapes[joint] = np.diag([thighs, thighs, stretch]) @ avatar.alignments[joint]
    offsets = rotate(shapes[list(PARENTS)], bones)
    offsets[0] = avatar.rest[0] * (0, 0, 1)
    return Build(shapes, offsets)
