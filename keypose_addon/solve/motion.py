"""What the body did: the skeleton's movement in metres, Z up, floor at 0. It knows no tracker and no rig."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array, resample
from ..capture.landmarks import BLENDSHAPES
from ..geometry import nearest_rotation, rotate, slerp
from . import skeleton

_FLIP_X = np.array([-1.0, 1, 1])
_SAME_FRAME = 1e-4  # of a frame: more than the rounding of timestamps, and spares most clips any blending
_NO_SHARED_SPACE = "Each person starts at their own armature: only the fit solver, on footage, finds where they stood."
_SIZE_RATIO = (0.6, 1.6)  # a child beside an adult, and the reverse


def _other_shape(name: str) -> str:
    return name.replace("Left", "Right") if name.endswith("Left") else name.replace("Right", "Left")


@dataclass(frozen=True)
class Camera:
    """Where the footage was filmed from. It looks roughly along +Y, so a performer who faces it faces -Y."""

    rotation: Array  # 3 x 3, from the camera's axes (x right, y down, z away) to the world's
    position: Array  # 3
    focal: float  # pixels
    size: tuple[int, int]
    times: Array | None = None  # of a camera that moves: it has a rotation and a position for each

    def at(self, times: Array) -> tuple[Array, Array]:
        """T x 3 x 3 rotations and T x 3 positions."""
        if self.times is None:
            return np.broadcast_to(self.rotation, (len(times), 3, 3)), np.broadcast_to(self.position, (len(times), 3))
        return nearest_rotation(resample(self.rotation, self.times, times)), resample(self.position, self.times, times)


@dataclass(frozen=True)
class Motion:
    times: Array  # T, rising, in seconds from the start of the take
    root: Array  # T x 3, the point between the hip joints
    rotations: Array  # T x J x 3 x 3, each joint's turn from rest in world axes (not relative to its parent)
    confidence: dict[str, Array]  # part name to T values in 0..1. A part that is missing here is not baked
    offsets: Array = field(default_factory=skeleton.OFFSETS.copy)  # J x 3, this performer's proportions
    contacts: Array | None = None  # T x 2 x 2 in 0..1: left and right foot, heel and toe
    face: Array | None = None  # T x 52, in the order of BLENDSHAPES
    gaze: Array | None = None  # T x 2 x 2 radians in the head: left and right eye, to the left and upward
    camera: Camera | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # what was found out about the cameras
    misfit: Array | None = None  # T x J x 3, from `positions` to where the source had each joint: tells what touches
    knows_depth: bool = False  # whether a second camera has settled what the first cannot see

    @property
    def shows_legs(self) -> bool:
        """Whether a leg was seen for most of the take."""
        return any(np.mean(self.confidence.get(f"leg.{side}", 0)) > 0.5 for side in skeleton.SIDES)

    def positions(self) -> Array:
        """T x J x 3."""
        return skeleton.joint_positions(self.root, self.rotations, self.offsets)

    def at(self, times: Array) -> "Motion":
        """The same motion sampled at other times; it holds still beyond its ends."""
        place = np.interp(times, self.times, np.arange(len(self.times)))
        before = np.floor(place + _SAME_FRAME).astype(int)
        after = np.minimum(before + 1, len(self.times) - 1)
        share = np.where(place - before > _SAME_FRAME, place - before, 0.0)
        rotations, between = self.rotations[before], np.flatnonzero(share)
        rotations[between] = slerp(rotations[between], self.rotations[after[between]], share[between, None])

        def blend(values: Array) -> Array:
            return values[before] + (values[after] - values[before]) * share.reshape(-1, *[1] * (values.ndim - 1))

        return replace(
            self,
            times=times,
            root=blend(self.root),
            rotations=rotations,
            confidence={part: blend(values) for part, values in self.confidence.items()},
            contacts=None if self.contacts is None else blend(self.contacts),
            face=None if self.face is None else blend(self.face),
            gaze=None if self.gaze is None else blend(self.gaze),
            misfit=None if self.misfit is None else blend(self.misfit),
        )

    def from_time(self, start: float) -> "Motion":
        """With that second as its time 0."""
        camera = self.camera
        if camera and camera.times is not None:
            camera = replace(camera, times=camera.times - start)
        return replace(self, times=self.times - start, camera=camera)

    def mirrored(self) -> "Motion":
        """Left and right exchanged, across the plane X = 0."""
        swap, flip = list(skeleton.OTHER_SIDE), np.outer(_FLIP_X, _FLIP_X)
        shapes = [BLENDSHAPES.index(_other_shape(name)) for name in BLENDSHAPES]
        camera = self.camera
        return replace(
            self,
            root=self.root * _FLIP_X,
            rotations=self.rotations[:, swap] * flip,
            offsets=self.offsets[swap] * _FLIP_X,
            confidence={skeleton.other_side(part): values for part, values in self.confidence.items()},
            contacts=None if self.contacts is None else self.contacts[:, ::-1],
            face=None if self.face is None else self.face[:, shapes],
            gaze=None if self.gaze is None else self.gaze[:, ::-1] * np.array([-1, 1]),
            misfit=None if self.misfit is None else self.misfit[:, swap] * _FLIP_X,
            camera=camera and replace(camera, rotation=camera.rotation * flip, position=camera.position * _FLIP_X),
        )

    def beside(self, other: "Motion") -> "Motion":
        """This motion moved along the floor into the space of another, which the same camera filmed."""
        if self.camera is None or other.camera is None:
            return replace(self, warnings=(*self.warnings, _NO_SHARED_SPACE))
        # One picture cannot tell a small person from a far one, but both stand on one floor below one camera.
        (turns, places), (their_turns, their_places) = self.camera.at(self.times), other.camera.at(self.times)
        spots, into_theirs = self.root * (1, 1, 0), their_turns @ turns.swapaxes(1, 2)
        sight = rotate(into_theirs, spots - places)
        height, drop = their_places[:, 2].mean(), -sight[:, 2].mean()
        ratio = np.clip(height / drop, *_SIZE_RATIO) if drop > 0 else 1.0
        shift = (their_places + sight * ratio - spots).mean(0)
        return replace(self, root=self.root + shift * (1, 1, 0), camera=other.camera)


def join_motions(pieces: Sequence[Motion], main: Motion) -> Motion:
    """Body motions of rising times as one, with the proportions and camera of `main`."""
    return replace(
        main,
        times=np.concatenate([piece.times for piece in pieces]),
        root=np.concatenate([piece.root for piece in pieces]),
        rotations=np.concatenate([piece.rotations for piece in pieces]),
        confidence={part: np.concatenate([piece.confidence[part] for piece in pieces]) for part in main.confidence},
        contacts=np.concatenate([piece.contacts for piece in pieces if piece.contacts is not None]),
        warnings=tuple(dict.fromkeys(warning for piece in pieces for warning in piece.warnings)),
    )
