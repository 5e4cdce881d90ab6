import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sbdash
from sbdash.market import samples
from sbdash.market.dataset import Dataset
from sbdash.market.simulated import simulated_market
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from sbdash.studies.replay import replay_study, statistics

SPAN = {"start": "2020-01-01", "end": "2020-12-31"}
HALF_EACH = {"sizing": "best-k", "k": 2, "every": "quarter"}


class Cancelled(BaseException):
    pass


def table(spacing="B", **closes):
    rows = len(next(iter(closes.values())))
    return pd.DataFrame(
        closes, pd.date_range("2021-01-04", periods=rows, freq=spacing), dtype=float
    )


def ragged_stocks():
    prices = samples.stocks().prices.loc["2019":"2020"].copy()
    prices.loc["2020-07-16":, "MSFT"] = prices.loc[:"2019-12-31", "AMD"] = np.nan
    prices.loc["2020-06-01", "AAPL"] = np.nan
    return prices


def recomputed(prices, weights, cost, rate):
    """A second bookkeeper, in money and by ticker."""
    prices = prices.loc[weights.index[0] :]
    final = prices.apply(pd.Series.last_valid_index)
    growth = (prices.ffill() / prices.ffill().shift()).fillna(1)
    held, cash, values, yesterday = pd.Series(0.0, prices.columns), 1.0, [], prices.index[0]
    for day in prices.index:
        held, cash = held * growth.loc[day], cash * (1 + rate) ** ((day - yesterday).days / 365.25)
        values.append(held.sum() + cash)
        if day in weights.index:
            target = weights.loc[day].reindex(held.index).fillna(0).where(final > day, 0)
            kept = values[-1]
            for _ in range(12):
                kept = values[-1] - cost * (kept * target - held).abs().sum()
            held, cash = kept * target, kept * (1 - target.sum())
        cash += (1 - cost) * held[final == day].sum()
        held[final == day], yesterday = 0, day
    return values


def test_values_match_a_recomputation_from_the_weights():
    prices = ragged_stocks()
    result = sbdash.replay(prices, **SPAN, window=120, bits=2, gamma=6, cost_bps=40, risk_free=0.03)
    assert result.weights.loc["2020-07-01", "MSFT"] > 0
    assert 0 < result.rebalances["invested"].min() < 0.9
    assert_allclose(
        result.value["portfolio"], recomputed(prices, result.weights, 0.004, 0.03), 1e-11
    )

    eligible = {
        day: sbdash.estimate(prices, day, window=120)[0].index for day in result.weights.index
    }
    equal = pd.DataFrame({day: pd.Series(1 / len(t), t) for day, t in eligible.items()}).T
    assert_allclose(result.value["equal_weight"], recomputed(prices, equal, 0.004, 0.03), 1e-11)
    assert result.left_out["rebalances"].to_dict() == {"AMD": 6, "MSFT": 5}


@pytest.mark.parametrize(
    "chosen",
    [
        {"bits": 3, "cost_bps": 20, "risk_free": 0.02},
        {"model": "paper"},
        {"sizing": "best-k", "k": 4, "model": "ewma"},
        {"sizing": "invested", "step": 0.05, "sector_cap": 0.3, "tickers": None},
        {"sizing": "shares", "cash": 5000, "max_names": 5, "cost_bps": 30},
        {"tickers": ("XOM", "KO", "AAPL"), "views": {"XOM": 0.4}},
    ],
    ids=str,
)
def test_each_date_has_the_weights_of_a_lone_solve(chosen):
    settings = Settings(**SPAN, every="quarter", **chosen)
    weights = replay_study(samples.stocks(), settings).weights
    assert list(weights.index.strftime("%m-%d")) == ["01-02", "04-01", "07-01", "10-01"]
    for day, row in weights.iterrows():
        lone = allocate_study(samples.stocks(), settings.changed(date=day.date()))
        assert row[row > 0].to_dict() == lone.held["weight"].to_dict()


