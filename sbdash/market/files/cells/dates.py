"""A column of dates: one order for all its cells, and the trading day of each stamp."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from sbdash.errors import InputError
from sbdash.market.files.cells.stamps import DAY, MONTHS, ORDERS, Stamp
from sbdash.market.files.cells.zones import zone_shifts
from sbdash.market.files.options import DateOrder, flags
from sbdash.market.files.wording import quoted, remark
from sbdash.messages import Message


@dataclass(frozen=True)
class DateColumn:
    """A column's distinct dates, in the order in which they first appear."""

    file: str
    texts: Sequence[str]
    stamps: Sequence[Stamp]
    locate: Callable[[int], str]

    def example(self, position: int) -> str:
        """Quote one date with its place, for a message."""
        return f"{quoted(self.texts[position])} ({self.locate(position)})"

    def read_as(self, order: str) -> np.ndarray:
        """Return the days that the dates mean under this order, such as day first."""
        ordinals = np.array([stamp.days[order].toordinal() for stamp in self.stamps])
        return (ordinals - date(1970, 1, 1).toordinal()).astype("datetime64[D]")


def resolve_dates(
    column: DateColumn, declared: DateOrder | None, notes: list[Message], *, series: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Each stamp's trading day, and its instant in seconds, which orders a day's quotes.

    Dates that are no `series`, such as those of purchases, need not be in any order.
    """
    ordered = any(stamp.ordered for stamp in column.stamps)
    order = _order(column, declared, series) if ordered else _order_around_names(column, declared)
    days = column.read_as(order)
    if declared != MONTHS:
        _refuse_days_without_years(column, days)
    if ordered and order != MONTHS:
        notes.append(remark(f"Dates are written {order.replace('-', ' ')}."))
        days = _unswapped(column, days, notes) if series else days
    clocks = np.array([stamp.clock for stamp in column.stamps], float)
    offsets = np.array([stamp.offset for stamp in column.stamps], float)
    instants = days.astype(np.int64) * DAY + clocks - np.nan_to_num(offsets)
    shifts = zone_shifts(days, clocks, offsets)
    if shifts.any():
        notes.append(
            remark("Times written in another zone were moved to the exchange's own trading day.")
        )
    return days + shifts, instants


def _order_around_names(column: DateColumn, declared: DateOrder | None) -> str:
    """24-Jan-02 is of 2002, unless that leaps a year at each row where 2024 gives trading days."""
    usual, swapped = column.read_as("day-first"), column.read_as("year-first")
    evident = len(usual) > 5 and _leaps_by_years(usual) and _are_trading_days(swapped)
    return "year-first" if declared == "year-first" or (evident and not declared) else "day-first"


def _order(column: DateColumn, declared: DateOrder | None, series: bool) -> str:
    against = {
        order: next((n for n, stamp in enumerate(column.stamps) if order not in stamp.days), None)
        for order in (*ORDERS, MONTHS)
    }
    if declared:
        if (position := against[declared]) is not None:
            raise InputError(
                f"{column.file} has the date {column.example(position)}, which cannot be read "
                f"{declared.replace('-', ' ')}. Fix the cell, or change --dates.",
                field="dates",
            )
        return declared
    readings = {order: column.read_as(order) for order in against if against[order] is None}
    if not readings:
        raise InputError(
            f"{column.file} mixes day-first and month-first dates: "
            f"{column.example(against['month-first'] or 0)} and "
            f"{column.example(against['day-first'] or 0)}. Write them all one way.",
            field="file",
        )
    if MONTHS in readings and _is_a_year_of_months(readings[MONTHS]):
        return MONTHS
    if all(re.fullmatch(r"\d{6}", text) for text in column.texts):
        readings = _likely_for_six_digits(column, readings)
    # Nearly any 28/02/25 is also a day of 2028, so the rare year-first order must earn its place.
    # Without separators, as in 250228, it is the usual one.
    rare = len(readings) > 1 and not all(map(str.isdigit, column.texts))
    if rare and "year-first" in readings and not (series and _is_daily(readings["year-first"])):
        del readings["year-first"]
    first, *others = readings
    if all((readings[first] == readings[other]).all() for other in others):
        return first
    even = [order for order, days in readings.items() if _is_even(days)]
    if len(even) == 1:
        return even[0]
    # No country writes the month first between points, but some people do. Ask if only that
    # order makes a run of trading days.
    dotted = all(re.match(r"\d+\. ?\d+\. ?\d{4}", text) for text in column.texts)
    usual = dotted and first == "day-first"
    if usual and (_is_daily(readings[first]) or not _are_trading_days(readings["month-first"])):
        return first
    raise _ambiguous(column, readings)


def _likely_for_six_digits(
    column: DateColumn, readings: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Nearly any six digits are a day in some order, but a wrong one leaps a year at each row."""
    likely = {
        order: days
        for order, days in readings.items()
        if order == MONTHS or not _leaps_by_years(days)
    }
    if not likely and len(readings) == 1:
        raise InputError(
            f"{column.file} has six digits for a date, such as {column.example(0)}, which make no "
            f"run of days or months. Write the dates in full, or, if they are days, confirm their "
            f"order, with {flags('dates', readings)}.",
            field="dates",
        )
    return likely or readings


def _ambiguous(column: DateColumn, readings: dict[str, np.ndarray]) -> InputError:
    table = np.array(list(readings.values()))
    position = int(np.argmax((table != table[0]).any(axis=0)))
    meanings = dict.fromkeys(f"{day.day} {day:%B %Y}" for day in table[:, position].tolist())
    unknown = "the day or the month comes first"
    if MONTHS in readings:
        unknown = "its dates are days or months"
    elif "year-first" in readings:
        unknown = "the day, the month or the year comes first"
    return InputError(
        f"{column.file} does not show whether {unknown}: "
        f"{column.example(position)} may be {' or '.join(meanings)}. "
        f"Say which, with {flags('dates', readings)}.",
        field="dates",
    )


def _refuse_days_without_years(column: DateColumn, days: np.ndarray) -> None:
    """A spreadsheet saves 15 January as it shows it, 15-Jan, which also spells January 2015."""
    short = re.compile(r"\d\d\W*[^\W\d]+\.?|[^\W\d]+\W*\d\d")
    if len(days) < 2 or not all(map(short.fullmatch, column.texts)):
        return
    months_apart = np.diff(days.astype("datetime64[M]")).astype(int)
    if (months_apart % 12 == 0).mean() > 0.5:
        raise InputError(
            f"{column.file} seems to have days with no year, such as {column.example(0)}. Save it "
            f"with full dates. If the number is the year, say so, with {flags('dates', [MONTHS])}.",
            field="dates",
        )


def _gaps(days: np.ndarray) -> np.ndarray:
    return np.diff(np.unique(days)).astype(int)


def _is_daily(days: np.ndarray) -> bool:
    gaps = _gaps(days)
    return len(gaps) > 0 and np.median(gaps) <= 7 and days.min() >= np.datetime64("1970")


def _are_trading_days(days: np.ndarray) -> bool:
    return _is_daily(days) and bool(np.is_busday(days).all())


def _leaps_by_years(days: np.ndarray) -> bool:
    return len(days) > 1 and np.median(np.abs(np.diff(days).astype(int))) >= 365


def _is_even(days: np.ndarray) -> bool:
    """Over more than a year of monthly rows, the wrong order leaves most of each year empty."""
    gaps = _gaps(days)
    return len(gaps) > 12 and gaps.max() <= max(10, 2.5 * np.median(gaps))


def _is_a_year_of_months(days: np.ndarray) -> bool:
    """Twelve or more months or quarters. Days, read as months, break off at the 13th."""
    gaps = _gaps(days)
    return len(gaps) >= 11 and np.median(gaps) <= 92


def _unswapped(column: DateColumn, days: np.ndarray, notes: list[Message]) -> np.ndarray:
    """Undo a spreadsheet that took 02/01 for February, and left 13/01 as text."""
    converted = np.array([not stamp.ordered for stamp in column.stamps])
    parts = days[converted].tolist()
    if not parts or max(day.day for day in parts) > 12 or _runs_one_way(days):
        return days
    mended = days.copy()
    mended[converted] = [date(day.year, day.day, day.month) for day in parts]
    if not _runs_one_way(mended):
        return days
    notes.append(
        remark("A spreadsheet had swapped the day and month of some dates. That was undone.")
    )
    return mended


def _runs_one_way(days: np.ndarray) -> bool:
    steps = np.diff(days).astype(int)
    return bool((steps >= 0).all() or (steps <= 0).all())
