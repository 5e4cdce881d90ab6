"""Small tables by ticker: holdings, sectors and views."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.cells.decimal_mark import settled_numbers
from sbdash.market.files.cells.kinds import Kind, kinds_of
from sbdash.market.files.cells.numbers import Form
from sbdash.market.files.cells.vocabulary import (
    SECTOR_WORDS,
    SUMMARY_WORDS,
    TICKER_WORDS,
    best_labelled,
    key,
    ranked,
)
from sbdash.market.files.formats.archives import unpacked
from sbdash.market.files.formats.detect import grids_of
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.names import as_ticker, looks_like_ticker
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.source import Source
from sbdash.market.files.wording import quoted, too_many_cells

RETURN_WORDS = ranked("""
    expectedreturn expectedreturns expectedreturnpct view views viewpct mu μ forecast mean return
    returns returnpct er expreturn annualreturn
""")
_SHARES_WORDS = ranked("""
    shares quantity qty qtyquantity units position holding holdings sharesheld numberofshares
    stück stückzahl anzahl bestand quantité cantidad antal 数量 amount
""")
_NOT_SHARES_WORDS = ranked("""
    marketvalue currentvalue mktvalmarketvalue positionvalue value amount wert balance weight
    weights weightpct pct allocation price cost
""")
_CASH = re.compile(
    r"(?i)\$?cash( ?(&|and) cash (investments|equivalents)| balance| \(?[a-z]{3}\)?)?:?|"
    r"[a-z]{3} cash|bargeld|liquidität|\w+\*\*"
)
_HEADER_WITHIN = 50
T = TypeVar("T")


@dataclass(frozen=True)
class Holdings:
    shares: dict[str, float]
    cash: float | None
    """None if the table has no row for cash."""


@dataclass(frozen=True)
class Entries:
    """The rows of a table that give something for each ticker."""

    grid: Grid
    header: list[str]
    """Empty if the table has none."""
    rows: np.ndarray
    tickers: list[str]
    column: int

    def texts(self) -> list[str]:
        texts, codes = self.grid.distinct(self.rows, self.column)
        return [texts[code] for code in codes]

    def numbers(self, options: ReadOptions, field: str) -> tuple[np.ndarray, np.ndarray]:
        """Each row's number, NaN for an empty cell, and whether it is marked as a percentage."""
        numbers = settled_numbers(self.grid, self.rows, [self.column], options.decimal)
        for n in np.flatnonzero(np.isin(numbers.forms, (Form.WORD, Form.BROKEN))).tolist():
            raise self.error(n, "That is not a number: fix or empty the cell.", field)
        in_header = bool(self.header) and bool(
            re.search("(?i)%|pct|percent", self.header[self.column])
        )
        return numbers.values[:, 0], numbers.percent[:, 0] | in_header

    def error(self, n: int, remedy: str, field: str) -> InputError:
        row = self.rows[n]
        text = self.grid.cell(row, self.column)
        return InputError(
            f"{self.tickers[n]} has {quoted(text) if text else 'nothing'} "
            f"({self.grid.name}, {self.grid.locate(row, self.column)}). {remedy}",
            field=field,
        )

    def once_each(self, values: Iterable[T | None], field: str) -> dict[str, T]:
        found: dict[str, T] = {}
        for n, (ticker, value) in enumerate(zip(self.tickers, values, strict=True)):
            if value is not None and found.setdefault(ticker, value) != value:
                raise self.error(n, "An earlier row says otherwise: remove one.", field)
        return found


def read_holdings(
    source: Source, options: ReadOptions | None = None, known: Iterable[str] = ()
) -> Holdings:
    """Shares by ticker, and the cash. Several lots of one ticker are added together."""
    options, known = options or ReadOptions(), list(known)
    entries = find_entries(source, options, known, _SHARES_WORDS, "shares", "holdings")
    amounts, percent = entries.numbers(options, "holdings")
    value_column = best_labelled(entries.header, _NOT_SHARES_WORDS)
    shares: dict[str, float] = {}
    cash = None
    for n, (ticker, amount) in enumerate(zip(entries.tickers, amounts.tolist(), strict=True)):
        is_cash = bool(_CASH.fullmatch(ticker)) and ticker not in known
        if is_cash and np.isnan(amount) and value_column is not None:
            # A broker gives the cash a value, but no quantity.
            cell = settled_numbers(entries.grid, entries.rows, [value_column], options.decimal)
            amount = float(cell.values[n, 0])
        if np.isnan(amount):
            if ticker in known or looks_like_ticker(ticker):
                raise entries.error(n, "Give its number of shares, or remove the row.", "holdings")
            continue
        if percent[n]:
            raise entries.error(n, "Give a number of shares, not a percentage.", "holdings")
        if amount < 0:
            raise entries.error(n, "Holdings and cash cannot be negative.", "holdings")
        if is_cash:
            cash = (cash or 0) + amount
        else:
            shares[ticker] = shares.get(ticker, 0) + amount
    return Holdings(shares, cash)


def read_sectors(
    source: Source, options: ReadOptions | None = None, known: Iterable[str] = ()
) -> dict[str, str]:
    entries = find_entries(
        source, options or ReadOptions(), known, SECTOR_WORDS, "sector", "sectors"
    )
    sectors = [
        text if re.search(r"\w", text) and text[0] != "#" else None for text in entries.texts()
    ]
    return entries.once_each(sectors, "sectors")


