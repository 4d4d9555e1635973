"""What a body touches with and is touched on: a character's, from its own skin, and the performer's."""

import re
from dataclasses import astuple, dataclass
from functools import cache

import numpy as np

from ...arrays import Array
from ...geometry import Z, dot, inverse, length, rotate
from ...solve.motion import Motion
from ...solve.skeleton import ANKLE_HEIGHT, DIRECTIONS, FINGERS, FINGERTIP, INDEX, LEG_LENGTH, SIDES, TRUNK_LENGTH
from ..posing.body import Body
from ..posing.calibration import LIMBS, Limb
from ..posing.figure import Figure, Pose
from ..skeleton.rig import Rig, Skin
from ..skeleton.rigify import ORIGINAL
from .build import REST, Build
from .hull import outermost
from .volumes import Parts, Volume, fit_volumes

_STATIONS = ((0, 0.6), (0, 1.0), (1, 0.33), (1, 0.66), (1, 0.95))  # a limb's balls: which bone, and how far along
MIDDLE_BALL = 1  # the elbow's or the knee's
# The share of each one's radius that does not give, and the same against the trunk: an armpit's skin moves aside.
_FIRM, _SOFT = np.array([(0.5, 0.8, 0.85, 0.9, 0.9), (-0.5, 0.3, 0.4, 0.7, 0.9)])
_HAND_POINTS, _FOOT_POINTS = 24, 18  # about 4 cm apart on a hand, between which a trunk bulges by 2 mm
_BULGE = 0.005  # metres: the radius of each, for that and for skin that bends out of its volume
_HAND_LENGTH = 0.187  # metres, the skeleton's
# A hand touches with these: its heel, palm, two knuckles, three middle joints and the fingertips. Radii are in metres.
_PALM_SITES, _THINNEST_PALM = (0.015, 0.055), 0.02  # from the wrist; they are as thick as the skin there
_JOINT_SITES = (
    ("index", 1, 0.012),
    ("pinky", 1, 0.011),
    ("index", 2, 0.009),
    ("middle", 2, 0.009),
    ("pinky", 2, 0.008),
)
_TIP_RADIUS = 0.007
PALM, TIPS = 1, slice(-len(FINGERS), None)
_LOOSE = re.compile(r"(?<![a-z])(hair|(pony)?tail|skirt|cape|cloak|wing|weapon|sword|shield|prop)s?(?![a-z])")
_PIECE = re.compile(r"\.\d+$")
_HIGHEST_ANKLE = 0.3  # metres above the floor, on stilts of shoes


@dataclass(frozen=True)
class Balls:
    slots: Array  # N: the bones that carry them
    centres: Array  # N x 3 at rest
    radii: Array  # N

    def at(self, pose: Pose) -> Array:
        """T x N x 3."""
        places = pose.shifts[:, self.slots]
        for slot in np.unique(self.slots):  # one large product a bone is many times quicker than many small ones
            own = self.slots == slot
            places[:, own] += inverse(
                (pose.turns[:, slot].reshape(-1, 3) @ self.centres[own].T).reshape(len(places), 3, -1)
            )
        return places


@dataclass(frozen=True)
class LimbFlesh:
    balls: Balls  # along its two bones
    firm_radii: Array  # of those: flesh and sleeves give where they are pressed
    soft_radii: Array  # against the trunk
    bones: Array  # for each ball, 0 on the upper bone and 1 on the lower
    end: Balls  # points of the hand's or the foot's skin
    is_skin: bool

    def without_toes(self, foot: int) -> Balls:
        """The points on that bone, if it has any. The toes of a planted foot bend to lie along the floor."""
        own = self.end.slots == foot if foot in self.end.slots else slice(None)
        return Balls(self.end.slots[own], self.end.centres[own], self.end.radii[own])


@dataclass(frozen=True)
class Flesh:
    """In metres, as if the character's shoulders were at an adult's height."""

    build: Build
    volumes: dict[str, Volume]
    limbs: dict[str, LimbFlesh]  # by the role of the upper bone, for limbs that have all three
    hands: dict[str, Balls]  # by side: what it touches with
    floor: float
    unit: float = 1.0  # of the rig's units in a metre


_last: dict[object, Flesh] = {}  # the character that was baked last is likely to be baked again


def _spread(points: Array, count: int) -> list[int]:
    """Some of the points, as far from each other as can be."""
    chosen, distances = [], length(points - points.mean(0))
    for number in range(min(count, len(points))):
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances if number else np.inf, length(points - points[chosen[-1]]))
    return chosen


