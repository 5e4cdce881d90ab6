"""Find a table that has a column of dates, beside a column of tickers or under a row of them."""

import re
from dataclasses import dataclass

import numpy as np

from sbdash.market.files.by_ticker import words
from sbdash.market.files.cells.dates import DateColumn, resolve_dates
from sbdash.market.files.cells.kinds import Kind, kinds_of, sample
from sbdash.market.files.cells.stamps import parse_stamp
from sbdash.market.files.cells.vocabulary import (
    DATE_WORDS,
    TICKER_WORDS,
    all_labelled,
    is_date_word,
    key,
)
from sbdash.market.files.grid import Grid
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.pointing import pointed_column, pointed_row
from sbdash.messages import Message

FLAGS = {"true": 1, "yes": 1, "y": 1, "x": 1, "wahr": 1, "false": 0, "no": 0, "n": 0, "falsch": 0}
_HEADER_WITHIN = 60
_OTHER_DATES = re.compile(
    r"added|matur|acqui|purchas|^ex|incep|ipo|list|found|accru|pric|settle|^pay|earn|^end|^to$"
)


@dataclass(frozen=True)
class Layout:
    """Where a dated table has its header, its dates and its tickers."""

    grid: Grid
    header: list[str]
    """All empty if the table has none."""
    rows: np.ndarray
    kinds: np.ndarray
    """Of a sample of the rows."""
    date_column: int
    ticker_column: int | None
    """None if each column is a ticker's."""

    def columns_of(self, kind: Kind) -> list[int]:
        """Those with more cells of this kind than of others, apart from the dates and tickers."""
        own, filled = (self.kinds == kind).sum(axis=0), (self.kinds > Kind.MISSING).sum(axis=0)
        taken = (self.date_column, self.ticker_column)
        return [
            c for c in np.flatnonzero((own > 0) & (2 * own >= filled)).tolist() if c not in taken
        ]

    def days(self, column: int, options: ReadOptions, notes: list[Message]) -> np.ndarray:
        """Each row's day in a column, or NaT."""
        texts, codes = self.grid.distinct(self.rows, column)
        stamps = {n: stamp for n, text in enumerate(texts) if (stamp := parse_stamp(text))}
        own, days = list(stamps), np.full(len(texts), np.datetime64("NaT"), "datetime64[D]")

        def locate(n: int) -> str:
            return self.grid.locate(self.rows[np.argmax(codes == own[n])], column)

        if stamps:
            dates = DateColumn(self.grid.name, [texts[n] for n in own], [*stamps.values()], locate)
            days[own] = resolve_dates(dates, options.dates, notes)[0]
        return days[codes]


def layout_of(grid: Grid, options: ReadOptions) -> Layout | None:
    """The first row that heads a column of dates, with all the rows under it."""
    top = np.arange(min(grid.height, _HEADER_WITHIN))
    pointed = None if grid.transposed else pointed_row(grid, options)
    kinds = kinds_of(grid, top, np.arange(grid.width))
    filled = (kinds != Kind.BLANK).sum(axis=1)
    headers = [
        row
        for row in top[(filled > 0) & ~(kinds == Kind.DATE).any(axis=1)].tolist()
        # pandas leaves the corner empty. Tickers may be numbers, but not under a date's cell.
        if (filled[row] > 1 or kinds[row, 0] == Kind.BLANK) and kinds[row, 0] != Kind.NUMBER
    ]
    for row in [*headers, -1] if pointed is None else [pointed]:
        header = grid.line(row) if row >= 0 else [""] * grid.width
        rows = np.arange(row + 1, grid.height)
        below = top[(top > row) & (filled > 0)][:1] if pointed is None else rows[:1]
        if row < 0:  # Titles may stand above rows that have no header.
            below = top[(filled > 1) & (kinds == Kind.DATE).any(axis=1)][:1]
            if not len(below) or filled[: below[0]].max(initial=0) >= filled[below[0]]:
                return None
            rows = rows[below[0] :]
        for column in _date_columns(grid, header, options) if len(below) else ():
            if _are_dates(grid, below, column, header) and _are_dates(
                grid, sample(rows), column, header
            ):
                above = grid.line(row - 1) if row > 0 and pointed is None else header
                is_unit = not is_date_word(header[column]) or header[column][0] in "(["
                if is_date_word(above[column]) and is_unit:
                    header = above  # over a row of units
                sampled = kinds_of(grid, sample(rows), np.arange(grid.width))
                sampled = sampled[sampled[:, column] >= Kind.DATE]
                tickers = _ticker_column(grid, header, rows, sampled, column, options)
                return Layout(grid, header, rows, sampled, column, tickers)
    return None


def _date_columns(grid: Grid, header: list[str], options: ReadOptions) -> list[int]:
    if options.date_column:
        is_there = options.date_column.casefold() in map(str.casefold, header)
        is_number = options.date_column.lstrip("#").isdecimal()
        return (
            [pointed_column(grid, header, "date_column", options)] if is_there or is_number else []
        )
    named = all_labelled(header, words.AS_OF_WORDS) + all_labelled(header, DATE_WORDS)
    named += [c for c, text in enumerate(header[:20]) if is_date_word(text) or "date" in key(text)]
    columns = dict.fromkeys([*named, *range(min(len(header), 3))])
    return [column for column in columns if not _OTHER_DATES.search(key(header[column]))]


def _are_dates(grid: Grid, rows: np.ndarray, column: int, header: list[str]) -> bool:
    """A number such as 20240131 is a date only under a heading that says so."""
    kinds = kinds_of(grid, rows, [column]).ravel()
    dates = kinds == Kind.DATE
    if len(header[column]) > 2 and (is_date_word(header[column]) or "date" in key(header[column])):
        dates = np.array(
            [bool(parse_stamp(t)) for t in grid.text(rows, [column]).to_pylist()], bool
        )
    return bool(
        dates.any() and (dates.sum() > 2 or 2 * dates.sum() >= (kinds > Kind.MISSING).sum())
    )


def _ticker_column(
    grid: Grid,
    header: list[str],
    rows: np.ndarray,
    kinds: np.ndarray,
    dates: int,
    options: ReadOptions,
) -> int | None:
    if options.ticker_column:
        return pointed_column(grid, header, "ticker_column", options)

    def has_labels(column: int) -> bool:
        texts = {text.casefold() for text in grid.distinct(sample(rows), column)[0]}
        return len(texts - {""} - FLAGS.keys()) > 0

    texts = (kinds == Kind.TEXT).sum(axis=0) > (kinds == Kind.NUMBER).sum(axis=0)
    worded = [c for c in np.flatnonzero(texts)[:20].tolist() if c != dates and has_labels(c)]
    # Where tickers head the columns, ID and CODE are tickers too, and not headings for them.
    labelled = [
        column
        for column in all_labelled(header, TICKER_WORDS | {"members": 999, "constituents": 999})
        if column != dates
        and (
            column in worded
            or not header[column].isupper()
            or key(header[column]) in ("ticker", "symbol")
        )
    ]
    others = sorted(worded, key=lambda c: bool(words.NOT_TICKERS.search(key(header[c]))))
    # With a row for each date and several columns of figures, any text is a remark.
    is_wide = (kinds == Kind.NUMBER).any(axis=0).sum() > 1 and len(
        grid.distinct(rows, dates)[0]
    ) >= len(rows)
    return next(iter(labelled + ([] if is_wide and any(header) else others)), None)
