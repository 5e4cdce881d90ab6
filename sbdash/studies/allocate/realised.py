"""What portfolios really earned after the date on which they were chosen."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash.market.frequency import DAYS_PER_YEAR, STALE_DAYS, closes_on

_HORIZONS = {"Next month": 1, "Next quarter": 3, "Next year": 12}  # in months
# A close this near to a horizon stands for it, so that month-end rows count as a month apart.
_NEAR = pd.Timedelta(days=5)


@dataclass(frozen=True, eq=False)
class RealisedPerformance:
    """Columns: portfolio and equal_weight; and current and benchmark, where there are such."""

    growth: pd.DataFrame  # by date, from 1, for up to a year
    returns: pd.DataFrame  # by horizon ("Next month", …)


def realised_performance(
    prices: pd.DataFrame,
    date: pd.Timestamp,
    portfolios: Mapping[str, pd.Series],
    index: pd.Series | None,
    risk_free: float,
) -> RealisedPerformance | None:
    """Buy at the close and hold, before costs. An asset whose prices end stays at its last one.

    `index` has the benchmark's prices, where it is not among the `portfolios`.
    """
    weights = pd.DataFrame(portfolios).fillna(0.0)
    targets = {name: date + pd.DateOffset(months=months) for name, months in _HORIZONS.items()}
    span = prices.loc[date - pd.Timedelta(days=STALE_DAYS) : targets["Next year"] + _NEAR]
    if not span.columns.equals(weights.index):
        span = span[weights.index]
    if np.isnan(span.to_numpy()).any():
        span = span.dropna(how="all").ffill()
    span = span.loc[date:]
    if len(span) < 2:
        return None
    dates, closes = span.index, span.to_numpy()
    relative = np.divide(closes, closes[0], out=np.ones_like(closes), where=closes[0] > 0)
    cash = (1 + risk_free) ** ((dates - date).days.to_numpy() / DAYS_PER_YEAR)
    held = weights.to_numpy()
    values = relative @ held + np.outer(cash, 1 - held.sum(axis=0))
    growth = pd.DataFrame(values, dates, weights.columns)
    if index is not None:
        level = closes_on(index, dates)
        if level.notna().all():
            growth["benchmark"] = level / level.iloc[0]
    ends = {}
    for name, target in targets.items():
        nearest = dates[np.abs(dates - target).argmin()]
        if abs(nearest - target) <= _NEAR:
            ends[name] = nearest
    if "Next year" not in ends and dates[-1] not in ends.values():
        ends[f"To {dates[-1]:%Y-%m-%d}"] = dates[-1]
    returns = growth.loc[list(ends.values())].set_axis(pd.Index(ends, name="horizon")) - 1
    return RealisedPerformance(growth.loc[: max(ends.values())], returns)
