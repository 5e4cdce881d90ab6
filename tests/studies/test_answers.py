"""Answers that were once optimal for the wrong problem, or true but of no help."""

import numpy as np
import pandas as pd
import pytest

from sbdash.errors import InfeasibleError
from sbdash.market import catalogue, samples
from sbdash.market.dataset import Dataset, Moments
from sbdash.model.moments import moments
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.offers import offers
from sbdash.settings.schema import Settings
from tests.support.markets import independent_assets, steady_market

THREE = Settings(tickers=["AAPL", "KO", "XOM"])


def on_stocks(settings):
    return allocate_study(samples.stocks(), settings)


def only_warning(result):
    (warning,) = result.warnings
    ((label, changes),) = warning.offers
    return warning.message, label, changes


def test_a_switch_that_its_fees_would_leave_a_share_short_is_not_made():
    settings = Settings(
        sizing="shares", holdings={"A": 10}, cost_bps=10, views={"A": 0.1, "B": 0.105}
    )
    result = allocate_study(steady_market({"A": 100, "B": 100}), settings)
    assert result.trades.orders.empty
    assert (result.verdict, result.portfolio) == ("proven optimal", result.current)


def test_the_whole_share_optimum_is_left_alone_by_the_default_sizing():
    bought = on_stocks(Settings(sizing="shares", cash=100_000)).trades
    holdings = bought.orders["shares_after"].to_dict()
    result = on_stocks(Settings(holdings=holdings, cash=bought.cash_left, cost_bps=50))
    assert len(holdings) > 5
    assert result.trades.orders.empty


@pytest.mark.parametrize(("view", "after"), [(0.2, 45.02), (-0.2, 0)])
def test_a_fraction_of_a_share_stays_unless_all_is_sold(view, after):
    settings = Settings(sizing="shares", holdings={"A": 35.02}, cash=105, views={"A": view})
    orders = allocate_study(steady_market({"A": 10}), settings).trades.orders
    assert orders["shares_after"].tolist() == [after]
    assert orders["shares"].tolist() == [10 if after else 35.02]


def test_a_fraction_is_not_sold_to_make_a_holding_whole():
    settings = Settings(sizing="shares", holdings={"A": 35.02}, views={"A": 0.2})
    assert allocate_study(steady_market({"A": 10}), settings).trades.orders.empty


@pytest.mark.parametrize("digits", [6, 9])
def test_a_singular_covariance_that_was_rounded_is_solved_with_a_note(digits):
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.2, (100, 300))).rename(columns=str)
    saved = returns.cov().map(lambda entry: float(f"{entry:.{digits}g}"))
    assert np.linalg.eigvalsh(saved).min() < 0
    mu, risk = moments(returns.mean() + 0.05, saved)
    market = Dataset(name="Rounded", moments=Moments(pd.Series(mu, risk.tickers), risk))
    reopened = catalogue.load(catalogue.save(market).key)
    result = allocate_study(reopened, Settings(max_names=3))
    assert (len(result.held), result.verdict) == (3, "proven optimal")
    assert any("not quite positive semi-definite" in note for note in result.notes)


def test_one_bit_is_named_where_it_loses_to_equal_weight():
    result = on_stocks(THREE)
    assert result.portfolio.utility < result.equal_weight.utility
    message, label, changes = only_warning(result)
    assert "one bit" in message and "66.67%" in message
    assert label == "Use 4 bits"
    finer = on_stocks(THREE.changed(**changes))
    assert finer.portfolio.utility > result.portfolio.utility
    assert len(finer.held) == 3


def test_one_bit_is_named_among_few_assets_even_where_it_beats_equal_weight():
    market = independent_assets({"A": 0.3, "B": 0.05, "C": 0.05})
    result = allocate_study(market, Settings())
    assert result.portfolio.utility > result.equal_weight.utility
    message, _, changes = only_warning(result)
    assert "either 66.67% or nothing" in message
    assert allocate_study(market, Settings(**changes)).warnings == ()


def test_a_clash_names_the_bit_and_the_automatic_cap():
    with pytest.raises(InfeasibleError) as caught:
        on_stocks(THREE.changed(min_names=2))
    for phrase in (
        "(one bit, the default)",
        "66.67% (automatic)",
        "at least 2 holdings",
        "never set",
    ):
        assert phrase in str(caught.value)
    offered = offers(caught.value.remedies)
    assert offered
    for _, changes in offered:
        assert len(on_stocks(THREE.changed(min_names=2, **changes)).held) >= 2


def test_a_small_account_is_told_that_the_automatic_cap_keeps_it_idle():
    settings = Settings(sizing="shares", cash=1000)
    result = on_stocks(settings)
    idle = next(warning for warning in result.warnings if warning.kind == "idle-cash")
    assert f"{result.cash:.0%} of the capital is idle" in idle.message
    assert "13 of the 20 assets" in idle.message and "automatic cap of 10%" in idle.message
    wider = on_stocks(settings.changed(**idle.offers[0][1]))
    assert wider.cash < result.cash / 2
    assert wider.portfolio.utility > result.portfolio.utility


LOPSIDED = independent_assets({"A": 0.5} | {f"S{i}": 0.01 for i in range(19)})


def test_holdings_that_only_the_automatic_cap_breaks_up_are_defended():
    settings = Settings(holdings={"A": 100}, bits=4)
    message, _, changes = only_warning(allocate_study(LOPSIDED, settings))
    assert "Your holdings score better" in message
    assert "never set" in message and "10% (automatic): A" in message
    assert allocate_study(LOPSIDED, settings.changed(**changes)).trades.orders.empty


def test_a_cap_that_the_analyst_set_is_a_note_and_no_warning():
    result = allocate_study(LOPSIDED, Settings(holdings={"A": 100}, bits=4, max_weight=0.1))
    assert result.warnings == ()
    assert "position of 10%: A" in result.notes[0] and "never set" not in result.notes[0]


@pytest.mark.parametrize("sizing", ["capped", "paper", "best-k", "invested", "shares"])
@pytest.mark.parametrize("seed", range(3))
def test_no_sizing_does_worse_than_standing_still_or_orders_dust(sizing, seed):
    rng, stocks = np.random.default_rng(seed), samples.stocks()
    tickers = rng.choice(stocks.tickers, 8, replace=False).tolist()
    weights = rng.uniform(0.9, 1, 8) if sizing == "paper" else rng.uniform(0.5, 1, 8)
    amounts = 50_000 * weights / weights.sum()
    cash = {"invested": 0, "shares": 100}.get(sizing, 25_000)
    settings = Settings(
        tickers=tickers,
        sizing=sizing,
        k=8,
        bits=2,
        gamma=0.05 if sizing == "paper" else 3,
        holdings=(amounts / stocks.prices.iloc[-1][tickers]).round(2).to_dict(),
        cash=cash,
        cost_bps=150,
    )
    result = on_stocks(settings)
    assert result.portfolio.utility >= result.current.utility - 1e-12
    assert result.trades.cash_left >= 0
    orders = result.trades.orders
    moved = orders[orders["shares_after"] != 0]
    assert (moved["amount"] >= 25).all()
    if sizing == "shares":
        assert (moved["shares"] % 1 == 0).all()
