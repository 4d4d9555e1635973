"""A whole solve of one person, in the video's time and unmirrored, with all that correcting it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..arrays import Array
from ..capture.data import Capture, Person
from ..progress import Progress
from ..settings import Settings
from ..settings.corrections import Corrections
from .cameras.joining import Footage, Joined
from .cameras.reading import trunk_seen
from .correcting.splicing import corrected_person, spliced
from .correcting.stretches import Solved, Stretch, corrected_shots, solve_stretches
from .crowding import tangled_frames, without_body
from .detail import add_detail
from .direct import DirectSolver
from .fit import motion_of, solve_fit
from .fit.shot import Shot
from .in_picture import joints_in_picture
from .motion import Camera, Motion

_MOST_TANGLED = 0.75  # share of the frames with a body


@dataclass(frozen=True)
class Solution:
    motion: Motion
    person: Person
    shots: Sequence[Shot] = ()  # none unless a body was fitted to footage
    views: Sequence[tuple[Joined, Camera]] = ()
    tangled: Array | None = None  # T: the frames whose landmarks were withheld, being partly another person's
    uncorrected: "Solution | None" = None
    stretches: Mapping[Stretch, Solved] = field(default_factory=dict)  # what the corrections made of that

    def joints(self) -> Array:
        return joints_in_picture(self.shots, self.motion)


def solve(
    capture: Capture, person: Person, settings: Settings, progress: Progress, others: Sequence[Footage]
) -> Solution:
    tangled = None
    if settings.solver == "fit" or person.measured is not None:
        # What is left must be enough to hold a pose from.
        if 0 < (found := tangled_frames(capture, person)).sum() < _MOST_TANGLED * trunk_seen(person).sum():
            person, tangled = without_body(person, found), found
        motion, views, shots = solve_fit(capture, person, settings, progress, others)
    else:
        direct = DirectSolver(replace(settings, fov=settings.fov or capture.fov))
        motion, views, shots = direct.solve(capture.times, person.body, capture.size), [], []
    motion = add_detail(motion, capture, person, settings, settings.solver == "fit", views)
    return Solution(motion, person, shots if "trunk" in motion.confidence else (), views, tangled)


def correct(
    solution: Solution, capture: Capture, corrections: Corrections, settings: Settings, progress: Progress
) -> Solution:
    """With these corrections in place of any that it had. The result does not depend on those."""
    plain = solution.uncorrected or solution
    stretches = solve_stretches(plain.shots, capture, plain.person, corrections, settings, solution.stretches, progress)
    if not stretches:
        return plain
    shots = corrected_shots(plain.shots, stretches)
    body = motion_of(shots, capture.times, settings)
    person = corrected_person(plain.person, joints_in_picture(shots, body), capture.times, shots, stretches)
    motion = add_detail(body, capture, person, settings, True, plain.views)
    motion = spliced(plain.motion, motion, shots, stretches, corrections)
    return replace(plain, motion=motion, person=person, shots=shots, uncorrected=plain, stretches=stretches)
