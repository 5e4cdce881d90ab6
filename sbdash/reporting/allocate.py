"""`sbdash.allocate`, and its result: the study's data with their words."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.messages import warn
from sbdash.reporting import display, trust, verdicts
from sbdash.reporting.keywords import read_keywords
from sbdash.reporting.worded import Worded, equal_weight_once, worded_as
from sbdash.settings.schema import Settings
from sbdash.studies.allocate import SolvedAllocation, solve_allocation
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.rebalance import statistics_table
from sbdash.wording import counted

_SHOWN = (
    *("name", "units", "current_weight", "weight", "active_weight"),
    *("historical_return", "expected_return", "volatility", "risk_share"),
)


class Allocation(SolvedAllocation, Worded, display.Printable):
    """The best portfolio on one date. Print it, or end a notebook's cell with it."""

    @property
    def verdict(self) -> str:
        """Such as "proven optimal", "within 0.03% of optimal" or "not proven"."""
        return verdicts.verdict(self.optimality, ObjectiveDisplay.of(self.settings))

    @property
    def credit(self) -> str:
        """What the polish and the proof added to SB's answer."""
        return verdicts.credit(self.report, ObjectiveDisplay.of(self.settings))

    @property
    def figures(self) -> pd.DataFrame:
        """The estimates of the portfolio, beside those of each alternative."""
        rows = {
            "portfolio": self.portfolio,
            "current": self.current,
            "equal_weight": self.equal_weight,
            "benchmark": self.benchmark,
        }
        return statistics_table(rows, "portfolio", in_full=True)

    @property
    def drift_before(self) -> float | None:
        """With a target: the account's drift before the orders, as `portfolio.drift` is after."""
        return self.formulation.statistics(self.formulation.book.weights).drift

    def blocks(self) -> list[display.Block]:
        if self.drift is None:
            body = [
                display.Table("", self.held.filter(_SHOWN)),
                *self._estimates(),
                *self._orders(),
            ]
        else:
            body = [*self._orders(), display.Table("Drift", self.drift), *self._estimates()]
        binding = [f"Binding: {limit}" for limit in self.binding]
        remarks = display.remarks([self.credit, *binding, *self.notes], self.left_out)
        return [self._headline(), *self.warnings, *body, remarks]

    def _headline(self) -> str:
        gross = f", {self.gross:.1%} gross" if (self.weights < 0).any() else ""
        facts = [
            f"{len(self.held):,} of {len(self.assets):,} held",
            f"{self.invested:z.1%} invested{gross}",
        ]
        if (trades := self.trades) is not None and self.drift is not None:
            drift = f"drift {self.drift_before:.2%} to {self.portfolio.drift:.2%}"
            facts = [counted(len(trades.orders), "order"), drift]
        if trades is not None and trades.tax is not None:
            gain = trades.tax.short_term_gain + trades.tax.long_term_gain
            facts.append(f"gain {gain:z,.2f}, tax {trades.tax.tax:z,.2f}")
        return display.headline(self.date, *facts, self.verdict)

    def _estimates(self) -> Iterator[display.Block]:
        per = "a year" if self.annualised else "per row of prices"
        figures = equal_weight_once(self.figures, self).rename(self.labels)
        if self.drift is not None:
            figures = figures.drop(columns=["active_share", "drift"])
        # The utility of these goals is not a return, so it would mislead beside the others.
        if self.settings.goal in ("target", "min-cvar", "risk-parity"):
            figures = figures.drop(columns="utility")
        yield display.Table(f"Estimates, {per}", figures)
        yield " ".join(filter(None, [trust.standard_error(self), trust.cvar(self)]))
        if self.exposures is not None and (self.settings.exposures or self.settings.beta):
            yield display.Table("Exposures", self.exposures, "{:.4g}")
        if self.realised is not None:
            returns = equal_weight_once(self.realised.returns.T, self).T
            if self.drift is not None:
                returns = returns.rename(columns={"benchmark": "target"})
            yield display.Table("What really happened", returns, "{:.2%}")

    def _orders(self) -> Iterator[display.Block]:
        if (trades := self.trades) is None:
            return
        orders = trades.orders
        yield display.Table("Trades", orders) if len(orders) else "No trade is needed."
        yield display.Table("", display.cash_table([trades], self.settings.deposit), index=False)
        if trades.lots is not None and len(trades.lots):
            yield display.Table("Lots sold", trades.lots)
            yield display.Table("", display.tax_table(trades), index=False)


def allocate(
    prices: pd.DataFrame, *, sectors: Mapping[str, str] | None = None, **settings: Any
) -> Allocation:
    """The best whole-unit portfolio on one date, from the prices up to it.

    The keywords are the dashboard's settings, as in a run file: `date`, `tickers`, `goal`,
    `benchmark`, `sizing`, `gamma`, `bits`, `model`, `views`, `holdings`, `cash`, `cost_bps`, the
    limits and so on. `sectors` maps tickers to sectors, for the limits that need them.

        best = sbdash.allocate(prices, goal="min-risk", max_weight=0.2)
        print(best.verdict, best.held["weight"], best.portfolio.volatility)

    The result's tables are `weights`, `assets`, `held`, `figures`, `changes`, `sectors`,
    `exposures`, `correlations` and `trades.orders`; with a target, `drift`; and with lots,
    `trades.lots` and `wash_bars`. Its `downside` and `stability` are worked out when first read.
    Each of its `warnings` is also raised as a `UserWarning`.
    """
    dataset, chosen, warnings = read_keywords(prices, sectors, settings)
    result = allocate_study(dataset, chosen, trace=False)
    result = replace(result, messages=(*warnings, *result.messages))
    warn(result.warnings)
    return result


def allocate_study(
    dataset: Dataset, settings: Settings, progress: Progress = no_progress, *, trace: bool = True
) -> Allocation:
    """With `trace`, the report keeps SB's trajectories."""
    return worded_as(Allocation, solve_allocation(dataset, settings, progress, trace=trace))
