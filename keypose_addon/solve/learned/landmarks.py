"""What the trackers saw of a body, free of the picture's size. The motion model is trained and run on this."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body, Face
from ...geometry import Z, shortest_arc
from .. import lifting

_NOSE_TIP = 1  # in the face mesh
_FLIP = np.array([-1.0, 1, 1])
_OTHER_SIDE = list(lm.OTHER_SIDE)


def toward(rays: Array) -> Array:
    """Rotations to the camera's axes from those of a camera turned toward each ray."""
    return shortest_arc(Z, np.concatenate([rays, np.ones_like(rays[..., :1])], -1))


@dataclass(frozen=True)
class Landmarks:
    """In the camera's axes: x right, y down, z away. After T come any axes of a batch. NaN is unknown."""

    rays: Array  # T x 33 x 2, where each landmark's line of sight is one metre deep
    depths: Array  # T x 33 x 1, the image landmarks' z in the same units
    world: Array  # T x 33 x 3
    belief: Array  # T x 33 x 2: the tracker's confidence, and whether the landmark is in the picture
    heat: Array  # T x 33 x 4: the heat at the landmark, the way to its rival place, and that one's heat
    head: Array  # T x 3 x 3, the head's rotation by the face tracker
    face_read: Array  # T x 1: 1 where that comes from the face, and 0 where it is carried on by flow

    @classmethod
    def of(cls, body: Body, face: Face | None, size: tuple[int, int], focal: float) -> Self:
        def rays(image: Array) -> Array:
            return (image[..., :2] - 0.5) * size / focal

        count, own = len(body.image), rays(body.image)
        heat = np.full((count, lm.BODY_COUNT, 4), np.nan) if body.heat is None else body.heat.astype(float)
        heat[..., 1:3] = rays(heat[..., 1:3]) - own
        head, read = np.full((count, 3, 3), np.nan), np.zeros((count, 1))
        if face is not None:
            read = 1.0 * (face.confidence[:, None] > 0)
            nose = np.nan_to_num(np.where(read, rays(face.image[:, _NOSE_TIP]), own[:, lm.NOSE]))
            head = toward(nose) @ lifting.head_in_camera(face.rotation)
        belief = np.stack([np.clip(np.nan_to_num(body.confidence), 0, 1), lifting.in_picture(body)], -1)
        return cls(own, body.image[..., 2:] * size[0] / focal, body.world, belief, heat, head, read)

    def each(self, change: Callable[..., Array], *others: Self) -> Self:
        """With every array changed, given that array of the others too."""
        return type(self)(*(change(*(getattr(one, f.name) for one in (self, *others))) for f in fields(self)))

    def mirrored(self) -> Self:
        rays, depths, world, belief, heat = (
            values[..., _OTHER_SIDE, :] for values in (self.rays, self.depths, self.world, self.belief, self.heat)
        )
        head = self.head * np.outer(_FLIP, _FLIP)
        return type(self)(rays * _FLIP[:2], depths, world * _FLIP, belief, heat * (1, -1, 1, 1), head, self.face_read)
