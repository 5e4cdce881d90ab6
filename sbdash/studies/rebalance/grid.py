"""The values that a position may take: steps of weight, or whole shares.

A grid only chooses values. It never moves a limit to suit them.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np

from sbdash.errors import InputError
from sbdash.messages import Remedy
from sbdash.model.problem import MOST_UNITS
from sbdash.model.rules import MinTrade, Rule, WholeUnits
from sbdash.model.terms import LIMIT_TOLERANCE
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.field_types import percent
from sbdash.settings.goals import GAMMA_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.book import Book, Outcome
from sbdash.studies.rebalance.limits import Limit, Source, Statement
from sbdash.studies.rebalance.limits.base import AssetLimit
from sbdash.studies.rebalance.limits.positions import (
    Excluded,
    MaxShortWeight,
    MaxWeight,
    MinWeight,
    SizeLimit,
)
from sbdash.studies.rebalance.limits.trading import MinOrder, WholeShares
from sbdash.studies.rebalance.remedies import finer_units


@dataclass(frozen=True, eq=False)
class Grid(ABC):
    """Arrays run over the book's assets, and sizes are shares of the capital."""

    book: Book
    unit: np.ndarray
    bits: int
    _: KW_ONLY
    shrinkage: float = 1.0  # the share of their stated size that the units have
    # Paper's utility is in whole units, which makes it this many times that of the weights.
    utility_scale: float = 1.0

    @abstractmethod
    def units(self, shares: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def shares(self, units: np.ndarray) -> np.ndarray: ...

    def limits(self, stated: Sequence[Limit], may_stay: np.ndarray) -> Iterator[Limit]:
        """Yield the limits that come with the grid itself."""
        yield from ()

    def shrunk(self, share: float) -> Self:
        """Return the grid with its units cut to this share of their size, to make room for fees."""
        return self

    def _unless_kept(self, units: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """A position that is not traded keeps its exact number of shares."""
        stays = np.abs(units - self.units(self.book.shares)) < LIMIT_TOLERANCE
        return np.where(stays & (units != 0), self.book.shares, shares)


@dataclass(frozen=True, eq=False)
class ShareGrid(Grid):
    """A position is what is held now, plus or minus whole lots; or nothing."""

    lots: np.ndarray  # the shares in a unit
    stated_lots: np.ndarray

    def units(self, shares: np.ndarray) -> np.ndarray:
        return shares / self.lots

    def shares(self, units: np.ndarray) -> np.ndarray:
        return self._unless_kept(units, (units * self.lots).round(9))


@dataclass(frozen=True, eq=False)
class WeightGrid(Grid):
    """A position is a whole number of steps, or what is held now."""

    source: Source  # the setting that sizes a step
    top: int | None = None  # the most steps, where the bits count them
    shrinks: np.ndarray | bool = True  # false where smaller steps could not reach the asset's floor

    def units(self, shares: np.ndarray) -> np.ndarray:
        units = shares * self.book.prices / self.book.capital / self.unit
        is_whole = (np.abs(units - units.round()) < LIMIT_TOLERANCE) & (units.round() != 0)
        return np.where(is_whole, units.round(), units)

    def shares(self, units: np.ndarray) -> np.ndarray:
        return self._unless_kept(units, units * self.unit * self.book.capital / self.book.prices)

    def limits(self, stated: Sequence[Limit], may_stay: np.ndarray) -> Iterator[Limit]:
        book = self.book
        yield Steps(source=self.source, weights=self.unit)
        for kind in (MaxWeight, MaxShortWeight) if self.top else ():
            # Where the bits cannot count up to a cap, they are the cap. A larger holding may stay.
            is_cut = whole_units_in(sizes_of(book, stated, kind), self.unit) > self.top
            most = dict(zip(book.tickers[is_cut], self.top * self.unit[is_cut], strict=True))
            if len(sizes := set(most.values())) == 1 and is_cut[book.is_candidate].all():
                yield kind(source=Source(self.source.setting, sizes.pop()), tolerated=True)
            elif most:
                yield kind(source=Source(self.source.setting), own=most, tolerated=True)
        if may_stay.any() and not any(isinstance(limit, MinOrder) for limit in stated):
            yield NoDust(source=Source("min_order", automatic=True), weights=book.dust * may_stay)

    def shrunk(self, share: float) -> Self:
        return replace(self, unit=self.unit * np.where(self.shrinks, share, 1.0), shrinkage=share)


@dataclass(frozen=True, eq=False, kw_only=True)
class GridLimit(AssetLimit):
    """It comes of the sizing and not of the mandate, so the audit has nothing to check."""

    weights: np.ndarray

    def sizes(self, tickers: Any) -> np.ndarray:
        return np.where(self.weights > 0, self.weights, np.nan)

    def breaks(self, outcome: Outcome) -> np.ndarray:
        return np.zeros(len(self.weights), dtype=bool)

    def statement(self, book: Book, term: Any, at: np.ndarray | None = None) -> Statement | None:
        statement = super().statement(book, term, book.is_candidate if at is None else at)
        return statement and (statement._replace(tickers=()) if at is None else statement)


class Steps(GridLimit):
    phrase = "whole units of {amount}"

    def terms(self, book: Book) -> Iterator[Rule]:
        yield WholeUnits()

    def statement(self, book: Book, term: Any, at: np.ndarray | None = None) -> Statement | None:
        statement, (setting, bits, is_default) = super().statement(book, term), self.source
        if statement is None or setting != "bits":
            return statement
        count = "one bit" if bits == 1 else f"{bits} bits"
        return statement._replace(remarks=(count + ", the default" * is_default,))

    def remedies(self, book: Book, settings: Settings) -> list[Remedy]:
        return [] if settings.sizing == "best-k" else finer_units(settings)


class NoDust(GridLimit):
    phrase, reason = MinOrder.phrase, MinOrder.reason

    def terms(self, book: Book) -> Iterator[Rule]:
        yield MinTrade(self.weights)


def make_grid(book: Book, limits: Sequence[Limit], settings: Settings) -> Grid:
    """Return the grid of the settings' sizing. Capped, Paper and Best K are steps of weight."""
    ones, top = np.ones(len(book.tickers)), 2**settings.bits - 1
    bits = Source("bits", settings.bits, settings.bits == SETTINGS["bits"].default)
    largest, short = (sizes_of(book, limits, kind) for kind in (MaxWeight, MaxShortWeight))
    widest = np.maximum(largest, short)
    match settings.sizing:
        case "capped":
            cap = np.where(largest > 0, largest, np.where(widest > 0, widest, largest.max() or 1.0))
            has_room = smallest_sizes(book, limits) < cap
            return WeightGrid(book, cap / top, settings.bits, bits, top, has_room)
        case "paper":
            capital = float(len(book.snapshot.candidates) * top)
            scale = capital if settings.goal in GAMMA_GOALS else 1.0
            return WeightGrid(book, ones / capital, settings.bits, bits, top, utility_scale=scale)
        case "best-k":
            return WeightGrid(book, ones / settings.k, 1, Source("k", settings.k), 1)
        case "invested":
            _require_step_divides(settings)
            unit = ones * settings.step
            return WeightGrid(book, unit, _bits_for(widest, unit), Source("step", settings.step))
    if book.snapshot.date is None:
        raise InputError(
            "Whole shares needs prices, and this dataset has only expected returns and "
            "covariances. Choose another sizing.",
            field="sizing",
        )
    stated = np.fmax.reduce([e.sizes(book.tickers) for e in limits if isinstance(e, WholeShares)])
    share = book.prices / book.capital
    if settings.goal == "target":  # no cap is in force, but no position goes far beyond its weight
        widest = np.minimum(widest, np.abs([book.benchmark_weights, book.weights]).max(axis=0))
    # A position of more lots than the bits can count is bought in tens of them, or hundreds.
    overflow = np.maximum(whole_units_in(widest, share * stated) / MOST_UNITS, 1)
    lots = stated * 10 ** np.ceil(np.log10(overflow))
    return ShareGrid(book, share * lots, _bits_for(widest, share * lots), lots, stated)


def sizes_of(book: Book, limits: Sequence[Limit], kind: type[SizeLimit]) -> np.ndarray:
    """Return the strictest of these caps on each asset, as they were stated."""
    caps = [each.sizes(book.tickers) for each in limits if isinstance(each, kind | Excluded)]
    strictest = np.fmin.reduce(caps)
    return np.where(np.isnan(strictest), 0.0, strictest)


def smallest_sizes(book: Book, limits: Sequence[Limit]) -> np.ndarray:
    floors = [each.sizes(book.tickers) for each in limits if isinstance(each, MinWeight)]
    return np.fmax.reduce([np.zeros(len(book.tickers)), *floors])


def whole_units_in(weight: Any, unit: Any) -> Any:
    return np.floor(weight / unit + LIMIT_TOLERANCE)


def _bits_for(widest: np.ndarray, unit: np.ndarray) -> int:
    return int(max(whole_units_in(widest, unit).max(), 1)).bit_length()


def _require_step_divides(settings: Settings) -> None:
    total = 1.0 if settings.max_invested is None else settings.max_invested
    if abs(total - round(total / settings.step) * settings.step) > LIMIT_TOLERANCE:
        raise InputError(
            f"Steps of {percent(settings.step)} cannot add up to {percent(total)}. "
            "Choose a step that divides it, such as 1%.",
            field="step",
        )
