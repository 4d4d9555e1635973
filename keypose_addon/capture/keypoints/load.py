"""From a keypoint file to a Capture."""

from pathlib import Path

import numpy as np

from ...arrays import Array, mean_known, typical
from ...errors import KeyposeError
from ...progress import Progress, silent
from ...settings import Settings
from .. import landmarks as lm
from ..data import Body, Capture, Hands, Person
from ..figure import middle
from . import picture, space
from .faces import face_in_picture
from .figures import IN_SPACE, NORMALISED, Figures, find_figures
from .flat_hands import lift_hand
from .layouts import units_per_metre
from .people import find_people
from .reading import read_readings
from .readings import Readings, Unreadable
from .timing import frame_times

LIFTED = "Its points are 2D, so depth is the solver's guess. For a better result, bake the video itself."
_WORLD_TO_CAMERA = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])
_FRONT_VIEW = (720, 720)  # pixels: the picture in which 3D points are previewed
_SURE_HAND = 0.3  # the mean confidence under which a hand without depth is noise
_HEAD_DOWN = 0.9  # the share of frames from which a body is stored upside down, and not doing a handstand
_RAW_DEPTH = 0.03  # metres: depths beside pixels that seem shallower than this were left in picture widths


def read_keypoints(source: Path, settings: Settings, progress: Progress = silent) -> Capture:
    try:
        readings = read_readings(source, progress)
        if settings.keypoint_units != "auto":
            readings.units = settings.keypoint_units
        figures = find_figures(readings, settings.keypoint_layout)
        times, frames = frame_times(readings, settings.source_fps)
        return _capture(readings, figures, times, frames, settings)
    except Unreadable as error:
        raise KeyposeError(source, *error.args) from error


def _capture(readings: Readings, figures: Figures, times: Array, frames: Array, settings: Settings) -> Capture:
    notes, body = readings.notes, figures.body
    seen = np.flatnonzero(np.isfinite(body[..., 0]).sum(1) > 2)
    if not len(seen):
        raise Unreadable("no frame has more than two of a body's points", "Export it again with the whole body")
    identities = readings.identities and [readings.identities[row] for row in seen]
    places = body[seen, :, : 3 if figures.kind == IN_SPACE else 2]
    people = find_people(places, np.nan_to_num(body[seen, :, 3]), times[frames[seen]], identities, notes)

    def over_time(values: Array) -> list[Array]:
        whole = np.full((len(people), len(times), *values.shape[1:]), np.nan, values.dtype)
        for person, rows in enumerate(people):
            whole[person, frames[seen[rows]]] = values[seen[rows]]
        return list(whole)

    bodies, hands = over_time(body), over_time(figures.hands)
    for own_body, own_hands in zip(bodies, hands, strict=True):
        _share_wrists(own_body, own_hands)
    if figures.kind == IN_SPACE:
        size, found = _FRONT_VIEW, _in_space(bodies, hands, readings, figures, settings)
    else:
        worlds = None if figures.world is None else over_time(figures.world)
        faces = over_time(figures.face) if figures.face is not None and settings.face else []
        size, found = _in_picture(bodies, hands, faces, worlds, readings, figures.kind, settings)
    return Capture(times, size, tuple(found), warnings=tuple(notes))


def _share_wrists(body: Array, hands: Array) -> None:
    """Some files give a hand no wrist of its own."""
    hands[:, :, 0] = np.where(np.isfinite(hands[:, :, 0, :1]), hands[:, :, 0], body[:, lm.WRIST])


def _stored(*arrays: Array) -> list[Array]:
    return [array.astype(np.float32) for array in arrays]


def _in_space(
    bodies: list[Array], hands: list[Array], readings: Readings, figures: Figures, settings: Settings
) -> list[Person]:
    if not np.isfinite(bodies[0][:, [*lm.SHOULDER, *lm.HIP], :3]).all((1, 2)).any():
        raise Unreadable("no frame has both shoulders and both hips in 3D", "Export it with those four points")
    to_world = space.to_world(bodies[0][..., :3], readings.units, figures.is_mediapipe, settings, readings.notes)
    viewed = [body[..., :3] @ (_WORLD_TO_CAMERA @ to_world).T for body in bodies]
    low, high = (np.array([typical(np.array(viewed)[..., k], share) for k in range(3)]) for share in (0, 100))
    people = []
    for body, hand, view in zip(bodies, hands, viewed, strict=True):
        image = (view - (low + high) / 2) / (1.2 * (high - low)[:2].max()) + (0.5, 0.5, np.nan)
        world = view - middle(view, lm.HIP)[:, None]
        # Trackers go on placing the points they cannot see, and say so only by the confidence.
        sure = body[..., 3] >= np.where(np.isin(np.arange(lm.BODY_COUNT), lm.SHOULDER + lm.HIP), 0, 0.1)
        measured = np.where(sure[..., None], body[..., :3] @ to_world.T, np.nan)
        fingers = hand[..., :3] @ (_WORLD_TO_CAMERA @ to_world).T
        fingers -= fingers.mean(2, keepdims=True)
        whole = np.isfinite(fingers).all((2, 3)) & sure[:, lm.WRIST]
        own_hands = Hands(*_stored(np.full_like(fingers, np.nan), fingers, whole)) if whole.any() else None
        people.append(Person(Body(*_stored(image, world, sure)), own_hands, measured=measured))
    return people


