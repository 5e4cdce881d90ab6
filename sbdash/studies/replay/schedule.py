"""Which rows a replay covers, and on which of them it trades."""

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates import DEFAULT_WINDOW
from sbdash.estimates.window import LEAST_RETURNS
from sbdash.market.dates import last_row
from sbdash.settings.schema import Settings

_PERIODS = {"day": "D", "week": "W", "month": "M", "quarter": "Q"}


def span(dates: pd.DatetimeIndex, settings: Settings) -> slice:
    """Without a start, it begins with the first period after one window, or after half the rows."""
    last = len(dates) - 1 if settings.end is None else last_row(dates, pd.Timestamp(settings.end))
    if last <= LEAST_RETURNS:
        raise InputError(
            f"A replay needs prices on at least {LEAST_RETURNS + 2} dates, and there are "
            f"{last + 1}. Choose a later end, or a longer history.",
            field="end",
        )
    if settings.start is None:
        ready = max(min(settings.window or DEFAULT_WINDOW, last // 2), LEAST_RETURNS)
        openings = rebalance_rows(dates[: last + 1], settings.every)
        return slice(int(next(iter(openings[openings >= ready]), ready)), last + 1)
    first = max(int(dates.searchsorted(pd.Timestamp(settings.start))), LEAST_RETURNS)
    if first >= last:
        raise InputError(
            f"A start on {settings.start} leaves nothing to replay before {dates[last].date()}. "
            "Choose an earlier start.",
            field="start",
        )
    return slice(first, last + 1)


def rebalance_rows(dates: pd.DatetimeIndex, every: str) -> np.ndarray:
    """Each period's first row: unlike its last, that is known on the day.

    The final row is never one, since nothing would come of its trades.
    """
    return np.flatnonzero(~dates[:-1].to_period(_PERIODS[every]).duplicated())
