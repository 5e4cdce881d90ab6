"""How often a table of prices has a row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

DAYS_PER_YEAR = 365.25
STALE_DAYS = 10  # longer than an exchange's longest holiday


@dataclass(frozen=True)
class Frequency:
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


def infer_frequency(dates: pd.DatetimeIndex | np.ndarray) -> Frequency:
    """The convention that fits these rising dates, or else their own count per year."""
    days = np.asarray(dates, dtype="datetime64[D]").astype(np.int64)
    if len(days) < 2:
        return _USUAL[0][2]
    counted = Frequency("irregular", (len(days) - 1) * DAYS_PER_YEAR / max(days[-1] - days[0], 1))
    step = np.median(np.diff(days))
    usual = next((found for least, most, found in _USUAL if least <= step <= most), counted)
    if step == 1 and np.bincount(days % 7, minlength=7).min() > len(days) / 14:
        usual = _EVERY_DAY
    if len(days) >= _ENOUGH_TO_COUNT and abs(counted.per_year / usual.per_year - 1) > _TOLERANCE:
        return counted
    return usual
