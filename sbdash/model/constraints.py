"""Linear constraints: low ≤ Σ coefficient × feature ≤ high, over one period's positions."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from math import inf
from typing import Any, ClassVar, Literal, Self

import numpy as np

from sbdash.model.objective import Cost
from sbdash.model.terms import LIMIT_TOLERANCE, Coefficients, Feature, Period, Step, Term


@dataclass(frozen=True, eq=False, kw_only=True)
class Constraint(Term):
    measure: ClassVar[Literal["weight", "count", "score"]] = "weight"
    phrase: ClassVar[str]  # follows "at least" or "at most"; may use {amount}, {s} and {label}
    counts_paid: ClassVar[bool] = False  # whether earlier periods' `Step.paid` adds to its level
    low: float = -inf
    high: float = inf
    label: Any = None  # tells several of one kind apart

    @abstractmethod
    def coefficients(self) -> Coefficients: ...

    def add_to(self, period: Period) -> None:
        period.rows.append(self)

    def by_asset(self, step: Step) -> np.ndarray:
        """What each position adds to the level."""
        return step.weighted(self.coefficients())

    def level(self, step: Step) -> float:
        return float(self.by_asset(step).sum()) + self.counts_paid * step.paid

    def levels_after(self, step: Step, moves: np.ndarray) -> np.ndarray:
        """By asset: the level if that asset alone moved by this much weight."""
        return self.level(step) + (self.by_asset(step.moved(moves)) - self.by_asset(step))

    def admits(self, level: Any) -> Any:
        return (self.low - LIMIT_TOLERANCE <= level) & (level <= self.high + LIMIT_TOLERANCE)

    def sides(self) -> list[Self]:
        """The floor and the cap as constraints of their own, where there is one."""
        floor = [replace(self, high=inf)] if self.low > -inf else []
        return floor + ([replace(self, low=-inf)] if self.high < inf else [])


class Invested(Constraint):
    argument, phrase = "invested", "{amount} invested"

    def coefficients(self) -> Coefficients:
        return {Feature.NET: 1.0}


class Cardinality(Constraint):
    argument, measure, phrase = "names", "count", "{amount} holding{s}"

    def coefficients(self) -> Coefficients:
        return {Feature.HELD: 1.0}


@dataclass(frozen=True, eq=False)
class GroupLimit(Constraint):
    argument, phrase = "groups", "{amount} in {label}"
    members: np.ndarray  # true for each asset in the group

    def coefficients(self) -> Coefficients:
        return {Feature.NET: self.members}


@dataclass(frozen=True, eq=False)
class Exposure(Constraint):
    argument, measure, phrase = "exposures", "score", "{amount} of {label}"
    loadings: np.ndarray

    def coefficients(self) -> Coefficients:
        return {Feature.NET: self.loadings}


class GrossExposure(Constraint):
    argument, phrase = "gross", "{amount} of gross exposure"

    def coefficients(self) -> Coefficients:
        return {Feature.NET: 1.0, Feature.SHORT: 2.0}  # |x| = x + 2·max(−x, 0)


class Turnover(Constraint):
    argument, phrase = "turnover", "{amount} of turnover"

    def coefficients(self) -> Coefficients:
        return {Feature.TURNOVER: 1.0}


class TradeCount(Constraint):
    argument, measure, phrase = "max_trades", "count", "{amount} trade{s}"

    def coefficients(self) -> Coefficients:
        return {Feature.TRADED: 1.0}


@dataclass(frozen=True, eq=False)
class SelfFinancing(Constraint):
    """What is invested, plus these trading costs and those paid earlier, fits in the budget.

    Several in one period are limits on one budget, which pays once, so they name the same costs.
    """

    argument, phrase = "self_financing", "{amount} invested and paid in trading costs"
    counts_paid = True
    costs: tuple[Cost, ...]

    def coefficients(self) -> Coefficients:
        rates: Coefficients = {Feature.NET: 1.0}
        for cost in self.costs:
            rates[cost.feature] = rates.get(cost.feature, 0.0) + cost.rate
        return rates

    def paid(self, step: Step) -> float:
        return -sum(cost.utility(step) for cost in self.costs)

    def reordered(self, order: np.ndarray) -> Self:
        return replace(self, costs=tuple(cost.reordered(order) for cost in self.costs))
