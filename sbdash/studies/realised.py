"""What portfolios really earned after the date on which they were chosen."""

import numpy as np
import pandas as pd

from sbdash.market.frequency import DAYS_PER_YEAR, STALE_DAYS
from sbdash.studies.results import Afterwards

_HORIZONS = {"Next month": 1, "Next quarter": 3, "Next year": 12}  # in months
# A close this near to a horizon stands for it, so that month-end rows count as a month apart.
_NEAR = pd.Timedelta(days=5)


def afterwards(
    prices: pd.DataFrame, date: pd.Timestamp, weights: pd.Series, risk_free: float
) -> Afterwards | None:
    """Buy at the close and hold, before costs. An asset whose prices end stays at its last one."""
    targets = {name: date + pd.DateOffset(months=months) for name, months in _HORIZONS.items()}
    span = prices.loc[date - pd.Timedelta(days=STALE_DAYS) : targets["Next year"] + _NEAR]
    if not span.columns.equals(weights.index):
        span = span[weights.index]
    if np.isnan(span.to_numpy()).any():
        span = span.dropna(how="all").ffill()
    span = span.loc[date:]
    if len(span) < 2:
        return None
    dates, relative = span.index, span.to_numpy() / span.to_numpy()[0]
    cash = (1 + risk_free) ** ((dates - date).days.to_numpy() / DAYS_PER_YEAR)
    growth = pd.DataFrame(
        {
            "portfolio": relative @ weights.to_numpy() + (1 - weights.sum()) * cash,
            "equal_weight": relative.mean(axis=1),
        },
        dates,
    )
    ends = {}
    for name, target in targets.items():
        nearest = dates[np.abs(dates - target).argmin()]
        if abs(nearest - target) <= _NEAR:
            ends[name] = nearest
    if "Next year" not in ends and dates[-1] not in ends.values():
        ends[f"To {dates[-1]:%Y-%m-%d}"] = dates[-1]
    returns = growth.loc[list(ends.values())].set_axis(pd.Index(ends, name="horizon")) - 1
    return Afterwards(growth.loc[: max(ends.values())], returns)
