"""μ and Σ, with what a reader needs to know of how they came about."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.market.frequency import Frequency
from sbdash.messages import Message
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
    scenarios: np.ndarray | None = None  # the window's returns, asset by row
    notes: tuple[str, ...] = ()  # where the data could not give what was asked for
    index_name: str | None = None  # that of the last asset of `extended`, where it is an index
    left_out_index: str | None = None  # why there is none, though an index was given
    # A replay reads these at few of its dates, if any, so they are worked out when asked for.
    find_warnings: Callable[[], tuple[Message, ...]] = tuple
    extend: Callable[[], "Estimates"] | None = None

    @property
    def tickers(self) -> pd.Index:
        return self.cov.tickers

    @property
    def historical_mu(self) -> pd.Series:
        """The plain mean return of the window, to show beside `mu`."""
        return self.mu if self.sample_mean is None else self.sample_mean

    @cached_property
    def warnings(self) -> tuple[Message, ...]:
        return self.find_warnings()

    @property
    def extended(self) -> "Estimates":
        """The same, and then any other assets that were asked for, and last the index."""
        return self._extension or self

    @cached_property
    def _extension(self) -> "Estimates | None":
        """Never `self`, as that cycle would keep Σ in memory until the garbage is collected."""
        return self.extend() if self.extend else None

    def settled(self) -> "Estimates":
        """Return the figures alone, with no way back to the prices."""
        return replace(self, find_warnings=tuple, extend=None)
