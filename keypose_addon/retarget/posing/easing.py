"""Stretches of frames, and smooth ways across the gaps between them."""

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...arrays import Array


def runs(flags: Array) -> list[slice]:
    """The unbroken stretches where `flags` is true."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags.astype(int), [0]])))
    return [slice(start, end) for start, end in edges.reshape(-1, 2)]


@lru_cache(maxsize=8)
def calm_energy(count: int, frames: float) -> sparse.csr_matrix:
    """The quadratic form whose least curves are critically damped, and die away over `frames`."""
    if count < 2:
        return sparse.identity(count, format="csr")
    slope = sparse.diags([-1.0, 1.0], [0, 1], shape=(count - 1, count)) * frames
    curve = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], shape=(count - 2, count)) * frames**2 if count > 2 else slope
    return (sparse.identity(count) + 2 * slope.T @ slope + curve.T @ curve).tocsr()


def ease_between(values: Array, known: Array, frames: float) -> Array:
    """`values` where they are known; elsewhere a curve that leaves them without a kink and dies away over `frames`."""
    result = np.where(known.reshape(-1, *[1] * (values.ndim - 1)), values, 0.0)
    if known.all() or not known.any():
        return result
    energy = calm_energy(len(values), frames)[~known]
    result[~known] = spsolve(energy[:, ~known].tocsc(), -(energy @ result)).reshape(result[~known].shape)
    return result
