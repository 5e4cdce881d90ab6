"""Find a large diagonal d that leaves Q − diag(d) positive semi-definite.

The bound treats d's share of the risk over whole numbers, and the rest over real ones, so a larger
d is a tighter bound. This maximises Σ weightᵢ·log dᵢ + barrier·log det(Q − diag d) one coordinate
at a time, which has a closed form, and lowers the barrier after each sweep.
"""

import numpy as np

from sbdash.solver.exact import cholesky
from sbdash.solver.jit import kernel, routine
from sbdash.solver.vectors import add_scaled, copy

_JITTER = 1e-9  # lets a singular Q be inverted; the variables that make it so end with d = 0
_ROUNDING = 1e-13
_MARGIN = 0.995
_BATCH = 4  # updates of the inverse that share one pass over it, since memory is the bottleneck
_WEIGHT_AT_A_BOUND = 0.3  # beside 1.3 for a position that the relaxation holds inside its range


def large_diagonal(
    matrix: np.ndarray, deficit: np.ndarray, inside: np.ndarray, sweeps: int
) -> np.ndarray:
    """d for this block of Q, which is semi-definite once `deficit` is added to its diagonal."""
    variances = matrix.diagonal() + deficit
    deviation = np.sqrt(np.where(variances > 0, variances, 1.0))
    correlation = (matrix + np.diag(deficit)) / deviation / deviation[:, None]
    factor, inverse = np.empty((2, *matrix.shape))
    shares, pending = np.zeros(len(matrix)), np.zeros((2, _BATCH, len(matrix)))
    weight = inside + _WEIGHT_AT_A_BOUND
    _ascend(correlation, weight / weight.mean(), sweeps, shares, factor, inverse, pending)
    return shares * variances - deficit


@kernel
def _ascend(
    matrix: np.ndarray,
    weight: np.ndarray,
    sweeps: int,
    diagonal: np.ndarray,
    factor: np.ndarray,
    inverse: np.ndarray,
    pending: np.ndarray,
) -> None:
    size, columns, scaled, column = len(matrix), pending[0], pending[1], pending[0, 0]
    _factorise(matrix, diagonal, _JITTER, factor, column)
    for i in range(size):
        for j in range(size):
            inverse[i, j] = 0.0
    for first in range(0, size, _BATCH):  # U⁻¹U⁻ᵀ, from U⁻¹'s columns, which end at its diagonal
        for k in range(_BATCH):
            for j in range(size):
                columns[k, j] = j == first + k
            cholesky.solve_upper(factor, min(first + k + 1, size), columns[k])
        _add_outer(inverse, columns, columns, min(first + _BATCH, size))
    for step in range(sweeps * size):
        i, k = step % size, step % _BATCH
        barrier = 4.0 * (0.2 / sweeps) ** ((step // size + 1) / sweeps)
        copy(columns[k], inverse[i], size)
        for earlier in range(k):
            add_scaled(columns[k], scaled[earlier, i], columns[earlier], size)
        own = columns[k, i]
        rise = (weight[i] - barrier * own * diagonal[i]) / (own * (weight[i] + barrier))
        diagonal[i] += rise
        for j in range(size):  # Sherman–Morrison
            scaled[k, j] = rise / (1 - rise * own) * columns[k, j]
        if k == _BATCH - 1:
            _add_outer(inverse, scaled, columns, size)

    # The updates drift, so only a fresh factorisation may vouch for the result.
    for i in range(size):
        diagonal[i] = _MARGIN * diagonal[i] if diagonal[i] > 1e4 * _JITTER else 0.0
    if not _factorise(matrix, diagonal, _ROUNDING, factor, column):
        for i in range(size):
            diagonal[i] = 0.0


@routine
def _add_outer(inverse: np.ndarray, left: np.ndarray, right: np.ndarray, size: int) -> None:
    """Add leftᵀ·right to the leading block. Each has one row for each update of a batch."""
    a, b, c, d = right[0], right[1], right[2], right[3]
    for i in range(size):
        row, by_a, by_b, by_c, by_d = inverse[i], left[0, i], left[1, i], left[2, i], left[3, i]
        for j in range(size):
            row[j] += by_a * a[j] + by_b * b[j] + by_c * c[j] + by_d * d[j]


@routine
def _factorise(
    matrix: np.ndarray, diagonal: np.ndarray, jitter: float, factor: np.ndarray, column: np.ndarray
) -> bool:
    definite = True
    for i in range(len(matrix)):
        for j in range(i):
            column[j] = matrix[i, j]
        own = matrix[i, i] - diagonal[i] + jitter
        definite &= cholesky.append(factor, i, column, own, 0.1 * jitter)
    return definite
