"""What the results of Allocate, Plan and Frontier have in common."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from sbdash.studies.rebalance.forecast import ExAnteStatistics
from sbdash.studies.rebalance.formulation import Formulation
from sbdash.studies.rebalance.snapshot import Snapshot
from sbdash.studies.result import StudyResult


@dataclass(frozen=True, eq=False, repr=False)
class OneDateResult(StudyResult):
    formulation: Formulation
    is_hindsight: bool  # real prices follow the date, so the list of tickers knows who survived

    @property
    def snapshot(self) -> Snapshot:
        """All that was known on the date."""
        return self.formulation.book.snapshot

    @property
    def date(self) -> pd.Timestamp | None:
        """The close that was used; None where the dataset has only μ and Σ."""
        return self.snapshot.date

    @property
    def annualised(self) -> bool:
        """False with the paper's estimator, whose figures are per row of prices."""
        return self.snapshot.estimates.years == 1

    @property
    def currency(self) -> str | None:
        """That of the prices; None where it is not known."""
        return self.snapshot.currency

    @property
    def left_out(self) -> dict[str, str]:
        """Why each ticker could not be estimated."""
        return self.snapshot.estimates.left_out

    @property
    def benchmark_name(self) -> str | None:
        """None where there is no benchmark."""
        benchmark = self.snapshot.forecast.benchmark
        return None if benchmark is None else benchmark.name

    @cached_property
    def benchmark(self) -> ExAnteStatistics | None:
        """The benchmark's own estimates."""
        return self.snapshot.forecast.benchmark_statistics()

    @cached_property
    def equal_weight(self) -> ExAnteStatistics:
        """The estimates of 1/N in each candidate."""
        return self.formulation.statistics(self.formulation.equal_weights)

    @cached_property
    def current(self) -> ExAnteStatistics | None:
        """The estimates of today's holdings; None if there are none."""
        weights = self.formulation.book.weights
        return self.formulation.statistics(weights) if weights.any() else None

    @cached_property
    def limits(self) -> tuple[str, ...]:
        """Every limit in force, in words."""
        return tuple(limit.line for limit in self.formulation.limits_in_force())
