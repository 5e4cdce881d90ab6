"""Rebalancing to a model, rules by ticker, and the limits and goals on risk."""

from dataclasses import replace

import numpy as np
import pytest

from sbdash import InputError
from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from tests.support.markets import independent_assets, steady_market

MARKET = steady_market({"STOCKS": 100, "BONDS": 50, "OLD": 10})
FIVE = ["AAPL", "KO", "LLY", "PG", "XOM"]


def orders(market=MARKET, **chosen):
    found = allocate_study(market, Settings(**chosen), trace=False).trades.orders
    return (found["shares_after"] - found["shares_before"]).to_dict()


def on_stocks(**chosen):
    return allocate_study(samples.stocks(), Settings(tickers=FIVE, **chosen), trace=False)


def test_new_cash_goes_to_the_model_and_its_cash_weight_is_honoured():
    model = {"target": {"STOCKS": 0.6, "BONDS": 0.3, "Cash": 0.1}, "holdings": {"STOCKS": 50}}
    assert orders(**model, deposit=5000) == {"BONDS": 60, "STOCKS": 10}
    assert orders(**model, cash=5000, deposit=-9000) == {"STOCKS": -44, "BONDS": 6}


def test_nothing_is_bought_outside_the_model_and_what_is_held_there_is_drift():
    model = {"target": {"STOCKS": 1}, "holdings": {"OLD": 100}, "cash": 40}
    assert orders(**model) == {"OLD": -98, "STOCKS": 10}
    assert orders(**model, no_buy=["STOCKS"]).get("OLD", 0) <= 0
    assert orders(**model, max_order={"OLD": 460}) == {"OLD": -46, "STOCKS": 5}


@pytest.mark.parametrize(("sleeve", "capital"), [(0.1, 2000), (0.05, 2000), (0.02, 5000)])
def test_a_small_fee_never_drops_a_sleeve(sleeve, capital):
    assert "BONDS" in orders(target={"STOCKS": 1 - sleeve, "BONDS": sleeve}, cash=capital, fee=10)


def test_a_sleeve_that_cannot_be_held_draws_a_warning():
    result = allocate_study(MARKET, Settings(target={"STOCKS": 0.01, "OLD": 0.99}, cash=1000))
    assert [each.kind for each in result.warnings] == ["sleeve-missing"]


@pytest.mark.parametrize("rows", [1, 2, 5])
def test_a_young_fund_or_a_single_row_of_prices_is_no_obstacle(rows):
    prices, model = MARKET.prices.copy(), {"STOCKS": 0.5, "BONDS": 0.5}
    prices.iloc[:-rows, 1] = np.nan
    for market in (replace(MARKET, prices=prices), replace(MARKET, prices=prices.tail(rows))):
        assert orders(market, target=model, cash=1000) == {"STOCKS": 5, "BONDS": 10}
    with pytest.raises(InputError, match="BONDS has too little history"):
        orders(replace(MARKET, prices=prices), target=model, cash=1000, max_volatility=0.5)


def test_a_misspelt_ticker_in_the_model_is_refused():
    with pytest.raises(InputError, match="no BNODS"):
        orders(target={"STOCKS": 0.9, "BNODS": 0.1})


def test_costs_and_lots_by_ticker():
    chosen = Settings(
        target={"STOCKS": 0.5, "BONDS": 0.45, "Cash": 0.05},
        cash=20_000,
        lot={"BONDS": 100},
        cost_bps={"*": 10, "BONDS": 50},
    )
    found = allocate_study(MARKET, chosen).trades.orders
    assert found.at["BONDS", "shares"] == 200 and found.at["STOCKS", "shares"] % 100
    assert (found["fee"] / found["amount"]).to_dict() == pytest.approx(
        {"BONDS": 0.005, "STOCKS": 0.001}
    )


@pytest.mark.parametrize(
    ("limit", "more"),
    [
        ("max_volatility", {}),
        ("max_tracking_error", {}),
        ("max_cvar", {}),
        ("max_active_weight", {"benchmark": "equal", "max_names": 4}),
        ("max_active_sector", {"benchmark": "equal", "asset_limits": {"XOM": (None, 0.1)}}),
    ],
)
def test_a_limit_on_risk_that_cannot_be_met_is_refused_with_the_least_that_can(limit, more):
    chosen = {"sizing": "invested", "step": 0.05, **more}
    with pytest.raises(InputError, match=r"The least.* is \d") as caught:
        on_stocks(**chosen, **{limit: 0.002})
    least = caught.value.remedies[0][limit]
    assert on_stocks(**chosen, **{limit: least}).invested == pytest.approx(1)
    with pytest.raises(InputError, match="The least"):
        on_stocks(**chosen, **{limit: least - 0.0011})


def test_an_active_weight_needs_the_benchmarks_members():
    with pytest.raises(InputError, match="benchmark's own weights"):
        on_stocks(max_active_weight=0.05, benchmark="index")


def test_cvar_is_the_mean_of_the_worst_rows_and_needs_prices():
    result = on_stocks(goal="min-cvar", window=200, cvar_level=0.9)
    returns = samples.stocks().prices[FIVE].pct_change().tail(200) @ result.weights
    assert result.portfolio.cvar == pytest.approx(returns.nsmallest(20).mean())
    assert (
        result.portfolio.cvar
        >= on_stocks(goal="min-risk", window=200, cvar_level=0.9).portfolio.cvar
    )
    with pytest.raises(InputError, match="CVaR needs a history"):
        allocate_study(independent_assets({"A": 0.1, "B": 0.1}), Settings(goal="min-cvar"))


def test_risk_parity_shares_the_risk_equally_as_far_as_the_limits_allow():
    assert on_stocks(goal="risk-parity").assets["risk_share"].tolist() == pytest.approx(
        [0.2] * 5, abs=0.01
    )
    fewer = on_stocks(goal="risk-parity", max_names=4)
    assert fewer.held["risk_share"].tolist() == pytest.approx([0.25] * 4, abs=0.01)
