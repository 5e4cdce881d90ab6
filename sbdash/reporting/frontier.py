"""A frontier: the study's data with their words."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.messages import Remedy
from sbdash.reporting import display, verdicts
from sbdash.reporting.tax_frontier import TaxFrontier
from sbdash.reporting.worded import Worded, equal_weight_once, worded_as
from sbdash.settings.field_types import percent
from sbdash.settings.schema import Settings
from sbdash.studies.frontier import SolvedFrontier, solve_frontier
from sbdash.studies.frontier.tax import is_taxable, refuse_untaxed_target, solve_tax_frontier
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.rebalance import statistics_table

_PICKS = {
    "min-risk": "Least risk",
    "max-sharpe": "Best Sharpe ratio",
    "track": "Least tracking error",
}


class Frontier(SolvedFrontier, Worded):
    """`portfolios` also has a `verdict`."""

    def pick_label(self, goal: str) -> str:
        """Return what this goal's pick is called."""
        if goal in _PICKS:
            return _PICKS[goal]
        whose = "equal weight's " * (self.settings.target_volatility is None)
        return f"Best within {whose}{percent(self.picks[goal].changes['target_volatility'])} risk"

    @cached_property
    def picked(self) -> pd.DataFrame:
        """By goal that could be met, with the columns of `portfolios`."""
        rows = {
            goal: asdict(solved.statistics)
            | {
                "names": np.count_nonzero(solved.weights),
                "invested": solved.weights.sum(),
                "proven": solved.proven,
                "verdict": verdicts.verdict(
                    solved.optimality, ObjectiveDisplay.of(solved.formulation.mandate.settings)
                ),
            }
            for goal, pick in self.picks.items()
            if (solved := pick.solved)
        }
        table = pd.DataFrame(rows.values(), pd.Index(rows, name="goal"), self.portfolios.columns)
        return table.drop(columns="utility")  # each goal has its own

    @property
    def alternatives(self) -> pd.DataFrame:
        """The estimates of the holdings, equal weight and the benchmark, where they apply."""
        rows = {name: getattr(self, name) for name in ("current", "equal_weight", "benchmark")}
        return equal_weight_once(statistics_table(rows, "portfolio"), self).drop(columns="utility")

    @property
    def unmet(self) -> dict[str, str]:
        """By goal that could not be met: why."""
        return {
            goal: str(pick.outcome)
            for goal, pick in self.picks.items()
            if isinstance(pick.outcome, InputError)
        }

    def blocks(self, spell: Callable[[Remedy], str]) -> list[display.Block]:
        """`spell` writes the settings of a pick as the reader would type them."""
        picks = [
            f"{self.pick_label(goal)}: {self.unmet.get(goal) or spell(pick.changes)}"
            for goal, pick in self.picks.items()
        ]
        return [
            display.headline(self.date, f"{len(self.portfolios)} values of γ"),
            *self.warnings,
            display.Table("", self.portfolios.drop(columns="proven")),
            display.Table("Picks", self.picked.drop(columns="proven")),
            display.Table("To compare with", self.alternatives.rename(self.labels)),
            display.Table(f"What more bits buy, at γ = {self.settings.gamma:g}", self.bits),
            display.remarks([*picks, *self.notes], self.left_out),
        ]


def frontier_study(
    dataset: Dataset, settings: Settings, progress: Progress = no_progress
) -> Frontier | TaxFrontier:
    """Sweep γ, or for a taxable account the weight of the tax, and word the result."""
    if is_taxable(settings):
        taxed = solve_tax_frontier(dataset, settings, progress)
        shown = ObjectiveDisplay.of(settings)
        words = [verdicts.verdict(optimality, shown) for optimality in taxed.optimality.values()]
        return worded_as(TaxFrontier, taxed, portfolios=taxed.portfolios.assign(verdict=words))
    refuse_untaxed_target(settings)
    found = solve_frontier(dataset, settings, progress)
    words = [verdicts.verdict(optimality) for optimality in found.optimality.values()]
    return worded_as(Frontier, found, portfolios=found.portfolios.assign(verdict=words))