def read_views(
    source: Source, options: ReadOptions | None = None, known: Iterable[str] = ()
) -> dict[str, float]:
    """Expected returns by ticker, as fractions. `8%` and `0.08` are the same."""
    options = options or ReadOptions()
    entries = find_entries(source, options, known, RETURN_WORDS, "expected return", "views")
    return expected_returns(entries, options, "views")


def expected_returns(entries: Entries, options: ReadOptions, field: str) -> dict[str, float]:
    figures, percent = entries.numbers(options, field)
    percent = percent | (options.values == "percent-returns")
    if options.values is None:
        for n in np.flatnonzero(~percent & (np.abs(figures) >= 1)).tolist():
            remedy = "That may be a percentage or a fraction: write it with a % sign, as in 8%."
            raise entries.error(n, remedy, field)
    fractions = np.where(percent, figures / 100, figures).tolist()
    return entries.once_each([None if np.isnan(x) else x for x in fractions], field)


def small_grids(source: Source, options: ReadOptions) -> list[Grid]:
    ceilings.FILE_BYTES.check(len(source.data), field="file")
    return [grid for file in unpacked(source) for grid in grids_of(file, options, [], by_hand=True)]


def find_entries(
    source: Source,
    options: ReadOptions,
    known: Iterable[str],
    words: dict[str, int],
    what: str,
    field: str,
) -> Entries:
    """The first table with a column among `words`; failing that, one with just two columns."""
    grids = small_grids(source, options)
    entries = entries_in(grids, list(known), words)
    if entries is None:
        raise InputError(
            f"{source.name} needs a column of tickers and a column headed “{what}”, with one row "
            "for each ticker.",
            field=field,
        )
    return entries


def entries_in(grids: list[Grid], known: list[str], words: dict[str, int]) -> Entries | None:
    for grid in grids:
        ceilings.ROWS.check(grid.height, field="file")
    for find in (_under_header, _in_two_columns):
        for grid in grids:
            if found := find(grid, words):
                header, first_row, ticker_column, column = found
                rows = np.arange(first_row, grid.height)
                if entries := _entries(grid, header, rows, ticker_column, column, known):
                    return entries
    return None


_Found = tuple[list[str], int, int, int]


def _under_header(grid: Grid, words: dict[str, int]) -> _Found | None:
    for row in range(min(grid.height - 1, _HEADER_WITHIN)):
        header = grid.line(row)
        column = best_labelled(header, words)
        if column is None:
            continue
        tickers = best_labelled(header, TICKER_WORDS)
        if tickers is None:
            below = grid.line(row + 1)
            tickers = next((n for n, text in enumerate(below) if text and n != column), None)
        if tickers is not None and tickers != column:
            return header, row + 1, tickers, column
    return None


def _in_two_columns(grid: Grid, words: dict[str, int]) -> _Found | None:
    filled = kinds_of(grid, np.arange(grid.height), np.arange(grid.width))
    pairs = np.flatnonzero((filled != Kind.BLANK).sum(axis=1) >= 2)
    columns = np.flatnonzero((filled[pairs] != Kind.BLANK).any(axis=0)).tolist()
    if len(columns) != 2:
        return None
    top = grid.line(pairs[0])
    numeric = (filled[pairs][:, columns] == Kind.NUMBER).sum(axis=0)
    tickers, column = (
        columns[::-1] if numeric[0] > numeric[1] and words is not SECTOR_WORDS else columns
    )
    worded = filled[pairs[0], column] == Kind.TEXT
    if worded and key(top[column]) in _NOT_SHARES_WORDS and words is _SHARES_WORDS:
        return None
    headed = key(top[tickers]) in TICKER_WORDS and worded
    return (top if headed else []), pairs[0] + headed, tickers, column


def _entries(
    grid: Grid,
    header: list[str],
    rows: np.ndarray,
    ticker_column: int,
    column: int,
    known: list[str],
) -> Entries | None:
    spelling = {name.casefold(): name for name in known} | {name: name for name in known}
    texts, codes = grid.distinct(rows, ticker_column)
    if header and grid.separator and len(rows):
        _refuse_overflow(grid, rows, int(np.count_nonzero(grid.places[rows[0] - 1])))
    kept, tickers = [], []
    for row, text in zip(rows, (texts[code] for code in codes), strict=True):
        ticker = spelling.get(text) or spelling.get(text.casefold())
        summary = key(text) in SUMMARY_WORDS and not (text.isupper() and len(text) <= 4)
        repeated_header = bool(header) and text == header[ticker_column]
        if ticker or (re.search(r"\w", text) and not summary and not repeated_header):
            kept.append(row)
            tickers.append(ticker or as_ticker(text))
    ceilings.ASSETS.check(len(set(tickers)), field="file")
    return Entries(grid, header, np.array(kept), tickers, column) if kept else None


def _refuse_overflow(grid: Grid, rows: np.ndarray, length: int) -> None:
    """`Cash,1,000` under two names would otherwise be a cash of 1."""
    beyond = kinds_of(grid, rows, np.arange(length, grid.width)) == Kind.NUMBER
    if beyond.any():
        raise too_many_cells(grid.name, grid.locate(rows[np.argmax(beyond.any(axis=1))], 0))
