"""Check that Σ is positive semi-definite, to within the digits that it was saved with."""

import numpy as np

from sbdash.model.blas import FEWEST_ASSETS_FOR_SCIPY, steady_blas

# Arithmetic leaves a singular Σ with eigenvalues a little below zero, as shares of a variance.
# The first is too little to matter to the proof; the second is accepted whatever the digits.
_ARITHMETIC, _ALWAYS_ACCEPTED = 1e-13, 1e-10
# Single precision halves the cost of factoring; the margin covers its rounding.
_SINGLE_PRECISION_FROM, _SINGLE_PRECISION_MARGIN = 64, 1e-3
# A matrix with fewer than these was typed, not rounded, and means what it says.
_FEWEST_DIGITS, _FEWEST_DECIMALS, _MOST_DIGITS = 4, 6, 12


def is_semi_definite(matrix: np.ndarray) -> bool:
    variances = matrix.diagonal()
    if not np.isfinite(variances).all():
        return False
    if len(matrix) >= _SINGLE_PRECISION_FROM:
        with np.errstate(over="ignore"):
            single = matrix.astype(np.float32)
            if _factors(single, variances * (1 - _SINGLE_PRECISION_MARGIN)):
                return True
    return _factors(matrix.copy(), variances * (1 + _ARITHMETIC) + _riskless(variances))


def rounding_deficit(matrix: np.ndarray) -> np.ndarray | None:
    """A diagonal whose addition makes Σ semi-definite; None if rounding cannot explain the need."""
    variances = matrix.diagonal()
    if (variances < 0).any():
        return None
    error = _rounding_error(matrix)
    size = variances + np.sqrt(len(matrix)) * error.diagonal() + _riskless(variances)
    # Independent errors move an eigenvalue by less than twice the length of a row of them.
    explained = 2 * np.sqrt(((error**2 / size).sum(axis=1) / size).max())
    share, enough = max(explained, _ALWAYS_ACCEPTED), None
    while share > _ARITHMETIC and _factors(matrix.copy(), variances + share * size):
        share, enough = share / 2, share
    return None if enough is None else enough * size


def first_indefinite(matrix: np.ndarray) -> int:
    """The first asset that makes a mix of negative variance with those before it."""
    from scipy.linalg import lapack

    scratch = matrix + np.diag(_ALWAYS_ACCEPTED * matrix.diagonal() + np.finfo(float).tiny)
    return int(lapack.dpotrf(scratch, lower=True)[1] - 1)


def _riskless(variances: np.ndarray) -> float:
    return max(_ALWAYS_ACCEPTED**2 * variances.max(), np.finfo(float).tiny)


def _rounding_error(matrix: np.ndarray) -> np.ndarray:
    """Half of each entry's last place, if all have few decimals or digits, or fit a float32."""
    magnitude = np.abs(matrix)
    error = np.zeros_like(matrix)
    with np.errstate(over="ignore"):
        if (matrix.astype(np.float32) == matrix).all():
            error = magnitude * 2.0**-24
    leading = 10 ** np.floor(np.log10(np.where(magnitude > 0, magnitude, magnitude.max())))
    for first_place in (10.0**-_FEWEST_DECIMALS, leading * 10.0 ** (1 - _FEWEST_DIGITS)):
        place = first_place
        while (counts := magnitude / place).max() < 10.0**_MOST_DIGITS:
            if np.abs(counts - counts.round()).max() < 1e-3 and counts.max() >= 1:
                error = np.maximum(error, place / 2)
                break
            place = place / 10
    return error


def _factors(scratch: np.ndarray, diagonal: np.ndarray) -> bool:
    """Whether the matrix, with this diagonal, has a Cholesky factor. Overwrites it."""
    np.fill_diagonal(scratch, diagonal)
    if len(scratch) < FEWEST_ASSETS_FOR_SCIPY:
        try:
            return bool(np.isfinite(np.linalg.cholesky(scratch.T).diagonal()).all())
        except np.linalg.LinAlgError:
            return False
    from scipy.linalg import lapack

    cholesky = lapack.spotrf if scratch.dtype == np.float32 else lapack.dpotrf
    # BLAS's idle threads spin after a call, which would take a core from the solve that follows.
    with steady_blas(len(scratch)):
        factor, failed_at = cholesky(scratch.T, lower=True, overwrite_a=True, clean=False)
    return failed_at == 0 and bool(np.isfinite(factor.diagonal()).all())
