"""What the allocate study returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.solver.results import Report
from sbdash.studies.allocate import composition
from sbdash.studies.allocate.realised import RealisedPerformance
from sbdash.studies.notes import Limit, Note
from sbdash.studies.rebalance import Figures, Optimality, Rebalance, StudyResult, TradeList


@dataclass(frozen=True, eq=False, repr=False)
class SolvedAllocation(StudyResult):
    rebalance: Rebalance
    # One row for every candidate, by ticker:
    #   sector, units, weight (a share of the capital), expected_return, volatility,
    #   risk_share (of the portfolio's variance),
    #   add_unit and drop_unit (the change in utility, whatever the limits; NaN where none can go),
    #   reason (why it is in or out);
    # and where they exist: name, historical_return, current_weight, benchmark_weight, active_weight
    assets: pd.DataFrame
    equal_weight: Figures
    current: Figures | None  # of today's holdings
    realised: RealisedPerformance | None  # None where no price follows the date
    binding_limits: tuple[Limit, ...]
    empty_cause: Note | None  # where nothing is held

    @property
    def portfolio(self) -> Figures:
        return self.rebalance.figures

    @property
    def report(self) -> Report[pd.Series]:
        """The solution, SB's own answer, the timings and the trajectories."""
        return self.rebalance.report

    @property
    def optimality(self) -> Optimality:
        return self.rebalance.optimality

    @property
    def trades(self) -> TradeList | None:
        """With Whole shares, or once there are holdings or cash."""
        return self.rebalance.trades

    @property
    def weights(self) -> pd.Series:
        return self.assets["weight"]

    @property
    def cash(self) -> float:
        """The share of the capital that is not invested, with the proceeds of short sales."""
        return round(1 - float(self.weights.sum()), 12) + 0.0

    @property
    def gross(self) -> float:
        return float(np.abs(self.weights).sum())

    @cached_property
    def held(self) -> pd.DataFrame:
        """The rows of `assets` that are held: the largest first, and so the shorts last."""
        return self.assets[self.weights != 0].sort_values("weight", ascending=False, kind="stable")

    @cached_property
    def changes(self) -> pd.DataFrame | None:
        """With holdings: the current and the proposed weight, and the change, by ticker."""
        return composition.changes(self.rebalance)

    @cached_property
    def sectors(self) -> pd.DataFrame | None:
        """weight, risk_share, the limits low and high, and perhaps current and benchmark."""
        return composition.sectors(self.rebalance, self.assets)

    @cached_property
    def exposures(self) -> pd.DataFrame | None:
        """For beta and each score: value, low and high, and perhaps current and benchmark."""
        return composition.exposures(self.rebalance, self.current.beta if self.current else None)

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """Of the largest holdings."""
        return composition.correlations(self.rebalance)
