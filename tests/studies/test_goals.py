"""Each goal against enumeration, on a market small enough to list every portfolio."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from sbdash import InputError
from sbdash.market import samples
from sbdash.market.dataset import Dataset, Moments
from sbdash.model.covariance import Covariance
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.offers import offers
from sbdash.settings.schema import Settings
from sbdash.studies.objective_display import ObjectiveDisplay

TICKERS = pd.Index(list("ABCDE"))
BENCHMARK = np.array([0.33, 0.27, 0.22, 0.14, 0.04])
TENTHS = {"sizing": "invested", "step": 0.1, "max_weight": 0.6}
LIMITS = {
    "none": ({}, lambda x: np.ones(len(x), dtype=bool)),
    "names": ({"max_names": 3}, lambda x: (x != 0).sum(axis=1) <= 3),
    "sector": (
        {"sector_limits": {"X": "20%:30%"}, "must_hold": ["E"]},
        lambda x: (np.abs(x[:, :2].sum(axis=1) - 0.25) < 0.06) & (x[:, 4] > 0),
    ),
    "130/30": ({"max_short": 0.2, "max_gross": 1.6}, lambda x: np.abs(x).sum(axis=1) < 1.61),
}
each_case = pytest.mark.parametrize(("limit", "seed"), [(n, s) for n in LIMITS for s in (0, 1)])


class Case:
    def __init__(self, limit, seed):
        rng = np.random.default_rng(seed)
        loadings = rng.normal(0.08, 0.1, (5, 2))
        self.cov = loadings @ loadings.T + np.diag(rng.uniform(0.005, 0.05, 5))
        self.mu = rng.uniform(0.01, 0.2, 5)
        moments = Moments(pd.Series(self.mu, TICKERS), Covariance(TICKERS, self.cov))
        self.market = Dataset(name="Five", moments=moments, sectors={"A": "X", "B": "X"})
        self.limits, allows = LIMITS[limit]
        units = np.array(list(product(range(-2 * (limit == "130/30"), 7), repeat=5)))
        weights = units[units.sum(axis=1) == 10] / 10
        self.weights = weights[allows(weights)]
        self.returns = self.weights @ self.mu

    def risks(self, against=0):
        active = self.weights - against
        return np.sqrt(np.einsum("pi,ij,pj->p", active, self.cov, active))

    def solve(self, **values):
        return allocate_study(self.market, Settings(**TENTHS, **self.limits, **values))


@each_case
def test_least_risk_and_best_sharpe(limit, seed):
    case = Case(limit, seed)
    calmest = case.solve(goal="min-risk")
    assert calmest.portfolio.volatility == pytest.approx(case.risks().min())
    shown = ObjectiveDisplay.of(calmest.settings).shown(calmest.portfolio.utility)
    assert shown == f"{case.risks().min():.3%}"
    best = case.solve(goal="max-sharpe", risk_free=0.02)
    assert best.portfolio.sharpe == pytest.approx(((case.returns - 0.02) / case.risks()).max())
    assert calmest.verdict == best.verdict == "proven optimal"


@each_case
def test_a_target_is_never_passed_and_no_false_proof_is_claimed(limit, seed):
    case, exact = Case(limit, seed), 0
    risks = case.risks()
    for target in np.quantile(risks, [0.03, 0.2, 0.6]) + 1e-7:
        result = case.solve(goal="target-risk", target_volatility=target)
        best = case.returns[risks <= target].max()
        assert result.portfolio.volatility <= target
        assert result.report.solution.utility == pytest.approx(result.portfolio.utility)
        assert result.optimality.bound >= best - 1e-7
        is_best = result.portfolio.expected_return == pytest.approx(best)
        assert is_best or not result.optimality.proven
        exact += is_best
    assert exact == 3


@each_case
def test_tracking_and_active_utility(limit, seed):
    case, benchmark = Case(limit, seed), dict(zip(TICKERS, BENCHMARK, strict=True))
    errors = case.risks(BENCHMARK)
    tracked = case.solve(goal="track", benchmark=benchmark)
    assert tracked.portfolio.tracking_error == pytest.approx(errors.min())
    active = case.solve(goal="active", benchmark=benchmark, gamma=20)
    assert active.portfolio.utility == pytest.approx((case.returns - 10 * errors**2).max())

    x = active.weights.to_numpy()
    assert active.assets["active_weight"].tolist() == pytest.approx(x - BENCHMARK)
    assert active.portfolio.active_share == pytest.approx(np.abs(x - BENCHMARK).sum() / 2)
    covariances = case.cov @ BENCHMARK
    assert active.portfolio.beta == pytest.approx(x @ covariances / (BENCHMARK @ covariances))


def test_a_target_out_of_reach_offers_one_within_it():
    case = Case("none", 0)
    with pytest.raises(InputError, match="the least is") as caught:
        case.solve(goal="target-risk", target_volatility=0.01)
    ((_, changes),) = offers(caught.value.remedies)
    assert 0 <= changes["target_volatility"] - case.risks().min() < 1e-3
    assert case.solve(goal="target-risk", **changes).cash == 0


@pytest.mark.parametrize("goal", ["min-risk", "max-sharpe"])
@pytest.mark.parametrize("sizing", ["capped", "invested", "shares"])
def test_no_goal_hides_in_cash_unless_it_may(goal, sizing):
    settings = Settings(goal=goal, sizing=sizing, bits=3, tickers=["AAPL", "KO", "PG", "XOM"])
    assert allocate_study(samples.stocks(), settings).cash < 0.005
    if goal == "min-risk":
        half = allocate_study(samples.stocks(), settings.changed(min_invested=0.5))
        assert half.cash == pytest.approx(0.5, abs=0.01)
