"""The rest pose of a BVH file's skeleton, as a body."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...files.bvh import Bvh
from ...geometry import Y_UP_TO_Z_UP, rotate, unit
from ..mapping import find_map
from ..posing.body import Body
from ..skeleton.bone_map import resolve
from ..skeleton.rig import Rig

_WORLD = block_diag(Y_UP_TO_Z_UP, 1)
_SQUARE = np.radians(40)  # a joint that is usually this near a right angle rests at that angle


def _body(path: Path, bvh: Bvh, heads: Array, turns: Array) -> Body:
    """The skeleton in one pose, as a rig."""
    tips = np.array([bvh.end_sites.get(joint, np.zeros(3)) for joint in range(len(heads))])
    tails = heads + rotate(turns, tips)
    for joint, parent in reversed(list(enumerate(bvh.parents))):
        if parent >= 0:
            tails[parent] = heads[joint]
    names = tuple(name if name not in bvh.names[:at] else f"{name}.{at}" for at, name in enumerate(bvh.names))
    rig = Rig(path.name, names, bvh.parents, heads, tails, turns, _WORLD)
    return Body(rig, resolve(rig, find_map(rig), path))


def _is_upright(body: Body) -> bool:
    above = [place for role in ("chest", "upper_arm", "head") if (place := body.middle(role)) is not None]
    return body.stands and not body.four_legged and all(unit(place - body.pelvis)[2] > 0.85 for place in above)


def _usual_rotations(bvh: Bvh) -> Array:
    """J x 3 x 3: each joint's mean rotation, squared up where that is near a turn by right angles."""
    squares = Rotation.create_group("O")
    found = []
    for rotations, parent in zip(bvh.rotations.swapaxes(0, 1), bvh.parents, strict=True):
        mean = Rotation.from_matrix(rotations).mean() if parent >= 0 else Rotation.identity()
        gaps = (squares * mean.inv()).magnitude()
        found.append((squares[int(gaps.argmin())] if gaps.min() < _SQUARE else mean).as_matrix())
    return np.array(found)


def rest_body(path: Path, bvh: Bvh) -> tuple[Body, Array]:
    """The body at rest, and its joints' rotations then.

    That is usually the pose with every channel at zero. Some programs give each bone its own axes instead, so that
    this pose is a heap; the clip's usual posture then shows how the bones stand.
    """
    offsets = np.median(bvh.translations, 0)[None]

    def posed(rotations: Array) -> tuple[Body, Array]:
        (heads,), (turns,) = replace(bvh, translations=offsets, rotations=rotations[None]).world()
        return _body(path, bvh, heads, turns), turns

    zero = posed(np.tile(np.eye(3), (len(bvh.names), 1, 1)))
    return zero if _is_upright(zero[0]) else posed(_usual_rotations(bvh))
