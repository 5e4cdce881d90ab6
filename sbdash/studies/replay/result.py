"""What a replay finds, as data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.studies.replay import statistics
from sbdash.studies.replay.attribution import by_sector
from sbdash.studies.replay.taxes import TaxRecord
from sbdash.studies.result import StudyResult

_LEVEL = 5e-5  # yearly growth rates this close are shown as equal


@dataclass(frozen=True, eq=False)
class Draft:
    """A replay that is still running. Of its values, only the first `rows` are known."""

    dates: pd.DatetimeIndex
    rows: int
    values: dict[str, np.ndarray]  # "portfolio", "equal_weight" and perhaps "index"
    index_name: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(StudyResult):
    """The strategies are "portfolio", "equal_weight", "index" (if there is one), "benchmark" (if
    it is neither of those), "buy_and_hold", "risk_parity" and, if taxable, "ignoring_tax".
    """

    # Date by strategy, from 1. A row's value is taken before that row's trades and their costs.
    # Deposits and withdrawals do not move it.
    value: pd.DataFrame
    balance: pd.DataFrame  # the same in money, with the flows of all the dates before
    flows: pd.Series  # by rebalance: the money put in, from the opening capital on
    # Rebalance by every ticker that is ever held, as shares of the value. The rest is cash.
    weights: pd.DataFrame
    # By rebalance: names, invested (net), turnover (bought plus sold) and cost as shares of the
    # value, equal_weight_turnover, solved, proven, sb_alone (SB's own answer was not bettered),
    # orders, gross, borrow_cost (until the next), breach (a limit that drift had broken was left
    # so), predicted_volatility, predicted_tracking_error, and note (why the holdings were kept, or
    # why all is cash).
    rebalances: pd.DataFrame
    # By strategy: cagr, volatility, sharpe, max_drawdown, turnover and costs (both per year),
    # sortino, cvar, and beta, tracking_error and information_ratio against `benchmark`. With a
    # deposit, also money_weighted_return.
    stats: pd.DataFrame
    yearly: pd.DataFrame  # calendar year by strategy; the first and last may be parts of a year
    # By ticker, and then "(cash)" and "(costs)": sector, the mean weight and benchmark_weight (NaN
    # where the members of `baseline` are not known), and the contribution to `lead`.
    attribution: pd.DataFrame
    # By baseline: the portfolio's Sharpe ratio less its own (difference), and its low and high.
    sharpe_differences: pd.DataFrame
    risk: pd.DataFrame  # volatility and, with a benchmark set, tracking_error: predicted, realised
    left_out: pd.DataFrame  # by ticker: at how many rebalances, the last of them, and the reason
    events: pd.DataFrame  # by date: ticker, event (halted, delisted, relisted, worthless), weight
    tax: TaxRecord | None  # of a taxable account
    sectors: dict[str, str]  # of the tickers in `weights`
    index_name: str | None
    benchmark: str  # the strategy that relative figures are measured against
    benchmark_name: str | None  # None unless the settings have a benchmark
    baseline: str  # the strategy that `lead` is over: the benchmark if one is set, or equal weight
    holds_own: bool  # "buy_and_hold" is the analyst's holdings, and not the first portfolio
    ruined: bool  # the value reached zero on the last row
    exhausted: bool  # on the last row, a withdrawal took all that was left
    quoted: np.ndarray  # by date: whether the benchmark has a close of its own
    currency: str | None
    limits: tuple[str, ...]  # in words, as they were at the last rebalance that was solved

    @property
    def drawdown(self) -> pd.DataFrame:
        """The fall from the highest value so far, by date and strategy."""
        return statistics.drawdown(self.value)

    @cached_property
    def rolling(self) -> pd.DataFrame:
        """Date by figure (return, volatility, tracking_error) and strategy, over `rolling_rows`."""
        figures = {
            "return": statistics.rolling_return(self.value),
            "volatility": statistics.rolling_volatility(self.value),
            "tracking_error": statistics.rolling_volatility(
                self.value, self.benchmark, self.quoted
            ),
        }
        return pd.concat(figures, axis=1).iloc[self.rolling_rows :]

    @property
    def rolling_rows(self) -> int:
        """The number of rows that each of the `rolling` figures covers."""
        return statistics.rolling_rows(self.value.index)

    @property
    def lead(self) -> float:
        """The portfolio's yearly growth less that of the benchmark, or else of equal weight."""
        lead = float(self.stats.at["cagr", "portfolio"] - self.stats.at["cagr", self.baseline])
        return lead if abs(lead) >= _LEVEL else 0.0

    @property
    def sector_attribution(self) -> pd.DataFrame:
        """The parts of `attribution`, added up by sector."""
        return by_sector(self.attribution)
