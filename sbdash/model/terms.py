"""What a term is: one part of a period's problem, which both the solver and the reports read.

Costs and constraints are linear in a few features of each position, so each states its
coefficients once. It evaluates itself from them, and adds itself to the MIQP from them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

import numpy as np

from sbdash.model.covariance import RiskModel

if TYPE_CHECKING:
    from sbdash.model.constraints import Constraint

# A limit holds if it is met this closely, so that three units of 0.1 fit in 0.3.
LIMIT_TOLERANCE = 1e-9


class Feature(IntEnum):
    """Of a weight x, and of the trade Δx into it."""

    NET = 0  # x
    SHORT = 1  # max(−x, 0)
    HELD = 2  # 1 if x ≠ 0
    TURNOVER = 3  # |Δx|
    IMPACT = 4  # Δx²
    TRADED = 5  # 1 if Δx ≠ 0


Coefficients = dict[Feature, np.ndarray | float]


class Step(NamedTuple):
    """One period's outcome, by asset."""

    weights: np.ndarray
    trades: np.ndarray
    paid: float = 0.0  # the trading costs that earlier periods took from the budget

    def feature(self, feature: Feature) -> np.ndarray:
        values = self.trades if feature >= Feature.TURNOVER else self.weights
        match feature:
            case Feature.NET:
                return values
            case Feature.SHORT:
                return np.maximum(-values, 0.0)
            case Feature.TURNOVER:
                return np.abs(values)
            case Feature.IMPACT:
                return values**2
        return (values != 0).astype(float)

    def moved(self, moves: np.ndarray) -> "Step":
        """A move that undoes a trade or closes a position does so exactly, despite rounding."""
        weights, trades = (
            np.where(np.abs(values + moves) <= 1e-12 * np.abs(moves), 0.0, values + moves)
            for values in (self.weights, self.trades)
        )
        return Step(weights, trades, self.paid)

    def weighted(self, coefficients: Coefficients) -> np.ndarray:
        """Each asset's features, times these coefficients."""
        parts = (rate * self.feature(feature) for feature, rate in coefficients.items())
        return sum(parts, np.zeros(np.shape(self.weights)))


class Period:
    """One period of the MIQP, as its terms fill it in. Sizes are in units, and rates per weight."""

    risk: RiskModel

    def __init__(self, unit: np.ndarray) -> None:
        self.unit, self.gamma, self.constant = unit, 0.0, 0.0
        self.whole = False
        self.reward, self.min_units, self.min_held, self.max_short, self.min_trade = np.zeros(
            (5, len(unit))
        )
        self.max_units = np.full(len(unit), np.inf)
        self.may_stay, self.frozen, self.whole_trades, self.buy_only = np.zeros(
            (4, len(unit)), dtype=bool
        )
        self.costs = np.zeros((len(Feature), len(unit)))
        self.rows: list[Constraint] = []


@dataclass(frozen=True, eq=False)
class Term(ABC):
    """Every array in a term runs over the problem's tickers."""

    argument: ClassVar[str]  # the argument of `Problem` that it stands for

    @abstractmethod
    def add_to(self, period: Period) -> None: ...

    def reordered(self, order: np.ndarray) -> Self:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        by_asset = (np.ndarray, RiskModel)
        return replace(
            self, **{name: v.take(order) for name, v in values.items() if isinstance(v, by_asset)}
        )
