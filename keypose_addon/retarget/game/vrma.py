"""VRM Animation 1.0: a humanoid that rests in VRM's T-pose with no rotations, its expressions and its gaze."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ... import __version__
from ...arrays import Array
from ...files.gltf.animation import Track, add_animation
from ...files.gltf.document import Gltf
from ...geometry import Y_UP_TO_Z_UP, X, Z, about, inverse, rotate
from ...solve.skeleton import INDEX, JOINTS, OFFSETS
from ..face.shape_map import VRM_PRESETS
from ..posing.body import Body
from ..posing.calibration import calibrate
from ..rotations import quaternions, without_scale
from ..skeleton.bone_map import MAIN_ROLES, ROLE_PARENTS, missing_roles
from ..skeleton.humanoid import VRM_NAMES
from .root import Footing

_EXTENSION = "VRMC_vrm_animation"
_REQUIRED = {*MAIN_ROLES, "spine"}
_EYES = (0.0, 0.06, 0.08)  # metres from an average head's joint; players may aim from there
_TO_VRM = Y_UP_TO_Z_UP.T  # a Motion faces -Y, and a VRM +Z


@dataclass(frozen=True)
class _Joint:
    parent: str | None
    offset: Array  # from the parent in the T-pose, in a Motion's axes
    turns: Array  # T x 3 x 3 from the T-pose, in the world


def _humanoid(body: Body, footing: Footing, moves: Array) -> tuple[dict[str, _Joint], Array]:
    """By VRM's names, parents first; and the hips' path. `moves` are for the bones of the body's rig."""
    home = np.linalg.inv(footing.matrix())
    moves = home @ moves @ footing.matrix()
    heads = rotate((home @ body.rig.world)[:3, :3], body.rig.heads) + (home @ body.rig.world)[:3, 3]
    is_vrm = not missing_roles({role: name for role, name in VRM_NAMES.items() if name in body.rig.humanoid})
    # A VRM's rest pose is its T-pose by definition, whatever it looks like.
    alignments = np.tile(np.eye(3), (len(JOINTS), 1, 1)) if is_vrm else calibrate(body)
    bones = {VRM_NAMES[role]: (bone, INDEX[role]) for role, bone in body.roles.items() if role in VRM_NAMES}
    if "spine" not in bones and "chest" in bones:
        bones["spine"] = bones.pop("chest")
    parents = {VRM_NAMES[role]: VRM_NAMES.get(ROLE_PARENTS.get(role, "")) for role in JOINTS}
    if is_vrm and {"chest", "upperChest"} <= body.rig.humanoid.keys():  # most avatars have no such bone to play it on
        bones |= {name: (body.rig.humanoid[name], INDEX["chest"]) for name in ("chest", "upperChest")}
        parents = {name: "upperChest" if up == "chest" else up for name, up in parents.items()}
        parents = {name: parents.get(name, "chest") for name in ("hips", "spine", "chest", "upperChest", *parents)}
    roles, size = {name: role for role, name in VRM_NAMES.items()}, footing.height / OFFSETS[0, 2]
    joints: dict[str, _Joint] = {}
    for name, parent in parents.items():
        while parent and parent not in joints:
            parent = parents[parent]
        if name in bones:
            turns = without_scale(moves[:, bones[name][0], :3, :3]) @ alignments[bones[name][1]].T
        elif parent and roles[name] in _REQUIRED:  # the rig lacks it, so it stays straight
            turns = joints[parent].turns
        else:
            continue
        if parent is None:
            offset = heads[bones[name][0]]
        elif name in bones and parent in bones:
            offset = alignments[bones[parent][1]] @ (heads[bones[name][0]] - heads[bones[parent][0]])
        else:
            offset = size * OFFSETS[INDEX[roles.get(name, "chest")]]
        joints[name] = _Joint(parent, offset, turns)
    hips, start = moves[:, bones["hips"][0]], joints["hips"].offset
    if start[2] < footing.height / 2:  # a block figure's legs hang from a bone on the floor, and players scale by this
        start = rotate(home[:3, :3], footing.pelvis) + home[:3, 3]
        lift = start - joints["hips"].offset
        joints = {n: _Joint(j.parent, j.offset - lift * (j.parent == "hips"), j.turns) for n, j in joints.items()}
        joints["hips"] = _Joint(None, start, joints["hips"].turns)
    return joints, rotate(hips[:, :3, :3], start) + hips[:, :3, 3]


def _rotation_track(node: int, turns: Array) -> Track:
    return Track(node, "rotation", quaternions(_TO_VRM @ turns @ _TO_VRM.T))


def vrm_animation(
    name: str,
    times: Array,
    body: Body,
    moves: Array,
    metres: float,
    expressions: Mapping[str, Array],
    gaze: Array | None,
) -> bytes:
    """`metres` are in one of the world's units. `gaze` is T x 2 radians, to the left and upward."""
    gltf = Gltf({"asset": {"version": "2.0", "generator": f"Keypose {__version__}"}, "extensionsUsed": [_EXTENSION]})
    joints, path = _humanoid(body, Footing.of(body), moves)
    nodes: dict[str, int] = {}
    tracks = [Track(0, "translation", metres * rotate(_TO_VRM, path))]
    for bone, joint in joints.items():
        nodes[bone] = gltf.add("nodes", {"name": bone, "translation": (metres * _TO_VRM @ joint.offset).tolist()})
        if joint.parent:
            gltf.tree["nodes"][nodes[joint.parent]].setdefault("children", []).append(nodes[bone])
        above = inverse(joints[joint.parent].turns) if joint.parent else np.eye(3)
        tracks.append(_rotation_track(nodes[bone], above @ joint.turns))
    tables: dict = {"specVersion": "1.0", "humanoid": {"humanBones": {bone: {"node": n} for bone, n in nodes.items()}}}
    for expression, weights in expressions.items():
        node = gltf.add("nodes", {"name": f"expression_{expression}"})
        kind = "preset" if expression in VRM_PRESETS.values() else "custom"
        tables.setdefault("expressions", {}).setdefault(kind, {})[expression] = {"node": node}
        tracks.append(Track(node, "translation", np.clip(weights, 0, 1)[:, None] * X))
    if gaze is not None:
        tables["lookAt"] = {"node": gltf.add("nodes", {"name": "lookAt"}), "offsetFromHeadBone": _EYES}
        tracks.append(_rotation_track(tables["lookAt"]["node"], about(Z, gaze[:, 0]) @ about(X, -gaze[:, 1])))
    gltf.tree["scene"] = gltf.add("scenes", {"nodes": [0, *range(len(nodes), len(gltf.tree["nodes"]))]})
    gltf.tree["extensions"] = {_EXTENSION: tables}
    add_animation(gltf, name, times, tracks)
    return gltf.as_glb()
