import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sbdash import InputError
from sbdash.estimates import Estimates, expected_returns
from sbdash.estimates.views import MARKET_SHARPE
from sbdash.model.covariance import Covariance

# He and Litterman's seven markets, from "The Intuition Behind Black-Litterman Model Portfolios".
MARKETS = pd.Index(["AU", "CA", "FR", "DE", "JP", "UK", "US"])
WEIGHTS = pd.Series([0.016, 0.022, 0.052, 0.055, 0.116, 0.124, 0.615], MARKETS)
VOLATILITIES = np.array([0.160, 0.203, 0.248, 0.271, 0.210, 0.200, 0.187])
CORRELATIONS = np.array(
    [
        [1.000, 0.488, 0.478, 0.515, 0.439, 0.512, 0.491],
        [0.488, 1.000, 0.664, 0.655, 0.310, 0.608, 0.779],
        [0.478, 0.664, 1.000, 0.861, 0.355, 0.783, 0.668],
        [0.515, 0.655, 0.861, 1.000, 0.354, 0.777, 0.653],
        [0.439, 0.310, 0.355, 0.354, 1.000, 0.405, 0.306],
        [0.512, 0.608, 0.783, 0.777, 0.405, 1.000, 0.652],
        [0.491, 0.779, 0.668, 0.653, 0.306, 0.652, 1.000],
    ]
)
COV = CORRELATIONS * np.outer(VOLATILITIES, VOLATILITIES)
WORLD = Estimates(pd.Series(0.01 * np.arange(7), MARKETS), Covariance(MARKETS, COV))
VIEWS = {"DE beats FR": 0.05, "CA beats US": 0.03, "JP": 0.01}


def equilibrium(estimates=WORLD, benchmark=WEIGHTS, **options):
    return expected_returns(estimates, returns="equilibrium", benchmark=benchmark, **options)


def test_the_published_equilibrium():
    risk_aversion = MARKET_SHARPE / np.sqrt(WEIGHTS @ COV @ WEIGHTS)  # theirs is 2.5
    published = [3.9, 6.9, 8.4, 9.0, 4.3, 6.8, 7.6]
    assert (100 * equilibrium() * 2.5 / risk_aversion).round(1).tolist() == published


@pytest.mark.parametrize(
    ("confidence", "expected"),
    [
        (0.2, [0.05584245, 0.08851055, 0.09418232, 0.109107, 0.05161606, 0.08171075, 0.08744334]),
        (0.5, [0.05337401, 0.0928007, 0.08628634, 0.11421047, 0.03696778, 0.07778332, 0.08093835]),
        (0.9, [0.04954275, 0.09811604, 0.07494851, 0.12048588, 0.01565291, 0.07190476, 0.07176222]),
    ],
)
def test_against_pyportfolioopt(confidence, expected):
    """The figures are those of its BlackLittermanModel 1.6.0, with Idzorek's confidences."""
    mu = equilibrium(views=VIEWS, confidence=confidence, risk_free=0.02)
    assert_allclose(mu, expected, atol=1e-8)


@pytest.mark.parametrize("confidence", [0.01, 0.3, 1])
def test_a_lone_view_is_met_by_its_confidence(confidence):
    prior, mu = equilibrium(), equilibrium(views={"DE beats FR": 0.05}, confidence=confidence)
    before, after = prior["DE"] - prior["FR"], mu["DE"] - mu["FR"]
    assert after == pytest.approx(before + confidence * (0.05 - before))


def test_without_views_the_benchmark_is_the_best_portfolio():
    for benchmark, weights in ((WEIGHTS, WEIGHTS / WEIGHTS.sum()), (None, np.full(7, 1 / 7))):
        best = np.linalg.solve(COV, equilibrium(benchmark=benchmark, risk_free=0.03) - 0.03)
        assert_allclose(best / best.sum(), weights)


def test_estimates_of_one_day_get_one_days_returns():
    daily = Estimates(WORLD.mu / 252, Covariance(MARKETS, COV / 252), years=1 / 252)
    options = {"views": VIEWS, "risk_free": 0.02}
    assert_allclose(252 * equilibrium(daily, **options), equilibrium(**options), rtol=1e-6)


def test_on_history_a_view_is_taken_as_it_is_and_moves_nothing_else():
    mu = expected_returns(WORLD, views={"DE beats FR": 0.05, "JP": 0.1, "UK beats JP": 0.02})
    assert_allclose(mu, [0, 0.01, 0, 0.05, 0.1, 0.12, 0.06], atol=1e-12)


def test_a_view_on_an_asset_without_estimates_has_no_effect():
    assert equilibrium(views={"XX": 0.5, "US beats XX": 0.5}).equals(equilibrium())


def test_views_in_a_circle_are_weighed_unless_they_are_certain():
    circle = {"DE beats FR": 0.05, "FR beats UK": 0.05, "UK beats DE": 0.05}
    assert np.isfinite(equilibrium(views=circle)).all()
    with pytest.raises(InputError, match="cannot all be true"):
        equilibrium(views=circle, confidence=1)
    mu = equilibrium(views=circle | {"UK beats DE": -0.1}, confidence=1)
    assert mu["DE"] - mu["UK"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"views": {"US beats US": 0.1}}, "itself"), ({"benchmark": {"XX": 1}}, "No asset of the")],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        equilibrium(**options)
