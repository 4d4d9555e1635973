"""The root bone: where a character's floor and front are, adding a root, and giving it the travel and the heading."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...arrays import Array
from ...geometry import Z, about, length, rotate, to_quaternion
from ...solve.skeleton import ANKLE_HEIGHT, LEG_LENGTH
from ..posing.body import Body
from ..rotations import without_scale
from .skeleton import Clip, Skeleton

_NEAR_FLOOR = (
    0.3  # of the pelvis's height: an origin or a root bone this near to the spot under it is meant to be there
)
_HEADING_SMOOTHING = 0.2  # seconds: takes most of a walk's hip swing out, and still follows a turn
_UPRIGHT = 0.15  # the squared cosine of half the hips' tilt; below this they are upside down and show no heading
_RIGID = 1e-4  # of a rotation matrix's entries, and of the pelvis's height
_ROOT_NAMES = ("root", "root_motion", "keypose_root")


@dataclass(frozen=True)
class Footing:
    """How a character stands at rest, in the world."""

    pelvis: Array
    floor: Array  # the spot that it stands on
    heading: float  # radians about Z, from facing -Y

    @classmethod
    def of(cls, body: Body) -> "Footing":
        world = body.rig.world

        def placed(point: Array) -> Array:
            return world[:3, :3] @ body.axes @ point + world[:3, 3]

        sole = (
            body.stiff_leg_level if body.stiff_legs else body.ankle_level - body.leg_length * ANKLE_HEIGHT / LEG_LENGTH
        )
        pelvis, under = placed(body.pelvis), placed(np.array([*body.pelvis[:2], sole]))
        meant = [placed(body.at("root"))] if "root" in body.roles else []
        meant += [world[:3, 3], np.zeros(3), under * (1, 1, 0)]
        floor = next((spot for spot in meant if length(spot - under) <= _NEAR_FLOOR * length(pelvis - under)), under)
        back = world[:3, :3] @ body.axes[:, 1]
        return cls(
            pelvis, floor if body.legs or body.stiff_legs else world[:3, 3], float(np.arctan2(-back[0], back[1]))
        )

    @property
    def height(self) -> float:
        return float(length(self.pelvis - self.floor))

    def matrix(self) -> Array:
        """From a character at the origin that faces -Y, to this one."""
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = about(Z, self.heading), self.floor
        return matrix


def has_root(skeleton: Skeleton, footing: Footing, hips: int | None) -> bool:
    """Whether all hangs from one bone on the floor, other than the hips."""
    is_low = length(skeleton.rest[0, :3, 3] - footing.floor) <= _NEAR_FLOOR * footing.height
    return skeleton.parents.count(-1) == 1 and hips != 0 and (hips is None or bool(is_low))


def with_root(skeleton: Skeleton, clips: list[Clip], rest: Array, size: float) -> tuple[Skeleton, list[Clip]]:
    """A new first bone above all the others, which stays still."""
    used = {name.casefold() for name in skeleton.names}
    rooted = Skeleton(
        names=(next((name for name in _ROOT_NAMES if name not in used), f"root_{len(used)}"), *skeleton.names),
        parents=(-1, *(parent + 1 for parent in skeleton.parents)),
        rest=np.concatenate([rest[None], skeleton.rest]),
        lengths=np.insert(skeleton.lengths, 0, size),
    )
    return rooted, [replace(clip, moves=np.insert(clip.moves, 0, np.eye(4), axis=1)) for clip in clips]


def _headings(turns: Array, times: Array) -> Array:
    """T radians about Z, without jumps. Both ends keep their value, so a loop still closes."""
    w, _, _, z = to_quaternion(without_scale(turns)).T
    shown = w**2 + z**2 > _UPRIGHT
    if len(times) < 2 or not shown.any():
        return 2 * np.arctan2(z, w) * shown
    headings = np.interp(times, times[shown], np.unwrap(np.angle((w + 1j * z)[shown] ** 2)))
    sigma = _HEADING_SMOOTHING / (times[1] - times[0])
    reach = int(4 * sigma) + 1
    return gaussian_filter1d(np.pad(headings, reach, "reflect", reflect_type="odd"), sigma)[reach:-reach]


def with_root_motion(clip: Clip, skeleton: Skeleton, footing: Footing, hips: int, body_bones: set[int]) -> Clip:
    """The first bone goes along the floor under the pelvis, and turns as the hips do. The body moves as it did."""
    old, start = clip.moves[:, 0], skeleton.rest[0, :3, 3]
    if np.ptp(old[:, :3, :3], axis=0).max() > _RIGID:  # somebody has animated its turning already
        return clip
    turns, shifts = clip.moves[:, hips, :3, :3], clip.moves[:, hips, :3, 3]
    travel = (rotate(turns, footing.pelvis) + shifts - footing.pelvis) * (1, 1, 0)
    new = np.tile(np.eye(4), (len(old), 1, 1))
    new[:, :3, :3] = about(Z, _headings(turns, clip.times))
    new[:, :3, 3] = start + travel - rotate(new[:, :3, :3], start)
    # Bones that merely sit on the root, such as Unreal's ik_foot_root, go with it.
    units = np.array([1, 1, 1, footing.height])
    riders = [
        bone
        for bone in set(range(len(skeleton.names))) - body_bones
        if length(skeleton.rest[bone, :3, 3] - start) <= 100 * _RIGID * footing.height
        and (np.abs(clip.moves[:, bone] - old) <= _RIGID * units).all()
    ]
    moves = clip.moves.copy()
    moves[:, [0, *riders]] = new[:, None]
    return replace(clip, moves=moves)
