"""Halts, holidays, delistings, total losses and suspect prices."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sbdash
from sbdash.reporting.replay.record import replay_record
from sbdash.reporting.replay.sheets import replay_sheets
from tests.support.replays import SPAN, stocks

pytestmark = pytest.mark.filterwarnings("ignore::sbdash.estimates.DataWarning")
BOTH_WAYS = pytest.mark.parametrize("weigh_costs", [False, True])
CHOSEN = ("AAPL", "KO", "MSFT", "PG", "XOM")


def events(result):
    return [(f"{day:%Y-%m-%d}", row.ticker, row.event) for day, row in result.events.iterrows()]


def halted(first, last, reopens_at=0.22):
    prices = stocks(*CHOSEN)
    before, after = prices.loc[:first, "MSFT"].iloc[-2], prices.loc[last:, "MSFT"].iloc[1]
    prices.loc[last:, "MSFT"] *= reopens_at * before / after
    prices.loc[first:last, "MSFT"] = np.nan
    return prices


def shares(result, prices, ticker):
    """Held after each rebalance, without costs."""
    days = result.weights.index
    return result.weights[ticker] * result.value["portfolio"][days] / prices[ticker].ffill()[days]


@BOTH_WAYS
@pytest.mark.parametrize("first", ["2020-05-14", "2020-05-29", "2020-06-01"])
def test_a_halted_stock_cannot_be_traded_and_its_loss_counts(weigh_costs, first):
    prices = halted(first, "2020-08-19")
    result = sbdash.replay(prices, **SPAN, weigh_costs=weigh_costs)
    held = shares(result, prices, "MSFT")["2020-05":"2020-08"]
    assert held.iloc[0] > 0
    assert_allclose(held, held.iloc[0])
    assert result.rebalances["solved"].all()
    assert (result.rebalances["invested"] <= 1 + 1e-9).all()

    moves = prices.ffill().diff().loc["2020-08-20"]
    gain = sum(shares(result, prices, t)["2020-08-03"] * moves[t] for t in result.weights)
    assert result.value["portfolio"].diff()["2020-08-20"] == pytest.approx(gain)
    returns = result.value.pct_change().loc["2020-08-20"]
    assert (returns < -0.1).all()
    assert events(result) == [
        (f"2020-{day}", "MSFT", "halted") for day in ("06-01", "07-01", "08-03")
    ]
    assert any("could not be traded: MSFT (2020-06-01)" in note for note in result.notes)


@BOTH_WAYS
def test_an_asset_without_a_price_on_the_day_is_not_bought(weigh_costs):
    prices = stocks(*CHOSEN)
    options = {**SPAN, "sizing": "best-k", "k": 2, "every": "quarter", "weigh_costs": weigh_costs}
    best = sbdash.replay(prices, **options).weights.iloc[0].idxmax()
    prices.loc["2020-01-02", best] = np.nan
    first = sbdash.replay(prices, **options).weights.iloc[0]
    assert (first.get(best, 0), first.sum()) == (0, pytest.approx(1))


@BOTH_WAYS
@pytest.mark.parametrize("last", ["2020-05-26", "2020-06-01"])
def test_nothing_knows_that_a_price_is_the_last(weigh_costs, last):
    """Until the day that it would have come back, a delisting is a halt."""
    going_on = stocks(*CHOSEN)
    delisted = going_on.assign(MSFT=going_on["MSFT"][:last])
    paused = delisted.fillna(going_on.loc["2021-02-10":])
    options = {"start": "2020-01-01", "end": "2021-03", "cost_bps": 30, "weigh_costs": weigh_costs}
    ours = sbdash.replay(delisted, **options)
    for prices, until in ((going_on, last), (paused, "2021-02-09")):
        other = sbdash.replay(prices, **options)
        assert ours.value[:until].equals(other.value[:until])
        assert ours.rebalances[:until].equals(other.rebalances[:until])


def test_a_halt_of_the_only_holding_is_given_as_the_reason():
    prices = halted("2020-03-02", "2020-05-01")[["MSFT", "XOM"]]
    result = sbdash.replay(prices, **SPAN, sizing="best-k", k=1, every="quarter", weigh_costs=True)
    assert "cannot be traded" in result.rebalances.at[pd.Timestamp("2020-04-01"), "note"]


def test_a_delisted_asset_is_paid_out_after_six_months_unless_it_comes_back():
    prices = halted("2020-03-16", "2020-10-20")
    result = sbdash.replay(prices, **SPAN)
    assert events(result)[-2:] == [
        ("2020-09-14", "MSFT", "delisted"),
        ("2020-10-21", "MSFT", "relisted"),
    ]
    assert result.weights.loc["2020-09-01", "MSFT"] > 0 == result.weights.loc["2020-10-01", "MSFT"]

    gone = sbdash.replay(prices.assign(MSFT=prices["MSFT"][:"2020-10-01"]), **SPAN)
    assert abs(gone.value["portfolio"].pct_change()["2020-09-14"]) < 0.03
    lost = 0.78 * shares(result, prices, "MSFT")["2020-03-02"] * prices.at["2020-03-13", "MSFT"]
    assert (gone.value - result.value).at["2020-10-21", "portfolio"] == pytest.approx(lost)


@BOTH_WAYS
def test_a_last_price_of_zero_is_a_total_loss(weigh_costs):
    sound = stocks(*CHOSEN)
    prices = sound.assign(MSFT=sound["MSFT"][:"2020-06-15"])
    prices.loc["2020-06-16", "MSFT"] = 0
    result, spared = (sbdash.replay(p, **SPAN, weigh_costs=weigh_costs) for p in (prices, sound))
    lost = shares(spared, sound, "MSFT")["2020-06-01"] * sound.at["2020-06-16", "MSFT"]
    assert lost > 0.2
    assert (spared.value - result.value).at["2020-06-16", "portfolio"] == pytest.approx(lost)
    assert events(result) == [("2020-06-16", "MSFT", "worthless")]
    assert not result.weights.loc["2020-07":, "MSFT"].any()
    assert result.rebalances["solved"].all()
    assert result.stats["portfolio"].notna().all()


def test_beside_coins_a_rebalance_waits_for_the_exchange_to_open():
    prices = stocks(*CHOSEN).asfreq("D")
    prices["COIN"] = np.cumprod(1 + np.random.default_rng(0).normal(0, 0.03, len(prices)))
    for every in ("month", "day"):
        options = {"start": "2020-01-01", "end": "2020-03-05", "every": every}
        result = sbdash.replay(prices, **options)
        assert result.weights.index.equals(sbdash.replay(stocks(*CHOSEN), **options).weights.index)
        assert result.events.empty


def test_a_suspect_price_is_named_in_every_form_of_the_result():
    prices = stocks()
    prices.loc["2020-03-10", ["KO", "AMD"]] /= 100
    with pytest.warns(UserWarning, match="KO") as caught:
        result = sbdash.replay(prices, **SPAN, tickers=CHOSEN)
    forms = (
        [str(each.message) for each in caught],
        result.warnings,
        replay_record(result)["warnings"],
        pd.concat(replay_sheets(result)["Notes"].astype(str).to_dict("series")).tolist(),
    )
    for form in forms:
        assert re.search(r"KO \(.*2020-03-10", str(form))
        assert "AMD" not in str(form)


@pytest.mark.parametrize("weigh_costs", [False, True])
def test_a_date_with_no_estimate_keeps_the_holdings_and_says_why(weigh_costs):
    prices = stocks("KO", "PG", "XOM").loc["2019":"2020"].copy()
    prices.loc["2020-02-10":"2020-03-20", "XOM"] = np.nan
    chosen = {"tickers": ["KO", "PG"], "goal": "track", "benchmark": "XOM", "window": 60}
    result = sbdash.replay(prices, **chosen, start="2020-01-01", weigh_costs=weigh_costs)
    march = result.rebalances.loc["2020-03-02"]
    assert not march["solved"] and march["orders"] == 0 and march["names"] == 2
    assert "XOM" in march["note"] and result.rebalances["solved"].iloc[[0, -1]].all()
