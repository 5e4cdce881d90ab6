"""Estimators of the covariance Σ."""

from itertools import pairwise

import numpy as np

from sbdash.estimates.factors import Factors, principal_factors, reciprocal
from sbdash.estimates.sample import RiskEstimate, Sample
from sbdash.estimates.twins import Bands, twin_entries
from sbdash.model.covariance import Covariance, FactorRisk

_BAND = 2**16  # entries of a matrix that are worked on at once, which a core's cache can hold


class SampleCovariance:
    def estimate(self, sample: Sample) -> RiskEstimate:
        matrix = sample.scatter()
        matrix *= sample.periods / sample.freedom
        return RiskEstimate(Covariance(sample.tickers, matrix))


class LedoitWolf:
    """(1 − δ)·S + δ·(tr S/N)·I, where S = DDᵀ/T (Ledoit and Wolf, 2004).

    δ is the variance of S's entries over their squared distance from the target, and at most 1.
    """

    def estimate(self, sample: Sample) -> RiskEstimate:
        matrix, assets, rows = sample.scatter(), sample.fitted, sample.rows
        scatter, deviations = matrix[:assets, :assets], sample.deviations[:assets]
        squares = np.einsum("ij,ij->", scatter, scatter)
        distance = squares - np.trace(scatter) ** 2 / assets
        noise = np.square(np.einsum("it,it->t", deviations, deviations)).sum() - squares / rows
        shrinkage = _intensity(noise, distance)
        target = (scatter.diagonal() / rows).mean()
        matrix *= sample.periods * (1 - shrinkage) / rows
        matrix[np.diag_indices(assets)] += sample.periods * shrinkage * target
        return RiskEstimate(Covariance(sample.tickers, matrix), shrinkage)


class StatisticalFactors:
    """Each asset's own variance, split between the principal components and a specific rest."""

    def estimate(self, sample: Sample) -> RiskEstimate:
        factors = principal_factors(sample)
        scales = _scales(sample, factors)
        loadings = factors.loadings * scales[:, None]
        return RiskEstimate(FactorRisk(sample.tickers, loadings, factors.specific * scales**2))


class ShrunkCorrelation:
    """Each asset's own variance, with the correlations shrunk towards the factor model's.

    What the factors leave is scaled down by Ledoit and Wolf's δ, except among twins: two share
    classes, say, or a few bond funds among many stocks, which are too few to make a factor. That
    is an entrywise product of two semi-definite matrices, and so is semi-definite itself.
    """

    def estimate(self, sample: Sample) -> RiskEstimate:
        matrix, assets = sample.scatter(), sample.fitted
        factors, bands = principal_factors(sample, matrix), _lower_bands(matrix, assets)
        per_length = reciprocal(factors.lengths)
        for rows, band in bands:
            band *= per_length[rows, None]
            band *= per_length[: rows.stop]
            band -= factors.explained[rows] @ factors.explained[: rows.stop].T
        twins = twin_entries(bands, factors, sample)
        spared = matrix[twins]
        matrix[twins] = 0

        distance = sum(_squares(rows, band) for rows, band in bands if rows.stop <= assets)
        shrinkage = _intensity(_residual_noise(factors, assets), distance)
        for _, band in bands:
            band *= 1 - shrinkage
        matrix[twins] = spared
        scales = _scales(sample, factors)
        for rows, band in bands:
            band += factors.loadings[rows] @ factors.loadings[: rows.stop].T
            band *= scales[rows, None]
            band *= scales[: rows.stop]
            _mirror(matrix, rows)
        return RiskEstimate(Covariance(sample.tickers, matrix), shrinkage)


def _intensity(noise: float, distance: float) -> float:
    return float(np.clip(noise / distance, 0, 1)) if distance > 0 else 0.0


def _scales(sample: Sample, factors: Factors) -> np.ndarray:
    """What gives each asset its sample variance, now that its loadings have moved."""
    totals = np.vecdot(factors.loadings, factors.loadings) + factors.specific
    return factors.lengths * np.sqrt(sample.periods / sample.freedom * reciprocal(totals))


def _residual_noise(factors: Factors, assets: int) -> float:
    """The summed sampling variance of the residuals' products, one asset's with another's."""
    squares = factors.fit[:assets].astype(np.float32) @ factors.scores.T.astype(np.float32)
    squares -= factors.unit[:assets]
    squares *= squares
    by_row, own = squares.sum(axis=0), np.vecdot(squares, squares)
    return float(np.square(by_row, dtype=np.float64).sum() - own.sum(dtype=np.float64))


def _lower_bands(matrix: np.ndarray, fitted: int) -> Bands:
    """Views of a few rows each, up to and with their square on the diagonal.

    So a symmetric matrix takes half the work, and no step needs a second one of the full size.
    """
    edges = sorted({*range(0, fitted, max(_BAND // fitted, 1)), fitted, len(matrix)})
    return [(slice(start, stop), matrix[start:stop, :stop]) for start, stop in pairwise(edges)]


def _squares(rows: slice, band: np.ndarray) -> float:
    """The sum of the squares of a band's entries, and of their mirror images above it."""
    left, square = band[:, : rows.start], band[:, rows]
    return float(2 * np.vecdot(left, left).sum() + np.vecdot(square, square).sum())


def _mirror(matrix: np.ndarray, rows: slice) -> None:
    """Copy a band to the upper triangle, so that the matrix is symmetric to the last bit."""
    matrix[: rows.start, rows] = matrix[rows, : rows.start].T
    matrix[rows, rows] = (matrix[rows, rows] + matrix[rows, rows].T) / 2
