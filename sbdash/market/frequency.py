"""How often a table of prices has a row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

DAYS_PER_YEAR = 365.25
STALE_DAYS = 10  # longer than an exchange's longest holiday


@dataclass(frozen=True)
class Frequency:
    """How often a table has a row: in words, and as rows a year."""

    name: str
    per_year: float


# By the least and most calendar days that usually lie between two rows.
_USUAL = (
    (0, 4, Frequency("daily", 252)),
    (5, 9, Frequency("weekly", 52)),
    (12, 16, Frequency("fortnightly", 26)),
    (26, 35, Frequency("monthly", 12)),
    (85, 95, Frequency("quarterly", 4)),
    (355, 375, Frequency("yearly", 1)),
)
_EVERY_DAY = Frequency("daily, with weekends", 365)
_ENOUGH_TO_COUNT = 30  # rows, below which one holiday would distort their rate
_TOLERANCE = 0.15
_ENOUGH_PERIODS = 4
_STANDARD_ERRORS = 3


def infer_frequency(dates: pd.DatetimeIndex | np.ndarray) -> Frequency:
    """The convention that fits these rising dates, or else their own count per year."""
    days = np.asarray(dates, dtype="datetime64[D]").astype(np.int64)
    if len(days) < 2:
        return _USUAL[0][2]
    counted = Frequency("irregular", (len(days) - 1) * DAYS_PER_YEAR / max(days[-1] - days[0], 1))
    steps = np.sort(np.diff(days))
    step = (steps[len(steps) // 2] + steps[~(len(steps) // 2)]) / 2  # np.median is far slower
    usual = next((found for least, most, found in _USUAL if least <= step <= most), counted)
    if step == 1 and np.bincount(days % 7, minlength=7).min() > len(days) / 14:
        usual = _EVERY_DAY
    if len(days) >= _ENOUGH_TO_COUNT and abs(counted.per_year / usual.per_year - 1) > _TOLERANCE:
        return counted
    return usual


def closes_on(closes: pd.Series, dates: pd.DatetimeIndex) -> pd.Series:
    """Return the last close on or before each date, or NaN where that close is stale."""
    return closes.dropna().reindex(dates, method="ffill", tolerance=pd.Timedelta(days=STALE_DAYS))


def one_row_a_period(table: pd.DataFrame) -> pd.DataFrame:
    """Joins the rows of each week, month, quarter or year, if no ticker has two prices in one.

    Vendors date a month at its last day, its last weekday or its first, and returns that sit on
    different rows would seem unrelated. A joined row takes the latest of its dates, so no price is
    known early. A table that needs none of this is returned itself.
    """
    days = table.index.to_numpy("datetime64[D]")
    months = days.astype("datetime64[M]").astype(np.int64)
    for periods in (months // 12, months // 3, months, _weeks(table, days)):
        starts = np.flatnonzero(np.diff(periods, prepend=periods[:1] - 1))
        # The period in progress may hold both its opening row and today's.
        if len(starts) < _ENOUGH_PERIODS or starts[-1] == len(starts) - 1:
            continue
        past = table.iloc[: starts[-1]]
        # One column is enough to rule out most tables.
        if all(_is_one_a_period(part, starts[:-1]) for part in (past.iloc[:, :1], past)):
            ends = np.append(starts[1:], len(days)) - 1
            return table.groupby(periods).last().set_axis(table.index[ends])
    return table


def _weeks(table: pd.DataFrame, days: np.ndarray) -> np.ndarray:
    """Each row's week. Some vendors date a week at the Sunday before it, some at the one after."""
    since_monday = days.astype(np.int64) + 3
    ending, starting = since_monday // 7, (since_monday + 1) // 7
    weekdays = np.bincount(since_monday % 7, minlength=7)
    sundays = since_monday % 7 == 6
    if sundays.all() or not sundays.any() or table.iloc[:, 0].count() > ending[-1] - ending[0] + 2:
        return ending
    # The nearer weekday decides, unless the returns plainly move together the other way.
    usual, other = (starting, ending) if weekdays[0] > weekdays[3:6].sum() else (ending, starting)
    on_sunday = (table[sundays].count() > table[~sundays].count()).to_numpy()

    def agreement(weeks: np.ndarray) -> float:
        """The correlation of the two groups' mean returns, in standard errors."""
        joined = table.groupby(weeks).last()
        returns = np.log(joined.where(joined > 0)).diff()
        means = [returns.loc[:, group].mean(axis=1) for group in (on_sunday, ~on_sunday)]
        both = pd.concat(means, axis=1).dropna()
        return both.corr().iloc[0, 1] * np.sqrt(len(both))

    return other if agreement(other) > agreement(usual) + _STANDARD_ERRORS else usual


def _is_one_a_period(table: pd.DataFrame, starts: np.ndarray) -> bool:
    return bool((np.add.reduceat(table.notna().to_numpy(), starts, dtype=np.int32) <= 1).all())
