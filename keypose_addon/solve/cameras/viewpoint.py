"""One camera's footage of a body, on an even grid of times and read by the motion model."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ...arrays import Array, resample
from ...capture import landmarks as lm
from ...geometry import Y, dot, inverse, nearest_rotation, rotate, shortest_arc, unit
from ..learned.body import Estimate, estimate
from ..learned.body_inputs import MARKS
from ..learned.landmarks import Landmarks, toward
from ..lifting import CAMERA_TO_WORLD
from ..series import Grid, blur
from ..visibility import lasting, limbs_in_view

_DISTANCE_BLUR_S = 0.3  # apparent size swells and shrinks with each step, so the first distances are this smooth
_LEAST_SIZE = 1e-3  # rays a metre: keeps the distance of nonsense finite
_HIPS = [MARKS.index(hip) for hip in lm.HIP]


@dataclass(frozen=True)
class Viewpoint:
    """The estimate and the path are in the camera's own axes, which here are X right, Y away and Z up the picture."""

    times: Array  # T, evenly spaced
    step: float  # seconds between frames
    estimate: Estimate
    path: Array  # T x 3, rough, of the hips
    trust: Array  # T x 33, the tracker's confidence
    in_view: Array  # T x 33, as in `visibility`
    presence: Array  # T in 0..1: whether this camera has the body at all
    turn: Array  # T x 3 x 3, from the camera's axes to the scene's
    place: Array  # T x 3, in the scene
    size: tuple[int, int] = (1, 1)  # of its picture
    focal: float = 1.0  # pixels, that its landmarks were read with
    zoom: float = 1.0  # its focal length, over that one
    knows_lens: bool = False
    moves: bool = False
    floats: bool = False  # where it stands is not known well enough to say where the body is
    guesses_legs: bool = False  # legs that are out of view go by what the trunk does, and are not left to rest

    @property
    def hips(self) -> Array:
        """T x 3, rough, in the scene."""
        return self.place + rotate(self.turn, self.path)

    @property
    def marks(self) -> Array:
        """T x 16 x 3 in the camera's axes: on their lines of sight, at the model's depths."""
        return sight_lines(self.estimate.rays) * (self.path[:, None, 1:2] + self.estimate.points[..., 1:2])

    @property
    def followed(self) -> Array:
        """As `in_view`, with the legs that are guessed."""
        followed = self.in_view.copy()
        followed[:, lm.KNEE[0] :] = np.maximum(followed[:, lm.KNEE[0] :], self.guesses_legs)
        return followed

    def at(self, times: Array, step: float) -> "Viewpoint":
        """On another grid; it holds still beyond its ends."""
        found = {f.name: resample(getattr(self.estimate, f.name), self.times, times) for f in fields(Estimate)}
        found |= {"up": unit(found["up"]), "head": nearest_rotation(found["head"])}
        path, trust, in_view, presence, turn, place = (
            resample(each, self.times, times)
            for each in (self.path, self.trust, self.in_view, self.presence, self.turn, self.place)
        )
        return replace(
            self,
            times=times,
            step=step,
            estimate=Estimate(**found),
            path=path,
            trust=trust,
            in_view=in_view,
            presence=presence,
            turn=nearest_rotation(turn),
            place=place,
        )

    def moved(self, rotation: Array, shift: Array) -> "Viewpoint":
        return replace(self, turn=rotation @ self.turn, place=self.place @ rotation.T + shift)

    def zoomed(self, factor: float) -> "Viewpoint":
        """As read with a lens this much longer: the body is further off, and nearer the middle of the picture."""
        found, path = self.estimate, self.path * (1, factor, 1)
        aim = shortest_arc(Y, path) @ inverse(shortest_arc(Y, self.path))
        found = replace(turned(found, aim), rays=found.rays / factor)
        return replace(self, estimate=found, path=path, zoom=self.zoom * factor)


def sight_lines(rays: Array) -> Array:
    return np.insert(rays, 1, 1.0, -1)


def turned(found: Estimate, turn: Array) -> Estimate:
    """In other axes, but for the rays."""
    points, head = found.points @ inverse(turn), turn @ found.head
    return replace(found, points=points, head=head, up=rotate(turn, found.up), velocity=rotate(turn, found.velocity))


def _rough_path(found: Estimate, step: float) -> Array:
    """The hips' path at which the model's body is as large as the one in the picture."""
    centre, weights = found.rays[:, _HIPS].mean(1), found.shift_doubt[..., None] ** -1
    flat = found.points[..., :2] - found.points[..., 2:] * centre[:, None]
    flat, rays = (each - np.average(each, 1, weights + 0 * each, keepdims=True) for each in (flat, found.rays))
    size = (weights * rays * flat).sum((1, 2)) / np.maximum((weights * flat * flat).sum((1, 2)), 1e-9)
    distance = np.exp(-blur(np.log(np.maximum(size, _LEAST_SIZE)), _DISTANCE_BLUR_S, step))
    return np.column_stack([centre, np.ones(len(centre))]) * distance[:, None]


def _stretched(found: Estimate, stretch: float) -> Estimate:
    sight = toward(found.rays.mean(1))[:, None, :, 2]
    return replace(found, points=found.points + (stretch - 1) * dot(found.points, sight)[..., None] * sight)


def read_landmarks(
    grid: Grid, looks: Sequence[Landmarks], stretch: float, camera_still: bool, mirrors: bool = True
) -> Viewpoint:
    """From a camera at the scene's origin. `stretch` scales the model's depths."""
    looks, count = [look.each(grid.mean) for look in looks], len(grid.times)
    belief = np.nan_to_num([look.belief for look in looks])
    trust, inside = belief.prod(-1).max(0), belief[..., 1].max(0)
    found = estimate(looks, grid.step, camera_still, mirrors)
    return Viewpoint(
        grid.times,
        grid.step,
        replace(turned(_stretched(found, stretch), CAMERA_TO_WORLD), rays=found.rays * (1, -1)),
        _rough_path(found, grid.step) @ CAMERA_TO_WORLD.T,
        trust,
        limbs_in_view(trust, inside, grid.step),
        lasting(1.0 * trust.any(1), grid.step),
        np.broadcast_to(np.eye(3), (count, 3, 3)),
        np.zeros((count, 3)),
        moves=not camera_still,
    )
