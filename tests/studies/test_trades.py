import numpy as np
import pytest

from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from tests.support.markets import steady_market


def in_shares(market, **values):
    return allocate_study(market, Settings(sizing="shares", model="sample", **values))


def cash_after(trades):
    """Worked out again from the orders alone."""
    orders = trades.orders
    signs = np.where(orders["action"] == "Sell", 1, -1)
    return trades.cash_before + (signs * orders["shares"] * orders["price"] - orders["fee"]).sum()


def test_three_shares_at_a_tenth_fit_in_three_tenths():
    trades = in_shares(steady_market({"A": 0.1}), cash=0.3).trades
    assert trades.orders["shares"].tolist() == [3]
    assert trades.cash_left == 0


def test_a_fee_never_overdraws_the_cash():
    market = steady_market({"OLD": 10, "NEW": 10}, daily_growth=np.array([-0.002, 0.002]))
    result = in_shares(market, holdings={"OLD": 10}, cash=50, cost_bps=100)
    orders = result.trades.orders
    assert list(orders[["action", "shares"]].itertuples()) == [
        ("OLD", "Sell", 10),
        ("NEW", "Buy", 14),
    ]
    assert result.trades.cash_left == pytest.approx(7.6)
    assert cash_after(result.trades) == pytest.approx(7.6)


def test_shares_and_their_fees_can_take_the_last_cent():
    result = in_shares(steady_market({"A": 1}), cash=10_100, cost_bps=100)
    assert result.trades.orders["shares"].tolist() == [10_000]
    assert (result.trades.cash_left, result.verdict) == (0, "proven optimal")


def test_nothing_is_kept_aside_when_spare_cash_pays_the_fees():
    trades = in_shares(steady_market({"A": 30}), cash=100, cost_bps=100).trades
    assert (trades.orders["shares"].tolist(), trades.kept_aside) == ([3], 0)


def test_fractional_shares_shrink_just_enough_to_pay_the_fees():
    market = steady_market({"A": 7, "B": 13})
    chosen = Settings(sizing="best-k", k=2, cash=1010, cost_bps=100)
    trades = allocate_study(market, chosen).trades
    assert trades.orders["amount"].tolist() == pytest.approx([500, 500])
    assert 0 <= trades.cash_left < 1e-6
    assert trades.kept_aside == pytest.approx(10)


@pytest.mark.parametrize("seed", range(12))
def test_random_accounts_end_with_cash_and_within_their_limits(seed):
    rng = np.random.default_rng(seed)
    stocks = samples.stocks()
    chosen = Settings(
        sizing=["shares", "shares", "invested", "capped"][seed % 4],
        tickers=rng.choice(stocks.tickers, 8, replace=False).tolist(),
        holdings={ticker: int(rng.integers(40)) for ticker in rng.choice(stocks.tickers, 4)},
        cash=float(rng.choice([0, 50, 3000])),
        cost_bps=float(rng.choice([5, 100, 400])),
        quadratic_cost=float(rng.choice([0, 0.05])),
        max_weight=0.3,
        gamma=1,
    )
    result = allocate_study(stocks, chosen)
    trades = result.trades
    assert trades.cash_left >= 0
    assert cash_after(trades) == pytest.approx(trades.cash_left, abs=1e-6)
    assert (trades.orders.eval("shares_after * price") <= 0.3 * trades.capital + 1e-6).all()
    if chosen.sizing == "shares":
        assert (trades.orders["shares"] % 1 == 0).all()


def test_holdings_outside_the_tickers_are_sold_or_kept():
    market = steady_market({"A": 10, "B": 20})
    values = {"tickers": ["A"], "holdings": {"B": 5}, "cash": 100}
    sold = in_shares(market, **values)
    assert sold.trades.orders["shares_after"].to_dict() == {"B": 0, "A": 20}
    assert any("Sold in full" in note and ": B" in note for note in sold.notes)
    kept = in_shares(market, **values, keep_others=True)
    assert kept.trades.orders["shares_after"].to_dict() == {"A": 10}


def test_share_counts_use_traded_prices_and_say_when_they_cannot():
    adjusted = steady_market({"A": 10})
    quoted = in_shares(steady_market({"A": 10}, traded=adjusted.prices * 4), cash=400)
    assert quoted.trades.orders["shares"].tolist() == [10]
    assert not any("adjusted" in note for note in quoted.notes)
    assert any("Only adjusted prices" in note for note in in_shares(adjusted, cash=400).notes)


def test_a_position_too_large_for_the_bits_is_bought_in_lots():
    result = in_shares(steady_market({"A": 2}), cash=10_000_000)
    assert result.trades.orders["shares"].tolist() == [5_000_000]
    assert any("lot of 10 or more" in note for note in result.notes)


def test_best_k_keeps_a_small_reserve_for_fees_and_not_a_large_one():
    market = steady_market({"A": 10, "B": 10})
    account = {"sizing": "best-k", "k": 2, "holdings": {"A": 80, "B": 20}, "min_order": 1}
    cheap, dear = (allocate_study(market, Settings(**account, cost_bps=bps)) for bps in (10, 200))
    assert cheap.weights.tolist() == pytest.approx([0.999 / 1.001 / 2] * 2)
    assert dear.trades.cash_left < 1


def test_many_orders_of_one_share_draw_a_note_and_larger_ones_do_not():
    market = steady_market({f"S{number}": 100 for number in range(25)})
    goal = {"goal": "target", "target": dict.fromkeys(market.tickers, 0.04)}
    small, large = (in_shares(market, cash=cash, **goal) for cash in (2_500, 250_000))
    assert "tiny-orders" in [message.kind for message in small.messages]
    assert "tiny-orders" not in [message.kind for message in large.messages]


def test_a_holding_kept_outside_the_target_is_named():
    market = steady_market({"A": 10, "OLD": 10})
    account = {"goal": "target", "target": {"A": 1}, "holdings": {"A": 90, "OLD": 10}}
    kept, sold = in_shares(market, **account, no_sell=["OLD"]), in_shares(market, **account)
    assert any("OLD" in each.message for each in kept.messages if each.kind == "outside-target")
    assert "outside-target" not in [message.kind for message in sold.messages]
