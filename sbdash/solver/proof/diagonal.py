"""Find a large diagonal d that leaves Q − diag(d) positive semi-definite.

The bound treats d's share of the risk over whole numbers, and the rest over real ones, so a larger
d is a tighter bound. This maximises Σ needᵢ·log dᵢ + barrier·log det(Q − diag d) one coordinate at
a time, which has a closed form, and lowers the barrier after each sweep.
"""

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.jit import kernel, routine
from sbdash.solver.proof import cholesky
from sbdash.solver.proof.core import quadratic_of
from sbdash.solver.vectors import add_scaled

_JITTER = 1e-9  # lets a singular Q be inverted; the variables that make it so end with d = 0
_ROUNDING = 1e-13
_MARGIN = 0.995
_NEED_AT_A_WALL = 0.3  # beside 1.3 for a position that the relaxation holds inside its range


def diagonal_for(
    form: Form, opened: np.ndarray, inside: np.ndarray, sweeps: int, work: np.ndarray
) -> np.ndarray:
    """d for the open positions, with as many of the sweeps as half the work left pays for."""
    by_period = (len(form.names_row), form.assets)
    alike: dict[tuple[int, bytes], list[int]] = {}  # periods with the same risk share one d
    for period, scale in enumerate(form.scale.reshape(by_period)):
        alike.setdefault((form.cov_of[period], scale.tobytes()), []).append(period)
    opened, inside = opened.reshape(by_period), inside.reshape(by_period)
    blocks = [(periods, np.flatnonzero(opened[periods].any(axis=0))) for periods in alike.values()]
    cubes = sum(len(assets) ** 3 for _, assets in blocks)
    sweeps = min(sweeps, int(work[0] / cubes) - 1)
    curve = np.zeros(by_period)
    if sweeps >= 1:
        work[0] -= (sweeps + 1) * cubes / 2
        for periods, assets in blocks:
            if len(assets):
                need = inside[periods][:, assets].max(axis=0) + _NEED_AT_A_WALL
                risk = quadratic_of(form, periods[0] * form.assets + assets)
                curve[np.array(periods)[:, None], assets] = _split(risk, need, sweeps)
    return (curve * opened).ravel()


def _split(matrix: np.ndarray, need: np.ndarray, sweeps: int) -> np.ndarray:
    variances = matrix.diagonal()
    deviation = np.sqrt(np.where(variances > 0, variances, 1.0))
    correlation = matrix / deviation / deviation[:, None]
    factor, inverse = np.empty((2, *matrix.shape))
    shares, column = np.zeros((2, len(matrix)))
    _ascend(correlation, need / need.mean(), sweeps, shares, factor, inverse, column)
    return shares * variances


@kernel
def _ascend(
    matrix: np.ndarray,
    need: np.ndarray,
    sweeps: int,
    diagonal: np.ndarray,
    factor: np.ndarray,
    inverse: np.ndarray,
    column: np.ndarray,
) -> None:
    size = len(matrix)
    _factorise(matrix, diagonal, _JITTER, factor, column)
    for i in range(size):
        for j in range(size):
            inverse[i, j] = i == j
        cholesky.solve(factor, size, inverse[i])
    for sweep in range(sweeps):
        barrier = 4.0 * (0.2 / sweeps) ** ((sweep + 1) / sweeps)
        for i in range(size):
            own = inverse[i, i]
            rise = (need[i] - barrier * own * diagonal[i]) / (own * (need[i] + barrier))
            diagonal[i] += rise
            for j in range(size):
                column[j] = inverse[i, j]
            for j in range(size):  # Sherman–Morrison
                add_scaled(inverse[j], rise / (1 - rise * own) * column[j], column, size)

    # The updates drift, so only a fresh factorisation may vouch for the result.
    for i in range(size):
        diagonal[i] = _MARGIN * diagonal[i] if diagonal[i] > 1e4 * _JITTER else 0.0
    if not _factorise(matrix, diagonal, _ROUNDING, factor, column):
        for i in range(size):
            diagonal[i] = 0.0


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
