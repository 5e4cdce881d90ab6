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
from sbdash.reporting.replay import replay_study, sentences
from sbdash.settings.schema import Settings
from tests.support.replays import SPAN, ragged_stocks, recomputed, stocks, table

pytestmark = pytest.mark.filterwarnings("ignore::sbdash.estimates.DataWarning")
HALF_EACH = {"sizing": "best-k", "k": 2, "every": "quarter"}


class Cancelled(BaseException):
    pass


def test_values_match_a_recomputation_from_the_weights():
    prices = ragged_stocks()
    result = sbdash.replay(prices, **SPAN, window=120, bits=2, gamma=6, cost_bps=40, risk_free=0.03)
    assert result.weights.loc["2020-07-01", "MSFT"] > 0
    assert 0 < result.rebalances["invested"].min() < 0.9
    assert_allclose(
        result.value["portfolio"], recomputed(prices, result.weights, 0.004, 0.03)[0], 1e-11
    )
    assert result.left_out["rebalances"].to_dict() == {"AMD": 6, "MSFT": 5}


def test_the_baselines_match_a_recomputation():
    prices = ragged_stocks().drop(columns=["AAPL", "MSFT"])
    result = sbdash.replay(prices, **SPAN, window=120, cost_bps=40, risk_free=0.03)
    covs = {day: sbdash.estimate(prices, day, window=120)[1] for day in result.weights.index}

    def equal_risks(cov):
        x = 1 / np.sqrt(pd.Series(np.diag(cov), cov.index))
        for _ in range(60):
            x = np.sqrt(x / (cov @ x))
        return x / x.sum()

    weights = {
        "equal_weight": pd.DataFrame(
            {d: pd.Series(1 / len(c), c.index) for d, c in covs.items()}
        ).T,
        "risk_parity": pd.DataFrame({day: equal_risks(cov) for day, cov in covs.items()}).T,
        "buy_and_hold": result.weights[:1],
    }
    assert list(result.value) == ["portfolio", "equal_weight", "buy_and_hold", "risk_parity"]
    for baseline, held in weights.items():
        assert_allclose(result.value[baseline], recomputed(prices, held, 0.004, 0.03)[0], 1e-6)


@pytest.mark.parametrize("unit", ["shares", "amounts", "weights"])
def test_holdings_are_a_baseline_that_is_left_alone(unit):
    prices = stocks("AAPL", "KO", "XOM", "PG").loc[:"2020"]
    amounts = pd.Series({"AAPL": 3000, "PG": 5000})
    first = prices.loc["2020-01-02", amounts.index]
    holdings = {"shares": amounts / first, "amounts": amounts, "weights": amounts / 10_000}[unit]
    options = {**SPAN, "tickers": ("AAPL", "KO", "XOM"), "every": "quarter", "cost_bps": 50}
    result = sbdash.replay(
        prices, **options, holdings=holdings.to_dict(), holdings_in=unit, cash=2000
    )
    expected = (prices.loc["2020", amounts.index] / first @ amounts + 2000) / 10_000
    assert_allclose(result.value["buy_and_hold"], expected)
    assert result.labels["buy_and_hold"] == "Your holdings, left alone"
    assert result.weights.equals(sbdash.replay(prices, **options).weights)


