"""The yardsticks: brute force, the continuous optimum, and the proof at a size past enumeration."""

import numpy as np
import pytest
from scipy.optimize import minimize

import sbdash
from sbdash.errors import InfeasibleError
from sbdash.solver.brute_force import brute_force
from sbdash.solver.continuous import continuous_optimum
from sbdash.solver.exact import search
from sbdash.solver.miqp.compile import compile_problems
from tests.support.problems import best_by_enumeration, market, random_arguments


@pytest.mark.parametrize("seed", range(20))
def test_brute_force(seed):
    arguments = random_arguments(np.random.default_rng(seed), 4, 3)
    best = best_by_enumeration([arguments])
    if best == -np.inf:
        with pytest.raises(InfeasibleError):
            brute_force(sbdash.Problem(**arguments))
    else:
        assert brute_force(sbdash.Problem(**arguments)).utility == pytest.approx(best)


def test_the_continuous_optimum_matches_scipy():
    mu, cov = market(60)
    worst = mu.nsmallest(3).index
    groups = {"Laggards": (worst, 0.05, 1)}
    problem = sbdash.Problem(mu, cov, 8, 3, 0.03, invested=(0, 1), groups=groups)
    expected = minimize(
        lambda x: 4 * x @ cov @ x - x @ mu,
        np.zeros(60),
        jac=lambda x: 8 * cov @ x - mu,
        bounds=[(0, 0.21)] * 60,
        constraints={
            "type": "ineq",
            "fun": lambda x: [1 - x.sum(), x[mu.index.isin(worst)].sum() - 0.05],
        },
        tol=1e-14,
    ).x
    assert continuous_optimum(problem).to_numpy() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("gamma", [0.03, 0.1, 1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_the_continuous_optimum_pays_a_quadratic_cost_from_its_budget(gamma, seed):
    mu, cov = (moment.to_numpy() for moment in market(6, seed=seed))
    mu = mu + 0.2
    costs = {"linear_cost": 0.01, "quadratic_cost": 0.05, "self_financing": True}
    problem = sbdash.Problem(mu, cov, gamma, 5, 0.01, invested=(0, 1), **costs)

    def cost(x):
        return 0.01 * x.sum() + 0.05 * x @ x

    expected = minimize(
        lambda x: gamma / 2 * x @ cov @ x - x @ mu + cost(x),
        np.zeros(6),
        bounds=[(0, 0.31)] * 6,
        constraints={"type": "ineq", "fun": lambda x: 1 - x.sum() - cost(x)},
        tol=1e-14,
    ).x
    assert continuous_optimum(problem).to_numpy() == pytest.approx(expected, abs=1e-4)


def test_a_relaxation_that_holds_every_asset_settles():
    """Many of its directions are flat, since the limit on names costs nothing in fractions."""
    mu, cov = market(200)
    limits = {"invested": (1, 1), "names": (0, 20), "benchmark": 1 / 200}
    miqp = compile_problems([sbdash.Problem(0 * mu, cov, 100, 10, 1e-3, **limits)])
    root = search.Search(miqp, 50.0 * (np.arange(200) < 20), np.zeros(2))
    assert len(list(root.relax())) <= 2
    assert abs(root.bound) < 0.02 * abs(root.utility)


def test_the_bound_is_as_true_without_a_dense_matrix_of_the_open_positions(monkeypatch):
    """Large problems take this path. Here its limits are shrunk until small ones do."""
    monkeypatch.setattr(search, "_LARGEST_DENSE", 3)
    for seed in range(150):
        rng = np.random.default_rng(seed)
        periods = [random_arguments(rng, 7, 1 + seed % 2) for _ in range(1 if seed % 2 else 3)]
        if (best := best_by_enumeration(periods)) > -np.inf:
            result = sbdash.plan([sbdash.Problem(**p) for p in periods], agents=1, steps=1)
            assert result.bound >= best - 1e-9 * abs(best) - 1e-14, seed