def test_sliding_estimates_give_even_sb_alone_the_same_answer():
    market = simulated_market(120, 300)
    settings = Settings(start="2024-11-01", every="day", window=200, polish=False, prove=False)
    weights = replay_study(market, settings).weights
    for day, row in weights.iloc[::6].iterrows():
        lone = allocate_study(market, settings.changed(date=day.date()))
        assert row[row > 0].to_dict() == lone.held["weight"].to_dict()


@pytest.mark.parametrize("weigh_costs", [False, True])
def test_later_prices_change_nothing_earlier(weigh_costs):
    prices = ragged_stocks()
    changed = prices.copy()
    changed.loc["2020-06-02":] *= np.linspace(0.5, 2, 20)
    options = {**SPAN, "window": 120, "cost_bps": 30, "weigh_costs": weigh_costs}
    first, second = (sbdash.replay(table, **options) for table in (prices, changed))
    assert first.value[:"2020-06-01"].equals(second.value[:"2020-06-01"])
    assert first.rebalances[:"2020-06-01"].equals(second.rebalances[:"2020-06-01"])
    assert not first.value.equals(second.value)


def test_without_a_start_it_waits_for_a_window_and_a_new_period():
    result = replay_study(samples.stocks(), Settings(end="1990-12-31", window=70, every="quarter"))
    assert list(result.weights.index.astype(str)) == ["1990-07-02", "1990-10-01"]


def test_weights_drift():
    prices = table(A=[100, 99, 100, 110, 121], B=[100, 101, 100, 90, 81])
    result = sbdash.replay(prices, start="2021-01-06", **HALF_EACH)
    assert_allclose(result.value, [[1, 1], [1, 1], [1.01, 1.01]])
    assert result.summary == "Level with equal weight"


def test_costs_fall_only_on_what_is_traded():
    prices = table(A=[100, 99, 100, 100, 110, 110], B=[100, 101, 100, 100, 90, 90])
    result = sbdash.replay(prices, start="2021-01-06", cost_bps=100, **HALF_EACH | {"every": "day"})
    assert_allclose(result.rebalances["turnover"], [1 / 1.01, 0, 0.1], atol=1e-12)
    assert_allclose(result.value["portfolio"], [1, 1 / 1.01, 1 / 1.01, 0.999 / 1.01])


def test_falling_markets_are_sat_out_in_cash_which_earns_interest():
    fall_then_rise = np.r_[np.linspace(100, 80, 30), np.linspace(81, 120, 30)]
    prices = table(A=fall_then_rise, B=fall_then_rise + 5)
    result = sbdash.replay(prices, start="2021-01-25", every="week", window=10, risk_free=0.05)
    first, last = result.rebalances.iloc[0], result.rebalances.iloc[-1]
    assert (first["names"], first["solved"]) == (0, True)
    assert "No asset is expected to earn more than cash" in first["note"]
    assert result.value.at[pd.Timestamp("2021-02-01"), "portfolio"] == pytest.approx(
        1.05 ** (7 / 365.25)
    )
    assert last["names"] > 0


def test_an_unsolved_date_keeps_the_drifted_holdings_and_says_why():
    prices = ragged_stocks()[["AAPL", "KO", "MSFT"]]
    result = sbdash.replay(prices, **SPAN, sizing="best-k", k=3, cost_bps=10)
    unsolved = result.rebalances[~result.rebalances["solved"]]
    assert unsolved.index[0] == pd.Timestamp("2020-08-03")
    assert (unsolved["turnover"] == 0).all()
    assert "3 names out of 2" in unsolved["note"].iloc[0]
    kept = result.weights.loc["2020-08-03"]
    drift = prices.loc["2020-08-03"] / prices.loc["2020-07-01"]
    assert kept["AAPL"] / kept["KO"] == pytest.approx(drift["AAPL"] / drift["KO"])
    assert kept["MSFT"] == 0


