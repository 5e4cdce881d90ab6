"""Each rule is checked on the orders that a second bookkeeper works out from the weights."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sbdash
from sbdash.reporting.records import json_text
from sbdash.reporting.replay.record import replay_record
from sbdash.ui.figures import replay as figures
from tests.support.replays import SPAN, recomputed, stocks, table

pytestmark = pytest.mark.filterwarnings("ignore::sbdash.estimates.DataWarning")
CASH = 50_000
PRICES = stocks("AAPL", "AMD", "BBY", "HD", "JNJ", "KO", "LLY", "MSFT", "PG", "XOM").loc[:"2020"]


def run(**chosen):
    """The replay, and its orders in money."""
    result = sbdash.replay(PRICES, **SPAN, window=120, cash=CASH, cost_bps=20, **chosen)
    values, orders = recomputed(
        PRICES, result.weights, 0.002, fee=chosen.get("fee", 0) / CASH, exactly=True
    )
    assert_allclose(result.value["portfolio"], values, 1e-9)
    assert result.rebalances["solved"].all()
    assert result.rebalances["orders"].tolist() == (orders != 0).sum(axis=1).tolist()
    assert (result.rebalances["invested"] + result.rebalances["cost"] <= 1 + 1e-8).all()
    return result, orders * CASH


def test_a_fee_is_paid_on_every_order_whether_or_not_it_is_weighed():
    blind = sbdash.replay(PRICES, **SPAN, window=120, cash=CASH, cost_bps=20, fee=25, bits=3)
    values, orders = recomputed(PRICES, blind.weights, 0.002, fee=25 / CASH)
    assert_allclose(blind.value["portfolio"], values, 1e-10)
    _, fewer = run(fee=25, bits=3, weigh_costs=True)
    assert 0 < np.count_nonzero(fewer) < np.count_nonzero(orders)


def test_fees_that_the_value_can_no_longer_pay_keep_the_holdings():
    options = {**SPAN, "sizing": "best-k", "k": 3, "every": "quarter", "cash": 1000}
    result = sbdash.replay(PRICES, **options, fee=250)
    assert result.rebalances["solved"].tolist() == [True, False, False, False]
    assert "cost more than the whole portfolio" in result.rebalances["note"].iloc[1]
    values, _ = recomputed(PRICES, result.weights[:1], fee=0.25)
    assert_allclose(result.value["portfolio"], values)
    with pytest.raises(sbdash.InputError, match="cost more than the whole portfolio"):
        sbdash.replay(PRICES, **options, fee=400)


@pytest.mark.parametrize("sizing", [{"bits": 3}, {"sizing": "invested"}], ids=str)
def test_turnover_is_capped_after_the_first_purchase(sizing):
    result, orders = run(max_turnover=0.1, **sizing)
    turnover = orders.abs().sum(axis=1) / CASH / result.value["portfolio"][orders.index]
    assert turnover.iloc[0] > 0.9
    assert 0.08 < turnover[1:].max() <= 0.1 + 1e-8


def test_drift_past_a_cap_that_two_trades_cannot_mend_is_let_stand_but_never_added_to():
    result, orders = run(max_trades=2, max_weight=0.15, bits=2)
    counts, breach = (orders != 0).sum(axis=1), result.rebalances["breach"]
    assert counts.iloc[0] > 2 == counts[1:].max()
    assert counts[breach].any()
    above = result.weights > 0.15 + 1e-8
    assert not above[~breach].any(axis=None)
    assert not orders[above].fillna(0).any(axis=None)
    assert any("past a limit" in note for note in result.notes)


def test_lots_and_the_smallest_order():
    result, orders = run(sizing="shares", lot=10, min_order=2000, fee=5)
    shares = orders / PRICES.loc[orders.index]
    assert_allclose(shares, 10 * (shares / 10).round(), atol=1e-6)
    closed = result.weights.reindex(columns=orders.columns, fill_value=0) == 0
    sizes = orders[(orders != 0) & ~closed].abs()
    assert sizes[1:].count().sum() > 3
    assert sizes.min(axis=None) >= 2000 - 1e-6


def test_buy_only_never_sells():
    _, orders = run(buy_only=True, bits=3, gamma=30)
    assert orders.min(axis=None) == 0
    assert orders[1:].any(axis=None)


@pytest.mark.parametrize("weigh_costs", [False, True])
def test_shorts_pay_the_borrowing_cost_by_calendar_day(weigh_costs):
    neutral = {"max_short": 0.2, "min_invested": 0, "max_invested": 0, "bits": 2, "window": 120}
    costs = {"borrow_bps": 300, "cost_bps": 20, "risk_free": 0.02, "weigh_costs": weigh_costs}
    result = sbdash.replay(PRICES, **SPAN, **neutral, **costs, every="quarter")
    assert result.rebalances["solved"].all()
    assert (result.weights.min(axis=1) < 0).all()
    values, _ = recomputed(PRICES, result.weights, 0.002, 0.02, borrow=0.03, exactly=weigh_costs)
    assert_allclose(result.value["portfolio"], values, 1e-10)
    paid = result.rebalances[["cost", "borrow_cost"]].sum(axis=None)
    assert result.stats.at["costs", "portfolio"] == pytest.approx(paid, rel=0.01)
    assert replay_record(result)["rebalances"][0]["weights"].min() < 0


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("weigh_costs", [False, True])
def test_a_short_squeeze_ends_the_replay_at_zero(weigh_costs):
    noise = 1 + np.random.default_rng(0).normal(0, 0.003, (2, 90))
    falling = np.geomspace(100, 40, 90) * noise[1]
    falling[60:] *= 6
    prices = table(A=np.geomspace(100, 120, 90) * noise[0], B=falling)
    options = {"every": "week", "window": 30, "max_short": 0.5, "weigh_costs": weigh_costs}
    result = sbdash.replay(prices, **options, max_weight=0.5)
    assert result.value.index[-1] == prices.index[60]
    assert result.value["portfolio"].iloc[-1] == 0 < result.value["portfolio"].iloc[-2]
    assert result.weights.index[-1] < prices.index[60]
    assert result.stats.loc[["cagr", "max_drawdown"], "portfolio"].tolist() == [-1, -1]
    assert result.summary == "Lost everything"
    assert f"{prices.index[60]:%Y-%m-%d}" in result.warnings[0].message
    assert json.loads(json_text(replay_record(result)))["ruined"]
    assert figures.growth(result)["data"][-1]["y"][-1] == 0
