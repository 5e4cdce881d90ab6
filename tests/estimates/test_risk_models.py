import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sbdash
from sbdash.estimates import MODELS, Estimator, expected_returns
from sbdash.estimates.scatter import SlidingScatter
from sbdash.market import samples
from sbdash.market.simulated import simulated_market
from sbdash.model.covariance import FactorRisk

OWN_VARIANCE = ["shrunk", "factor"]


def correlations(cov):
    table = cov.frame()
    volatilities = np.sqrt(np.diag(table))
    return table / np.outer(volatilities, volatilities)


def beside_bills_and_coins(stocks):
    prices = simulated_market(stocks, 757, seed=2).prices
    rates, bills, notes, coins, one, two = np.random.default_rng(0).normal(size=(6, 757)) / 252**0.5
    others = {
        "BILL": 0.02 / 252 + 0.0024 * (0.89 * rates + 0.456 * bills),
        "NOTE": 0.025 / 252 + 0.015 * (0.89 * rates + 0.456 * notes),
        "COIN": 0.8 * coins + 0.3 * one,
        "MEME": 1.2 * coins + 1.5 * two,
    }
    return prices.assign(**{name: 100 * np.cumprod(1 + r) for name, r in others.items()})


def test_ledoit_wolf_gives_the_figures_that_format_1_called_shrunk():
    stored = json.loads((Path(__file__).parent / "stored" / "ledoit-wolf.json").read_text())
    prices = samples.stocks().prices[list(stored["mu"])]
    mu, cov = sbdash.estimate(prices, stored["date"], model="ledoit-wolf", window=756)
    assert_allclose(mu, list(stored["mu"].values()), rtol=1e-13)
    assert_allclose(cov, stored["cov"], rtol=1e-13)


@pytest.mark.parametrize("stocks", [3, 20, 300])
def test_a_bill_fund_beside_stocks_and_coins_keeps_its_own_figures(stocks):
    prices = beside_bills_and_coins(stocks)
    returns, estimates = prices.pct_change(), Estimator(prices).at()
    assert_allclose(estimates.cov.variances(), 252 * returns.var(), rtol=1e-9)
    assert estimates.mu["BILL"] == pytest.approx(252 * returns["BILL"].mean(), abs=1e-4)
    found, seen = correlations(estimates.cov), returns.corr()
    assert found.loc["BILL", "NOTE"] == pytest.approx(seen.loc["BILL", "NOTE"], abs=0.03)
    assert found["BILL"].iloc[:stocks].abs().max() < 0.12


@pytest.mark.parametrize(("model", "assets"), [("shrunk", 5), ("shrunk", 200), ("factor", 200)])
def test_one_bad_price_harms_only_its_own_stock(model, assets):
    prices = simulated_market(assets, 757, seed=3).prices
    spoilt = prices.copy()
    spoilt.iloc[400, 0] /= 100
    # The fair yardstick is the others on their own, since the bad series has nothing to add.
    good, bad = (Estimator(p, model=model).at() for p in (prices.iloc[:, 1:], spoilt))
    assert bad.cov.variances()[0] > 100
    assert_allclose(bad.cov.variances()[1:], good.cov.variances(), rtol=1e-9)
    assert_allclose(correlations(bad.cov).iloc[1:, 1:], correlations(good.cov), atol=0.05)
    assert_allclose(bad.mu.iloc[1:], good.mu, atol=0.02)


def test_two_share_classes_among_many_stocks_stay_twins():
    prices = simulated_market(200, 757).prices
    wobble = 1 + np.random.default_rng(0).normal(0, 0.001, 757)
    estimates = Estimator(prices.assign(TWIN=prices["SIM001"] * wobble)).at()
    assert estimates.shrinkage > 0.5
    assert correlations(estimates.cov).loc["SIM001", "TWIN"] > 0.99


@pytest.mark.parametrize("model", OWN_VARIANCE)
def test_closer_to_the_true_covariance_than_the_sample_is(model):
    rng = np.random.default_rng(0)
    loadings = np.column_stack([rng.uniform(0.4, 0.7, 150), 0.4 * np.eye(3)[np.arange(150) % 3]])
    true = loadings @ loadings.T
    np.fill_diagonal(true, 1)
    returns = 0.01 * rng.multivariate_normal(np.zeros(150), true, 253, method="cholesky")
    prices = pd.DataFrame(np.cumprod(1 + returns, axis=0), pd.bdate_range("2020", periods=253))

    def true_risk_of_least_variance(model):
        weights = np.linalg.solve(Estimator(prices, model=model).at().cov.dense(), np.ones(150))
        return weights @ true @ weights / weights.sum() ** 2

    least = 1 / np.linalg.solve(true, np.ones(150)).sum()
    excess = true_risk_of_least_variance(model) - least
    assert excess < (true_risk_of_least_variance("sample") - least) / 3