@pytest.mark.parametrize(
    "chosen",
    [
        {"bits": 3, "cost_bps": 20, "risk_free": 0.02},
        {"model": "paper"},
        {"sizing": "best-k", "k": 4, "model": "ewma"},
        {"sizing": "invested", "step": 0.05, "sector_cap": 0.3, "tickers": None},
        {"tickers": ("XOM", "KO", "AAPL"), "views": {"XOM": 0.4}},
        {"goal": "min-risk", "model": "factor"},
        {"goal": "max-sharpe", "step": 0.05},
        {"goal": "target-risk", "target_volatility": 0.12, "bits": 3},
        {"goal": "track", "max_names": 4, "step": 0.05},
        {"goal": "active", "benchmark": "equal", "returns": "equilibrium", "step": 0.05},
        {"bits": 2, "max_short": 0.1, "borrow_bps": 50},
    ],
    ids=str,
)
def test_each_date_has_the_weights_of_a_lone_solve(chosen):
    settings = Settings(**SPAN, every="quarter", **chosen)
    result = replay_study(samples.stocks(), settings)
    weights = result.weights
    assert list(weights.index.strftime("%m-%d")) == ["01-02", "04-01", "07-01", "10-01"]
    for day, row in weights.iterrows():
        lone = allocate_study(samples.stocks(), settings.changed(date=day.date()))
        assert row[row != 0].to_dict() == lone.held["weight"].to_dict()
        predicted = lone.portfolio.volatility * (1 if lone.annualised else 252**0.5)
        assert result.rebalances.at[day, "predicted_volatility"] == pytest.approx(predicted)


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
    assert_allclose(result.value.iloc[:, :2], [[1, 1], [1, 1], [1.01, 1.01]])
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
    prices = ragged_stocks()[["PG", "KO", "MSFT"]]
    result = sbdash.replay(prices, **SPAN, sizing="best-k", k=3, cost_bps=10)
    unsolved = result.rebalances[~result.rebalances["solved"]]
    assert unsolved.index[0] == pd.Timestamp("2020-08-03")
    assert (unsolved["turnover"] == 0).all()
    assert "3 assets out of 2" in unsolved["note"].iloc[0]
    kept = result.weights.loc["2020-08-03"]
    drift = prices.loc["2020-08-03"] / prices.loc["2020-07-01"]
    assert kept["PG"] / kept["KO"] == pytest.approx(drift["PG"] / drift["KO"])
    assert kept.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    "sizing", [{"bits": 4, "cash": 1e8}, {"sizing": "shares", "cash": 20_000}], ids=str
)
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
    capital, cost = settings.cash, careful.rebalances.at[first, "cost"]
    account = {
        "holdings": (capital * bought / samples.stocks().prices.loc[first]).dropna().to_dict(),
        "cash": max(capital * (1 - bought.sum() - cost), 0),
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


def test_tracking_the_index_gives_realised_beside_predicted_tracking_error():
    dataset = samples.stocks()
    settings = Settings(**SPAN, goal="track", max_names=8, step=0.02, every="quarter")
    result = replay_study(dataset, settings)
    assert (result.rebalances["names"] <= 8).all()
    assert (result.benchmark, result.labels["index"]) == ("index", dataset.index.name)

    active = result.value["portfolio"].pct_change() - dataset.index.pct_change()
    days = result.value.index.searchsorted([*result.weights.index, result.value.index[-1]])
    lone = [
        allocate_study(dataset, settings.changed(date=day.date())) for day in result.weights.index
    ]
    variances = [each.portfolio.tracking_error**2 for each in lone]
    assert result.risk.loc["tracking_error"].to_dict() == pytest.approx(
        {
            "predicted": np.average(variances, weights=np.diff(days)) ** 0.5,
            "realised": active.std() * 252**0.5,
        }
    )


def test_a_benchmark_that_goes_bankrupt_ends_at_zero():
    prices = stocks("AAPL", "KO", "PG").loc[:"2020"]
    prices.loc["2020-09-01", "PG"], prices.loc["2020-09-02":, "PG"] = 0, np.nan
    result = sbdash.replay(prices, **SPAN, tickers=("AAPL", "KO"), every="quarter", benchmark="PG")
    assert result.stats.at["cagr", "benchmark"] == -1


def test_a_draft_is_the_start_of_the_result():
    drafts = []

    def watch(draft):
        drafts.append({name: values[: draft.rows].copy() for name, values in draft.values.items()})

    settings = Settings(**SPAN, every="quarter", cost_bps=10)
    result = replay_study(samples.stocks(), settings, watch=watch)
    for day, draft in zip(result.weights.index, drafts, strict=True):
        expected = result.value.loc[:day, ["portfolio", "equal_weight", "index"]]
        assert_allclose(pd.DataFrame(draft), expected)


def test_the_limits_and_the_gaps_in_the_inputs_are_stated():
    chosen = {"max_names": 4, "max_turnover": 0.2, "benchmark": {"KO": 0.5, "GONE": 0.5}}
    result = replay_study(samples.stocks(), Settings(**SPAN, every="quarter", **chosen))
    assert {"At most 4 holdings", "At most 20% of turnover"} <= set(result.limits)
    assert "50.0% of the benchmark has no estimate here (GONE)" in repr(result)
    assert result.summary in result._repr_html_()


def test_a_benchmark_is_a_ticker_equal_weight_or_a_table_restored_at_no_cost():
    prices = stocks("AAPL", "KO", "XOM", "PG").loc[:"2020"]
    options = {**SPAN, "tickers": ("AAPL", "KO", "XOM"), "every": "quarter", "cost_bps": 50}
    result = sbdash.replay(prices, **options, benchmark="PG")
    assert_allclose(
        result.value["benchmark"], prices.loc["2020", "PG"] / prices.at["2020-01-02", "PG"]
    )
    assert result.stats.at["beta", "benchmark"] == pytest.approx(1)

    result = sbdash.replay(prices, **options, benchmark="equal")
    assert (result.benchmark, "benchmark" in result.value) == ("equal_weight", False)

    result = sbdash.replay(prices, **options, benchmark={"KO": 0.25, "PG": 0.75})
    weights = pd.DataFrame({"KO": 0.25, "PG": 0.75}, result.weights.index)
    assert_allclose(result.value["benchmark"], recomputed(prices, weights)[0])


def test_high_turnover_points_to_controls_that_curb_it():
    settings = Settings(**SPAN, window=120, cost_bps=10)
    churning = replay_study(samples.stocks(), settings)
    turnover = churning.stats.at["turnover", "portfolio"]
    assert f"trades {turnover:,.0%} of its value" in churning.warnings[0].message
    offers = dict(churning.warnings[0].offers)
    assert list(offers) == ["Weigh costs", "Cap turnover at 10% a rebalance", "Trade every quarter"]
    for changes in offers.values():
        curbed = replay_study(samples.stocks(), settings.changed(**changes))
        assert curbed.stats.at["turnover", "portfolio"] < turnover
    assert not replay_study(samples.stocks(), Settings(**SPAN, sizing="best-k", k=20)).warnings


def test_luck_is_ruled_out_only_where_the_interval_leaves_out_zero():
    noise = np.random.default_rng(0).normal(0, 0.01, (400, 2))
    for drift, verdict in ((0, "could be luck"), (0.005, "luck alone is unlikely")):
        closes = np.cumprod(1 + noise + [drift, -drift], axis=0)
        prices = table(A=closes[:, 0], B=closes[:, 1])
        result = sbdash.replay(prices, sizing="best-k", k=1, every="quarter")
        assert verdict in sentences.luck(result)


@pytest.mark.parametrize("weigh_costs", [False, True])
def test_cancel_leaves_no_thread_behind(weigh_costs):
    def cancel(fraction, message):
        if fraction > 0.001:
            raise Cancelled

    with pytest.raises(Cancelled):
        replay_study(samples.stocks(), Settings(every="day", weigh_costs=weigh_costs), cancel)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("solves")]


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
