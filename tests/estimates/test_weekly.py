"""Markets that trade on different days, and the weekly returns that line them up."""

import numpy as np
import pandas as pd
import pytest

import sbdash
from sbdash.market import samples


@pytest.fixture(scope="module")
def prices():
    """Two markets with a correlation of 0.8, of which one trades from Sunday to Thursday."""
    days = pd.date_range("2016-01-01", "2021-12-31")
    moves = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], len(days))
    table = pd.DataFrame(np.exp(0.008 * moves.cumsum(axis=0)), days, ["WEST", "GULF"])
    table.loc[days.day_of_week >= 5, "WEST"] = np.nan
    table.loc[days.day_of_week.isin([4, 5]), "GULF"] = np.nan
    return table.dropna(how="all")


def test_the_warning_offers_weekly_returns_which_restore_the_correlation(prices):
    chosen = {"goal": "min-risk", "model": "sample", "date": "2021-12-29"}
    with pytest.warns(UserWarning, match="different days"):
        daily = sbdash.allocate(prices, **chosen)
    (warning,) = daily.warnings
    weekly = sbdash.allocate(prices, **chosen | warning.offers[0].changes)
    assert not weekly.warnings
    assert weekly.date == daily.date
    assert daily.correlations.iloc[0, 1] < 0.65
    assert weekly.correlations.iloc[0, 1] == pytest.approx(0.8, abs=0.06)


def test_weeks_end_on_the_date_and_the_window_counts_them(prices):
    options = {"model": "sample", "window": 100, "frequency": "weekly"}
    _, cov = sbdash.estimate(prices, "2021-06-16", **options)
    wednesdays = prices[prices.index.day_of_week == 2].loc[:"2021-06-16"].tail(101)
    pd.testing.assert_frame_equal(cov, 52 * wednesdays.pct_change().cov(), rtol=0.005)
    pd.testing.assert_frame_equal(cov, sbdash.estimate(prices.loc[:"2021-06-16"], **options)[1])


def test_monthly_rows_stay_as_they_are():
    monthly = samples.stocks().prices[["KO", "PG", "XOM"]].resample("ME").last()
    expected = sbdash.estimate(monthly)[1]
    pd.testing.assert_frame_equal(sbdash.estimate(monthly, frequency="weekly")[1], expected)


def test_a_replay_warns_unless_its_returns_are_weekly(prices):
    chosen = {"goal": "min-risk", "start": "2021", "every": "quarter"}
    with pytest.warns(UserWarning, match="different days"):
        sbdash.replay(prices, **chosen)
    assert not sbdash.replay(prices, frequency="weekly", **chosen).warnings
