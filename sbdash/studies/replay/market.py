"""What can be traded on each row of a replay, and at what price. No row knows of a later one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.studies.rebalance.quotes import DELISTED_AFTER_DAYS
from sbdash.studies.replay.statistics import years_since_first


@dataclass(frozen=True, eq=False)
class Market:
    """Matrices are row by asset."""

    dates: pd.DatetimeIndex
    tickers: pd.Index
    closes: np.ndarray  # the latest close so far: 1 before the first, and 0 after a total loss
    tradable: np.ndarray  # where the row has a close of its own, above 0
    delisted: np.ndarray  # where the latest close is too old for a halt
    years: np.ndarray  # since the first row
    cash: np.ndarray  # what 1 in cash has grown to

    @cached_property
    def listing_changes(self) -> np.ndarray:
        """The rows on which some asset is delisted, comes back, or falls to 0; and the last."""
        state = self.delisted + 2 * (self.closes == 0).astype(np.int8)
        return np.append(np.flatnonzero((state[1:] != state[:-1]).any(axis=1)) + 1, len(state) - 1)

    @classmethod
    def of(cls, prices: pd.DataFrame, rows: slice, risk_free: float) -> "Market":
        known = prices.iloc[: rows.stop]
        days = known.index.to_numpy("datetime64[D]").astype(np.int32)[:, None]
        last_priced = np.maximum.accumulate(np.where(known.notna(), days, days[0]))
        years = years_since_first(known.index[rows])
        return cls(
            dates=known.index[rows].rename("date"),
            tickers=prices.columns,
            closes=np.ascontiguousarray(known.ffill().iloc[rows].fillna(1.0)),
            tradable=np.ascontiguousarray(known.iloc[rows] > 0),
            delisted=np.ascontiguousarray((days - last_priced)[rows] > DELISTED_AFTER_DAYS),
            years=years,
            cash=(1 + risk_free) ** years,
        )
