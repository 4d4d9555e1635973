"""One Gauss-Newton step for a whole clip.

Frames are tied only to their two neighbours on each side, so the normal equations are banded, and time and memory
grow in step with the clip. The few numbers that the whole clip shares are solved by a Schur complement.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky_banded, lu_factor, lu_solve
from scipy.linalg.lapack import dtbtrs

from ...arrays import Array
from ...geometry import inverse
from .model import POINTS, SIZE, Posed

_CHUNK = 64  # frames assembled at a time, so that their Jacobians stay in the processor's cache
_ROUNDING = 2e-6  # single precision halves the time; this much on the diagonal outweighs its rounding errors
_REACH = 3  # a frame, and the two after it


@dataclass(frozen=True)
class Rows:
    """M residuals a frame, each a mix of points seen along a direction."""

    error: Array  # T x M
    weight: Array  # T x M, of the squared error
    mix: Array  # M x POINTS, or T x M x POINTS
    direction: Array  # T x M x 3
    by_shared: dict[int, Array]  # a shared number's index to the T x M derivatives that do not pass through points


class Ties:
    """A quadratic cost on T x K series, each tied only to itself over time."""

    def __init__(self, values: Array) -> None:
        self._values = values
        self.gradient = np.zeros_like(values)
        self.bands = np.zeros((_REACH, *values.shape))  # bands[k, t] couples frame t with frame t + k

    def pull(self, target: Array | float, weight: Array | float) -> None:
        self.gradient += weight * (self._values - target)
        self.bands[0] += weight

    def calm(self, order: int, weight: Array | float, expected: Array | float = 0.0) -> None:
        """Penalise the first or second differences, where they are not as expected."""
        stencil = {1: (-1, 1), 2: (1, -2, 1)}[order]
        count = len(self._values) - order
        if count <= 0:
            return
        force = weight * (np.diff(self._values, order, 0) - expected)
        for first, factor in enumerate(stencil):
            self.gradient[first : first + count] += factor * force
            for apart, other in enumerate(stencil[first:]):
                self.bands[apart, first : first + count] += factor * other * weight


def _row_jacobian(rows: Sequence[Rows], frames: slice, jacobian: Array) -> tuple[Array, Array]:
    """All the rows' weighted derivatives and errors in these frames."""
    roots = np.sqrt(np.concatenate([term.weight[frames] for term in rows], 1, dtype=np.float32))
    errors = np.concatenate([term.error[frames] for term in rows], 1, dtype=np.float32) * roots
    directions = np.concatenate([term.direction[frames] for term in rows], 1, dtype=np.float32) * roots[..., None]
    count, total = roots.shape
    mixes, by_shared = np.empty((count, total, POINTS), np.float32), []
    first = 0
    for term in rows:
        own = slice(first, first := first + term.error.shape[1])
        mixes[:, own] = term.mix if term.mix.ndim == 2 else term.mix[frames]
        by_shared += [(own, SIZE + index, derivative[frames]) for index, derivative in term.by_shared.items()]
    by_points = np.empty((count, total, POINTS, 3), np.float32)
    for axis in range(3):
        np.multiply(mixes, directions[..., axis, None], out=by_points[..., axis])
    result = by_points.reshape(count, total, -1) @ jacobian
    if jacobian.shape[-1] > SIZE:
        for own, column, derivative in by_shared:
            result[:, own, column] += derivative * roots[:, own]
    return result, errors


def newton_step(
    posed: Posed, rows: Sequence[Rows], points: Ties, numbers: Ties, shared: tuple[Array, Array] | None
) -> tuple[Array, Array | None]:
    """The change to each frame's numbers, and to the shared ones if their prior (Hessian, gradient) is given."""
    total, extra = len(posed.points), 0 if shared is None else len(shared[1])
    columns = SIZE + extra
    # blocks[t, i] is row i of frame t from its diagonal block rightward, padded so that it can be read askew.
    band = np.empty((total, SIZE, _REACH * SIZE))
    border, gradient = np.zeros((total + _REACH, columns, extra)), np.empty((total, columns))
    diagonal, couplings, forces = np.arange(SIZE), points.bands.astype(np.float32), points.gradient.astype(np.float32)
    blocks = np.zeros((_CHUNK, SIZE, (_REACH + 1) * SIZE), np.float32)
    for start in range(0, total, _CHUNK):
        frames = slice(start, min(start + _CHUNK, total))
        count = frames.stop - start
        jacobian = posed.jacobian(slice(start, frames.stop + _REACH - 1), columns)
        by_rows, errors = _row_jacobian(rows, frames, jacobian[:count])
        gradient[frames] = (errors[:, None] @ by_rows + forces[frames, None] @ jacobian[:count])[:, 0]
        for apart in range(_REACH):
            later = jacobian[apart : apart + count]
            reach = len(later)
            block = inverse(jacobian[:reach] * couplings[apart, start : start + reach, :, None]) @ later
            if apart:
                border[start + apart : start + apart + reach] += inverse(block[:, SIZE:])
            else:
                block += inverse(by_rows) @ by_rows
            border[start : start + reach] += block[..., SIZE:]
            blocks[:reach, :, apart * SIZE : (apart + 1) * SIZE] = block[:, :SIZE, :SIZE]
            blocks[:count, diagonal, apart * SIZE + diagonal] += numbers.bands[apart, frames]
        blocks[:, diagonal, diagonal] *= 1 + _ROUNDING
        frame, row, item = blocks.strides
        band[frames] = np.lib.stride_tricks.as_strided(blocks, band[frames].shape, (frame, row + item, item))

    factor = cholesky_banded(band.reshape(total * SIZE, -1).T, lower=True, overwrite_ab=True, check_finite=False)
    own = (gradient[:, :SIZE] + numbers.gradient).reshape(-1, 1)
    half = dtbtrs(factor, np.hstack([own, border[:total, :SIZE].reshape(total * SIZE, extra)]), uplo="L")[0]
    right, change = half[:, 0], None
    if shared is not None:
        # Not by NumPy's matrix routines: they would wake its pool of threads, which then spins beside SciPy's.
        taken = np.einsum("ni,nj->ij", half[:, 1:], half)
        reduced = shared[0] + border[:, SIZE:].sum(0) - taken[:, 1:]
        change = -lu_solve(lu_factor(reduced), shared[1] + gradient[:, SIZE:].sum(0) - taken[:, 0])
        right = right + np.einsum("ni,i->n", half[:, 1:], change)
    return -dtbtrs(factor, right[:, None], uplo="L", trans="T")[0].reshape(total, SIZE), change
