"""A Cholesky factor U, with UᵀU = H, that grows and shrinks by one variable at a time.

These are kernels rather than LAPACK calls: at these sizes a call costs more than the work, and the
rounding, and with it the search, would depend on the number of cores.
"""

import numpy as np

from sbdash.solver.jit import routine
from sbdash.solver.vectors import add_scaled, dot


@routine
def solve_transposed(factor: np.ndarray, size: int, vector: np.ndarray) -> None:
    """Replace the vector by U⁻ᵀ times it."""
    for i in range(size):
        vector[i] /= factor[i, i]
        add_scaled(vector[i + 1 :], -vector[i], factor[i, i + 1 :], size - i - 1)


@routine
def solve_upper(factor: np.ndarray, size: int, vector: np.ndarray) -> None:
    """Replace the vector by U⁻¹ times it."""
    for i in range(size - 1, -1, -1):
        known = dot(factor[i, i + 1 :], vector[i + 1 :], size - i - 1)
        vector[i] = (vector[i] - known) / factor[i, i]


@routine
def solve(factor: np.ndarray, size: int, vector: np.ndarray) -> None:
    """Replace the vector by H⁻¹ times it."""
    solve_transposed(factor, size, vector)
    solve_upper(factor, size, vector)


@routine
def append(factor: np.ndarray, size: int, column: np.ndarray, own: float, floor: float) -> bool:
    """Add a variable with these couplings. Returns False if its pivot was raised to `floor`."""
    solve_transposed(factor, size, column)
    for i in range(size):
        factor[i, size] = column[i]
    pivot = own - dot(column, column, size)
    factor[size, size] = np.sqrt(max(pivot, floor))
    return pivot > floor


@routine
def remove(factor: np.ndarray, size: int, gone: int) -> None:
    """Drop a variable's column, and rotate the rows below it back into a triangle."""
    for i in range(size):
        row = factor[i, max(gone, i - 1) :]
        for j in range(size - 1 - max(gone, i - 1)):
            row[j] = row[j + 1]
    for i in range(gone, size - 1):
        upper, lower = factor[i, i:], factor[i + 1, i:]
        length = np.sqrt(upper[0] ** 2 + lower[0] ** 2)
        cosine, sine = upper[0] / length, lower[0] / length
        for j in range(size - 1 - i):
            first, second = upper[j], lower[j]
            upper[j], lower[j] = cosine * first + sine * second, cosine * second - sine * first
