"""A plan: the study's data with their words."""

from sbdash.market.dataset import Dataset
from sbdash.reporting import display, verdicts
from sbdash.reporting.worded import Worded, worded_as
from sbdash.settings.schema import Settings
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.plan import AT_ONCE, NO_TRADES, SolvedPlan, solve_plan
from sbdash.studies.progress import Progress, no_progress


class Plan(SolvedPlan, Worded):
    """The trades of the next few periods, with their verdict in words."""

    @property
    def verdict(self) -> str:
        """Such as "proven optimal" or "within 0.03% of optimal"."""
        return verdicts.verdict(self.optimality)

    @property
    def credit(self) -> str:
        """What the polish and the proof added to SB's answer."""
        return verdicts.credit(self.report, ObjectiveDisplay.of_utility(self.settings))

    def blocks(self) -> list[display.Block]:
        """The result for a person, in reading order."""
        span = f"{self.settings.periods} × one {self.settings.every}"
        weights = self.weights.rename({0: "now"}).T.rename_axis(index="ticker", columns=None)
        gains = (
            f"Utility {self.optimality.value:.6f}: {self.gain_over(AT_ONCE):+.6f} over "
            f"trading all at once, and {self.gain_over(NO_TRADES):+.6f} over not trading."
        )
        return [
            display.headline(self.date, span, self.verdict),
            *self.warnings,
            display.Table("Weights by period", weights, "{:.2%}"),
            display.Table("Estimates", self.figures.rename({0: "now"})),
            display.Table("Cash", display.cash_table(self.trades, self.settings.deposit)),
            display.remarks([gains, self.credit, *self.notes], self.left_out),
        ]


def plan_study(dataset: Dataset, settings: Settings, progress: Progress = no_progress) -> Plan:
    """Solve a plan, and return it with its words."""
    return worded_as(Plan, solve_plan(dataset, settings, progress))
