"""From a fit in the camera's space to a Motion that stands on the floor."""

import numpy as np
from scipy import ndimage

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import Y, Z, about, align, heading, nearest_rotation, rotate, slerp
from ...settings import Settings
from .. import skeleton
from ..aiming import SEEN, aim_head, follow_parents, neck_between, part_confidence, relaxed_rotations
from ..cameras.viewpoint import Viewpoint
from ..direct import standing_root
from ..lifting import CAMERA_TO_WORLD
from ..motion import Camera, Motion
from ..series import blur
from ..smoothing import ramp
from .gravity import OTHER_LEVEL, resting_level
from .model import Posed, offsets_for
from .optimise import Fit
from .scene import SHAPE
from .sightings import Consensus, Sightings, consensus

_HEAD_BLUR_S = 0.04  # hides the jitter of ears and nose, and keeps a nod
_SOLE_BLUR_S = 0.04  # a sole takes about a tenth of a second to roll flat
_FREE_TWIST = np.radians(45)  # the chest may turn this far before legs that are out of view follow it
_STANCE_BLUR_S = 0.3  # about the time a body takes to shift its stance
_LONGEST_JUMP_S = 0.9  # in the air, for a metre's height
_LOWEST_PERCENT = 5  # of the frames: a level that is stood on for less may be an error
_PERCHED_ANKLE = (0.26, 0.2)  # metres above the floor: higher than on tiptoe
_ANKLES = [skeleton.INDEX[f"foot.{side}"] for side in skeleton.SIDES]
_RESTING = [skeleton.INDEX[f"{bone}.{side}"] for bone in skeleton.FLESH for side in skeleton.SIDES]
_FLESH = np.repeat(list(skeleton.FLESH.values()), len(skeleton.SIDES))
_LOWER_BODY = [0, *skeleton.PARTS["leg.L"], *skeleton.PARTS["leg.R"]]


def _settle_feet(turns: dict[str, Array], contacts: Array, step: float) -> None:
    """A planted sole lies flat, and planted toes stay flat when the heel lifts."""
    down = blur(contacts, _SOLE_BLUR_S, step)
    for k, side in enumerate(skeleton.SIDES):
        foot = turns[f"foot.{side}"]
        flat = about(Z, heading(foot))
        foot = slerp(foot, align(Y, Z, foot[..., 1], flat[..., 2]), down[:, k].max(1))
        turns[f"foot.{side}"] = foot = slerp(foot, flat, down[:, k].min(1))
        turns[f"toe.{side}"] = slerp(foot, flat, down[:, k, 1])


def _still_legs(rotations: Array, hidden: Array, step: float) -> Array:
    """Stand legs that are out of view at ease, turning only when the chest turns far."""
    facing = np.unwrap(heading(rotations[:, skeleton.INDEX["chest"]]))
    if hidden.min() > 0.5:
        # Somebody who sits at a camera twists on their seat.
        facing -= np.clip(facing - np.median(facing), -_FREE_TWIST, _FREE_TWIST)
    standing = about(Z, blur(facing, _STANCE_BLUR_S, step))[:, None] @ relaxed_rotations()[_LOWER_BODY]
    rotations = rotations.copy()
    rotations[:, _LOWER_BODY] = slerp(rotations[:, _LOWER_BODY], standing, hidden[:, None])
    return rotations


