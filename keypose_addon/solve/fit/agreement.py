"""What a finished fit says of its cameras."""

from collections.abc import Sequence

import numpy as np

from ...geometry import length
from ..cameras.joining import Joined, another_take, sight_angle
from ..cameras.viewpoint import Viewpoint
from ..motion import Camera
from .evidence import picture_errors
from .model import LANDMARKS, Posed
from .optimise import Fit
from .scene import SHAPE

# Of the joints that agree worst, in the model's doubts, over the movements' likeness. Views of one take reach 0.9, and
# those of two like takes 1.6.
_MOST_APART, _WORST_JOINTS = 1.35, 4
_JOINTS = 12  # the first so many landmarks: heels and toes are too unsure to judge by


def view_notes(fit: Fit, views: Sequence[Viewpoint], others: Sequence[Joined]) -> tuple[str, ...]:
    """A line for each further view. Raises an error for one that no single body satisfies."""
    points, (first, *views) = Posed(fit.pose, fit.scene.numbers[SHAPE]).points, fit.scene.placed(views)
    notes = []
    for view, other in zip(views, others, strict=True):
        apart = np.sum([length(picture_errors(points, each)[0][:, :_JOINTS]) for each in (first, view)], 0)
        both = (first.presence * view.presence)[:, None] * (first.in_view * view.in_view)[:, LANDMARKS[:_JOINTS]] > 0.5
        if both.any():
            doubts = (first.estimate.shift_doubt + view.estimate.shift_doubt)[:, :_JOINTS]
            by_joint = [np.median((apart / doubts)[both[:, k], k]) for k in np.flatnonzero(both.any(0))]
            if np.sort(by_joint)[-_WORST_JOINTS:].mean() > _MOST_APART * other.likeness:
                raise another_take(other.source)
            angle = np.degrees(sight_angle(first, view, fit.pose.root))
            notes.append(
                f"{other.source.name} starts at {other.offset:.2f} s of the first video and stands {angle:.0f}° "
                f"from it. The two agree within {100 * np.median(apart[both]):.1f} cm."
            )
    return tuple(notes)


def moving_note(camera: Camera) -> str:
    fov = np.degrees(2 * np.arctan(max(camera.size) / 2 / camera.focal))
    return f"The camera moves, and was followed. Its field of view was taken as {fov:.0f}°."
