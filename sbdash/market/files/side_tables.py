"""Tell the tables that came along with prices, such as sectors or a statement, from the prices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.sections import sections_of
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.vocabulary import (
    DATE_WORDS,
    HIGH_WORDS,
    NAME_WORDS,
    SECTOR_WORDS,
    TICKER_WORDS,
    Field,
    all_labelled,
    best_labelled,
    field_of,
    is_date_word,
    key,
    ranked,
)
from sbdash.market.files.formats.detect import grids_of
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.tables import Table
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.source import Source

TableKind = Literal[
    "holdings", "benchmark", "sectors", "views", "target", "alphas", "universe", "exposures"
]
CONTENTS: dict[TableKind, str] = {
    "holdings": "holdings",
    "benchmark": "a fund's weights",
    "sectors": "sectors or names",
    "views": "expected returns",
    "target": "target weights",
    "alphas": "alphas",
    "universe": "a universe's members",
    "exposures": "scores",
}
# A table's kind is that of the first of these headings that it has. The order matters, since a
# fund's file has shares as well as weights, and a statement has sectors as well as shares.
_SIGNS: tuple[tuple[dict[str, int], TableKind], ...] = (
    (words.WEIGHT_WORDS, "benchmark"),
    (words.SHARES_WORDS, "holdings"),
    (words.VALUE_WORDS, "holdings"),
    (words.TARGET_WORDS, "target"),
    (words.RETURN_WORDS, "views"),
    (words.ALPHA_WORDS, "alphas"),
    (words.MEMBER_WORDS, "universe"),
    (words.SCORE_WORDS, "exposures"),
    (SECTOR_WORDS, "sectors"),
    (words.SIZE_WORDS, "benchmark"),
    (NAME_WORDS, "sectors"),
)
_ALL_SIGNS = frozenset().union(*(sign for sign, _ in _SIGNS))
_NO_PRICES = (
    words.SHARES_WORDS,
    words.WEIGHT_WORDS,
    words.TARGET_WORDS,
    words.ALPHA_WORDS,
    words.MEMBER_WORDS,
    words.SCORE_WORDS,
    ranked("expectedreturn view views"),
)
_OWNERS = TICKER_WORDS | NAME_WORDS
_SYMBOL = re.compile(r"[A-Za-z][\w.&/=^-]{0,11}")
_DATES_OF_A_HISTORY = 3
_HEADERS_WITHIN = 20_000  # rows
_LONGEST_LIST = 1_000_000  # bytes, of a list that has no header


@dataclass(frozen=True)
class SideTable:
    """A file, or one of its sheets, that has a row for each ticker and no history of prices."""

    source: Source
    kind: TableKind
    sheet: str | None = None

    @property
    def name(self) -> str:
        """The file's name, with the sheet if there is one."""
        return f"{self.source.name} (sheet {self.sheet})" if self.sheet else self.source.name

    @property
    def described(self) -> str:
        """The name and what the table lists, for a message."""
        return f"{self.name}, which lists {CONTENTS[self.kind]}"


class NoPricesError(InputError):
    """Every file is a side table."""

    def __init__(self, tables: Sequence[SideTable]) -> None:
        self.tables = tuple(tables)
        what = "; ".join(table.described for table in tables[:3])
        super().__init__(
            f"There is no history of prices in {what}. Add a price file. If a column here is the "
            "price, point to it, with --column NAME.",
            field="file",
        )


def kind_of(grid: Grid, dated: Sequence[Table]) -> TableKind | None:
    """What a sheet with these dated tables lists. None if that is prices, or is not clear."""
    if any(map(_is_history, dated)):
        return None
    top = grid.top(_HEADERS_WITHIN)
    headers = [section.header for section in sections_of(top, _ALL_SIGNS, ReadOptions())]
    if any(map(_lists_lots, headers)):
        return "holdings"
    for sign, kind in _SIGNS:
        for header in headers:
            owners = all_labelled(header, _OWNERS)
            if any(set(owners) - {column} for column in all_labelled(header, sign)):
                of_an_account = any(map(words.OF_AN_ACCOUNT.search, header))
                if kind == "benchmark" and _has(header, words.TARGET_WORDS):
                    kind = "target"
                return "holdings" if kind == "benchmark" and of_an_account else kind
    # Dates and tickers, with nothing beside them, say which assets belong when.
    dates = (list(filter(None, header)) for header in headers if _has(header, TICKER_WORDS))
    is_list = any(sum(map(is_date_word, own)) == len(own) - 1 > 0 for own in dates)
    return "universe" if is_list and not dated else None


def _is_history(table: Table) -> bool:
    """A statement has dates too: one for the whole table, or one for each purchase or payment."""
    days = len(np.unique(table.dates.codes[table.body]))
    named = [line for line in table.header if _has(line, TICKER_WORDS)]
    header = max(reversed(named or table.header), key=lambda line: sum(map(bool, line)), default=[])
    fields = {field_of(header[c]) for c in table.number_columns if header} - {None, Field.OTHER}
    if any(map(_lists_lots, table.header)):
        return False
    if table.grid.transposed or not named:
        is_ledger = _has(header, words.AMOUNT_WORDS) and not fields
        return days >= _DATES_OF_A_HISTORY and not is_ledger
    held = any(_has(header, sign) for sign in _NO_PRICES)
    column = best_labelled(header, TICKER_WORDS) or 0
    if any(
        re.fullmatch(r"\d+[.,]\d+", ticker)
        for ticker in table.grid.distinct(table.body[:20], column)[0]
    ):
        # These are the prices of an asset whose name is a word such as Stock or Fund.
        return True
    if held and (not fields or any(map(words.OF_AN_ACCOUNT.search, header))):
        return False
    if _has(header, HIGH_WORDS) or (fields and not held):
        return True
    tickers, _ = table.grid.distinct(table.body, column)
    return min(days, len(table.body) / len(tickers)) >= (_DATES_OF_A_HISTORY if held else 2)


def _lists_lots(header: list[str]) -> bool:
    """Lots may have no ticker, and a date and a price each. Quotes have a Trade Date too."""
    dates = (header[column] for column in all_labelled(header, words.ACQUIRED_WORDS))
    is_dated = any(not field_of(date) and key(date) not in DATE_WORDS for date in dates)
    return is_dated and _has(header, words.SHARES_WORDS)


def _has(header: list[str], sign: dict[str, int]) -> bool:
    return best_labelled(header, sign) is not None


def kind_of_list(source: Source, options: ReadOptions) -> TableKind | None:
    """What a list with no header has beside its tickers: words, percentages or numbers."""
    if len(source.data) > _LONGEST_LIST:
        return None
    grid = grids_of(source, options, [], by_hand=True)[0]
    sections = sections_of(grid, (), ReadOptions()) if grid.height <= ceilings.ROWS.most else []
    if len(sections) != 1:
        return None
    (section,) = sections
    columns = np.flatnonzero((section.kinds != Kind.BLANK).any(axis=0)).tolist()
    labels = section.texts(columns[0])
    symbols = [label for label in labels if _SYMBOL.fullmatch(label) and not is_date_word(label)]
    if len(columns) != 2 or 2 * len(symbols) <= len(labels):
        return None
    if (section.kinds[:, columns[1]] == Kind.TEXT).mean() > 0.5:
        return "sectors"
    return "benchmark" if "%" in "".join(section.texts(columns[1])) else "holdings"
