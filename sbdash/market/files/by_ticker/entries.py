"""A table's column of tickers, and the column that gives something for each of them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from sbdash.errors import InputError
from sbdash.market.files.by_ticker.sections import Section
from sbdash.market.files.by_ticker.words import TOTAL
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.numbers import Form, Numbers
from sbdash.market.files.cells.vocabulary import (
    NAME_WORDS,
    SUMMARY_WORDS,
    all_labelled,
    key,
)
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.wording import doubt, listed, quoted
from sbdash.market.tickers import Spelling
from sbdash.messages import Message

T = TypeVar("T")
NOT_A_NUMBER = "That is not a number: fix or empty the cell."


def is_percent(heading: str) -> bool:
    """Whether a heading says that its column is in percent."""
    return bool(re.search("(?i)%|pct|percent", heading))


@dataclass(frozen=True, eq=False)
class Entries:
    """One column of a table, with each row's ticker and account."""

    section: Section
    ticker_column: int | None
    """None if the tickers stand in titles."""
    column: int
    tickers: list[str]
    """Each row's label, spelled as the known tickers are. Empty where it has none."""
    accounts: list[str]
    """Each row's account. Empty where the file names none."""
    known: Spelling
    options: ReadOptions
    field: str

    @property
    def heading(self) -> str:
        """The column's heading, or "" if the table has no header."""
        return self.section.header[self.column] if self.section.header else ""

    @property
    def headed_percent(self) -> bool:
        """Whether the heading says that the column is in percent."""
        return is_percent(self.heading)

    def is_headed(self, words: dict[str, int]) -> bool:
        """Whether the heading matches one of these words."""
        return bool(all_labelled([self.heading], words))

    def beside(self, column: int) -> "Entries":
        """Return another column of the same rows."""
        return replace(self, column=column)

    def only(self, kept: Sequence[bool] | np.ndarray) -> "Entries":
        """Return the rows that are `kept`, as a table of their own."""
        positions = np.flatnonzero(kept)
        return replace(self.part(positions.tolist()), section=self.section.only(positions))

    def part(self, positions: list[int]) -> "Entries":
        """Some rows, whose figures are still read by the evidence of all."""
        tickers, accounts = ([own[n] for n in positions] for own in (self.tickers, self.accounts))
        section = self.section.part(positions)
        return replace(self, section=section, tickers=tickers, accounts=accounts)

    def is_summary(self, n: int) -> bool:
        """Whether the row sums up others. MAX and SUM in capitals are tickers."""
        label = self.tickers[n]
        if self.known.find(label) or (label.isupper() and len(label) <= 4):
            return False
        return key(label) in SUMMARY_WORDS or bool(TOTAL.fullmatch(label))

    def named(self, notes: list[Message]) -> "Entries":
        """Without the totals, and the rows that have no ticker."""
        filled = self.section.kinds[:, self.column] > Kind.MISSING
        if lost := [
            self.section.where(n) for n, t in enumerate(self.tickers) if filled[n] and not t
        ]:
            notes.append(doubt(f"Left out for having no ticker: {listed(lost)}."))
        return self.only([bool(t) and not self.is_summary(n) for n, t in enumerate(self.tickers)])

    def names(self) -> list[str]:
        """Return each row's company name, or "" where it has none."""
        columns = all_labelled(self.section.header, NAME_WORDS)
        return self.section.texts(next((c for c in columns if c != self.ticker_column), None))

    def figures(self, column: int | None) -> Numbers:
        """A column's numbers, NaN wherever there is none."""
        return self.section.numbers(column, self.options.decimal)

    def numbers(self) -> Numbers:
        """The wanted column, in which every cell must be a number or missing."""
        numbers = self.figures(self.column)
        for n in np.flatnonzero(np.isin(numbers.forms, (Form.WORD, Form.BROKEN))).tolist():
            raise self.error(n, NOT_A_NUMBER)
        return numbers

    def error(self, n: int, remedy: str) -> InputError:
        """Return an error that quotes row `n`'s cell and gives its place."""
        text = self.section.texts(self.column)[n]
        return InputError(
            f"{self.tickers[n] or 'A row'} has {quoted(text) if text else 'nothing'} "
            f"({self.section.grid.name}, {self.section.where(n)}). {remedy}",
            field=self.field,
        )

    def once_each(self, values: Iterable[T | None], found: dict[str, T]) -> dict[str, T]:
        """`found`, with each row's value under its ticker."""
        for n, (ticker, value) in enumerate(zip(self.tickers, values, strict=True)):
            if value is not None and found.setdefault(ticker, value) != value:
                raise self.error(n, "An earlier row says otherwise: remove one.")
        return found
