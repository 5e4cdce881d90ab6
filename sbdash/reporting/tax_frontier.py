"""A frontier of tax against closeness: the study's data with their words."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from sbdash.messages import Remedy
from sbdash.reporting import display
from sbdash.reporting.worded import Worded
from sbdash.settings.field_types import money
from sbdash.studies.frontier.tax import SolvedTaxFrontier


class TaxFrontier(SolvedTaxFrontier, Worded):
    """`portfolios` also has a `verdict`."""

    @property
    def measure_name(self) -> str:
        """The measure of closeness in words: drift or tracking error."""
        return self.measure.replace("_", " ")

    @property
    def now(self) -> float:
        """The drift or the tracking error of today's holdings."""
        return asdict(self.current)[self.measure] if self.current else float("nan")

    @property
    def outcome(self) -> str:
        """The two ends of the frontier beside today's holdings, in sentences."""
        closest, cheapest = (
            f"{row[self.measure]:.2%} for {money(row['tax'], self.currency)}".replace("-", "−")
            for _, row in self.portfolios.iloc[[0, -1]].iterrows()
        )
        return (
            f"The {self.measure_name} is {self.now:.2%} now. With no regard to tax it falls to "
            f"{closest} of tax; with the most regard it is {cheapest}."
        )

    def blocks(self, spell: Callable[[Remedy], str]) -> list[display.Block]:
        """`spell` writes settings as the reader would type them."""
        recipe = f"For one of these portfolios: {spell(self.chosen | {'tax_weight': 'WEIGHT'})}"
        return [
            display.headline(self.date, f"{len(self.portfolios)} weights of the tax"),
            *self.warnings,
            self.outcome,
            display.Table("", self.portfolios.drop(columns="proven")),
            display.remarks([recipe, *self.notes], self.left_out),
        ]


def by_kind(
    ordinary: Callable[[Any], Any] | None, taxed: Callable[[Any], Any] | None
) -> Callable[[Any], Any]:
    """Return a function of either kind of frontier. It gives None for a kind that has none."""

    def either(result: Any) -> Any:
        chosen = taxed if isinstance(result, TaxFrontier) else ordinary
        return None if chosen is None else chosen(result)

    return either
