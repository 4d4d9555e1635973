"""The head: the face's rotation where it is known, and elsewhere the body's reading, corrected by what they shared."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body, Person
from ...geometry import X, Y, Z, about, inverse
from ...settings import Settings
from ..aiming import neck_between
from ..lifting import head_in_camera
from ..skeleton import INDEX
from .head_points import head_from_points
from .timing import Timing, without_glimpses
from .view import View

_NOSE_TIP = 1  # in the face mesh
# Triples are turn, nod and tilt on the chest.
_LIMITS = np.radians((100, 70, 55))
_GAIN_DOUBT = np.radians(10) ** 2 * 0.3  # a third of a second at 10 degrees counts as much as the usual gain does
_OFFSET_DOUBT_S = 0.3  # seconds of agreement that count as much as there being no offset
_GAIN_RANGE = (0.3, 3.0)
_TURN_GAIN_BY_SIZE = (50, 110), (1.0, 2.0)  # by a head's width in pixels: on a small one, a gain would raise noise
_MOST_RESTING_NOD = np.radians(20)  # more than this is the performance
_NOD_BY_SHAPE, _NOD_BY_CAMERA = 0.55, 0.35  # shares of the resting nod that are put down to each
_RESTING_S = 1.5  # of footage, before a held nod is taken for the resting one
_FACE_LAG_S, _BODY_LAG_S = 0.04, 0.1
_HANDOVER_S = 0.6
_NOD_BY_MODEL = 0.8  # the share that is the motion model's error, where no floor shows the camera's tilt


def angles_of(rotations: Array) -> Array:
    """T x 3: turn to the left, nod down, and tilt to the left."""
    turn = np.arctan2(-rotations[:, 0, 1], rotations[:, 1, 1])
    tilt = np.arctan2(-rotations[:, 2, 0], rotations[:, 2, 2])
    return np.column_stack([turn, np.arcsin(np.clip(rotations[:, 2, 1], -1, 1)), tilt])


def rotations_of(angles: Array) -> Array:
    return about(Z, angles[:, 0]) @ about(X, angles[:, 1]) @ about(Y, angles[:, 2])


def _by_face(person: Person, view: View) -> tuple[Array, Array]:
    """The world rotations that the face gives, and the frames in which it gives one."""
    face, count = person.face, len(person.body.image)
    if face is None:
        return np.tile(np.eye(3), (count, 1, 1)), np.zeros(count, bool)
    known = np.isfinite(face.rotation).all((1, 2))
    nose = np.where((face.confidence > 0)[:, None], face.image[:, _NOSE_TIP], person.body.image[:, lm.NOSE])
    rotation = np.where(known[:, None, None], face.rotation, np.eye(3))
    return view.aimed_at(nose) @ head_in_camera(rotation), known


def _resting_nod(name: str, nods: Array, trust: Array, timing: Timing) -> float:
    """How far the readings usually nod. Some of that is the shape of the face or the height of the camera."""
    rows, seconds = timing.known(name, nods[:, None], trust)
    usual = np.clip(np.median(rows), -_MOST_RESTING_NOD, _MOST_RESTING_NOD) if len(rows) else 0.0
    return float(timing.settle(name, np.array(usual * min(seconds / _RESTING_S, 1))))


def _levelled(by_face: Array, trust: Array, has_floor: bool, timing: Timing) -> Array:
    """Without the nod that the face's shape adds and, where no floor shows the camera's tilt, that one's."""
    nod = _resting_nod("nod by face", angles_of(by_face)[:, 1], trust, timing)
    return about(X, -nod * _NOD_BY_CAMERA * (not has_floor)) @ by_face @ about(X, -nod * _NOD_BY_SHAPE)


def _learn(pairs: Array, seconds: float, usual: Array) -> Array:
    """Gain and offset for each angle, 2 x 3, that take the body's readings to the face's. `usual` is the default."""
    if not len(pairs):
        return usual
    body, face = pairs[:, :3], pairs[:, 3:]
    body_mean, face_mean = body.mean(0), face.mean(0)
    together = ((body - body_mean) * (face - face_mean)).mean(0)
    gain = (together * seconds + usual[0] * _GAIN_DOUBT) / (body.var(0) * seconds + _GAIN_DOUBT)
    gain = np.clip(gain, *_GAIN_RANGE)
    offset = ((face_mean - gain * body_mean) * seconds + usual[1] * _OFFSET_DOUBT_S) / (seconds + _OFFSET_DOUBT_S)
    return np.array([gain, offset])


