"""Weekly bars that are dated differently, and markets that trade on different days."""

import numpy as np
import pandas as pd
import pytest

from sbdash.market.calendars import differing_calendars, weekly
from sbdash.market.frequency import one_row_a_period
from sbdash.messages import Offer


def market():
    """Two assets on every day of four years, whose returns have a correlation of 0.6."""
    steps = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 1456)
    days = pd.date_range("2018-01-01", periods=len(steps))
    return pd.DataFrame(100 * np.exp(0.01 * steps.cumsum(axis=0)), days, ["US", "TA"])


def on(prices, **weekdays):
    own = [prices[ticker][prices.index.day_of_week.isin(days)] for ticker, days in weekdays.items()]
    return pd.concat(own, axis=1, sort=True)


@pytest.mark.parametrize(
    ("us", "ta"),
    [(-4, -5), (0, 2), (0, -5), (-4, 2)],
    ids=["Monday, Sunday before", "Friday, Sunday after", "Friday, Sunday before", "Monday, after"],
)
def test_weekly_bars_give_one_row_a_week(us, ta):
    fridays = on(market(), US=[4], TA=[4])
    bars = [fridays["US"].shift(us, "D"), fridays["TA"].shift(ta, "D")]
    joined = one_row_a_period(pd.concat(bars, axis=1, sort=True))
    np.testing.assert_array_equal(joined, fridays)
    assert (joined.index == fridays.index + pd.Timedelta(days=max(us, ta))).all()


def test_different_trading_days_draw_a_warning_that_weekly_returns_answer():
    prices = on(market(), US=range(5), TA=[6, 0, 1, 2, 3])
    offer = Offer("Use weekly returns", {"returns": "weekly"})
    warning = differing_calendars(prices, offer)
    assert "US from Monday to Friday" in str(warning)
    assert "TA from Sunday to Thursday" in str(warning)
    assert warning.offers == (offer,)
    # The two weeks share six days of their seven.
    assert weekly(prices).pct_change().corr().iloc[0, 1] == pytest.approx(0.6 * 6 / 7, abs=0.1)
    assert differing_calendars(weekly(prices)) is None
    assert "TA every day" in str(differing_calendars(on(market(), US=range(5), TA=range(7))))


def test_holidays_and_a_late_listing_are_no_other_calendar():
    prices = on(market(), US=range(5), TA=range(5))
    prices.iloc[::25, 0] = prices.iloc[:900, 1] = np.nan
    assert differing_calendars(prices) is None


def test_a_week_ends_on_the_last_date():
    prices = on(market(), US=range(5), TA=range(5)).loc[:"2020-03-11"]
    pd.testing.assert_frame_equal(weekly(prices).tail(2), prices.iloc[[-6, -1]], check_freq=False)
