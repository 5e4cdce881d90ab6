"""What a share costs on a date, and whether it can be traded."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.market.frequency import STALE_DAYS
from sbdash.market.tickers import is_among

# On the day, a halt looks just like a delisting. Only time tells them apart.
DELISTED_AFTER_DAYS = 183


@dataclass(frozen=True, eq=False)
class Quotes:
    """What a share costs on one date, by ticker."""

    prices: pd.Series  # lacks whatever has none; a halted asset keeps its last
    halted: Collection[str] = ()  # can be neither bought nor sold
    adjusted: Collection[str] = ()  # have no traded close, so their adjusted one stands in

    @classmethod
    def of(cls, dataset: Dataset, date: pd.Timestamp | None) -> Self:
        """Return traded closes where there are any. Without prices, a share is 1 of money."""
        if dataset.prices is None or date is None:
            return cls(pd.Series(1.0, dataset.tickers))
        prices, is_fresh = _last_prices(dataset.prices, date)
        halted, unquoted = set(prices.index[~is_fresh].tolist()), set(prices.index.tolist())
        if dataset.traded is not None:
            traded, is_fresh = _last_prices(dataset.traded, date)
            traded = traded[is_fresh | is_among(traded.index, halted)]
            prices = traded.combine_first(prices) if len(traded) else prices
            unquoted.difference_update(traded.index.tolist())
        return cls(prices, halted.union(prices.index[prices.to_numpy() <= 0]), unquoted)


def listed_on(dataset: Dataset, date: pd.Timestamp | None) -> pd.Index:
    """Return the tickers that have a fresh price."""
    if dataset.prices is None or date is None:
        return dataset.tickers
    prices, is_fresh = _last_prices(dataset.prices, date)
    return prices.index[is_fresh]


def _last_prices(table: pd.DataFrame, date: pd.Timestamp) -> tuple[pd.Series, np.ndarray]:
    """Return the last price of each ticker that is not delisted, and whether it is fresh."""
    recent = table.loc[date - pd.Timedelta(days=DELISTED_AFTER_DAYS) : date].iloc[::-1]
    if recent.empty:
        return pd.Series(index=table.columns[:0], dtype=float), np.zeros(0, dtype=bool)
    values = recent.to_numpy(dtype=float)
    is_priced = ~np.isnan(values)
    assets = np.flatnonzero(is_priced.any(axis=0))
    rows = is_priced.argmax(axis=0)[assets]
    is_fresh = recent.index >= date - pd.Timedelta(days=STALE_DAYS)
    return pd.Series(values[rows, assets], table.columns[assets]), is_fresh[rows]
