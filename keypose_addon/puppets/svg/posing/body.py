"""Posing a puppet's body with its own build: every bone turns as the performer's does in the picture."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Array
from ....geometry import turn_by
from ....solve.aiming import SEEN
from ....solve.smoothing import ramp
from ..joints import LIMB_PARENTS, middle_of
from .sighting import INDEX

_POINTING = (0.01, 0.07)  # m in the picture: a shorter bone points at the camera, and its direction is noise
_EDGE_ON = (0.04, 0.14)  # m in the picture: a narrower pair of shoulders, hips or ears shows no tilt
_MOST_TILT = np.radians(30)  # of the shoulders or the hips on the spine
_MOST_SWAY = np.radians(15)  # of a trunk whose hips are out of view
_TRUNK = 0.5  # m from hips to shoulders, which turns the shoulders' shift into that sway
_HANGING = np.radians(22)  # by which an arm that is not seen stands off from the body
_FORESHORTENED = (0.35, 0.85)  # a limb's least share of its length, and the share in the plane that shows it whole


@dataclass(frozen=True)
class Seen:
    """Smoothed points, as in a Sighting, with none NaN."""

    points: Array
    confidence: Array
    scale: Array
    reach: Array
    travel: Array

    def middle(self, name: str) -> Array:
        return (self.points[:, INDEX[f"left{name}"]] + self.points[:, INDEX[f"right{name}"]]) / 2

    def trust(self, *names: str) -> Array:
        return ramp(self.confidence[:, [INDEX[name] for name in names]].min(1), *SEEN)

    def pair_trust(self, name: str) -> Array:
        return ramp(self.confidence[:, [INDEX[f"left{name}"], INDEX[f"right{name}"]]].mean(1), *SEEN)

    def aim(self, vector: Array, trust: Array, relaxed: Array) -> Array:
        """The vector's direction, giving way to `relaxed` where it is not to be trusted."""
        return relaxed * turn_by(np.angle(vector / relaxed) * trust * ramp(abs(vector) / self.scale, *_POINTING))

    def tilt(self, name: str, upright: Array) -> Array:
        """Radians by which a pair of points is off square with something that is turned by `upright`."""
        across = (self.points[:, INDEX[f"left{name}"]] - self.points[:, INDEX[f"right{name}"]]) / upright / self.scale
        return np.angle(across) * ramp(across.real, *_EDGE_ON) * self.pair_trust(name)


def at_ease(joint: str, rest: dict[str, complex], lean: Array) -> Array:
    """The direction of the bone that ends at a joint, when it is not seen: arms hang, and legs stand as drawn."""
    if joint.endswith(("Elbow", "Wrist")):
        return -1j * lean * turn_by(_HANGING * (1 if "left" in joint else -1))
    drawn = rest[joint] - rest[LIMB_PARENTS[joint]]
    return np.full(len(lean), drawn / abs(drawn))


def pose_body(seen: Seen, rest: dict[str, complex], home: complex, foreshorten: bool) -> tuple[dict[str, Array], Array]:
    """The joints, and the trunk's turn as a unit complex number. `home` is where the shoulders usually are."""
    shoulders = seen.middle("Shoulder")
    sway = (shoulders - home).real / seen.scale / _TRUNK * seen.pair_trust("Shoulder")
    swayed = 1j * turn_by(-_MOST_SWAY * np.tanh(sway / _MOST_SWAY))
    lean = seen.aim(shoulders - seen.middle("Hip"), seen.pair_trust("Hip") * seen.pair_trust("Shoulder"), swayed) / 1j

    joints = {}
    for name in ("Shoulder", "Hip"):
        middle = middle_of(rest, name)
        turn = lean * turn_by(np.clip(seen.tilt(name, lean), -_MOST_TILT, _MOST_TILT))
        for joint in (f"left{name}", f"right{name}"):
            joints[joint] = (middle - middle_of(rest, "Hip")) * lean + (rest[joint] - middle) * turn

    directions: dict[str, Array] = {}
    for joint, parent in LIMB_PARENTS.items():
        drawn = rest[joint] - rest[parent]
        relaxed = directions[parent] if joint.endswith("Wrist") else at_ease(joint, rest, lean)
        vector = seen.points[:, INDEX[joint]] - seen.points[:, INDEX[parent]]
        # An arm that reaches into the picture from an elbow just outside it is still worth following.
        trust = seen.trust(joint)
        if joint.endswith("Elbow"):
            trust = np.maximum(trust, seen.trust(joint.replace("Elbow", "Wrist")))
        directions[joint] = seen.aim(vector, trust, relaxed)
        shown = np.clip(seen.reach[:, INDEX[joint]] / _FORESHORTENED[1], _FORESHORTENED[0], 1) if foreshorten else 1
        joints[joint] = joints[parent] + directions[joint] * abs(drawn) * shown

    leg = abs(rest["leftKnee"] - rest["leftHip"]) + abs(rest["leftAnkle"] - rest["leftKnee"])
    lowest = np.minimum(joints["leftAnkle"].imag, joints["rightAnkle"].imag)
    floor = min(rest["leftAnkle"].imag, rest["rightAnkle"].imag)
    shift = middle_of(rest, "Hip").real + 1j * (floor - lowest) + seen.travel * leg
    return {joint: place + shift for joint, place in joints.items()}, lean
