"""The principal components of a correlation matrix, which need not be formed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sbdash.estimates.sample import Sample

MOST_FACTORS = 20
_SUBSPACE = 24  # a few spare directions speed up the last of the factors
_PRODUCTS = 2  # with the correlations, between a first and a last with the returns
_NO_DIRECTION = 1e-10  # of the largest eigenvalue of a Gram matrix
_ROWS_PER_FACTOR = 8
_LARGEST_SINGLE = 1e30  # which leaves room for sums in single precision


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

    @cached_property
    def specific(self) -> np.ndarray:
        """The share of each variance that the factors leave."""
        return np.maximum(1 - np.vecdot(self.explained, self.explained), 0)


def reciprocal(values: np.ndarray) -> np.ndarray:
    return np.divide(1, values, out=np.zeros_like(values), where=values > 0)


def principal_factors(sample: Sample, scatter: np.ndarray | None = None) -> Factors:
    """The components of the fitted assets' correlations that stand out from noise.

    The sample's `scatter`, if it is at hand, saves time.
    """
    lengths, fitted, rows = np.sqrt(sample.squares), sample.fitted, sample.rows
    per_length = reciprocal(lengths)[:, None]
    unit = sample.deviations.astype(np.float32)
    unit *= per_length.astype(np.float32)
    moving = np.flatnonzero(lengths[:fitted])
    assets = len(moving)
    if assets < 2:
        none = np.zeros((len(unit), 0))
        return Factors(lengths, unit, np.zeros((rows, 0)), none, none, none)
    correlate = _times_correlations(unit[:fitted], per_length[:fitted], scatter)
    basis = _leading_subspace(unit[:fitted], correlate, min(_SUBSPACE, assets, rows))
    fit = (basis.T @ sample.deviations.T).T * per_length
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


def _times_correlations(
    unit: np.ndarray, per_length: np.ndarray, scatter: np.ndarray | None
) -> Callable[[np.ndarray], np.ndarray]:
    assets, rows = unit.shape
    if scatter is None or assets > 2 * rows or scatter.trace() > _LARGEST_SINGLE:
        return lambda vectors: unit @ (unit.T @ vectors)
    single, scales = scatter[:assets, :assets].astype(np.float32), per_length.astype(np.float32)
    return lambda vectors: scales * (single @ (scales * vectors))


def _leading_subspace(
    unit: np.ndarray, correlate: Callable[[np.ndarray], np.ndarray], size: int
) -> np.ndarray:
    """Subspace iteration from a start over time, so that the order of the assets plays no part."""
    vectors = unit @ _start(unit.shape[1], size)
    for _ in range(_PRODUCTS):
        vectors = correlate(_orthonormal(vectors).astype(np.float32))
    return _orthonormal(unit.T @ vectors)


def _orthonormal(vectors: np.ndarray) -> np.ndarray:
    """A basis of their span, in double precision. It takes half the time of a QR factorisation."""
    vectors = vectors.astype(np.float64)
    squares, axes = np.linalg.eigh(vectors.T @ vectors)
    spanned = squares > _NO_DIRECTION * squares[-1]
    return vectors @ (axes[:, spanned] / np.sqrt(squares[spanned]))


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
    score, half = score.astype(np.float32), fit.astype(np.float32)[:, None] / 2
    terms = half * unit
    terms -= score
    terms *= unit
    terms += half * score**2
    variances = np.vecdot(terms, terms).astype(np.float64)
    spread = np.maximum(loadings[moving].var(), variances)
    pull = variances * reciprocal(spread) * (loadings[moving].mean() - loadings)
    return loadings + pull.clip(-np.sqrt(variances), np.sqrt(variances))
