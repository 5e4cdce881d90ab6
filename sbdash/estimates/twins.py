"""Groups of assets that are much the same, but too few to make a factor."""

import numpy as np

from sbdash.estimates.factors import Factors
from sbdash.estimates.sample import Sample

# Twins' residuals are correlated beyond chance, and they pass one of these correlations too.
_TWIN_RESIDUAL, _TWIN_TOTAL = 0.5, 0.75

Bands = list[tuple[slice, np.ndarray]]  # some rows of a matrix, and a view of their first columns


def twin_entries(bands: Bands, factors: Factors, sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """The entries within each group, the diagonal included.

    The `bands` hold the lower triangle of the correlations that the factors leave.
    """
    first, second, strength = _pairs(bands, factors, sample)
    among = first < sample.fitted
    groups = _components(len(sample.tickers), first[among], second[among])
    # An index joins the group of a fund that follows it, but never joins two groups into one.
    for index in set(first[~among].tolist()):
        groups[index] = groups[second[np.where(first == index, strength, 0).argmax()]]
    is_twin = np.bincount(groups)[groups] > 1
    twins, alone = np.flatnonzero(is_twin), np.flatnonzero(~is_twin)
    rows, columns = np.nonzero(groups[twins, None] == groups[twins])
    return np.append(twins[rows], alone), np.append(twins[columns], alone)


def _pairs(
    bands: Bands, factors: Factors, sample: Sample
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pair of twins, the second of which is fitted, and their residuals' correlation."""
    # Fisher's z that chance is unlikely to reach in any of the pairs.
    chance = np.tanh(np.sqrt(2 * np.log(100 * sample.fitted**2) / max(sample.rows - 3, 1)))
    spreads, found = np.sqrt(np.maximum(factors.specific, 1e-12)), []
    per_spread, bars = 1 / spreads, chance * spreads
    for rows, band in bands:
        sizes = np.abs(band[:, : sample.fitted])
        sizes *= per_spread[: sizes.shape[1]]
        row, column = np.divmod(np.flatnonzero(sizes > bars[rows, None]), sizes.shape[1])
        found.append((row + rows.start, column, band[row, column]))
    first, second, residual = map(np.concatenate, zip(*found, strict=True))
    total = residual + np.vecdot(factors.explained[first], factors.explained[second])
    strength = np.abs(residual) * per_spread[first] * per_spread[second]
    close = (strength > _TWIN_RESIDUAL) | (np.abs(total) > _TWIN_TOTAL)
    return first[close], second[close], strength[close]


def _components(size: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each node's lowest connected node. SciPy's graphs would take longer to import than this."""
    labels = np.arange(size)
    while (labels[first] != labels[second]).any():
        ends = labels[first], labels[second]
        np.minimum.at(labels, np.maximum(*ends), np.minimum(*ends))
        while (labels[labels] != labels).any():
            labels = labels[labels]
    return labels