def _by_body(person: Person, chest: Array, view: View) -> tuple[Array, Array]:
    """The angles that the body's landmarks give, and how far to trust them."""
    total, count = np.zeros((len(chest), 3)), np.zeros(len(chest))
    looks = [body for body in (person.body, person.second_look) if body]
    for body in looks:
        rotations, known = head_from_points(body, view)
        angles = angles_of(inverse(chest) @ rotations)
        known &= (np.abs(angles) < _LIMITS).all(1)
        total, count = total + angles * known[:, None], count + known
    return total / np.maximum(count, 1)[:, None], count / len(looks)


def _usual(by_body: Array, trust: Array, body: Body, view: View, timing: Timing) -> Array:
    """Gain and offset where no face is ever seen."""
    sizes = np.ptp(np.nan_to_num(view.pixels(body.image[:, [lm.NOSE, *lm.EAR]])[..., :2]), axis=1).max(1)
    sizes, _ = timing.known("head size", sizes[:, None], trust)
    turn_gain = np.interp(np.median(sizes), *_TURN_GAIN_BY_SIZE) if len(sizes) else 1.0
    nod = _resting_nod("nod by body", by_body[:, 1], trust, timing)
    return np.array([(turn_gain, 1, 1), (0, -nod * _NOD_BY_SHAPE, 0)])


def fuse_head(rotations: Array, person: Person, view: View, timing: Timing, settings: Settings) -> Array:
    """Set the neck and head in T x J x 3 x 3 rotations. Gives how much each frame owes to the face."""
    chest = rotations[:, INDEX["chest"]]
    by_body, body_trust = _by_body(person, chest, view)
    in_world, known = _by_face(person, view)
    if settings.face_rest != "none":
        in_world = _levelled(in_world, known, view.has_floor, timing)
    by_face = angles_of(inverse(chest) @ in_world)
    # Beyond these it is a face seen in the back of a head, or a body read back to front.
    known &= (np.abs(by_face) < 1.3 * _LIMITS).all(1) & (np.abs(by_face - by_body)[:, 0] < _LIMITS[0])
    trust = without_glimpses(known, timing.times).astype(float)

    steady = timing.follow("head by body", by_body, body_trust, _BODY_LAG_S)
    pairs, seconds = timing.known("head", np.hstack([steady, by_face]), trust * body_trust)
    usual = _usual(by_body, body_trust, person.body, view, timing)
    gain, offset = timing.settle("head", _learn(pairs, seconds, usual))
    guess = (steady * gain + offset) * timing.presence("head by body", body_trust, _HANDOVER_S)[:, None]
    # What the face adds to the guess is faded, rather than the face itself, so that the guess carries the movement.
    presence = timing.presence("head", trust, _HANDOVER_S)
    angles = guess + timing.follow("head", by_face - guess, trust, _FACE_LAG_S) * presence[:, None]

    _set_head(rotations, angles, settings)
    return presence


def level_head(rotations: Array, person: Person, view: View, timing: Timing, settings: Settings) -> Array:
    """The same for a head that the motion model gave, which has weighed the face already."""
    chest, head = rotations[:, INDEX["chest"]], rotations[:, INDEX["head"]]
    known = _by_face(person, view)[1]
    trust = without_glimpses(known, timing.times).astype(float)
    if settings.face_rest != "none" and not view.has_floor:
        head = head @ about(X, -_resting_nod("nod", angles_of(head)[:, 1], trust, timing) * _NOD_BY_MODEL)
    _set_head(rotations, angles_of(inverse(chest) @ head), settings)
    return timing.presence("head", trust, _HANDOVER_S)


def _set_head(rotations: Array, angles: Array, settings: Settings) -> None:
    chest = rotations[:, INDEX["chest"]]
    head = chest @ rotations_of(np.clip(angles * (settings.head_gain / Settings.head_gain, 1, 1), -_LIMITS, _LIMITS))
    rotations[:, INDEX["head"]], rotations[:, INDEX["neck"]] = head, neck_between(chest, head)