@pytest.mark.parametrize("sizing", [{"bits": 4}, {"sizing": "shares", "cash": 20_000}], ids=str)
def test_weighing_costs_trades_less(sizing):
    settings = Settings(**SPAN, window=250, cost_bps=200, **sizing)
    blind, careful = (
        replay_study(samples.stocks(), settings.changed(weigh_costs=weigh))
        for weigh in (False, True)
    )
    assert careful.rebalances["solved"].all()
    assert 0 < careful.stats.at["costs", "portfolio"] < blind.stats.at["costs", "portfolio"]

    # The second rebalance is a lone solve from the shares bought at the first.
    first, second = careful.weights.index[:2]
    bought = careful.weights.loc[first]
    capital = (settings.cash or 100_000) * (1 - careful.rebalances.at[first, "cost"])
    account = {
        "holdings": (capital * bought / samples.stocks().prices.loc[first]).dropna().to_dict(),
        "cash": max(capital * (1 - bought.sum()), 0),
    }
    lone = allocate_study(samples.stocks(), settings.changed(date=second.date(), **account))
    held = careful.weights.loc[second]
    assert held[held > 0].to_dict() == pytest.approx(lone.held["weight"].to_dict())
    assert not held.equals(blind.weights.loc[second])


def test_the_index_is_the_datasets_or_the_one_named():
    stocks, settings = samples.stocks(), Settings(**SPAN, every="quarter")
    for named, closes in ((None, stocks.index), ("KO", stocks.prices["KO"])):
        result = replay_study(stocks, settings.changed(index=named))
        assert result.index_name == closes.name
        assert result.yearly.at[2020, "index"] == pytest.approx(
            closes["2020-12-31"] / closes["2020-01-02"] - 1
        )
    short = replay_study(replace(stocks, index=stocks.index[:"2020-06"]), settings)
    assert "index" not in short.value
    assert any("do not cover" in note for note in short.notes)


def test_a_loss_is_called_a_loss():
    prices = table(A=[90, 95, 100, 50], B=[110, 105, 100, 150])
    result = sbdash.replay(prices, sizing="best-k", k=1, model="sample")
    assert result.summary.startswith("Lost to equal weight")


def test_drawdown():
    figures = statistics.performance(table(A=[1, 0.9, 0.75]), np.ones(3))
    assert figures.at["max_drawdown", "A"] == -0.25


@pytest.mark.parametrize("rows", [366, 53, 13])
def test_a_doubling_in_a_year_is_a_cagr_of_100_percent(rows):
    dates = pd.date_range("2021-01-01", "2022-01-01", periods=rows).normalize()
    value = pd.DataFrame({"A": np.geomspace(1, 2, rows)}, dates)
    assert statistics.performance(value, np.ones(rows)).at["cagr", "A"] == pytest.approx(
        1, abs=1e-3
    )


def test_volatility_sharpe_and_years():
    value = table("MS", A=np.cumprod([1] + [1.03, 0.99] * 12))
    returns = value["A"].pct_change()
    figures = statistics.performance(value, 1.002 ** np.arange(25))["A"]
    assert figures["volatility"] == pytest.approx(returns.std() * 12**0.5)
    assert figures["sharpe"] == pytest.approx(0.008 * 12 / figures["volatility"])
    years = statistics.yearly_returns(value)["A"]
    assert years[2022] == pytest.approx((1.03 * 0.99) ** 6 - 1)
    assert (1 + years).prod() == pytest.approx(value["A"].iloc[-1])


@pytest.mark.parametrize("weigh_costs", [False, True])
def test_cancel_leaves_no_thread_behind(weigh_costs):
    def cancel(fraction, message):
        if fraction > 0.001:
            raise Cancelled

    with pytest.raises(Cancelled):
        replay_study(samples.stocks(), Settings(every="day", weigh_costs=weigh_costs), cancel)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("replay")]


@pytest.mark.parametrize(
    ("dataset", "chosen", "field"),
    [
        (samples.asset_classes, {}, "dataset"),
        (samples.stocks, {"start": "2030-01-01"}, "start"),
        (samples.stocks, {"end": "1980-01-01"}, "end"),
        (samples.stocks, {"index": "NOPE"}, "index"),
        (samples.stocks, {**SPAN, "sizing": "invested", "max_names": 5}, "limits"),
        (lambda: Dataset(name="x", prices=table(A=[1, 2, 3, 4, -5])), {}, "prices"),
    ],
)
def test_mistakes_name_their_field(dataset, chosen, field):
    with pytest.raises(sbdash.InputError) as caught:
        replay_study(dataset(), Settings(**chosen))
    assert caught.value.field == field
