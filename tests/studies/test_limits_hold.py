"""Accounts whose limits were once bent to suit the units, under a verdict of "proven optimal"."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import sbdash
from sbdash.errors import InfeasibleError
from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.frontier import frontier_study
from sbdash.reporting.plan import plan_study
from sbdash.reporting.records import allocation_record
from sbdash.reporting.replay import replay_study
from sbdash.settings.links import from_query
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.grid import ShareGrid
from sbdash.studies.rebalance.limits import totals
from tests.support.markets import steady_market

LOTS = {"sizing": "shares", "lot": 100}
FOUR = {"tickers": ["KO", "LLY", "PG", "XOM"], "max_weight": 0.3, "cost_bps": 10, **LOTS}
SIX = ["AAPL", "JNJ", "KO", "LLY", "PG", "XOM"]


def on_stocks(**values):
    return allocate_study(samples.stocks(), Settings(**values), trace=False)


def shares_after(result, ticker):
    return (
        result.weights.get(ticker, 0)
        * result.trades.capital
        / result.snapshot.quotes.prices[ticker]
    )


def warning(result, kind):
    (found,) = (each for each in result.warnings if each.kind == kind)
    return found


def test_a_floor_is_not_lowered_to_make_room_for_fees():
    link = (
        "v=2&date=2021-12-28&bits=5&gamma=10&holdings=KO:50,PG:20&cash=4000&fee=20&max_weight=0.3"
    )
    result = allocate_study(samples.stocks(), from_query(f"{link}&min_invested=0.98&effort=0.05"))
    assert result.weights.sum() >= 0.98 - 1e-9
    assert "At least 98% invested" in result.limits


def test_exactly_100_percent_is_exact_although_holdings_lie_between_the_steps():
    chosen = {"goal": "min-risk", "step": 0.1, "min_invested": 1, "max_weight": 0.4}
    result = on_stocks(**chosen, holdings={"KO": 10, "PG": 5}, cash=100_000)
    assert (result.invested, result.verdict) == (pytest.approx(1), "proven optimal")


def test_lots_fill_the_account_as_far_as_they_can_and_the_range_is_stated():
    result = on_stocks(goal="min-risk", cash=50_000, max_weight=0.4, **LOTS)
    assert 0 < result.trades.cash_left < 500 < 100 * result.snapshot.quotes.prices.min()
    assert any("invest from 99% to 100%" in note for note in result.notes)
    assert any(limit.startswith("99% to 100% invested") for limit in result.limits)


def test_where_no_lots_come_near_the_total_the_fullest_is_taken():
    market = steady_market({"A": 30, "B": 45})
    chosen = Settings(goal="min-risk", sizing="shares", cash=100, model="sample")
    result = allocate_study(market, chosen)
    assert result.invested == pytest.approx(0.9)
    assert "invest from 89% to 100%" in warning(result, "range").message
    with pytest.raises(InfeasibleError, match="100% invested"):
        allocate_study(market, chosen.changed(min_invested=1))


def test_idle_cash_is_no_way_to_lower_the_risk():
    held = {"holdings": dict.fromkeys(SIX, 1 / 6), "holdings_in": "weights", "tickers": SIX}
    result = on_stocks(goal="min-risk", max_turnover=0.3, **held)
    assert result.invested == pytest.approx(1)
    assert result.portfolio.volatility < result.current.volatility


@pytest.mark.parametrize("sizing", ["invested", "best-k", "shares"])
def test_nor_are_fees_and_only_those_that_are_paid_come_out_of_the_total(sizing):
    chosen = {"goal": "min-risk", "sizing": sizing, "cash": 20_000, "tickers": SIX}
    chosen |= {"k": 3} if sizing == "best-k" else {"max_weight": 0.6}
    free, paying = on_stocks(**chosen), on_stocks(**chosen, fee=40)
    assert len(paying.held) <= len(free.held)
    assert paying.trades.fees == 40 * len(paying.held)
    assert paying.trades.cash_left < (62 if sizing == "shares" else 1e-6)


def test_the_smallest_position_holds_although_fees_shrink_the_steps():
    result = on_stocks(goal="min-risk", min_weight=0.1, max_weight=0.2, cash=10_000, fee=10)
    assert result.held["weight"].min() >= 0.1
    assert result.cash == pytest.approx(0, abs=1e-9)


def test_an_odd_lot_may_be_left_over():
    result = on_stocks(holdings={"LLY": 150}, cash=45_000, **FOUR)
    assert shares_after(result, "LLY") == pytest.approx(50)
    assert (round(result.portfolio.utility, 4), result.verdict) == (0.1065, "proven optimal")


def test_an_odd_lot_meets_must_hold():
    result = on_stocks(holdings={"LLY": 50}, cash=81_000, must_hold=["LLY"], **FOUR)
    assert shares_after(result, "LLY") == pytest.approx(50)


def test_an_odd_lot_may_turn_short():
    market = steady_market({"A": 10}, daily_growth=-0.002)
    chosen = Settings(holdings={"A": 70}, cash=300, max_short=0.5, min_invested=-1, **LOTS)
    assert allocate_study(market, chosen).trades.orders["shares_after"].tolist() == [-30]


def test_what_is_left_of_an_odd_lot_meets_the_smallest_position():
    chosen = {"tickers": ["JNJ", "KO", "MRK", "WMT", "XOM"], "min_weight": 0.1, "max_weight": 0.5}
    result = on_stocks(goal="min-risk", holdings={"XOM": 130}, cash=86_000, **chosen, **LOTS)
    assert result.held["weight"].min() >= 0.1


def test_holdings_that_are_kept_outside_draw_a_warning_that_offers_to_count_them():
    model = {"MSFT": 0.4, "KO": 0.3, "PG": 0.3}
    held = {"holdings": model, "holdings_in": "weights", "keep_others": True}
    chosen = Settings(goal="track", benchmark=model, tickers=["AAPL", "KO", "PG"], **held)
    result = allocate_study(samples.stocks(), chosen)
    ((_, changes),) = warning(result, "kept").offers
    counted = allocate_study(samples.stocks(), chosen.changed(**changes))
    assert (counted.trades.capital, counted.warnings) == (pytest.approx(100_000), ())
    assert counted.trades.orders.empty and len(result.trades.orders)
    assert counted.portfolio.tracking_error == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("barred", [{"no_sell": ["MSFT"]}, {"buy_only": True}], ids=str)
def test_a_holding_that_may_not_be_sold_counts_in_the_value_the_limits_and_the_risk(barred):
    chosen = {
        "tickers": SIX,
        "holdings": {"MSFT": 0.4},
        "holdings_in": "weights",
        "model": "sample",
    }
    result = on_stocks(sizing="invested", max_names=3, **chosen, **barred)
    assert (len(result.held), result.weights["MSFT"], result.invested) == pytest.approx((3, 0.4, 1))
    _, cov = sbdash.estimate(samples.stocks().prices[result.held.index], model="sample")
    weights = result.held["weight"]
    assert result.portfolio.volatility == pytest.approx(np.sqrt(weights @ cov @ weights))
    with pytest.raises(InfeasibleError, match=r"largest position of 30%: MSFT.*no sale"):
        on_stocks(max_weight=0.3, **chosen, **barred)


def test_a_halted_holding_counts_at_its_last_price():
    prices = samples.stocks().prices[SIX].copy()
    prices.loc["2022-11":, "XOM"] = np.nan
    chosen = Settings(sizing="shares", holdings={"XOM": 100}, cash=5000, max_names=2)
    result = allocate_study(replace(samples.stocks(), prices=prices), chosen)
    assert result.trades.capital == pytest.approx(5000 + 100 * prices.at["2022-10-31", "XOM"])
    assert "XOM" in result.held.index and "XOM" not in result.trades.orders.index
    assert len(result.trades.orders) == 1


def test_an_assets_floor_binds_only_if_it_is_held_and_the_result_says_so():
    chosen = Settings(asset_limits={"GE": (0.2, None)}, bits=4, gamma=8)
    result = allocate_study(samples.stocks(), chosen)
    ((_, changes),) = warning(result, "floor-not-held").offers
    assert changes == {"must_hold": ["GE"]}
    assert allocate_study(samples.stocks(), chosen.changed(**changes)).weights["GE"] >= 0.2 - 1e-9


def test_a_negative_sharpe_ratio_is_never_made_worse_by_trading():
    result = on_stocks(
        goal="max-sharpe",
        date="2020-03-23",
        window=252,
        tickers=["BAC", "CVX", "GE", "JPM", "KO"],
        max_weight=0.6,
        holdings={"JPM": 0.55, "BAC": 0.45},
        holdings_in="weights",
        cost_bps=10,
        effort=0.05,
    )
    assert 0 > result.portfolio.sharpe >= result.current.sharpe
    offered = [offer.changes for each in result.warnings for offer in each.offers]
    assert {"goal": "min-risk"} in offered and not any("effort" in each for each in offered)


def test_a_holding_worth_less_than_the_fee_is_kept_unless_a_limit_needs_it_gone():
    chosen = Settings(tickers=["A"], holdings={"B": 1}, cash=1000, fee=10, sizing="shares")
    market = steady_market({"A": 10, "B": 1.23})
    result = allocate_study(market, chosen)
    assert result.trades.orders.index.tolist() == ["A"]
    assert any("would cost more than it raised: B" in note for note in result.notes)
    assert allocate_study(market, chosen.changed(max_names=1)).held.index.tolist() == ["A"]


def test_cash_is_what_the_fees_leave():
    result = on_stocks(sizing="shares", cash=5000, fee=20)
    assert result.cash * 5000 == pytest.approx(result.trades.cash_left)
    assert result.invested + result.cash == pytest.approx(1 - result.trades.fees / 5000)


def test_a_frontier_and_its_goals_share_one_set_of_limits():
    chosen = Settings(max_names=5, bits=4, points=4, tickers=[*SIX, "GE", "JPM", "MSFT", "WMT"])
    result = frontier_study(samples.stocks(), chosen)
    assert "A largest position of 40%" in result.limits
    assert len(result.picks) == 3
    for pick in result.picks.values():
        assert pick.changes["max_weight"] == result.chosen["max_weight"] == 0.4
        for gamma, best in result.portfolios["utility"].items():
            theirs = pick.solved.statistics
            assert theirs.expected_return - gamma / 2 * theirs.volatility**2 <= best + 1e-9


def test_a_solver_that_is_handed_too_little_is_caught_by_the_audit(monkeypatch):
    monkeypatch.setattr(totals.Names, "terms", lambda *_: [])
    result = on_stocks(max_names=3)
    assert (result.verdict, allocation_record(result)["proven"]) == ("not proven", False)
    assert "at most 3 holdings" in warning(result, "audit-failed").message
    history = replay_study(samples.stocks(), Settings(max_names=3, start="2022-10"))
    assert not history.rebalances["proven"].any()
    assert "at most 3 holdings" in warning(history, "audit-failed").message


def test_so_is_a_grid_that_miscounts(monkeypatch):
    shares = ShareGrid.shares
    monkeypatch.setattr(ShareGrid, "shares", lambda grid, units: shares(grid, units) * 1.5)
    result = on_stocks(sizing="shares", max_weight=0.1)
    assert "a largest position of 10%" in warning(result, "audit-failed").message


@pytest.mark.parametrize("study", [allocate_study, plan_study, frontier_study, replay_study])
def test_results_can_be_pickled(study):
    chosen = {"tickers": SIX, "holdings": {"GE": 20}, "cash": 9000, "fee": 1, "benchmark": "index"}
    result = study(samples.stocks(), Settings(**chosen, points=2, periods=2, start="2022-10"))
    again = pickle.loads(pickle.dumps(result))
    assert again.weights.equals(result.weights)
    assert (again.limits, again.messages) == (result.limits, result.messages)
