"""Whether two pictures can show the same points, whatever the cameras and their lenses."""

import numpy as np

from ...arrays import Array
from ..series import robust

_OUTLIER_M = 0.03
_ROUNDS = 3


def epipolar_misfit(first: Array, second: Array, weights: Array) -> float:
    """The mean metres by which T x K x 2 points miss their epipolar lines, less each point's own habit."""
    a, b = (
        np.insert(each - np.average(each.reshape(-1, 2), 0, weights.ravel()), 2, 1.0, -1).reshape(-1, 3)
        for each in (first, second)
    )
    products, own = (a[:, :, None] * b[:, None]).reshape(-1, 9), weights.ravel()
    for _ in range(_ROUNDS):
        # The eight-point algorithm, with the scale fixed by the terms that an affine camera has too.
        normal = (products.T * own) @ products + 1e-9 * np.eye(9)
        linear = [2, 5, 6, 7]
        inverted = np.linalg.inv(normal)
        form = (inverted[:, linear] @ np.linalg.eigh(inverted[np.ix_(linear, linear)])[1][:, -1]).reshape(3, 3)
        slopes = np.sqrt(((a @ form)[:, :2] ** 2 + (b @ form.T)[:, :2] ** 2).sum(1))
        misses = products @ form.ravel() / (slopes + 1e-30)
        own = weights.ravel() * robust((misses / _OUTLIER_M) ** 2, 1)
    misses = np.clip(misses, -3 * _OUTLIER_M, 3 * _OUTLIER_M).reshape(weights.shape)
    return float(np.average(np.abs(misses - np.average(misses, 0, weights)), weights=weights))
