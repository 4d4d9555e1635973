"""Which limbs are in view for long enough to be followed. The others are left to rest."""

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..capture import landmarks as lm
from .aiming import SEEN
from .series import blur
from .smoothing import ramp

_BRIDGED_S = 0.5  # a part that is lost for less than this is bridged, and one found for less is ignored
_EASE_S = 0.15  # spread of the change between a tracked part and its rest
_ARMS = np.array([lm.ELBOW, lm.WRIST]).T


def lasting(confidence: Array, step: float) -> Array:
    window = 2 * min(round(_BRIDGED_S / step), (len(confidence) - 1) // 2) + 1  # SciPy 1.15 misreads a longer one
    steady = ndimage.median_filter(confidence, (window, *[1] * (confidence.ndim - 1)), mode="reflect")
    return blur(ramp(steady, *SEEN), _EASE_S, step)


def limbs_in_view(trust: Array, inside: Array, step: float) -> Array:
    """T x 33 in 0..1: how far each landmark belongs to a limb that is followed."""
    # The legs count as seen while a knee and an ankle are; side on, the far leg is always doubtful.
    legs = lasting(trust[:, [lm.KNEE, lm.ANKLE]].max(2).min(1), step)
    hidden_by_the_body = legs[:, None, None] * lasting(inside[:, _ARMS], step)
    arms = np.maximum(lasting(trust[:, _ARMS], step), hidden_by_the_body)
    shares = np.ones_like(trust)
    shares[:, lm.ELBOW], shares[:, lm.WRIST], shares[:, lm.KNEE[0] :] = arms.max(2), arms[..., 1], legs[:, None]
    return shares