@pytest.mark.parametrize("model", OWN_VARIANCE)
@pytest.mark.parametrize(("assets", "rows"), [(1, 50), (2, 2), (2, 50), (40, 2), (40, 3), (40, 9)])
def test_few_rows_a_constant_price_and_a_copy_leave_a_valid_model(model, assets, rows):
    prices = simulated_market(assets, 400).prices
    for table in (prices, prices.assign(FLAT=1.0, COPY=prices.iloc[:, 0])):
        estimates = Estimator(table, model=model, window=rows).at()
        cov = estimates.cov.dense()
        assert np.isfinite(estimates.mu).all()
        assert_allclose(cov.diagonal(), 252 * table.pct_change().iloc[-rows:].var(), rtol=1e-9)
        assert np.linalg.eigvalsh(cov)[0] > -1e-12 * np.trace(cov)


def test_the_order_of_the_columns_plays_no_part():
    prices = simulated_market(120, 400).prices
    one, other = (Estimator(p).at().cov.frame() for p in (prices, prices.iloc[:, ::-1]))
    assert_allclose(other.iloc[::-1, ::-1], one, atol=1e-6)


def test_a_factor_model_needs_neither_the_scatter_nor_its_dense_form(monkeypatch):
    market = simulated_market(30, 300)
    monkeypatch.setattr(FactorRisk, "dense", None)
    monkeypatch.setattr(SlidingScatter, "of", lambda *_: pytest.fail("an N × N product"))
    assert isinstance(sbdash.estimate(market.prices, model="factor")[1], FactorRisk)
    estimates = Estimator(market.prices, model="factor", index=market.index).at().extended
    mu = expected_returns(estimates, returns="equilibrium", views={"SIM01 beats SIM02": 0.05})
    assert np.isfinite(mu).all()


@pytest.mark.parametrize("model", MODELS)
def test_an_index_changes_nothing_else_and_is_tracked_by_its_own_members(model):
    market = simulated_market(120, 757)
    alone = Estimator(market.prices, model=model).at()
    beside = Estimator(market.prices, model=model, index=market.index).at()
    assert_array_equal(beside.cov.dense(), alone.cov.dense())
    joined = beside.extended
    assert joined.tickers[-1] == market.index.name
    assert_allclose(joined.cov.dense()[:-1, :-1], alone.cov.dense(), atol=1e-12)
    assert_allclose(joined.mu.iloc[:-1], alone.mu, atol=1e-14)
    assert np.linalg.eigvalsh(joined.cov.dense())[0] > -1e-12
    active = np.append(np.full(120, 1 / 120), -1)
    assert joined.cov.variance(active) < 0.04 * joined.cov.variances()[-1]


def test_a_fund_that_follows_the_index_tracks_it():
    market = simulated_market(120, 757)
    prices = market.prices.assign(FUND=market.index / 10)
    cov = Estimator(prices, index=market.index).at().extended.cov
    assert correlations(cov).iloc[-1, -2] == pytest.approx(1, abs=1e-6)


def test_an_index_with_too_little_history_is_left_out_with_the_reason():
    market = simulated_market(3, 300)
    estimates = Estimator(market.prices, index=market.index.iloc[200:]).at()
    assert estimates.extended is estimates
    assert "too little history" in estimates.left_out_index


@pytest.mark.parametrize("model", MODELS)
def test_other_holdings_are_estimated_beside_the_candidates_and_change_nothing(model):
    market = simulated_market(6, 300)
    estimator = Estimator(market.prices, market.tickers[:4], model=model, index=market.index)
    alone, one, both = (estimator.at(others=market.tickers[4:n]).extended for n in (4, 5, 6))
    assert both.tickers.tolist() == [*market.tickers, market.index.name]
    for fewer in (alone, one):
        assert_allclose(both.cov.frame().loc[fewer.tickers, fewer.tickers], fewer.cov.frame())
        assert_allclose(both.mu[fewer.tickers], fewer.mu)


@pytest.mark.parametrize("assets", [20, 900])
def test_days_that_the_index_lacks_do_not_pass_for_tracking_error(assets):
    market = simulated_market(assets, 757)
    index = (1 + market.prices.pct_change().fillna(0).mean(axis=1)).cumprod().rename("Index")
    gappy = index.drop(index.index[5:-5:28])
    cov = Estimator(market.prices, model="sample", index=gappy).at().extended.cov
    assert cov.variance(np.append(np.full(assets, 1 / assets), -1)) ** 0.5 < 0.004


def test_a_return_whose_square_overflows_single_precision_leaves_a_valid_model():
    prices = simulated_market(30, 300).prices.copy()
    prices.iloc[100, 0] = 1e-25
    assert np.isfinite(Estimator(prices).at().cov.dense()).all()
