"""Rules on single positions: which numbers of units each asset may take."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sbdash.model.terms import LIMIT_TOLERANCE, Period, Term


class Rule(Term):
    phrase: ClassVar[str]  # may use {amount} and {tickers}

    @abstractmethod
    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray: ...

    def stated(self) -> np.ndarray:
        """The units that its phrase quotes, by asset; NaN where it says nothing of that asset."""
        return np.full(1, np.nan)

    def lifted(self) -> "Rule | None":
        """What stands in its place while a conflict is sought without it."""
        return None


class WholeUnits(Rule):
    argument, phrase = "unit", "whole units of {amount}"

    def add_to(self, period: Period) -> None:
        period.whole = True

    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray:
        """Fractions are scored like any other units, as equal weight needs."""
        return np.ones(len(units), dtype=bool)

    def stated(self) -> np.ndarray:
        return np.ones(1)


@dataclass(frozen=True, eq=False)
class Size(Rule):
    """A number of units for each asset, which `Period` holds under the argument's name."""

    units: np.ndarray

    def add_to(self, period: Period) -> None:
        setattr(period, self.argument, self.units)

    def stated(self) -> np.ndarray:
        return np.where(self.units > 0, self.units, np.nan) if self.units.any() else self.units


class MaxUnits(Size):
    argument, phrase = "max_units", "a largest position of {amount}"

    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray:
        return units <= self.units


class MaxShort(Size):
    argument, phrase = "max_short", "a largest short position of {amount}"

    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray:
        return units >= -self.units

    def lifted(self) -> Rule:
        return MaxShort(np.where(self.units > 0, np.inf, 0.0))


class MinUnits(Size):
    argument, phrase = "min_units", "must hold {tickers} (at least {amount})"

    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray:
        return (self.units == 0) | (units >= self.units)


class MinHeld(Size):
    argument, phrase = "min_held", "a smallest position of {amount}"

    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray:
        return (units == 0) | (np.abs(units) >= self.units)


class MinTrade(Size):
    """A position may always be closed, however small it is."""

    argument, phrase = "min_trade", "a smallest trade of {amount}"

    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray:
        large = np.abs(units - before) >= self.units - LIMIT_TOLERANCE
        return (units == before) | (units == 0) | large


class BuyOnly(Rule):
    argument, phrase = "buy_only", "no sales"

    def add_to(self, period: Period) -> None:
        period.buy_only[:] = True

    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray:
        return units >= before


@dataclass(frozen=True, eq=False)
class Frozen(Rule):
    """These assets cannot be traded. They stay as they are, whatever the other rules say."""

    argument, phrase = "frozen", "no trade in {tickers}"
    assets: np.ndarray

    def add_to(self, period: Period) -> None:
        period.frozen |= self.assets

    def allows(self, units: np.ndarray, before: np.ndarray) -> np.ndarray:
        return ~self.assets | (units == before)

    def stated(self) -> np.ndarray:
        return np.where(self.assets, 0.0, np.nan)


@dataclass(frozen=True, eq=False)
class KeepHoldings(Term):
    """Lets a holding that is not a whole number of units stay as it is.

    The caller says where that meets its limits, which it may know more exactly than whole units
    do. With `whole_trades`, a position moves from its holding by whole units, or is closed.
    """

    argument = "current"
    may_stay: np.ndarray
    whole_trades: bool = False

    def add_to(self, period: Period) -> None:
        period.may_stay |= self.may_stay
        period.whole_trades[:] = self.whole_trades