def _in_picture(
    bodies: list[Array],
    hands: list[Array],
    faces: list[Array],
    worlds: list[Array] | None,
    readings: Readings,
    kind: str,
    settings: Settings,
) -> tuple[tuple[int, int], list[Person]]:
    everybody, notes = np.concatenate(bodies), readings.notes
    size = picture.parse_size(settings.picture_size) or readings.size
    shift = _stand_upright(everybody, [*bodies, *hands, *faces], kind, size, settings, notes)
    if size is None:
        sure = np.concatenate(bodies)
        sure = np.where(sure[..., 3:] > 0.5 * typical(sure[..., 3]), sure, np.nan)
        if kind == NORMALISED and not shift:
            size = picture.shape_for(bodies[0][..., :3], worlds[0] if worlds else None)
        else:
            size = (1080, 1080) if kind == NORMALISED else picture.size_around(sure)
        notes.append(
            f"Its picture was taken to be {size[0]}x{size[1]}. Picture Size (--picture-size) sets the true one."
        )
    whole = np.array([size[0], size[1], size[0]], float)
    to_pixels = whole.copy() if kind == NORMALISED else np.ones(3)
    if kind != NORMALISED and typical(np.abs(bodies[0][..., 2]), 90) < _RAW_DEPTH * units_per_metre(bodies[0][..., :2]):
        to_pixels[2] = size[0]
    is_flat = not np.isfinite(everybody[..., 2]).any()
    if is_flat and worlds is None:
        notes.append(LIFTED)
    people = []
    for index, (body, hand) in enumerate(zip(bodies, hands, strict=True)):
        pixels = body[..., :3] * to_pixels
        pixels[..., :2] = picture.with_hidden_trunk(pixels[..., :2])
        world = worlds[index][..., :3] if worlds else np.full_like(pixels, np.nan)
        own_body = Body(*_stored(pixels / whole, world, np.nan_to_num(body[..., 3])))
        face = face_in_picture(faces[index][..., :3] * to_pixels, faces[index][..., 3], whole) if faces else None
        people.append(Person(own_body, _hands_in_picture(hand[..., :3] * to_pixels, hand[..., 3], whole), face))
    return size, people


def _up_axis(everybody: Array, settings: Settings, notes: list[str]) -> str:
    if settings.up_axis.endswith("z"):
        raise Unreadable(
            "its points lie in a picture, so z cannot be up", "Choose another --up-axis or --keypoint-units"
        )
    if settings.up_axis != "auto":
        return settings.up_axis
    spines = (middle(everybody, lm.SHOULDER) - middle(everybody, lm.HIP))[:, :2]
    spines = spines[np.isfinite(spines).all(1)]
    if len(spines) and np.mean(spines[:, 1] > np.abs(spines[:, 0])) >= _HEAD_DOWN:
        notes.append(
            "Its y was taken to run upward. If the performer is upside down, set Up Axis (--up-axis) to minus-y."
        )
        return "y"
    along = np.nan_to_num(mean_known(spines))
    if -along[1] < abs(along[0]):
        notes.append("The performer is mostly not upright in it. If y does not run downward, set Up Axis (--up-axis).")
    return "minus-y"


def _stand_upright(
    everybody: Array, parts: list[Array], kind: str, size: tuple[int, int] | None, settings: Settings, notes: list[str]
) -> bool:
    """Turn points so that y runs down, and bring in those measured from the middle. Says whether they were moved."""
    up_axis = _up_axis(everybody, settings, notes)
    up = space.AXES[up_axis][:2]
    axes = np.array([[abs(up[1]), abs(up[0])], -up])  # for x first, as in MoveNet's y, x, this swaps the two
    corner = np.zeros(2)
    if up_axis == "y" and typical(everybody[..., 1], 25) > 0:  # measured from the bottom edge
        corner[1] = 1 if kind == NORMALISED else (size or picture.size_around(everybody))[1]
    flat = everybody[..., :2] @ axes.T + corner
    toward_viewer = up_axis == "y" and space.is_mirrored(_in_metres(flat, everybody[..., 2]))
    low, high = (np.array([typical(flat[..., k], share) for k in range(2)]) for share in (0.1, 99.9))
    moved = min(typical(flat[..., k], 25) for k in range(2)) < 0
    span = (high - low).max()
    for part in parts:
        part[..., :2] = part[..., :2] @ axes.T + corner
        part[..., 2] *= -1 if toward_viewer else 1
        if moved:
            part[..., :2] += 0.6 * span - (low + high) / 2
            part[..., :3] /= 1.2 * span if kind == NORMALISED else 1
    return moved


def _in_metres(flat: Array, depths: Array) -> Array:
    return np.dstack([flat, depths]) / units_per_metre(flat)


def _hands_in_picture(pixels: Array, confidence: Array, whole: Array) -> Hands | None:
    sure = np.nan_to_num(confidence).mean(2)
    sure *= np.isfinite(pixels[..., :2]).all((2, 3)) & (sure > _SURE_HAND)
    if not sure.any():
        return None
    pixels[sure == 0] = np.nan
    world = np.full_like(pixels, np.nan)
    for side in range(2):
        if (flat := (sure[:, side] > 0) & np.isnan(pixels[:, side, :, 2]).any(1)).any():
            pixels[flat, side, :, 2], world[flat, side] = lift_hand(pixels[flat, side, :, :2], side)
    return Hands(*_stored(pixels / whole, world, sure))
