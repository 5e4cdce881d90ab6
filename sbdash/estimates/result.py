"""μ and Σ, with what a reader needs to know of how they came about."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.estimates.cautions import Caution
from sbdash.market.frequency import Frequency
from sbdash.model.covariance import RiskModel


@dataclass(frozen=True, eq=False)
class Estimates:
    """μ and Σ of the assets that could be estimated. Given outright, they have no dates."""

    mu: pd.Series
    cov: RiskModel
    left_out: dict[str, str] = field(default_factory=dict)  # the reason, by ticker
    date: pd.Timestamp | None = None  # the last close used
    first: pd.Timestamp | None = None  # the first close used
    rows: int = 0  # of returns
    window: int | None = None  # the rows asked for; None where no window applies
    frequency: Frequency | None = None
    years: float = 1.0  # the time that μ and Σ speak of: one row under the paper's model
    shrinkage: float | None = None  # the weight δ of Σ's target
    means_shrunk: bool = False
    sample_mean: pd.Series | None = None
    notes: tuple[str, ...] = ()  # where the data could not give what was asked for
    left_out_index: str | None = None  # why there is no `with_index`, though an index was given
    # A replay reads these at few of its dates, if any, so they are worked out when asked for.
    find_warnings: Callable[[], tuple[Caution, ...]] = tuple
    add_index: Callable[[], "Estimates"] | None = None

    @property
    def tickers(self) -> pd.Index:
        return self.cov.tickers

    @property
    def historical_mu(self) -> pd.Series:
        """The plain mean return of the window, to show beside `mu`."""
        return self.mu if self.sample_mean is None else self.sample_mean

    @cached_property
    def warnings(self) -> tuple[Caution, ...]:
        return self.find_warnings()

    @cached_property
    def with_index(self) -> "Estimates | None":
        """The same, with the index as one more asset, the last."""
        return None if self.add_index is None else self.add_index()

    def without(self, tickers: Collection[str], reason: str) -> "Estimates":
        """The other assets' figures stay as they are."""
        gone = self.tickers.isin(list(tickers))
        if not gone.any():
            return self
        kept, add_index = np.flatnonzero(~gone), self.add_index
        return replace(
            self,
            mu=self.mu.iloc[kept],
            cov=self.cov.take(kept),
            sample_mean=self.historical_mu.iloc[kept],
            left_out=self.left_out | dict.fromkeys(self.tickers[gone].tolist(), reason),
            add_index=add_index and (lambda: add_index().without(tickers, reason)),
        )
