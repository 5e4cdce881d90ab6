"""What a limit is: one thing that the user stated, in weights or money, and never in units.

Each says it twice. `terms` tells the solver, and `breaches` checks the answer in shares and money.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from math import inf
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from sbdash.messages import Remedy
from sbdash.model.constraints import Constraint
from sbdash.model.rules import Rule
from sbdash.settings.field_types import OTHERS, percent
from sbdash.settings.schema import Settings, title
from sbdash.studies.rebalance.book import Book, Outcome
from sbdash.wording import plural, some

TOLERANCE = 1e-8  # of the capital: a few times the solver's own


class Need(Enum):
    """What a limit cannot do without. A study asks this, and never knows a limit by name."""

    ACCOUNT = auto()  # it speaks of shares or money, so a replay must carry an account
    HOLDINGS = auto()  # it restricts trading, so a replay also weighs the cost of each trade
    FIRST_PURCHASE = auto()  # a replay waives it until then, or it might never get invested
    LOTS = auto()
    BENCHMARK = auto()
    BENCHMARK_RISK = auto()  # the benchmark's series must be an asset of the problem


class Source(NamedTuple):
    setting: str
    value: float | None = None
    automatic: bool = False  # the user never set it


class Statement(NamedTuple):
    """One end of a limit in words, such as "at most 5 holdings"."""

    words: str
    source: Source
    remarks: tuple[str, ...] = ()  # what the user did not choose about it
    tickers: tuple[str, ...] = ()  # where the words do not name those that it is about

    def __str__(self) -> str:
        remarks = f" ({', '.join(self.remarks)})" if self.remarks else ""
        return self.words + remarks + (f": {some(self.tickers)}" if self.tickers else "")

    @property
    def line(self) -> str:
        """To stand alone, in a list or a badge. A score's name keeps the user's spelling."""
        text = str(self)
        return text if self.source.setting == "exposure_limits" else text[0].upper() + text[1:]


class Period(NamedTuple):
    """How long a portfolio is held. A single rebalance has one period, that of the estimates."""

    length: float = 1.0  # in the estimates' time; risk and borrowing grow with it
    reward: float = 1.0  # multiplies the expected returns
    is_due: bool = True  # whether a limit that today's holdings break must hold by now
    is_last: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Limit(ABC):
    needs: ClassVar[frozenset[Need]] = frozenset()
    is_discrete: ClassVar[bool] = False  # whether the continuous optimum must leave it out
    is_linear: ClassVar[bool] = True  # and so must it if not
    reason: ClassVar[str] = ""  # why an asset that it stops is not traded further

    def on(self, book: Book) -> Iterator["Limit"]:
        """Yield what it comes to for this book, where that depends on the assets."""
        yield self

    @abstractmethod
    def terms(self, book: Book) -> Iterator[Rule | Constraint]:
        """Yield the model's terms, with every size as a share of the capital."""

    @abstractmethod
    def breaches(self, outcome: Outcome) -> Iterator[Statement]:
        """Yield each end that this outcome breaks, judged from its shares and money alone."""

    @abstractmethod
    def statement(self, book: Book, term: Any, at: np.ndarray | None = None) -> Statement | None:
        """Word one of its terms, or one end of it, for the assets `at` or else for all."""

    def listing(self, book: Book, term: Any) -> Statement | None:
        """Word one of its terms for the list of the limits in force."""
        return self.statement(book, term)

    @abstractmethod
    def tolerating(self, book: Book) -> Self:
        """Return the limit under which the book's holdings may stay, but get no worse."""

    def in_period(self, book: Book, period: Period) -> Self:
        return self if period.is_due else self.tolerating(book)

    def remedies(self, book: Book, settings: Settings) -> list[Remedy]:
        """Return changes that loosen it, where the user would not know which setting to change."""
        return []

    def bars_selling(self, tickers: pd.Index) -> np.ndarray:
        return np.zeros(len(tickers), dtype=bool)

    @property
    @abstractmethod
    def setting(self) -> str: ...

    @property
    def why(self) -> str:
        return self.reason or f"Stopped by “{title(self.setting)}”"


