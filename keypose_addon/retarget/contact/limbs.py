"""Both arms, or both legs, as one linkage with all that is asked of them."""

from collections.abc import Callable, Collection, Mapping

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...arrays import Array
from ...geometry import Z, dot, frame, inverse, length, perpendicular, rotate, unit
from ...solve.series import blur, robust
from ...solve.skeleton import DIRECTIONS, INDEX, PARTS
from ...solve.smoothing import ramp
from ..posing.calibration import Limb
from ..posing.figure import Pose
from .clearance import Clearance, Obstacle
from .flesh import Flesh
from .linkage import STILL, Joint, Linkage, Rows, State, pulls
from .supports import Supports, held_back, lowest_points, track
from .touches import Clasp, Touch
from .volumes import HEAD, TRUNK

# Radians of change that cost alike.
_COLLAR_SPREAD, _UPPER_SPREAD, _HINGE_SPREAD, _WRIST_SPREAD, _ANKLE_SPREAD = 0.1, 0.2, 0.3, 0.45, 0.15
_BENDS = np.radians([4, 155])  # a limb is not made straighter or more folded than this
_ONTO_SKIN, _ALONG_SKIN, _CLASPED, _HELD = 0.009, 0.013, 0.004, 0.002  # metres by which a touch or a support may miss
_OUT_OF_REACH = 0.05  # metres of a miss at which it is half given up
_SPINNING, _LEAST_STEADY = (150, 400), 0.02  # rad/s² of a hinge's axis, from a quick swing to a flip
_STEADYING_S = 0.08  # a touch that passes from one part to the next does so over this time


