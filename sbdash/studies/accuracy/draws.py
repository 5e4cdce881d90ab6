"""Problems that are small enough for brute force. All have γ = 1 and no limits."""

from collections.abc import Iterator, Sequence

import numpy as np

from sbdash.errors import InputError
from sbdash.estimates.api import estimate_dataset
from sbdash.market.dataset import Dataset
from sbdash.market.tickers import positions_of
from sbdash.model.problem import Problem
from sbdash.studies.accuracy.published import SUBSET_SIZES

DRAWS = {"paper": "The paper's draw", "hard": "The harder draw"}

_CANDIDATES_PER_DATE = 60


def random_problem(draw: str, assets: int, bits: int, rng: np.random.Generator) -> Problem:
    """Σ has positive entries near 1e-4, and correlations near 0.3, as stocks do.

    In the paper's draw μ is near 1e-2, so at few bits nearly every asset is best held in full. In
    the hard one μ = Σw for a random w inside the range, which is then the continuous optimum.
    """
    loadings = rng.random((assets, assets))
    cov = 1e-4 * (2 * loadings @ loadings.T / assets + np.diag(rng.uniform(0.5, 1.5, assets)))
    if draw == "paper":
        mu = rng.uniform(0, 2e-2, assets)
    else:
        mu = cov @ (rng.uniform(0.15, 0.85, assets) * (2**bits - 1))
    return Problem(mu, cov, bits=bits)


def real_subsets(
    dataset: Dataset, tickers: Sequence[str] | None, rng: np.random.Generator
) -> Iterator[Problem]:
    """One subset of each size that the data allow, with the paper's estimates on a random date."""
    pool = dataset.tickers[positions_of(tickers, dataset.tickers)]
    candidates = pool[rng.permutation(len(pool))[:_CANDIDATES_PER_DATE]].tolist()
    dates = dataset.dates
    date = dates[rng.integers(len(dates) // 2, len(dates))] if len(dates) else None
    try:
        estimates = estimate_dataset(dataset, candidates, date, model="paper")
    except InputError:  # too little history then; the result counts the runs that were made
        return
    mu, cov = estimates.mu.to_numpy(), estimates.cov.dense()
    for size in SUBSET_SIZES:
        if size <= len(mu):
            chosen = rng.choice(len(mu), size, replace=False)
            yield Problem(mu[chosen], cov[np.ix_(chosen, chosen)])