def _landed(clearance: Array, seen: Sightings) -> Array:
    """Feet that nobody sees stand on nothing but the floor, and leave it for no longer than a jump."""
    reach = min(round(_LONGEST_JUMP_S / 2 / seen.step), (len(clearance) - 1) // 2)
    lasting = blur(ndimage.grey_opening(clearance, 2 * reach + 1), _STANCE_BLUR_S, seen.step)
    return clearance - lasting * seen.legs_guessed


def _head(seen: Sightings, found: Consensus | None, to_world: Array, chest: Array, settings: Settings) -> Array:
    spread_s = _HEAD_BLUR_S * settings.smoothing
    if found:
        weights = found.head_doubt[:, None, None] ** -2
        return to_world @ nearest_rotation(blur(found.head * weights, spread_s, seen.step))
    head_seen = blur(ramp(seen.confidence[:, lm.EAR].mean(1), *SEEN), _STANCE_BLUR_S, seen.step)
    points = blur(seen.points, spread_s, seen.step) @ to_world.T
    return aim_head(points, head_seen, chest, settings.head_gain / Settings.head_gain)  # true turns need no gain


def _camera(view: Viewpoint, hips: Array, anchored: bool, to_world: Array, origin: Array) -> Camera:
    places = view.place
    if view.floats and anchored:
        places = blur(hips - rotate(view.turn, view.path), _STANCE_BLUR_S, view.step)
    rotation, position = to_world @ view.turn @ CAMERA_TO_WORLD, places @ to_world.T + origin
    if view.moves and anchored:
        return Camera(rotation, position, view.focal * view.zoom, view.size, view.times)
    return Camera(rotation[0], position[0], view.focal * view.zoom, view.size)


def place(fit: Fit, seen: Sightings, settings: Settings) -> tuple[Motion, list[Camera]]:
    """With each view's camera, of which the first is the Motion's."""
    scene, views = fit.scene, fit.scene.placed(seen.views)
    to_world = align(scene.up, Y, Z, Y)
    offsets = offsets_for(scene.numbers[SHAPE])
    posed = Posed(fit.pose, scene.numbers[SHAPE])
    turns = {skeleton.JOINTS[joint]: to_world @ rotation for joint, rotation in posed.rotations.items()}
    turns["head"] = _head(
        seen, consensus(views) if len(views) > 1 else seen.estimate, to_world, turns["chest"], settings
    )
    turns["neck"] = neck_between(turns["chest"], turns["head"])
    _settle_feet(turns, fit.contacts, seen.step)
    hidden = 1 - seen.legs_seen
    rotations = _still_legs(follow_parents(turns), hidden, seen.step)

    # The body travels only while its legs are seen to carry it past a camera whose place is known.
    travels = seen.legs_seen * seen.anchored
    path = fit.pose.root @ to_world.T
    root = np.cumsum(np.diff(path, axis=0, prepend=path[:1]) * travels[:, None], 0) * (1, 1, 0)
    standing, heights = (
        standing_root(root, rotations, offsets)[:, 2],
        skeleton.joint_positions(root, rotations, offsets)[..., 2],
    )
    if settings.supports:
        standing = np.maximum(standing, (_FLESH - heights[:, _RESTING]).max(1))
    standing = blur(standing, _SOLE_BLUR_S, seen.step)
    level = resting_level(posed.points, fit.rests, scene, seen.step) if fit.rests else 0
    clearance = _landed((scene.height(fit.pose.root) - level - standing) * travels, seen)
    # Of several levels that the performer stands on, the lowest is the floor.
    lowest = np.percentile(clearance, _LOWEST_PERCENT)
    root[:, 2] = standing + clearance - (lowest * travels if lowest < -min(OTHER_LEVEL) else 0)
    # On the spot, a foot that bears weight slides back as on a treadmill, so it must not be locked.
    contacts = fit.contacts * seen.anchored
    if not settings.supports:  # nor then must one that stands on a box
        contacts = contacts * ramp((heights[:, _ANKLES] + root[:, 2:])[..., None], *_PERCHED_ANKLE)
    contacts = np.maximum(contacts, hidden[:, None, None])

    origin = np.average(root - path, 0, travels + 1e-6)
    cameras = [_camera(view, fit.pose.root, seen.anchored, to_world, origin) for view in views]
    confidence = part_confidence(seen.confidence)
    return Motion(seen.times, root, rotations, confidence, offsets, contacts, camera=next(iter(cameras), None)), cameras
