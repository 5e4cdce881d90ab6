"""Limits on figures of the whole account."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import Any, Self

import numpy as np

from sbdash.errors import InfeasibleError, InputError
from sbdash.model import constraints
from sbdash.model.constraints import Constraint
from sbdash.settings.field_types import percent
from sbdash.settings.goals import FULLY_INVESTED_GOALS, RELATIVE_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.book import Book, Outcome
from sbdash.studies.rebalance.limits.base import (
    TOLERANCE,
    Limit,
    Need,
    Period,
    Source,
    Statement,
    TotalLimit,
    reads_limits,
    source_of,
)
from sbdash.studies.rebalance.limits.positions import allows_shorts

BETA = "beta"  # its label among the exposures
_SCORE_CALLED_BETA = "beta (score)"
_USUAL_GROSS = 2.0  # with short positions: the most that a margin account ordinarily allows


class Names(TotalLimit):
    is_discrete, reason = True, "No room for another holding"

    def on(self, book: Book) -> Iterator[Limit]:
        assets = len(book.snapshot.candidates)
        if self.floor and self.floor.setting == "k" and self.stated_ends[0] > assets:
            raise InputError(
                f"Best K cannot pick {self.floor.value} assets out of {assets}. Lower K, or add "
                "tickers.",
                field="k",
            )
        yield self

    def constraint(self, book: Book) -> Constraint:
        return constraints.Cardinality()

    def level(self, outcome: Outcome) -> float:
        return int(np.count_nonzero(outcome.after))


@dataclass(frozen=True, eq=False, kw_only=True)
class Invested(TotalLimit):
    """The net weight. A total that is to be filled gives way to fees, and a little to whole units.

    `idle` is then the most that may be left over, beyond the fees that were really paid.
    """

    reason = "The budget is spent"
    fills: bool = False
    follows_benchmark: bool = False  # it may leave as much in cash as the benchmark does
    idle: float = inf

    def on(self, book: Book) -> Iterator[Limit]:
        benchmark = book.forecast.benchmark
        if self.follows_benchmark and self.floor and benchmark:
            floor = min(self.stated_ends[0], round(float(benchmark.weights.sum()), 9))
            yield replace(self, floor=self.floor._replace(value=floor))
        else:
            yield self

    def constraint(self, book: Book) -> Constraint:
        return constraints.Invested()

    def level(self, outcome: Outcome) -> float:
        return float(outcome.values.sum()) / outcome.book.capital

    def allowing(self, floor: float, idle: float, *, with_fees: bool) -> "Invested":
        kind = FullBudget if with_fees else Invested
        return replace(kind(**vars(self)), widened=(floor, self.ends[1]), idle=idle)

    def shortfall(self, outcome: Outcome) -> float:
        """Return the share of the capital that the floor asks for and the fees do not explain."""
        invested, paid = np.array([outcome.values.sum(), outcome.paid]) / outcome.book.capital
        return float(min(self.stated_ends[0], 1 - paid) - invested)

    def breaches(self, outcome: Outcome) -> Iterator[Statement]:
        if self.shortfall(outcome) > self.idle + TOLERANCE:
            yield super().end_in_words(constraints.Invested(), is_floor=True)
        else:
            yield from super().breaches(outcome)

    def end_in_words(self, term: Constraint, *, is_floor: bool) -> Statement:
        statement = super().end_in_words(term, is_floor=is_floor)
        (floor, cap), used = self.stated_ends, self.ends[0]
        if self.idle == inf or used >= floor - TOLERANCE or not (is_floor or floor == cap):
            return statement
        lowest, highest = rounded_down(used), percent(cap)
        remark = f"as near to {percent(floor)} as fees and whole units allow"
        words = term.phrase.format(amount=f"{lowest} to {highest}").replace("-", "−")
        return statement._replace(words=words, remarks=(*statement.remarks, remark))

    def tolerating(self, book: Book) -> Self:
        is_met = self.shortfall(book.unchanged) <= self.idle + TOLERANCE
        return replace(super().tolerating(book), idle=self.idle if is_met else inf)

    def in_period(self, book: Book, period: Period) -> Self:
        """A goal's own floor never waits, or the plan would stay in cash to lower its risk."""
        return self if self.floor and self.floor.automatic else super().in_period(book, period)


