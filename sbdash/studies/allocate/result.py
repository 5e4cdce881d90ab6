"""What the allocate study returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.solver.results import Report
from sbdash.studies.allocate import composition
from sbdash.studies.allocate.compared import compared_portfolios
from sbdash.studies.allocate.downside import Downside, downside
from sbdash.studies.allocate.drift import drift
from sbdash.studies.allocate.realised import RealisedPerformance
from sbdash.studies.allocate.stability import Stability, stability, why_no_stability
from sbdash.studies.allocate.standard_error import standard_error
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.rebalance import (
    Decision,
    ExAnteStatistics,
    OneDateResult,
    Optimality,
    TradeList,
)


@dataclass(frozen=True, eq=False, repr=False)
class SolvedAllocation(OneDateResult):
    """The best portfolio on one date, and the data that explain it."""

    dataset: Dataset
    decision: Decision
    # One row for every candidate and every other holding that is kept, by ticker:
    #   sector, units, weight (a share of the capital), expected_return, volatility,
    #   risk_share (of the portfolio's variance),
    #   add_unit and drop_unit (the change in utility, whatever the limits; NaN where none can go),
    #   reason (why it is in or out);
    # and where they exist: name, historical_return, current_weight, benchmark_weight, active_weight
    assets: pd.DataFrame
    realised: RealisedPerformance | None  # None where no price follows the date

    @property
    def portfolio(self) -> ExAnteStatistics:
        """The portfolio's expected return, volatility and other estimates."""
        return self.decision.statistics

    @property
    def standard_error(self) -> float | None:
        """That of the expected return; None where that is not estimated from past returns."""
        return standard_error(self.decision)

    @property
    def report(self) -> Report[pd.Series]:
        """The solution, SB's own answer, the timings and the trajectories."""
        return self.decision.report

    @property
    def optimality(self) -> Optimality:
        """The status, value and bound of what the goal maximises."""
        return self.decision.optimality

    @property
    def trades(self) -> TradeList | None:
        """The orders, with Whole shares or once there are holdings or cash."""
        return next(iter(self.decision.trades), None)

    @property
    def weights(self) -> pd.Series:
        """Shares of the account's value before trading, by ticker."""
        return self.assets["weight"]

    @property
    def invested(self) -> float:
        """The net weight: longs less shorts."""
        return round(float(self.weights.sum()), 12) + 0.0

    @property
    def cash(self) -> float:
        """The share of the capital that is left in cash, after the fees and any short sales."""
        return self.decision.cash

    @property
    def gross(self) -> float:
        """Longs plus shorts."""
        return float(np.abs(self.weights).sum())

    @cached_property
    def binding(self) -> tuple[str, ...]:
        """The limits that the portfolio sits against, in words."""
        return tuple(limit.line for limit in self.decision.sensitivity.binding())

    @property
    def why_empty(self) -> str | None:
        """Why nothing is held, where that is so."""
        return next((m.message for m in self.messages if m.kind.startswith("empty-")), None)

    @cached_property
    def held(self) -> pd.DataFrame:
        """The rows of `assets` that are held: the largest first, and so the shorts last."""
        return self.assets[self.weights != 0].sort_values("weight", ascending=False, kind="stable")

    @cached_property
    def changes(self) -> pd.DataFrame | None:
        """With holdings: the current and the proposed weight, and the change, by ticker."""
        return composition.changes(self.decision)

    @cached_property
    def sectors(self) -> pd.DataFrame | None:
        """weight, risk_share, the limits low and high, and perhaps current and benchmark."""
        return composition.sectors(self.decision, self.assets)

    @cached_property
    def exposures(self) -> pd.DataFrame | None:
        """For beta and each score: value, low and high, and perhaps current and benchmark."""
        return composition.exposures(self.decision, self.current.beta if self.current else None)

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """The correlations of the largest holdings."""
        return composition.correlations(self.decision)

    @cached_property
    def drift(self) -> pd.DataFrame | None:
        """With a target: target, current, proposed, drift_before and drift_after; cash is last."""
        return drift(self.decision)

    @property
    def wash_bars(self) -> pd.DataFrame:
        """What the wash rule `barred`, by ticker, and `until` which day."""
        return self.decision.wash_bars

    @cached_property
    def downside(self) -> Downside | None:
        """These weights through the history up to the date. See `why_no_downside` if it is None."""
        if self.dataset.prices is None or self.held.empty:
            return None
        portfolios, index = compared_portfolios(self.dataset, self.decision)
        prices = self.dataset.prices.loc[: self.date]
        index = None if index is None else index.loc[: self.date]
        tail = 1 - self.settings.cvar_level
        return downside(prices, portfolios, index, self.settings.risk_free, tail)

    @property
    def why_no_downside(self) -> str | None:
        """Why `downside` does not apply, where that is so."""
        if self.downside is not None:
            return None
        if self.dataset.prices is None:
            return "μ and Σ are given outright, so there is no history to look back on."
        if self.held.empty:
            return "The portfolio is all cash, which cannot fall."
        return "The holdings have too few prices in common before this date to show a downside."

    @property
    def stability(self) -> Stability | None:
        """The portfolios of 100 resampled windows. See `why_no_stability` if it is None."""
        return self.resample()

    def resample(self, progress: Progress = no_progress) -> Stability | None:
        """Return `stability`, which is worked out once. `progress` may raise, to cancel that."""
        # A cached property could take no argument.
        if "_stability" not in vars(self) and not self.why_no_stability:
            vars(self)["_stability"] = stability(self.dataset, self.decision, progress)
        return vars(self).get("_stability")

    @property
    def why_no_stability(self) -> str | None:
        """Why `stability` does not apply, where that is so."""
        return why_no_stability(self.dataset, self.settings)