class Limbs:
    """Ask for what is wanted, then `turn` them."""

    def __init__(
        self, flesh: Flesh, pose: Pose, limbs: list[Limb], present: Collection[str], rotations: Array, step: float
    ) -> None:
        self._flesh, self._pose, self._limbs, self._rotations, self._step = flesh, pose, limbs, rotations, step
        self._joints: list[Joint] = []
        self._links: dict[str, int] = {}
        self._wishes: list[Callable[[State], Rows]] = []
        for limb in limbs:
            self._add_limb(limb, present)

    def _add(
        self, role: str, parent: int, axes: Array, spread: float, limits: tuple[Array, Array] | None = None
    ) -> int:
        build = self._flesh.build
        self._joints.append(
            Joint(parent, self._pose.place(build.slots[role], build.places[role]), axes, spread, limits)
        )
        return self._links.setdefault(role, len(self._joints) - 1)

    def _steadiness(self, hinge: Array) -> Array:
        """T shares. A straight limb may spin about itself unseen, and a bend that was added would whip round."""
        if len(hinge) < 3:
            return np.ones(len(hinge))
        spins = ramp(np.pad(length(np.diff(hinge, 2, 0)), 1) / self._step**2, *_SPINNING)
        spins = maximum_filter1d(spins, 2 * round(2 * _STEADYING_S / self._step) + 1)
        return np.maximum(1 - blur(spins, _STEADYING_S, self._step), _LEAST_STEADY)

    def _add_limb(self, limb: Limb, present: Collection[str]) -> None:
        rotations, collar, is_arm = self._rotations, f"shoulder.{limb.end[-1]}", limb.end.startswith("hand")
        trunk, link = rotations[:, INDEX["chest" if is_arm else "hips"]], STILL
        if is_arm and collar in self._flesh.build.places:
            link = self._add(collar, link, trunk[..., 1:], _COLLAR_SPREAD)
        link = self._add(limb.upper, link, trunk, _UPPER_SPREAD)
        upper, lower = (rotate(rotations[:, INDEX[r]], DIRECTIONS[INDEX[r]]) for r in (limb.upper, limb.lower))
        hinge = rotate(rotations[:, INDEX[limb.upper]], limb.hinge)
        bend = np.arctan2(dot(np.cross(upper, lower), hinge), dot(upper, lower))
        steady = self._steadiness(hinge)
        limits = np.minimum(_BENDS[0] - bend, 0) / steady, np.maximum(_BENDS[1] - bend, 0) / steady
        link = self._add(limb.lower, link, (hinge * steady[:, None])[..., None], _HINGE_SPREAD, limits)
        if not is_arm:
            self._add(limb.end, link, rotations[:, INDEX[limb.end], :, :1], _ANKLE_SPREAD)
        elif limb.end in present:
            self._add(limb.end, link, rotations[:, INDEX[limb.lower]], _WRIST_SPREAD)
        else:
            self._links[limb.end] = link

    def _pull(self, link: int, points: Array, other: int, goals: Array, axes: Array, weights: Array) -> None:
        """Bring T x 3 points to goals that move with another link."""

        def rows(state: State) -> Rows:
            own = state.moved(link, points)
            errors = own - state.moved(other, goals)
            reachable = robust(dot(errors, errors) / _OUT_OF_REACH**2, 1)[:, None]
            ways = axes if axes.ndim == 2 else axes[state.frames]
            return pulls(own, errors, ways, weights[state.frames] * reachable, link, other)

        self._wishes.append(rows)

    def _whole_clip(self, frames: Array, values: Array) -> Array:
        found = np.zeros((len(self._rotations), *values.shape[1:]))
        found[frames] = values
        return found

    def _steadied(self, frames: Array, values: Array) -> Array:
        """F x 3 values, smoothed among themselves."""
        sums = blur(self._whole_clip(frames, np.insert(values, 3, 1, 1)), _STEADYING_S, self._step)[frames]
        return sums[:, :3] / sums[:, 3:]

    def _hand(self, side: str, frames: Array, shares: Array) -> tuple[Array, Array]:
        """F places and radii of a mix of its sites."""
        hand = self._flesh.hands[side]
        sites = hand.at(Pose(self._pose.turns[frames], self._pose.shifts[frames]))
        return (sites * shares[..., None]).sum(1), shares @ hand.radii

    def touch(self, side: str, touch: Touch) -> None:
        frames, pose = touch.frames, self._pose
        spots, normals, total = np.zeros((len(frames), 3)), np.zeros((len(frames), 3)), np.zeros((len(frames), 1))
        for name, share in touch.shares.items():
            if volume := self._flesh.volumes.get(name):
                spot, normal = volume.hull.onto(volume.chart.points(touch.spots[name]))
                turns, share = pose.turns[frames, volume.slot], share[:, None]
                spots += (rotate(turns, spot) + pose.shifts[frames, volume.slot]) * share
                normals, total = normals + rotate(turns, normal) * share, total + share
        if not (known := total[:, 0] > 0.1).any():
            return
        frames = frames[known]
        normals = unit(self._steadied(frames, normals[known]))
        points, radii = self._hand(side, frames, touch.sites[known])
        goals = points + self._steadied(frames, spots[known] / total[known] + normals * radii[:, None] - points)
        weights = np.tile(np.array([_ONTO_SKIN, _ALONG_SKIN, _ALONG_SKIN]) ** -2, (len(frames), 1))
        points, goals, axes, weights = (
            self._whole_clip(frames, each)
            for each in (points, goals, inverse(frame(normals, perpendicular(normals))), weights)
        )
        self._pull(self._links[f"hand.{side}"], points, STILL, goals, axes, weights)

    def clasp(self, clasp: Clasp) -> None:
        frames = clasp.frames
        (left, left_radii), (right, right_radii) = map(self._hand, "LR", (frames, frames), clasp.sites)
        goals = left + self._steadied(frames, right + clasp.way * (left_radii + right_radii)[:, None] - left)
        weights = np.full((len(frames), 1), _CLASPED**-2)
        left, goals, weights = (self._whole_clip(frames, each) for each in (left, goals, weights))
        self._pull(self._links["hand.L"], left, self._links["hand.R"], goals, np.eye(3), weights)

    def rest(self, supports: Supports, busy: dict[str, Array]) -> None:
        """Put hands, elbows or knees on what they rest on, but for a hand's `busy` frames off the floor."""
        flesh, lows = self._flesh, lowest_points(self._flesh, self._pose)
        for limb in self._limbs:
            side, is_arm = limb.end[-1], limb.end.startswith("hand")
            middle = f"{'elbow' if is_arm else 'knee'}.{side}"
            for name, role in ((middle, limb.upper), (limb.end, limb.end)):
                if not (support := supports.parts.get(name)):
                    continue
                still = support.still.copy()
                if name in busy:
                    still[busy[name]] &= support.down[busy[name]] > 0.5
                path = track(flesh, self._pose, name, lows[name], support.down)
                errors, on_floor = held_back(path, still), support.down > 0
                errors[on_floor, 2] = (lows[name][:, 2] - flesh.floor - support.height)[on_floor]
                weights = (np.outer(still, 1 - Z) + np.outer(np.maximum(still, support.down**4), Z)) / _HELD**2
                if name == middle and is_arm:  # an elbow has only the upper arm to move it, and the hand matters more
                    weights *= (_HELD / _ONTO_SKIN) ** 2
                self._pull(self._links[role], path, STILL, path - errors, np.eye(3), weights)

    def keep_clear(self, of_body: bool, floors: Mapping[str, Array]) -> None:
        """`floors` are by side, as a Clearance takes them."""
        volumes = self._flesh.volumes
        for limb in self._limbs:
            own, is_arm = self._flesh.limbs[limb.upper], limb.end.startswith("hand")
            names = [role for each in self._limbs if each is not limb for role in (each.upper, each.lower, each.end)]
            if is_arm:  # hands are too thin to tell which way is out, so a clasp alone keeps them apart
                names = [*names[:2], *TRUNK, *HEAD, "neck", "thigh.L", "thigh.R", "shin.L", "shin.R"]
            names = [name for name in names if of_body and own.is_skin and name in volumes and volumes[name].is_skin]
            floor = floors.get(limb.end[-1])
            if names or floor is not None:
                obstacles = [Obstacle(volumes[name], self._links.get(name, STILL), name in TRUNK) for name in names]
                links = [self._links[role] for role in (limb.upper, limb.lower, limb.end)]
                self._wishes.append(Clearance(own, self._pose, links, obstacles, floor, self._step).rows)

    def turn(self) -> None:
        """Change the rotations in place."""
        if not self._wishes:
            return
        state = Linkage(self._joints, self._step).solve(lambda state: [wish(state) for wish in self._wishes])
        if state is None:
            return
        for role, link in self._links.items():
            beyond = PARTS[role] if role in PARTS else (INDEX[role], INDEX[role] + 1)[: 1 + role.startswith("foot")]
            at = state.frames[:, None], list(beyond)
            self._rotations[at] = state.turns[:, link, None] @ self._rotations[at]
