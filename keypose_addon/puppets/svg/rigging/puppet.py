"""Rigging an SVG's artwork: its control points, and their weights."""

from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from ....arrays import Array
from ....errors import KeyposeError
from ...flat import flipped
from ...regions import inside
from ..joints import middle_of
from ..reading.artwork import Picture, Region, Shape
from ..reading.outlines import Outline, bounds, trace
from ..reading.reader import read_artwork
from ..reading.styles import apply
from . import skin
from .parts import Area, Chain, Grid, Part, Plan
from .skin import Bone, Skeleton

HEIGHT = 1.7  # m, of every puppet, whatever the file's units
_GRID_CELL = 0.12  # m: about a limb's width, so a picture can bend at an elbow
_MOST_CELLS = 10  # along a picture's side
_LEAST_VOTE = 0.1  # of a picture's visible pixels, for a group of bones to have a say in it
_CLIP_PIXELS = 768  # the least size at which a clipped picture's edge is cut


@dataclass(frozen=True)
class Puppet:
    skeleton: Skeleton
    plan: Plan
    points: Array  # P complex
    weights: Array  # P x B
    pictures: dict[int, Array]  # the RGBA pixels of each part that is one
    warnings: tuple[str, ...] = ()


def load_puppet(path: Path) -> Puppet:
    artwork = read_artwork(path)
    joints = np.array(list(artwork.joints.values()))
    box = np.concatenate([joints, *(bounds(shape.region.outlines) for shape in artwork.shapes)])
    shoulders, hips = (middle_of(artwork.joints, name) for name in ("Shoulder", "Hip"))
    height = np.ptp(box[:, 1])
    if np.linalg.norm(shoulders - hips) <= 1e-3 * max(height, np.ptp(box[:, 0])) or not height:
        remedy = "Move the joints onto the character, and remove artwork that lies far from it"
        raise KeyposeError(path, "its shoulders and hips are at one place, for the artwork's size", remedy)
    if (
        "topMid" in artwork.joints
        and np.linalg.norm(artwork.joints["leftJaw2"] - artwork.joints["rightJaw2"]) < 1e-3 * height
    ):
        raise KeyposeError(path, "its face has no width", "Move leftJaw2 and rightJaw2 to the sides of the head")
    plan = Plan([], 0, [float(hips[0]), float(box[:, 1].max())], float(HEIGHT / height))

    def in_metres(markers: dict[str, Array]) -> dict[str, complex]:
        return {name: complex(plan.from_file(point)) for name, point in markers.items()}

    skeleton, secondary = skin.make_skeleton(in_metres(artwork.joints), [in_metres(group) for group in artwork.groups])
    rigger, pictures = _Rigger(skeleton, plan), {}
    parts: list[Part] = []
    for shape in artwork.shapes:
        only = [] if shape.group is None else secondary[shape.group]
        part = Part(shape.name, [], Area([]), shape.fill, shape.stroke, shape.pen, shape.stroke_first)
        if shape.picture:
            pictures[len(parts)] = _clipped(shape.picture, shape.clips)
            grid = rigger.grid(replace(shape.picture, pixels=pictures[len(parts)]), only)
            part = replace(part, anchors=grid.points, grid=grid)
        else:
            part = rigger.curves(part, shape, only)
        parts.append(replace(part, veils=list(shape.veils)))
    plan = replace(plan, parts=parts, point_count=len(rigger.points))
    warnings = artwork.warnings
    if artwork.joints["leftShoulder"][0] < artwork.joints["rightShoulder"][0]:
        warnings += (f"{path.name}: leftShoulder is on the picture's left. Sides are the character's own: swap them.",)
    return Puppet(skeleton, plan, np.array(rigger.points), np.concatenate(rigger.weights), pictures, warnings)


