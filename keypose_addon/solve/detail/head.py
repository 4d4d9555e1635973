"""The head: the face's rotation where it is known, and elsewhere the body's reading, corrected by what they shared."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Person
from ...geometry import about, inverse, slerp
from ...settings import Settings
from ..aiming import X, Y, Z
from ..skeleton import INDEX
from .timing import Timing
from .view import View

_FACE_TO_CAMERA = np.diag([1.0, -1, -1])
_SKELETON_TO_FACE = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_NOSE_TIP = 1  # in the face mesh
# Triples are turn, nod and tilt on the chest.
_LIMITS = np.radians((100, 70, 55))
_GAIN_DOUBT = np.radians(10) ** 2 * 0.3  # a third of a second at 10 degrees counts as much as the usual gain does
_OFFSET_DOUBT_S = 0.3  # seconds of agreement that count as much as there being no offset
_GAIN_RANGE = (0.3, 3.0)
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


def _by_face(person: Person, chest: Array, view: View) -> tuple[Array, Array]:
    """The angles that the face gives, and how far to trust them."""
    if person.face is None:
        return np.zeros((len(chest), 3)), np.zeros(len(chest))
    face = person.face
    known = np.isfinite(face.rotation).all((1, 2))
    nose = np.where((face.confidence > 0)[:, None], face.image[:, _NOSE_TIP], person.body.image[:, lm.NOSE])
    rotation = np.where(known[:, None, None], face.rotation, np.eye(3))
    angles = angles_of(inverse(chest) @ view.aimed_at(nose) @ _FACE_TO_CAMERA @ rotation @ _SKELETON_TO_FACE)
    # No neck allows this: it is a face seen in the back of a head, or a body read back to front.
    return angles, (known & (np.abs(angles) < 1.3 * _LIMITS).all(1)).astype(float)


def _learn(pairs: Array, seconds: float) -> Array:
    """Gain and offset for each angle, 2 x 3, that take the body's readings to the face's."""
    if not len(pairs):
        return np.array([np.ones(3), np.zeros(3)])
    body, face = pairs[:, :3], pairs[:, 3:]
    body_mean, face_mean = body.mean(0), face.mean(0)
    together = ((body - body_mean) * (face - face_mean)).mean(0)
    gain = np.clip((together * seconds + _GAIN_DOUBT) / (body.var(0) * seconds + _GAIN_DOUBT), *_GAIN_RANGE)
    return np.array([gain, (face_mean - gain * body_mean) * seconds / (seconds + _OFFSET_DOUBT_S)])


def fuse_head(rotations: Array, person: Person, view: View, timing: Timing, settings: Settings) -> Array:
    """Set the neck and head in T x J x 3 x 3 rotations. Gives how much each frame owes to the face."""
    chest = rotations[:, INDEX["chest"]]
    override = np.array([settings.head_gain / Settings.head_gain, 1, 1])
    by_body = angles_of(inverse(chest) @ rotations[:, INDEX["head"]]) / np.where(override > 0, override, 1)
    by_face, trust = _by_face(person, chest, view)

    gain, offset = timing.settle("head", _learn(*timing.known("head", np.hstack([by_body, by_face]), trust)))
    guess = timing.follow("head by body", by_body, np.ones(len(chest)), _BODY_LAG_S) * gain + offset
    # What the face adds to the guess is faded, rather than the face itself, so that the guess carries the movement.
    presence = timing.presence("head", trust, _HANDOVER_S)
    angles = guess + timing.follow("head", by_face - guess, trust, _FACE_LAG_S) * presence[:, None]

    head = chest @ rotations_of(np.clip(angles * override, -_LIMITS, _LIMITS))
    rotations[:, INDEX["head"]], rotations[:, INDEX["neck"]] = head, slerp(chest, head, _NECK_SHARE)
    return presence
