"""What the landmark network makes of one crop."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Array
from ...data import Body
from ...landmarks import BODY_COUNT, OTHER_SIDE, SHOULDER
from ..runtime import LandmarkNetwork
from .crop import CROP_PX, Crop

_MAP_CELLS = 64  # along each side of a heat map
_NEAR = np.arange(-3, 4)  # cells around a landmark that count as its own peak, as in MediaPipe
_REFINING_HEAT = 0.5  # from this heat a landmark moves to the middle of its peak, as in MediaPipe
_RIVAL_CELLS = 4  # a rival place is further than this from the landmark: about a hand's length
_PRESENT = 0.5  # the network's belief that a crop holds a person, as in MediaPipe
_JOINTS = [0, *range(SHOULDER[0], 17), *range(23, 29)]  # the nose and the limbs' joints
_POINTS = np.arange(BODY_COUNT)


@dataclass(frozen=True)
class Reading:
    body: Body  # one frame
    shows_somebody: bool
    crop: Crop  # the one that would suit this figure
    # How far the heat maps, which come from another part of the network, bear the joints out.
    heat: float  # the mean, with joints outside the picture as 0
    heat_in_view: float  # the mean without them


def _chance(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(logits / 2)


def _peaks(maps: Array, places: Array) -> tuple[Array, Array, Array, Array]:
    """From cells x cells x 33 logits: the refined places and their heat, then the best rival places and theirs."""
    scale = CROP_PX / _MAP_CELLS
    columns, rows = np.floor(places / scale).astype(int).T[..., None] + _NEAR
    inside = ((rows >= 0) & (rows < _MAP_CELLS))[:, :, None] & ((columns >= 0) & (columns < _MAP_CELLS))[:, None]
    near = maps[rows[:, :, None] % _MAP_CELLS, columns[:, None] % _MAP_CELLS, _POINTS[:, None, None]]
    near = _chance(near) * inside
    heat, total = near.max((1, 2)), np.maximum(near.sum((1, 2)), 1e-9)
    middles = np.stack([(near.sum(1) * columns).sum(1), (near.sum(2) * rows).sum(1)], 1) / total[:, None] * scale
    refined = np.where((heat >= _REFINING_HEAT)[:, None], middles, places)

    others = np.ascontiguousarray(maps.transpose(2, 0, 1))
    starts = np.maximum(np.round(refined / scale).astype(int)[..., None] + (-_RIVAL_CELLS, _RIVAL_CELLS + 1), 0)
    for one, ((left, right), (top, bottom)) in zip(others, starts.tolist(), strict=True):
        one[top:bottom, left:right] = -np.inf
    row, column = np.divmod(others.reshape(BODY_COUNT, -1).argmax(1), _MAP_CELLS)
    return refined, heat, np.stack([column, row], 1) * scale, _chance(others[_POINTS, row, column])


def read_crop(network: LandmarkNetwork, picture: Array, crop: Crop) -> Reading:
    points, presence, _, maps, world = network.run(crop.cut(picture))
    points, world = points.reshape(-1, 5), world.reshape(-1, 3)[:BODY_COUNT]
    own, (hips, top) = points[:BODY_COUNT], crop.pixels(points[BODY_COUNT : BODY_COUNT + 2, :2])
    places, heat, rivals, rival_heat = _peaks(maps.reshape(_MAP_CELLS, _MAP_CELLS, -1)[..., :BODY_COUNT], own[:, :2])
    size = np.array(picture.shape[1::-1])
    parts = (
        np.column_stack([crop.pixels(places) / size, own[:, 2] / CROP_PX * crop.side / size[0]]),
        np.column_stack([world[:, :2] @ crop.axes.T, world[:, 2]]),
        np.maximum(_chance(own[:, 3:].min(1)), 0.001),  # the lesser of visibility and presence
        np.column_stack([heat, crop.pixels(rivals) / size, rival_heat]),
    )
    order = list(OTHER_SIDE) if crop.mirrored else _POINTS
    body = Body(*(part[None, order].astype(np.float32) for part in parts))
    inside, suited = (np.abs(parts[0][_JOINTS, :2] - 0.5) < 0.5).all(1), Crop.about(hips, top)
    total, shows_somebody = float(heat[_JOINTS] @ inside), bool(presence[0] > _PRESENT and suited.fits(picture))
    return Reading(body, shows_somebody, suited, total / len(_JOINTS), total / max(inside.sum(), 1))