class _Rigger:
    """Gathers control points. `only` is a secondary group's bones, or empty for all main bones."""

    def __init__(self, skeleton: Skeleton, plan: Plan) -> None:
        self.skeleton, self.plan = skeleton, plan
        self.points: list[complex] = []
        self.weights: list[Array] = []

    def _allowed(self, points: Array, only: list[Bone]) -> Array:
        if only:
            return np.tile([bone in only for bone in self.skeleton.bones], (len(points), 1))
        return skin.candidates(self.skeleton, points)

    def _add(self, points: Array, weights: Array) -> int:
        self.points += points.tolist()
        self.weights.append(weights.astype(np.float32))
        return len(self.points) - len(points)

    def curves(self, part: Part, shape: Shape, only: list[Bone]) -> Part:
        area, *clips = (
            Area([self._chain(outline, only) for outline in region.outlines], region.even_odd)
            for region in (shape.region, *shape.clips)
        )
        anchors = {segment[end] for chain in area.chains for segment in chain.segments for end in (0, 3)}
        return replace(part, anchors=sorted(anchors), area=area, clips=clips)

    def _chain(self, outline: Outline, only: list[Bone]) -> Chain:
        segments = self.plan.from_file(outline.segments)
        count = len(segments)
        points = segments[:, 0].tolist() + ([] if outline.closed else [segments[-1, 3]])
        anchors = list(range(len(points)))
        indices = np.array([anchors[:count], [*anchors, 0][1 : count + 1]]).T.repeat(2, axis=1)
        arms = segments[:, 1:3] - segments[:, ::3]
        handles: dict[int, list[int]] = {}
        for segment, side in np.argwhere(abs(arms) > 1e-9):
            anchors.append(anchor := indices[segment, 3 * side])
            handles.setdefault(anchor, []).append(len(points))
            indices[segment, 1 + side] = len(points)
            points.append(segments[segment, 1 + side])
        # A handle chooses among its anchor's bones, by its own distances; a smooth point's handles move as one.
        places = np.array(points)
        weights = skin.inverse_square(self.skeleton, places, self._allowed(places[anchors], only))
        for anchor, own in handles.items():
            if len(own) == 2 and skin.are_collinear(*(places[own] - places[anchor])):
                weights[own] = weights[anchor]
        return Chain((indices + self._add(places, weights)).tolist(), outline.closed)

    def grid(self, picture: Picture, only: list[Bone]) -> Grid:
        sides = np.linalg.norm(picture.matrix[:2, :2], axis=0) * self.plan.metres
        across, down = np.clip(np.rint(sides / _GRID_CELL), 1, _MOST_CELLS).astype(int) + 1
        places = _lattice(np.linspace(0, 1, across), np.linspace(0, 1, down))
        points = self.plan.from_file(apply(picture.matrix, places))
        # What shows of the picture chooses its bones: the corners of a head's photograph lie nearer the shoulders.
        probes = (np.arange(24) + 0.5) / 24
        alpha = cv2.resize(picture.pixels[..., 3], (len(probes),) * 2, interpolation=cv2.INTER_AREA).ravel() + 1e-3
        votes = alpha @ self._allowed(self.plan.from_file(apply(picture.matrix, _lattice(probes, probes))), only)
        first = self._add(points, skin.inverse_square(self.skeleton, points, votes >= _LEAST_VOTE * alpha.sum()))
        cells = np.arange(len(points)).reshape(down, across)[:-1, :-1].reshape(-1, 1)
        triangles = np.concatenate([cells + np.array([0, across, 1]), cells + np.array([1, across, across + 1])])
        return Grid(list(range(first, first + len(points))), flipped(places).tolist(), triangles.tolist())


def _lattice(across: Array, down: Array) -> Array:
    return np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2)


def _clipped(picture: Picture, clips: tuple[Region, ...]) -> Array:
    """The pixels with the clips cut into their alpha, so that the cut bends with them."""
    pixels = picture.pixels.copy()
    if not clips:
        return pixels
    if (zoom := _CLIP_PIXELS // max(pixels.shape[:2])) > 1:
        pixels = cv2.resize(pixels, None, fx=zoom, fy=zoom)
    height, width = pixels.shape[:2]
    centres = _lattice((np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height)
    for clip in clips:
        polygons = [apply(np.linalg.inv(picture.matrix), trace(outline)) for outline in clip.outlines]
        pixels[..., 3] *= inside(centres, polygons, clip.even_odd).reshape(height, width)
    return pixels
