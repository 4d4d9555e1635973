"""A BVH file as a Motion. Its skeleton is mapped and calibrated like any rig, and the result is run backward."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...files.bvh import read_bvh
from ...geometry import SIGNED_AXES, Y, Z, about, align, dot, inverse, length, rotate, shortest_arc, unit
from ...settings import Settings
from ...solve.motion import Motion
from ...solve.skeleton import DIRECTIONS, INDEX, JOINTS, LEG_LENGTH, OFFSETS, PARENTS, PARTS, TRUNK_LENGTH
from ..posing.anatomy import ALONG, HINGES, LOWER, UPPER
from ..posing.body import NEXT, Body
from ..posing.calibration import calibrate
from ..posing.layout import spine_bones
from ..skeleton.bone_map import missing_roles
from .contacts import find_contacts, find_perches, floor_height, lowest_level, sole_points, stillness
from .rest_pose import rest_body

_MOST_TILT = np.radians(45)  # a still foot that tilts more is on tiptoe, not badly rested
_MOSTLY, _ON_ZERO = 0.75, (-0.04, 0.12)  # share of the frames, and metres. Who stands at the origin straddles it
_MOST_HEAD_MISFIT = 0.05  # metres that necks differ by


def _has_floor(positions: Array, up: Array) -> bool:
    """Whether the lowest of T x J x 3 joints, in metres, stays near the file's own zero along this axis."""
    lowest = (positions @ up).min(1)
    return bool((lowest == lowest.clip(*_ON_ZERO)).mean() > _MOSTLY)


def _to_z_up(body: Body, positions: Array, turns: Array) -> Array:
    """From the file's axes to the Motion's. Up is the axis along which the body mostly stands, unless it lies."""
    hips = body.roles.get("hips", 0)
    rise = rotate(turns[:, hips], body.axes[:, 2]).mean(0)
    up = SIGNED_AXES[(SIGNED_AXES @ rise).argmax()]
    at_rest = SIGNED_AXES[(SIGNED_AXES @ body.axes[:, 2]).argmax()]
    stands = [up] if rise @ up >= 0.6 else []  # someone who tumbles shows nothing
    likely = (*(axis for axis in stands if axis @ at_rest > 0.5), Y, at_rest, *stands, Z)
    up = next((axis for axis in likely if _has_floor(positions, axis)), (*stands, at_rest)[0])
    if up @ body.axes[:, 2] > 0.999:
        return body.axes.T  # so the way that the skeleton faces at rest is forward
    return shortest_arc(up, Z)


def _turn_hinges(rotations: Array) -> None:
    """A straight rest pose does not show where its hinges lie, but the way the joints bend in the clip does."""
    lower = rotate(inverse(rotations[:, UPPER]) @ rotations[:, LOWER], ALONG)
    normals = np.cross(ALONG, lower)
    shown = (normals * length(normals)[..., None] ** 2).mean(0) + 1e-3 * HINGES
    change = about(ALONG, np.arctan2(dot(np.cross(HINGES, shown), ALONG), dot(HINGES, shown)))
    rotations[:, UPPER] = rotations[:, UPPER] @ change


def _level_feet(motion: Motion, frame_time: float) -> None:
    """Nor need a rest pose's feet be flat. A foot that stands still, low down, mostly is."""
    positions = motion.positions()
    for side in "LR":
        foot, toe = INDEX[f"foot.{side}"], INDEX[f"toe.{side}"]
        heights = positions[:, foot, 2]
        still = stillness(positions[:, foot], frame_time) > 0.5
        standing = still & (heights < heights[still].min(initial=np.inf) + 0.02)
        for joint in (foot, toe) if standing.any() else ():
            up = unit(np.median(motion.rotations[standing, joint, 2], 0))
            if up[2] > np.cos(_MOST_TILT):
                motion.rotations[:, joint] = motion.rotations[:, joint] @ align(Z, DIRECTIONS[toe], up, DIRECTIONS[toe])


