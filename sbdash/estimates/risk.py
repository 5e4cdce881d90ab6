"""Estimators of the covariance Σ."""

import numpy as np

from sbdash.estimates.factors import Factors, principal_factors, reciprocal
from sbdash.estimates.sample import RiskEstimate, Sample
from sbdash.model.covariance import Covariance, FactorRisk

# Twins' residuals are correlated beyond chance, and they pass one of these correlations too.
_TWIN_RESIDUAL, _TWIN_TOTAL = 0.5, 0.75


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
        specific, scales = _specific(factors), _scales(sample, factors)
        loadings = factors.loadings * scales[:, None]
        return RiskEstimate(FactorRisk(sample.tickers, loadings, specific * scales**2))


class ShrunkCorrelation:
    """Each asset's own variance, with the correlations shrunk towards the factor model's.

    What the factors leave is scaled down by Ledoit and Wolf's δ, except among twins: two share
    classes, say, or a few bond funds among many stocks, which are too few to make a factor. That
    is an entrywise product of two semi-definite matrices, and so is semi-definite itself.
    """

    def estimate(self, sample: Sample) -> RiskEstimate:
        factors, assets = principal_factors(sample), sample.fitted
        rest = sample.scatter()
        _scale(rest, reciprocal(factors.lengths))
        _add_products(rest, factors.explained, -1)
        kept = _twins(rest, factors, assets, sample.rows)
        kept_values = rest[kept]

        rest[kept] = 0
        among = rest[:assets, :assets]
        noise = _residual_noise(factors, assets)
        shrinkage = _intensity(noise, np.einsum("ij,ij->", among, among))
        rest *= 1 - shrinkage
        rest[kept] = kept_values
        _add_products(rest, factors.loadings, 1)
        _scale(rest, _scales(sample, factors))
        return RiskEstimate(Covariance(sample.tickers, rest), shrinkage)


def _intensity(noise: float, distance: float) -> float:
    return float(np.clip(noise / distance, 0, 1)) if distance > 0 else 0.0


def _specific(factors: Factors) -> np.ndarray:
    return (1 - np.square(factors.explained).sum(axis=1)).clip(0)


def _scales(sample: Sample, factors: Factors) -> np.ndarray:
    """What gives each asset its sample variance, now that its loadings have moved."""
    totals = np.square(factors.loadings).sum(axis=1) + _specific(factors)
    return factors.lengths * np.sqrt(sample.periods / sample.freedom * reciprocal(totals))


def _residual_noise(factors: Factors, assets: int) -> float:
    """The summed sampling variance of the residuals' products, one asset's with another's."""
    squares = np.matmul(factors.fit[:assets], factors.scores.T, dtype=np.float32)
    squares -= factors.unit[:assets]
    squares *= squares
    return float(np.square(squares.sum(axis=0)).sum() - np.einsum("it,it->", squares, squares))


def _twins(
    rest: np.ndarray, factors: Factors, fitted: int, rows: int
) -> tuple[np.ndarray, np.ndarray]:
    """The entries within each group of assets that are much the same, the diagonal included."""
    # Fisher's z that chance is unlikely to reach in any of the pairs.
    chance = np.tanh(np.sqrt(2 * np.log(100 * fitted**2) / max(rows - 3, 1)))
    spreads, links = np.sqrt(_specific(factors).clip(1e-12)), []
    for start, band in _bands(rest):
        bars = np.outer(chance * spreads[start:][: len(band)], spreads[:fitted])
        first, second = np.divmod(np.flatnonzero(np.abs(band[:, :fitted]) > bars), fitted)
        first += start
        residual = rest[first, second]
        total = residual + np.einsum("pf,pf->p", *factors.explained[[first, second]])
        strength = np.abs(residual) / (spreads[first] * spreads[second])
        close = (strength > _TWIN_RESIDUAL) | (np.abs(total) > _TWIN_TOTAL)
        links.append((first[close], second[close], strength[close]))
    first, second, strength = map(np.concatenate, zip(*links, strict=True))

    among = first < fitted
    groups = _components(len(rest), first[among], second[among])
    # An index joins the group of a fund that follows it, but never joins two groups into one.
    for index in np.unique(first[~among]):
        groups[index] = groups[second[np.where(first == index, strength, 0).argmax()]]
    return np.divmod(np.flatnonzero(groups[:, None] == groups), len(groups))


def _components(size: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each node's lowest connected node. SciPy's graphs would take longer to import than this."""
    labels = np.arange(size)
    while (labels[first] != labels[second]).any():
        ends = labels[first], labels[second]
        np.minimum.at(labels, np.maximum(*ends), np.minimum(*ends))
        while (labels[labels] != labels).any():
            labels = labels[labels]
    return labels


def _bands(matrix: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Views of a few rows each, so that no step needs a second matrix of the full size."""
    step = max(2**16 // len(matrix), 1)
    return [(start, matrix[start : start + step]) for start in range(0, len(matrix), step)]


def _scale(matrix: np.ndarray, scales: np.ndarray) -> None:
    for start, band in _bands(matrix):
        band *= np.outer(scales[start:][: len(band)], scales)


def _add_products(matrix: np.ndarray, loadings: np.ndarray, sign: int) -> None:
    """Adds sign·loadings·loadingsᵀ, and leaves the matrix symmetric to the last bit."""
    for start, band in _bands(matrix):
        stop, own = start + len(band), loadings[start:][: len(band)]
        band[:, :start] += sign * own @ loadings[:start].T
        matrix[:start, start:stop] = band[:, :start].T
        band[:, start:stop] += sign * (own @ own.T)
