"""Markets that trade on different days of the week, whose daily returns do not line up."""

import numpy as np
import pandas as pd

from sbdash.messages import Message, Offer, warning
from sbdash.wording import some

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_ENOUGH_WEEKS = 8
_USUALLY, _SELDOM = 0.6, 0.2  # of a ticker's weeks; one weekday in ten is a holiday at most


def differing_calendars(prices: pd.DataFrame, *offers: Offer) -> Message | None:
    """A warning if some tickers trade on a day of the week on which others do not.

    Holidays do not count: they are too few to move a correlation.
    """
    values = prices.to_numpy(dtype=float)
    if len(values) < 5 * _ENOUGH_WEEKS or not np.isnan(values).any():
        return None
    weekdays = prices.index.day_of_week.to_numpy()
    counts = np.array([(~np.isnan(values[weekdays == day])).sum(axis=0) for day in range(7)])
    shares = counts / np.maximum(counts.max(axis=0), 1)
    trades = shares > _USUALLY
    is_clear = (trades | (shares < _SELDOM)).all(axis=0) & (trades.sum(axis=0) > 3)
    weeks: dict[tuple[bool, ...], list[str]] = {}
    names, open_on = prices.columns.tolist(), trades.T.tolist()
    for asset in np.flatnonzero(is_clear & (counts.max(axis=0) >= _ENOUGH_WEEKS)).tolist():
        weeks.setdefault(tuple(open_on[asset]), []).append(names[asset])
    if len(weeks) < 2:
        return None
    groups = sorted(weeks.items(), key=lambda group: len(group[1]))[:3]
    told = "; ".join(f"{some(tickers, 3)} {_days(week)}" for week, tickers in groups)
    return warning(
        "calendars",
        f"These markets trade on different days: {told}. Their daily returns do not line up, which "
        "understates their correlations and so the portfolio's risk. Set the frequency to weekly.",
        *offers,
    )


def _days(week: tuple[bool, ...]) -> str:
    if all(week):
        return "every day"
    first = next(day for day in range(7) if week[day] and not week[day - 1])
    days = [day % 7 for day in range(first, first + 7) if week[day % 7]]
    if (days[-1] - days[0]) % 7 == len(days) - 1:
        return f"from {_WEEKDAYS[days[0]]} to {_WEEKDAYS[days[-1]]}"
    return f"on {some(_WEEKDAYS[day] for day in days)}"


def weekly(prices: pd.DataFrame) -> pd.DataFrame:
    """Each ticker's last close in every seven days, counted back from the table's last date.

    Cut the table at a date first, and its last week ends on that date and holds nothing later.
    """
    last = prices.index[-1]
    weeks_back = (last - prices.index).days // 7
    table = prices.groupby(-weeks_back).last()
    return table.set_axis((last + pd.to_timedelta(7 * table.index, "D")).rename(prices.index.name))
