"""The principal components of a correlation matrix, found without forming the matrix."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sbdash.estimates.sample import Sample
from sbdash.model.blas import FEWEST_ASSETS_FOR_SCIPY

MOST_FACTORS = 20
_SUBSPACE = 24  # a few spare directions speed up the last of the factors
_ITERATIONS = 3
_ROWS_PER_FACTOR = 8


@dataclass(frozen=True, eq=False)
class Factors:
    """Loadings are asset by factor, for returns that are scaled to a variance of 1.

    The sample correlations less explained·explainedᵀ are positive semi-definite.
    """

    lengths: np.ndarray  # of each asset's deviations
    # The deviations scaled to a length of 1; a constant price's stay zero. They only steer the fit,
    # and any fit gives a valid model, so single precision is enough.
    unit: np.ndarray
    scores: np.ndarray  # row by factor, orthonormal
    fit: np.ndarray  # each asset's regression on the scores
    explained: np.ndarray  # the fit, less its noise
    loadings: np.ndarray  # the same, with those on the first factor shrunk towards their mean


def reciprocal(values: np.ndarray) -> np.ndarray:
    return np.divide(1, values, out=np.zeros_like(values), where=values > 0)


def principal_factors(sample: Sample) -> Factors:
    """The components of the fitted assets' correlations that stand out from noise."""
    lengths, fitted, rows = np.sqrt(sample.squares), sample.fitted, sample.rows
    per_length = reciprocal(lengths)[:, None]
    unit = np.multiply(sample.deviations, per_length, dtype=np.float32)
    moving = np.flatnonzero(lengths[:fitted])
    assets = len(moving)
    if assets < 2:
        none = np.zeros((len(unit), 0))
        return Factors(lengths, unit, np.zeros((rows, 0)), none, none, none)
    basis = _leading_subspace(unit[:fitted], min(_SUBSPACE, assets, rows))
    fit = sample.deviations @ basis * per_length
    eigenvalues, rotation = np.linalg.eigh(fit[:fitted].T @ fit[:fitted])
    eigenvalues, rotation = eigenvalues[::-1], rotation[:, ::-1]

    # Marchenko and Pastur's largest eigenvalue of noise, for what the first factor leaves.
    edge = (1 + np.sqrt(assets / rows)) ** 2 * (assets - eigenvalues[0]) / (assets - 1)
    most = min(MOST_FACTORS, assets - 1, rows // _ROWS_PER_FACTOR)
    count = max(min(int((eigenvalues > max(edge, 1e-9)).sum()), most), 1)
    eigenvalues, rotation = eigenvalues[:count], rotation[:, :count]
    fit, scores = fit @ rotation, basis @ rotation

    # Part of each eigenvalue is the assets' own noise, the more so with few rows for each asset.
    noise = max(assets - eigenvalues.sum(), 0) / (assets - count) * (1 + assets / rows)
    explained = fit * np.sqrt((1 - noise / eigenvalues).clip(0))
    loadings = explained.copy()
    loadings[:, 0] = _shrunk_loadings(explained[:, 0], unit, fit[:, 0], scores[:, 0], moving)
    return Factors(lengths, unit, scores, fit, explained, loadings)


def _leading_subspace(unit: np.ndarray, size: int) -> np.ndarray:
    """Subspace iteration over the rows of time, so that the order of the assets plays no part."""
    basis = _start(unit.shape[1], size)
    for iteration in range(_ITERATIONS):
        if iteration:
            basis = _orthonormal(basis, len(unit))
        basis = unit.T @ (unit @ basis)
    return _orthonormal(basis.astype(np.float64), len(unit))


def _orthonormal(basis: np.ndarray, assets: int) -> np.ndarray:
    if assets < FEWEST_ASSETS_FOR_SCIPY:
        return np.linalg.qr(basis)[0]
    from scipy.linalg import qr

    return qr(basis, mode="economic", check_finite=False)[0]


@lru_cache(maxsize=4)
def _start(rows: int, size: int) -> np.ndarray:
    # RandomState's stream is frozen, so a new NumPy changes no estimate.
    return np.random.RandomState(0).standard_normal((rows, size)).astype(np.float32)


def _shrunk_loadings(
    loadings: np.ndarray, unit: np.ndarray, fit: np.ndarray, score: np.ndarray, moving: np.ndarray
) -> np.ndarray:
    """Vasicek's rule, since an optimiser seeks out the assets whose beta came out too low.

    None moves by more than its standard error, so a bond among stocks stays a bond.
    """
    # The delta method's variance of a correlation r, which allows for fat tails:
    # Σₜ (z·f − (r/2)·(z² + f²))².
    score, terms = score.astype(np.float32), unit * unit
    terms += score**2
    terms *= fit.astype(np.float32)[:, None] / 2
    terms -= unit * score
    variances = np.einsum("it,it->i", terms, terms).astype(np.float64)
    spread = np.maximum(loadings[moving].var(), variances)
    pull = variances * reciprocal(spread) * (loadings[moving].mean() - loadings)
    return loadings + pull.clip(-np.sqrt(variances), np.sqrt(variances))
