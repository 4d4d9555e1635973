"""The head: the face's rotation where it is known, and elsewhere the body's reading, corrected by what they shared."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body, Person
from ...geometry import about, inverse, length, slerp
from ...settings import Settings
from ..aiming import X, Y, Z
from ..skeleton import INDEX
from .timing import Timing, without_glimpses
from .view import View

_FACE_TO_CAMERA = np.diag([1.0, -1, -1])
_SKELETON_TO_FACE = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_NOSE_TIP = 1  # in the face mesh
# Triples are turn, nod and tilt on the chest.
_LIMITS = np.radians((100, 70, 55))
_GAIN_DOUBT = np.radians(10) ** 2 * 0.3  # a third of a second at 10 degrees counts as much as the usual gain does
_OFFSET_DOUBT_S = 0.3  # seconds of agreement that count as much as there being no offset
_GAIN_RANGE = (0.3, 3.0)
_TURN_GAIN_BY_WIDTH = (50, 110), (0.5, 1.0)  # pixels between the ears, and the share of the body's turn to believe
_MOST_RESTING_NOD = np.radians(20)  # more than this is the performance
_NOD_BY_SHAPE, _NOD_BY_CAMERA = 0.55, 0.35  # shares of the resting nod that are put down to each
_RESTING_S = 1.5  # of footage, before a held nod is taken for the resting one
_FACE_LAG_S, _BODY_LAG_S = 0.04, 0.1
_HANDOVER_S = 0.6
_NECK_SHARE = 0.4  # of the head's rotation on the chest, twist included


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
    return view.aimed_at(nose) @ _FACE_TO_CAMERA @ rotation @ _SKELETON_TO_FACE, known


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


def _usual(by_body: Array, body: Body, view: View, timing: Timing) -> Array:
    """Gain and offset where no face is seen. On a small head the body's turn is half noise."""
    ears = view.pixels(body.image[:, lm.EAR])
    widths, _ = timing.known("head width", length(ears[:, :1] - ears[:, 1:]), np.isfinite(ears).all((1, 2)))
    turn_gain = np.interp(np.median(widths), *_TURN_GAIN_BY_WIDTH) if len(widths) else 1.0
    nod = _resting_nod("nod by body", by_body[:, 1], np.isfinite(ears[..., :2]).all((1, 2)), timing)
    return np.array([(turn_gain, 1, 1), (0, -nod * (_NOD_BY_SHAPE + _NOD_BY_CAMERA), 0)])


def fuse_head(
    rotations: Array, person: Person, has_floor: bool, view: View, timing: Timing, settings: Settings
) -> Array:
    """Set the neck and head in T x J x 3 x 3 rotations. Gives how much each frame owes to the face."""
    chest = rotations[:, INDEX["chest"]]
    override = np.array([settings.head_gain / Settings.head_gain, 1, 1])
    by_body = angles_of(inverse(chest) @ rotations[:, INDEX["head"]]) / np.where(override > 0, override, 1)
    in_world, known = _by_face(person, view)
    if settings.face_rest != "none":
        in_world = _levelled(in_world, known, has_floor, timing)
    by_face = angles_of(inverse(chest) @ in_world)
    # Beyond these it is a face seen in the back of a head, or a body read back to front.
    known &= (np.abs(by_face) < 1.3 * _LIMITS).all(1) & (np.abs(by_face - by_body)[:, 0] < _LIMITS[0])
    trust = without_glimpses(known, timing.times).astype(float)

    pairs, seconds = timing.known("head", np.hstack([by_body, by_face]), trust)
    gain, offset = timing.settle("head", _learn(pairs, seconds, _usual(by_body, person.body, view, timing)))
    guess = timing.follow("head by body", by_body, np.ones(len(chest)), _BODY_LAG_S) * gain + offset
    # What the face adds to the guess is faded, rather than the face itself, so that the guess carries the movement.
    presence = timing.presence("head", trust, _HANDOVER_S)
    angles = guess + timing.follow("head", by_face - guess, trust, _FACE_LAG_S) * presence[:, None]

    head = chest @ rotations_of(np.clip(angles * override, -_LIMITS, _LIMITS))
    rotations[:, INDEX["head"]], rotations[:, INDEX["neck"]] = head, slerp(chest, head, _NECK_SHARE)
    return presence