class Budget(TotalLimit):
    """The fees come out of the capital, so the cash is never overdrawn."""

    reason = Invested.reason

    def on(self, book: Book) -> Iterator[Limit]:
        if book.costs:
            yield self

    def constraint(self, book: Book) -> Constraint:
        return constraints.SelfFinancing(book.costs.terms(book.capital))

    def level(self, outcome: Outcome) -> float:
        return (float(outcome.values.sum()) + outcome.paid) / outcome.book.capital


@dataclass(frozen=True, eq=False, kw_only=True)
class FullBudget(Budget, Invested):
    """The total to fill, of which the fees are a part."""


class Sector(TotalLimit):
    reason = "Its sector is at its limit"

    def constraint(self, book: Book) -> Constraint:
        return constraints.GroupLimit(book.sectors == self.label)

    def level(self, outcome: Outcome) -> float:
        return (
            float(outcome.values[outcome.book.sectors == self.label].sum()) / outcome.book.capital
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Sectors(Sector):
    """The limits of every sector, before it is known which sectors there are."""

    settings: Settings

    def on(self, book: Book) -> Iterator[Limit]:
        settings, present = self.settings, book.sectors[book.is_candidate | (book.shares != 0)]
        for sector in dict.fromkeys([*settings.sector_limits, *present.tolist()]):
            low, high = settings.sector_limits.get(sector, (None, None))
            cap = self.cap if high is None else Source("sector_limits", high)
            floor = None if low is None else Source("sector_limits", low)
            limit = CappedSector if floor is None and cap is self.cap else Sector
            stated = limit(floor=floor, cap=cap, label=sector)
            low, high = stated.stated_ends
            if low > high or (low > 0 and sector not in present):
                cause = (
                    "that is above the cap on every sector" if low > high else "no ticker is in it"
                )
                raise InfeasibleError(
                    f"{sector} must hold at least {percent(low)}, but {cause}. Lower its floor.",
                    (sector,),
                )
            if sector in present and (floor or cap):
                yield stated


class CappedSector(Sector):
    """A sector with no limit of its own. In a list of the limits, one line stands for them all."""

    def listing(self, book: Book, term: Any) -> Statement | None:
        return replace(self, label="every sector").statement(book, term)


@dataclass(frozen=True, eq=False, kw_only=True)
class Exposure(TotalLimit):
    reason = "An exposure is at its limit"

    def constraint(self, book: Book) -> Constraint:
        return constraints.Exposure(exposure_loadings(book)[str(self.label)])

    def level(self, outcome: Outcome) -> float:
        loadings = exposure_loadings(outcome.book)[str(self.label)]
        return float(loadings @ outcome.values) / outcome.book.capital

    def tolerance(self, book: Book) -> float:
        return TOLERANCE * max(float(np.abs(exposure_loadings(book)[str(self.label)]).max()), 1.0)


class Beta(Exposure):
    needs = frozenset({Need.BENCHMARK})


class Gross(TotalLimit):
    def constraint(self, book: Book) -> Constraint:
        return constraints.GrossExposure()

    def level(self, outcome: Outcome) -> float:
        return float(np.abs(outcome.values).sum()) / outcome.book.capital


class Turnover(TotalLimit):
    needs = frozenset({Need.ACCOUNT, Need.HOLDINGS, Need.FIRST_PURCHASE})

    def constraint(self, book: Book) -> Constraint:
        return constraints.Turnover()

    def level(self, outcome: Outcome) -> float:
        return float(np.abs(outcome.orders).sum()) / outcome.book.capital


class TradeCount(TotalLimit):
    needs, is_discrete = Turnover.needs, True

    def constraint(self, book: Book) -> Constraint:
        return constraints.TradeCount()

    def level(self, outcome: Outcome) -> float:
        return int(np.count_nonzero(outcome.orders))


def exposure_loadings(book: Book) -> dict[str, np.ndarray]:
    """Return each asset's beta, where there is a benchmark, and its scores, by their labels."""
    tickers, has_benchmark = book.tickers.tolist(), book.forecast.benchmark is not None
    found = {BETA: book.forecast.betas[: len(tickers)]} if has_benchmark else {}
    for score, by_ticker in book.snapshot.scores.items():
        found[label_of(score)] = np.array([by_ticker.get(ticker, 0.0) for ticker in tickers])
    return found


def rounded_down(share: float) -> str:
    return percent(np.floor(share * 1e4 + 1e-6) / 1e4)


def label_of(score: str) -> str:
    return _SCORE_CALLED_BETA if score == BETA else score


def _names(settings: Settings) -> Iterator[Limit]:
    floor, cap = source_of(settings, "min_names"), source_of(settings, "max_names")
    if settings.sizing == "best-k":
        if not (settings.min_names or 0) <= settings.k <= (settings.max_names or inf):
            raise InfeasibleError(
                f"Best K holds exactly K = {settings.k}, which the limit on the number of holdings "
                "rules out. Change K, or clear that limit.",
                ("names",),
            )
        floor = cap = Source("k", settings.k)
    if floor or cap:
        yield Names(floor=floor, cap=cap)


def _invested(settings: Settings) -> Invested:
    cap = source_of(settings, "max_invested") or Source("max_invested", 1.0, automatic=True)
    floor, has_shorts = source_of(settings, "min_invested"), allows_shorts(settings)
    assert cap.value is not None
    if cap.value < 0 and not has_shorts:
        raise InputError(
            f"A net position of {percent(cap.value)} needs short positions. Allow them, by "
            "setting the largest short position, or raise this limit.",
            field="max_invested",
        )
    if settings.sizing == "invested" and settings.goal == "utility":
        floor = Source("sizing", cap.value)
    elif floor is None and (
        settings.sizing == "invested"
        or (settings.goal in FULLY_INVESTED_GOALS and settings.sizing != "best-k")
    ):
        floor = Source("min_invested", cap.value, cap.automatic)
        follows = settings.goal in (*RELATIVE_GOALS, "target") and cap.automatic
        return Invested(floor=floor, cap=cap, fills=True, follows_benchmark=follows)
    elif floor is None and has_shorts:
        floor = Source("min_invested", 0.0 if cap.value >= 0 else -1.0, automatic=True)
        return Invested(floor=floor, cap=cap)
    return Invested(floor=floor, cap=cap, fills=floor is not None and floor.value == cap.value)


def _range(setting: str, ends: tuple[float | None, float | None]) -> dict[str, Any]:
    floor, cap = (None if end is None else Source(setting, end) for end in ends)
    return {"floor": floor, "cap": cap}


@reads_limits
def _total_limits(settings: Settings) -> Iterator[Limit]:
    yield from _names(settings)
    yield _invested(settings)
    if settings.sector_cap is not None or settings.sector_limits:
        yield Sectors(cap=source_of(settings, "sector_cap"), settings=settings)
    if any(end is not None for end in settings.beta or ()):
        assert settings.beta is not None
        yield Beta(label=BETA, **_range("beta", settings.beta))
    for score in settings.scores:
        if any(end is not None for end in settings.exposure_limits.get(score, ())):
            ends = _range("exposure_limits", settings.exposure_limits[score])
            yield Exposure(label=label_of(score), **ends)
    if cap := source_of(settings, "max_gross"):
        yield Gross(cap=cap)
    elif allows_shorts(settings):
        yield Gross(cap=Source("max_gross", _USUAL_GROSS, automatic=True))
    if cap := source_of(settings, "max_turnover"):
        yield Turnover(cap=cap)
    if cap := source_of(settings, "max_trades"):
        yield TradeCount(cap=cap)
    yield Budget(cap=Source("cost_bps", 1.0))
