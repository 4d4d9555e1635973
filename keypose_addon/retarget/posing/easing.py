"""Stretches of frames, and smooth ways across the gaps between them."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...arrays import Array


def runs(flags: Array) -> list[slice]:
    """The unbroken stretches where `flags` is true."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags.astype(int), [0]])))
    return [slice(start, end) for start, end in edges.reshape(-1, 2)]


def ease_between(values: Array, known: Array, frames: float) -> Array:
    """`values` where they are known; elsewhere a curve that leaves them without a kink and dies away over `frames`."""
    result = np.where(known.reshape(-1, *[1] * (values.ndim - 1)), values, 0.0)
    if known.all() or not known.any():
        return result
    count = len(values)
    slope = sparse.diags([-1.0, 1.0], [0, 1], shape=(count - 1, count)) * frames
    curve = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], shape=(count - 2, count)) * frames**2 if count > 2 else slope
    energy = (sparse.identity(count) + 2 * slope.T @ slope + curve.T @ curve).tocsr()[~known]  # critically damped
    result[~known] = spsolve(energy[:, ~known].tocsc(), -(energy @ result)).reshape(result[~known].shape)
    return result
