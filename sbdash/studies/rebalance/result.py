"""What the results of Allocate, Plan and Frontier have in common."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from sbdash.estimates import Caution
from sbdash.settings.schema import Settings
from sbdash.studies.notes import Limit, Note
from sbdash.studies.rebalance.forecast import Figures
from sbdash.studies.rebalance.limits import limits_in_force
from sbdash.studies.rebalance.sizing import SizedProblem


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    settings: Settings
    sized: SizedProblem  # the problem at the settings' own γ; of a plan, its first period
    caveats: tuple[Note, ...]
    cautions: tuple[Note | Caution, ...]  # these change how far to trust the result

    @property
    def date(self) -> pd.Timestamp | None:
        """The close that was used; None where the dataset has only μ and Σ."""
        return self.sized.context.estimates.date

    @property
    def annualised(self) -> bool:
        """False with the paper's estimator, whose figures are per row of prices."""
        return self.sized.context.estimates.years == 1

    @property
    def currency(self) -> str | None:
        return self.sized.context.dataset.currency

    @property
    def left_out(self) -> dict[str, str]:
        """Why, by ticker."""
        return self.sized.context.estimates.left_out

    @property
    def benchmark_name(self) -> str | None:
        benchmark = self.sized.context.forecast.benchmark
        return None if benchmark is None else benchmark.name

    @cached_property
    def benchmark(self) -> Figures | None:
        return self.sized.context.forecast.benchmark_figures()

    @cached_property
    def limits_in_force(self) -> tuple[Limit, ...]:
        return limits_in_force(self.sized)
