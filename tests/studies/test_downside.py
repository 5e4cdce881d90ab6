from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sbdash
from sbdash.market import catalogue
from sbdash.reporting import trust
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from sbdash.studies.allocate.downside import downside
from sbdash.studies.allocate.stability import stability

MONTHS = pd.date_range("2000-01-31", periods=30, freq="ME")


def of_one_asset(levels, weight=1.0, risk_free=0.0):
    prices = pd.DataFrame({"A": levels}, MONTHS, dtype=float)
    return downside(prices, {"portfolio": pd.Series({"A": weight})}, None, risk_free, 0.05)


def test_episodes_have_their_dates_depths_and_times_to_recover():
    found = of_one_asset([100, 90, 80, 95, 100, 120, 60, 90, 130, *[130] * 19, 117, 125])
    episodes = found.episodes
    assert episodes.index.tolist() == MONTHS[[5, 0, 27]].tolist()
    assert episodes["trough"].tolist() == MONTHS[[6, 2, 28]].tolist()
    assert episodes["portfolio"].tolist() == pytest.approx([-0.5, -0.2, -0.1])
    assert episodes["recovered"].tolist() == [MONTHS[8], MONTHS[4], pd.NaT]
    assert episodes["days_to_recover"].tolist()[:2] == [61, 61]
    figures = found.figures.loc["portfolio"]
    assert figures["max_drawdown"] == -0.5
    assert figures["worst_year"] == pytest.approx(117 / 130 - 1)
    # The worst 5% of 29 months is one month, and 0.45 of the next worst.
    assert figures["cvar"] == pytest.approx((-0.5 + 0.45 * (80 / 90 - 1)) / 1.45)


def test_what_is_not_invested_earns_the_risk_free_rate_and_never_falls():
    found = of_one_asset([100] * 30, weight=0.5, risk_free=0.04)
    assert found.figures.loc["portfolio", "cagr"] == pytest.approx(0.02, abs=2e-4)
    assert found.episodes.empty


def test_a_short_that_loses_everything_stays_lost():
    found = of_one_asset([100, 300, *[50] * 28], weight=-1.0)
    assert found.drawdown["portfolio"].iloc[1:].eq(-1).all()


@pytest.mark.parametrize(("young", "first", "unpriced"), [(0.05, 0, 0.05), (0.5, 6, 0)])
def test_only_a_large_young_holding_cuts_the_history_short(young, first, unpriced):
    prices = pd.DataFrame({"OLD": 100 * 0.99 ** np.arange(30), "NEW": 50.0}, MONTHS)
    prices.loc[: MONTHS[5], "NEW"] = np.nan
    weights = pd.Series({"OLD": 1 - young, "NEW": young})
    found = downside(prices, {"portfolio": weights}, None, 0.0, 0.05)
    assert found.drawdown.index[0] == MONTHS[first]
    assert found.unpriced.get("portfolio", 0) == pytest.approx(unpriced)
    assert found.starts_late == (("NEW",) if first else ())
    assert found.drawdown["portfolio"].iloc[1] == pytest.approx(-0.005 if first else -0.01)


def test_nothing_after_the_date_reaches_the_downside_or_the_stability():
    dataset, date = catalogue.load("stocks"), "2007-06-29"
    later = np.where(dataset.dates > date, 0.3, 1.0)
    crashed = replace(dataset, prices=dataset.prices.mul(later, axis=0), index=dataset.index[:date])
    chosen = {"tickers": ["KO", "GE", "BAC"], "holdings": {"XOM": 10}, "benchmark": "index"}
    one, other = (allocate_study(d, Settings(date=date, **chosen)) for d in (dataset, crashed))
    assert list(one.downside.drawdown) == ["portfolio", "current", "benchmark"]
    assert one.downside.drawdown.index[-1] == pd.Timestamp(date)
    pd.testing.assert_frame_equal(one.downside.figures, other.downside.figures)
    pd.testing.assert_frame_equal(one.downside.episodes, other.downside.episodes)
    drawn = (stability(each.dataset, each.decision, resamples=15) for each in (one, other))
    pd.testing.assert_frame_equal(*(each.weights for each in drawn))


def test_it_says_why_there_is_none():
    given = allocate_study(catalogue.load("asset-classes"), Settings(sizing="invested"))
    short = sbdash.allocate(catalogue.load("stocks").prices[-10:], target={"KO": 1.0})
    assert given.downside is None and "given outright" in trust.downside(given)[0]
    assert short.downside is None and "too few prices" in short.why_no_downside