@dataclass(frozen=True, eq=False, kw_only=True)
class AssetLimit(Limit):
    """A size for each asset: the source's value, or its `own`. NaN sets no limit."""

    phrase: ClassVar[str]  # may use {amount} and {tickers}
    source: Source
    own: Mapping[str, float] = field(default_factory=dict)
    tolerated: np.ndarray | bool = False  # the holdings that may stay, though they break it

    @property
    def setting(self) -> str:
        return self.source.setting

    def sizes(self, tickers: pd.Index) -> np.ndarray:
        usual = np.nan if self.source.value is None else self.source.value
        if not self.own:
            return np.full(len(tickers), usual, dtype=float)
        return np.array([self.own.get(ticker, usual) for ticker in tickers.tolist()], dtype=float)

    @abstractmethod
    def breaks(self, outcome: Outcome) -> np.ndarray:
        """Return whether each asset breaks it."""

    def exempt(self, book: Book) -> np.ndarray:
        """Return the holdings that may stay as they are, whatever it says."""
        return (book.shares != 0) & self.tolerated

    def breaches(self, outcome: Outcome) -> Iterator[Statement]:
        stays = outcome.after == outcome.book.shares
        if (broken := self.breaks(outcome) & ~(stays & self.exempt(outcome.book))).any():
            yield from filter(None, [self.statement(outcome.book, None, broken)])

    def statement(self, book: Book, term: Any, at: np.ndarray | None = None) -> Statement | None:
        sizes = self.sizes(book.tickers)
        named = ~np.isnan(sizes) & (True if at is None else at)
        if not named.any():
            return None
        ends = dict.fromkeys(self.amount(end(sizes[named])) for end in (np.min, np.max))
        tickers = tuple(book.tickers[named])
        words = self.phrase.format(amount=" to ".join(ends), tickers=some(tickers))
        lists = "{tickers}" not in self.phrase and (at is not None or self.source.value is None)
        return Statement(words, self.source, _remarks(self.source), tickers * lists)

    def amount(self, size: float) -> str:
        return percent(size)

    def tolerating(self, book: Book, assets: np.ndarray | bool = True) -> Self:
        return replace(self, tolerated=self.tolerated | assets)


@dataclass(frozen=True, eq=False, kw_only=True)
class TotalLimit(Limit):
    """A floor and a cap on one figure of the whole account."""

    floor: Source | None = None
    cap: Source | None = None
    label: str | None = None  # tells several of one kind apart
    widened: tuple[float, float] | None = None  # the ends in force, where they are not as stated

    @abstractmethod
    def constraint(self, book: Book) -> Constraint:
        """Return the model's term for the figure, without its ends."""

    @abstractmethod
    def level(self, outcome: Outcome) -> float:
        """Return the figure, from the outcome's shares and money."""

    @property
    def setting(self) -> str:
        return next(end.setting for end in (self.cap, self.floor) if end)

    @property
    def stated_ends(self) -> tuple[float, float]:
        low, high = (end and end.value for end in (self.floor, self.cap))
        return -inf if low is None else low, inf if high is None else high

    @property
    def ends(self) -> tuple[float, float]:
        return self.widened or self.stated_ends

    def tolerance(self, book: Book) -> float:
        return TOLERANCE

    def terms(self, book: Book) -> Iterator[Constraint]:
        low, high = self.ends
        yield replace(self.constraint(book), low=low, high=high, label=self.label)

    def breaches(self, outcome: Outcome) -> Iterator[Statement]:
        (low, high), level, book = self.ends, self.level(outcome), outcome.book
        if not low - self.tolerance(book) <= level <= high + self.tolerance(book):
            yield self.end_in_words(self.constraint(book), is_floor=level < low)

    def statement(self, book: Book, term: Any, at: np.ndarray | None = None) -> Statement | None:
        return self.end_in_words(term, is_floor=term.high == inf)

    def amount(self, term: Constraint, value: float) -> str:
        return percent(value) if term.measure == "weight" else f"{value:g}"

    def end_in_words(self, term: Constraint, *, is_floor: bool) -> Statement:
        low, high = self.stated_ends
        source = self.floor if is_floor or low == high else self.cap
        assert source is not None and source.value is not None
        side = "exactly" if low == high else "at least" if is_floor else "at most"
        value = source.value
        amount = self.amount(term, value).replace("-", "−")
        words = f"{side} {term.phrase.format(amount=amount, s=plural(value), label=self.label)}"
        if term.measure == "score" and self.label is not None:
            words = f"{self.label} of {side} {amount}"
        return Statement(words, source, _remarks(source))

    def tolerating(self, book: Book) -> Self:
        (low, high), level = self.ends, self.level(book.unchanged)
        return replace(self, widened=(min(low, level), max(high, level)))


Reader = Callable[[Settings], Iterable[Limit]]
_READERS: list[Reader] = []


def reads_limits(reader: Reader) -> Reader:
    """Mark a function that turns settings into limits. Every study then obeys and audits them."""
    _READERS.append(reader)
    return reader


def limits_of(settings: Settings) -> tuple[Limit, ...]:
    return tuple(limit for reader in _READERS for limit in reader(settings))


def sizes_by_ticker(name: str, value: float | Mapping[str, float]) -> dict[str, Any]:
    """Return an `AssetLimit`'s fields, from a setting that is one number or a table by ticker."""
    if not isinstance(value, Mapping):
        return {"source": Source(name, value)}
    own = {ticker: size for ticker, size in value.items() if ticker != OTHERS}
    return {"source": Source(name, value.get(OTHERS)), "own": own}


def source_of(settings: Settings, name: str) -> Source | None:
    """Return the setting as a limit's source, or None where it is not set."""
    value = getattr(settings, name)
    return None if value is None else Source(name, value)


def _remarks(source: Source) -> tuple[str, ...]:
    return ("automatic",) * source.automatic
