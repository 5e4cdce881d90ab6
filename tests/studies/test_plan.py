from itertools import product

import numpy as np
import pytest

from sbdash.market import samples
from sbdash.settings.schema import Settings
from sbdash.studies.plan import AT_ONCE, NO_TRADES, PLAN, plan_trades
from tests.support.markets import independent_assets


def test_the_plan_and_its_rivals_match_enumeration():
    chosen = Settings(
        bits=3,
        max_weight=0.7,
        holdings={"A": 10},
        cash=90,
        periods=4,
        every="quarter",
        half_life=6,
        cost_bps=10,
        quadratic_cost=0.1,
    )
    result = plan_trades(independent_assets({"A": 0.12}), chosen)

    def utility(path):
        x, trades = np.array(path), np.diff([0.1, *path])
        mu = 0.12 * 0.5 ** (np.arange(4) / 6)
        return (x * mu - 1.5 * 0.04 * x**2).sum() / 4 - (
            0.001 * abs(trades) + 0.1 * trades**2
        ).sum()

    weights = np.arange(8) / 10
    best = max(product(weights, repeat=4), key=utility)
    assert result.weights["A"].tolist() == pytest.approx([0.1, *best])
    assert result.utility.iloc[-1].to_dict() == pytest.approx(
        {
            PLAN: utility(best),
            AT_ONCE: max(utility([weight] * 4) for weight in weights),
            NO_TRADES: utility([0.1] * 4),
        }
    )
    assert result.gain_over(AT_ONCE) > 0


@pytest.mark.parametrize("sizing", ["shares", "invested"])
def test_every_period_meets_the_limits_and_is_paid_for(sizing):
    chosen = Settings(
        sizing=sizing,
        tickers=["AAPL", "AMD", "KO", "LLY", "PG"],
        holdings={"KO": 30, "XOM": 5},
        cash=500,
        periods=3,
        gamma=1,
        max_names=4,
        cost_bps=30,
        quadratic_cost=0.01,
    )
    result = plan_trades(samples.stocks(), chosen)
    later = result.weights.loc[1:]
    assert result.weights.at[0, "XOM"] > 0 == later["XOM"].sum()
    assert ((later > 0).sum(axis=1) <= 4).all()
    assert later.max(axis=None) <= 0.4 + 1e-9
    orders = result.orders
    flows = orders["amount"].where(orders["action"] == "Sell", -orders["amount"]) - orders["fee"]
    cash = 500 + flows.groupby("period").sum().reindex([1, 2, 3], fill_value=0).cumsum()
    assert [trades.cash_left for trades in result.trades] == pytest.approx(cash.tolist(), abs=1e-6)
    assert min(trades.cash_left for trades in result.trades) >= 0


def test_the_assumed_quadratic_cost_is_declared():
    market = independent_assets({"A": 0.3})
    assert "the plan assumes 0.2" in plan_trades(market, Settings(bits=3)).notes[0]
    free = plan_trades(market, Settings(bits=3, quadratic_cost=0))
    assert free.orders.index.tolist() == [1]
    assert free.gain_over(AT_ONCE) == pytest.approx(0)
