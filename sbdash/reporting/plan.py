"""A plan: the study's data with their words."""

from sbdash.market.dataset import Dataset
from sbdash.reporting import sentences
from sbdash.reporting.worded import Worded, worded_as
from sbdash.settings.schema import Settings
from sbdash.studies.plan import SolvedPlan, solve_plan
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.yardstick import Yardstick


class Plan(SolvedPlan, Worded):
    @property
    def verdict(self) -> str:
        return sentences.verdict(self.optimality)

    @property
    def credit(self) -> str:
        return sentences.credit(self.report, Yardstick.of_utility(self.settings))


def plan_study(dataset: Dataset, settings: Settings, progress: Progress = no_progress) -> Plan:
    with sentences.worded_errors():
        return worded_as(Plan, solve_plan(dataset, settings, progress))