def _rotations(body: Body, positions: Array, turns: Array) -> Array:
    """`positions` and `turns` from rest are in the Motion's axes."""
    roles, alignments = dict(body.roles), calibrate(body)
    if len(spine := spine_bones(body)) > 1:
        roles["spine"] = spine[(len(spine) - 1) // 2]  # the one halfway up
    rotations = np.empty((len(turns), len(JOINTS), 3, 3))
    for joint, role in enumerate(JOINTS):
        if role not in roles:
            rotations[:, joint] = rotations[:, PARENTS[joint]] if joint else np.eye(3)
            continue
        rotations[:, joint] = turns[:, roles[role]] @ alignments[joint].T
        kind, _, side = role.partition(".")
        if (end := roles.get(f"{NEXT.get(kind)}.{side}")) is not None:  # helper joints between may turn too
            line = positions[:, end] - positions[:, roles[role]]
            rotations[:, joint] = (
                shortest_arc(rotate(rotations[:, joint], DIRECTIONS[joint]), line) @ rotations[:, joint]
            )
    _turn_hinges(rotations)
    return rotations


def _proportions(body: Body) -> tuple[float, Array]:
    """Metres for one of the file's units, and the skeleton's offsets with this performer's legs."""
    offsets = OFFSETS.copy()
    if len(body.legs) < 2:
        top = body.middle("upper_arm", "head")
        return TRUNK_LENGTH / (float(length(top - body.pelvis)) or 1) if top is not None else 1.0, offsets
    scale = LEG_LENGTH / body.leg_length  # BVH has no unit, so every performer is given the skeleton's legs
    for side in body.legs:
        offsets[INDEX[f"thigh.{side}"], 0] = scale * (body.at(f"thigh.{side}") - body.pelvis)[0]
        offsets[INDEX[f"shin.{side}"], 2] = -scale * length(body.segment(f"thigh.{side}"))
        offsets[INDEX[f"foot.{side}"], 2] = -scale * length(body.segment(f"shin.{side}"))
    return scale, offsets


def _misfit(body: Body, places: Array, motion: Motion) -> Array:
    """From the skeleton's joints to the file's `places`, whose arms and trunk have other lengths."""
    ours, found = motion.positions(), np.zeros((len(places), len(JOINTS), 3))
    for joint, role in enumerate(JOINTS[1:], 1):
        is_placed = role in body.roles and (role == "head" or joint > INDEX["head"])
        found[:, joint] = places[:, body.roles[role]] - ours[:, joint] if is_placed else found[:, PARENTS[joint]]
    # Files differ in where along the spine and within the head they have joints, but agree on the shoulders.
    chest, head = found[:, [INDEX["upper_arm.L"], INDEX["upper_arm.R"]]].mean(1), found[:, INDEX["head"]]
    head = (head - chest) / np.maximum(length(head - chest) / _MOST_HEAD_MISFIT, 1)[:, None]
    found[:, 1 : INDEX["head"] + 1] = np.stack([chest / 2, chest, chest, chest + head], 1)
    return found


def load_bvh_motion(path: Path, settings: Settings) -> Motion:
    """The whole file's motion, with its floor at 0. At the settings' start it is over the origin."""
    bvh = read_bvh(path)
    positions, turns = bvh.world()
    body, at_rest = rest_body(path, bvh)
    parts = [part for part, joints in PARTS.items() if any(JOINTS[joint] in body.roles for joint in joints)]
    if body.four_legged or "hips" not in body.roles or len(parts) < 2:
        lacking = "an upright spine" if body.four_legged else ", ".join(missing_roles(body.roles))
        raise KeyposeError(path, f"its skeleton is not a person's (not found: {lacking})", "Use a BVH of a person")
    turns = turns @ inverse(at_rest)
    scale, offsets = _proportions(body)
    to_z_up = _to_z_up(body, positions[:, [bone for role, bone in body.roles.items() if role != "root"]] * scale, turns)
    positions, turns = positions @ to_z_up.T, to_z_up @ turns @ body.axes
    hips = [body.roles[f"thigh.{side}"] for side in body.legs] if len(body.legs) == 2 else [body.roles["hips"]]
    motion = Motion(
        times=np.arange(len(turns)) * bvh.frame_time,
        root=positions[:, hips].mean(1) * scale,
        rotations=_rotations(body, positions, turns),
        confidence={part: np.ones(len(turns)) for part in parts},
        offsets=offsets,
    )
    _level_feet(motion, bvh.frame_time)
    motion = replace(motion, misfit=_misfit(body, positions * scale, motion))
    soles = sole_points(motion)
    first = min(int(np.searchsorted(motion.times, settings.start)), len(turns) - 1)
    floor = floor_height(soles, bvh.frame_time)
    if settings.supports and body.legs:
        floor = lowest_level(motion, soles, floor, bvh.frame_time)
    origin = np.array([*motion.root[first, :2], floor])
    contacts = find_contacts(soles - origin, bvh.frame_time) if body.legs else None
    if settings.supports and contacts is not None:
        contacts = np.maximum(contacts, find_perches(soles - origin, motion, bvh.frame_time))
    return replace(motion, root=motion.root - origin, contacts=contacts)