def _limb(parts: Parts, limb: Limb, sites: Balls | None) -> LimbFlesh:
    build, roles = parts.build, (limb.upper, limb.lower)
    skins = [build.seen_from(role, parts.of(role)[0]) for role in roles]
    centres, radii = [], []
    for bone, share in _STATIONS:
        way, own = DIRECTIONS[INDEX[roles[bone]]], skins[bone]
        along = share * build.bone_length(roles[bone])
        section = own[np.abs(own @ way - along).argsort()[: max(len(own) // 4, 8)]]
        section = section - np.outer(section @ way, way)
        # An elbow or a knee turns about its joint, but a calf lies behind its bone.
        middle = (section.min(0) + section.max(0)) / 2 * (share < 1)
        centres.append(build.placed(roles[bone], middle + along * way))
        radii.append(length(section - middle).mean())
    bones = np.array([bone for bone, _ in _STATIONS])
    balls = Balls(np.array([build.slots[role] for role in roles])[bones], np.array(centres), np.array(radii))
    is_arm = limb.end.startswith("hand")
    points, slots = parts.of_hand(limb.end[-1]) if is_arm else parts.of(limb.end)
    if not is_arm:
        own = np.unique(outermost(build.seen_from(limb.end, points)))
        points, slots = points[own], slots[own]
    chosen = _spread(points, _HAND_POINTS if is_arm else _FOOT_POINTS)
    end = Balls(slots[chosen], points[chosen], np.full(len(chosen), _BULGE * is_arm))
    if sites is not None:  # fingertips come first into whatever a curled hand meets
        end = Balls(
            *(np.concatenate([own, more[TIPS]]) for own, more in zip(astuple(end), astuple(sites), strict=True))
        )
    return LimbFlesh(balls, balls.radii * _FIRM, balls.radii * _SOFT, bones, end, parts.is_skin(limb.lower))


def _hand(parts: Parts, side: str) -> Balls:
    build, hand = parts.build, f"hand.{side}"
    points, slots = parts.of_hand(side)
    chains = {finger: [role for k in "123" if (role := f"{finger}{k}.{side}") in build.places] for finger in FINGERS}
    others = [chain for finger in FINGERS[1:] if (chain := chains[finger])]
    reach = length(points - build.places[hand]).max() if others or parts.is_skin(hand) else _HAND_LENGTH
    size = float(reach) / _HAND_LENGTH

    def on_hand(offset: Array) -> tuple[int, Array]:
        return build.slots[hand], build.placed(hand, size * offset)

    def on_finger(finger: str, joint: int) -> tuple[int, Array]:
        """Joint 4 is the tip. A mitten's one finger stands for all."""
        chain, last = chains[finger] or (others[-1] if others and finger != "thumb" else []), f"{finger}3.{side}"
        if not chain:
            beyond = DIRECTIONS[INDEX[last]] * (FINGERTIP - _TIP_RADIUS) * (joint > 3)
            return on_hand(REST[INDEX[f"{finger}{min(joint, 3)}.{side}"]] + beyond - REST[INDEX[hand]])
        role = chain[min(joint, len(chain)) - 1]
        if joint <= len(chain):
            return build.slots[role], build.places[role]
        way = DIRECTIONS[INDEX[role]]
        own = build.seen_from(role, points[slots == build.slots[role]])
        if not len(own):
            return build.slots[role], build.placed(role, way * size * (FINGERTIP - _TIP_RADIUS))
        along = dot(own, way)
        end = own[along >= along.max() - size * _TIP_RADIUS].mean(0)
        return build.slots[role], build.placed(role, end + way * (along.max() - size * _TIP_RADIUS - end @ way))

    sites, thicknesses, palm = [], [], build.seen_from(hand, points[slots == build.slots[hand]])
    for along in _PALM_SITES:
        offset = size * along * DIRECTIONS[INDEX[hand]]
        around = palm[length((palm - offset)[:, :2]).argsort()[: max(len(palm) // 5, 6)], 2]
        low, high = (around.min(), around.max()) if len(around) else (0, 0)
        sites.append(on_hand((offset + (low + high) / 2 * Z) / size))
        thicknesses.append(max(high - low, size * _THINNEST_PALM) / 2 / size)
    sites += [on_finger(finger, joint) for finger, joint, _ in _JOINT_SITES] + [on_finger(f, 4) for f in FINGERS]
    radii = thicknesses + [radius for _, _, radius in _JOINT_SITES] + [_TIP_RADIUS] * len(FINGERS)
    return Balls(np.array([slot for slot, _ in sites]), np.array([at for _, at in sites]), size * np.array(radii))


def _fitted(parts: Parts, floor: float, unit: float = 1.0) -> Flesh:
    whole = [limb for limb in LIMBS if all(role in parts.build.places for role in (limb.upper, limb.lower, limb.end))]
    hands = {limb.end[-1]: _hand(parts, limb.end[-1]) for limb in whole if limb.end.startswith("hand")}
    limbs = {
        limb.upper: _limb(parts, limb, hands.get(limb.end[-1]) if limb.end.startswith("hand") else None)
        for limb in whole
    }
    return Flesh(parts.build, fit_volumes(parts), limbs, hands, floor, unit)


@cache
def performer_flesh() -> Flesh:
    """Nothing measures the performer's girth, so it is an average adult's."""
    return _fitted(Parts(Build.standard(), np.zeros((0, 3)), np.zeros(0, int)), 0.0)


def performer_size(motion: Motion) -> float:
    """Beside `performer_flesh`, by the legs."""
    legs = motion.offsets[[INDEX[role] for limb in LIMBS[2:] for role in (limb.lower, limb.end)]]
    return float(length(legs).sum()) / 2 / LEG_LENGTH


def performer_poses(motion: Motion) -> tuple[Pose, Pose]:
    """Of `performer_flesh`: the one that tells supports, and the one that tells touches.

    The latter has each joint where the source had it. From footage that is too restless to tell what is still.
    """
    size = performer_size(motion)
    fitted = Pose(motion.rotations, motion.positions() / size - rotate(motion.rotations, REST))
    true = fitted if motion.misfit is None else Pose(fitted.turns, fitted.shifts + motion.misfit / size)
    return fitted if motion.camera else true, true


def _carriers(rig: Rig, figure: Figure) -> Array:
    """For each of the rig's bones, the slot that its skin moves with; -1 for hair, tails and what stays behind."""
    skeleton = figure.body.rig
    posed = {name: figure.slots[bone] for name, bone in skeleton.index.items() if bone in figure.slots}
    originals = {
        name: posed[own] for name, own in zip(skeleton.rigify_names, skeleton.names, strict=False) if own in posed
    }
    found: list[int] = []
    for bone, name in enumerate(rig.names):
        slot = posed.get(name)
        if slot is None and rig.is_rigify:  # its deform bones copy the original ones, a limb's in several pieces
            original = rig.rigify_names[bone].replace("DEF-", ORIGINAL)
            slot = originals.get(original, originals.get(_PIECE.sub("", original)))
        if slot is None and _LOOSE.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()):
            slot = -1
        if slot is None and name in skeleton.index:
            slot = next((figure.slots[up] for up in skeleton.lineage(skeleton.index[name]) if up in figure.slots), None)
        found.append((found[rig.parents[bone]] if rig.parents[bone] >= 0 else -1) if slot is None else slot)
    return np.array(found)


def character_flesh(rig: Rig, figure: Figure, skin: Skin | None) -> Flesh | None:
    """None for a body that is not a person's, or lacks its trunk."""
    body = figure.body
    top = body.middle("upper_arm")
    if body.four_legged or "hips" not in body.roles or top is None:
        return None
    if not (trunk := float(length(top - body.pelvis))) > 0:
        return None
    unit = (trunk + body.leg_length) / (TRUNK_LENGTH + LEG_LENGTH * bool(body.legs))
    roles = {role: bone for role, bone in body.roles.items() if role in INDEX}
    places = {role: body.at(role) / unit for role in roles} | {"hips": body.pelvis / unit}
    # A hand that was not seen turns with its forearm, and is a hand all the same.
    joints = np.array(figure.joints)
    joints[[figure.slots[bone] for bone in roles.values()]] = [INDEX[role] for role in roles]
    build = Build(places, {role: figure.slots[bone] for role, bone in roles.items()}, joints, figure.alignments)
    carriers = _carriers(rig, figure)
    key = skin, *(each.tobytes() for each in (carriers, joints, body.heads, body.axes, figure.alignments))
    if key not in _last:
        _last.clear()
        _last[key] = _skinned(body, build, skin, carriers, unit)
    return _last[key]


def _skinned(body: Body, build: Build, skin: Skin | None, carriers: Array, unit: float) -> Flesh:
    points, slots = np.zeros((0, 3)), np.zeros(0, int)
    if skin is not None:
        slots = carriers[skin.bones]
        points, slots = skin.points[slots >= 0] @ body.axes / unit, slots[slots >= 0]
    parts, ankle = Parts(build, points, slots), body.ankle_level / unit
    soles = [parts.of(foot)[0][:, 2].min() for side in SIDES if parts.is_skin(foot := f"foot.{side}")]
    floor = min(soles, default=0.0)  # a bare rig commonly stands on its origin
    return _fitted(parts, floor if body.stands and 0 < ankle - floor < _HIGHEST_ANKLE else ankle - ANKLE_HEIGHT, unit)
