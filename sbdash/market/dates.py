"""Reading a date, and finding the close that stands for it."""

import datetime
import re

import numpy as np
import pandas as pd

from sbdash.errors import InputError

DateLike = str | datetime.date | np.datetime64


def as_day(date: DateLike, *, field: str = "date") -> pd.Timestamp:
    if isinstance(date, str) and re.match(r"\s*\d\d?[-/. ]+\d\d?[-/. ]+\d", date):
        raise InputError(
            f"Write {date!r} with the year first, as 2021-03-01, so that day and month are clear.",
            field=field,
        )
    try:
        day = pd.Timestamp(date) if isinstance(date, DateLike) else pd.NaT
    except (ValueError, OverflowError):
        day = pd.NaT
    if day is pd.NaT:
        raise InputError(f"{date!r} is not a date. Write it as 2021-03-01.", field=field)
    return day.tz_localize(None).normalize()


def last_row(dates: pd.DatetimeIndex, day: pd.Timestamp) -> int:
    """The position of the last close on or before `day`; −1 if there is none."""
    return int(dates.searchsorted(day, side="right")) - 1
