"""Fully invested portfolios from holdings that are no whole number of steps."""

import itertools

import numpy as np
import pytest

from sbdash.model.problem import Problem, with_terms
from sbdash.model.rules import KeepHoldings
from sbdash.solver.exact.search import Search
from sbdash.solver.miqp.compile import compile_problems
from sbdash.solver.miqp.domains import HIGH, LOW

ASSETS, STEP = 5, 0.125


def drawn(seed):
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0, 0.2, (ASSETS, 2))
    cov = loadings @ loadings.T + np.diag(rng.uniform(0.01, 0.05, ASSETS))
    current = rng.dirichlet(np.ones(ASSETS)) * (rng.random(ASSETS) < 0.85) / STEP
    if seed % 3 == 0:  # remainders whose sums fall exactly on the ends of the range
        current = np.round(current * 5) / 5
    floor = 1 - rng.choice([0, 0.001, 0.025, 0.05])
    problem = Problem(
        rng.normal(0.05, 0.05, ASSETS),
        cov,
        gamma=rng.choice([0.5, 100]),
        bits=2,
        unit=STEP,
        current=current,
        max_short=seed % 2,
        invested=(floor, 1),
        linear_cost=rng.choice([0.001, 0.05]),
    )
    return with_terms(problem, KeepHoldings(np.ones(ASSETS, dtype=bool), whole_trades=False)), floor


@pytest.mark.parametrize("seeds", np.arange(120).reshape(4, -1).tolist(), ids=lambda s: s[0])
def test_the_proof_alone_reaches_the_best_of_all_portfolios_from_the_worst(seeds):
    searched = 0
    for seed in seeds:
        problem, floor = drawn(seed)
        miqp = compile_problems([problem])
        values = [
            [v for s in domain if s[LOW] <= s[HIGH] for v in np.arange(s[LOW], s[HIGH] + 0.5)]
            for domain in miqp.domains
        ]
        every = np.array(list(itertools.product(*values)))
        totals = every.sum(axis=1) * STEP
        fitting = every[(totals > floor - 1e-10) & (totals < 1 + 1e-10)]
        utilities = np.array([problem.utility(units) for units in fitting])
        search = Search(miqp, fitting[utilities.argmin()], np.zeros(len(miqp.rows.low)))
        searched += search.program.stepped_row >= 0
        for _ in itertools.chain(search.relax(), search.prove()):
            assert max(search.bound, search.target) >= utilities.max() - 1e-12, seed
        assert search.is_closed, seed
        assert search.utility == pytest.approx(utilities.max(), rel=1e-9), seed
    assert searched > len(seeds) / 2
