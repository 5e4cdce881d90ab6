"""Find, among a file's tables, the column of tickers and the column that a reader wants."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.sections import Section, aligned, sections_of
from sbdash.market.files.by_ticker.words import CASH, HEADER_WORDS, VALUE_WORDS
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.vocabulary import (
    CURRENCY_CODES,
    TICKER_WORDS,
    all_labelled,
    key,
)
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.names import as_ticker, looks_like_ticker
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.pointing import pointed_column
from sbdash.market.tickers import Spelling


@dataclass(frozen=True)
class Wanted:
    """What a reader looks for beside the tickers."""

    field: str
    words: Sequence[dict[str, int]]
    """Header words, the best kind of column first."""
    kind: Kind = Kind.NUMBER


def find_entries(
    grids: Sequence[Grid], wanted: Wanted, options: ReadOptions, known: Iterable[str]
) -> tuple[list[Entries], list[Section]]:
    """The tables that have the wanted column, or else a list in two columns; and all the others."""
    known = list(known)
    found, others = _entries_down(grids, wanted, options, known)
    if found or options.points or wanted.kind != Kind.NUMBER or len(grids) > 1 or len(others) != 1:
        return found, others
    # A row of tickers over a row of figures.
    if len(others[0].rows) + bool(others[0].header) == 2 and not others[0].columns_of(Kind.DATE):
        across = _entries_down([grids[0].transpose()], wanted, options, known)[0]
        if across and all(map(_is_symbol_or_cash, across[0].tickers)):
            return across, []
    return found, others


def _is_symbol_or_cash(label: str) -> bool:
    return (
        looks_like_ticker(label) or (label.isupper() and len(label) < 5) or bool(CASH.match(label))
    )


def _entries_down(
    grids: Sequence[Grid], wanted: Wanted, options: ReadOptions, known: list[str]
) -> tuple[list[Entries], list[Section]]:
    words = frozenset().union(*wanted.words)
    sections = [section for grid in grids for section in sections_of(grid, words, options)]
    spelling = Spelling(known)
    has_table = any(sum(map(bool, section.header)) > 2 for section in sections)

    def is_list(entries: Entries) -> bool:
        """Two columns beside a wider table are more often its title, such as "Account, 001"."""
        return not has_table or all(map(looks_like_ticker, entries.tickers))

    for find in (_under_header, _in_two_columns):
        found, others = [], []
        for section in sections:
            columns = find(section, wanted, options, spelling)
            entries = columns and entries_of(*columns, spelling, options, wanted.field)
            if entries and any(entries.tickers) and (find is _under_header or is_list(entries)):
                found.append(entries)
            else:
                others.append(section)
        # Beside a real table, a title such as "Holdings, as of today" is none.
        real = [e for e in found if e.section.labelled(TICKER_WORDS) is not None]
        if found:
            return real or found, others + [e.section for e in found if real and e not in real]
    return [], sections


def entries_of(
    section: Section,
    ticker_column: int,
    column: int,
    known: Spelling,
    options: ReadOptions,
    field: str,
) -> Entries:
    def spelled(text: str) -> str:
        text = re.sub(r"^\$(?=[A-Za-z])", "", text)
        return known.find(text) or (as_ticker(text) if re.search(r"\w", text) else "")

    texts = section.texts(ticker_column)
    symbols = _in_brackets(set(texts) - {""}, known)
    spellings = {text: spelled(symbols.get(text, text)) for text in set(texts)}
    ceilings.ASSETS.check(len(spellings), field="file")
    tickers = [spellings[text] for text in texts]
    entries = Entries(section, ticker_column, column, tickers, known, options, field)
    return entries.only(_in_table(entries))


def _in_brackets(labels: set[str], known: Spelling) -> dict[str, str]:
    """The tickers of a column such as "Apple (AAPL)". One "(A)" or "(ADR)" among names is none."""
    found = (re.fullmatch(r".+ \(([A-Z][\w.:/-]*)\)", text) for text in labels)
    symbols = {m[0]: m[1] for m in found if m and not known.find(m[0])}
    distinct = set(symbols.values()) - CURRENCY_CODES
    return symbols if 1 < len(distinct) == len(symbols) >= len(labels) / 2 else {}


def _in_table(entries: Entries) -> np.ndarray:
    """Whether each row is the table's, and no sub-heading or line of a notice."""
    section = entries.section
    cells = (section.kinds != Kind.BLANK).sum(axis=1)
    figures = section.kinds == Kind.NUMBER
    short = np.array([len(t) <= 40 or bool(entries.known.find(t)) for t in entries.tickers])
    symbol = np.array(
        [bool(entries.known.find(t)) or looks_like_ticker(t) for t in entries.tickers]
    )
    prose = np.array([len(t.split()) > 3 for t in entries.tickers]) & ~symbol
    full = 2 * cells > np.median(cells[cells > 1]) if (cells > 1).any() else cells > 0
    has_entry = figures[:, entries.column] if figures[:, entries.column].any() else full & ~prose
    # Blank lines part the rows into blocks. One with no entry at all is a notice.
    blocks = np.cumsum(np.diff(section.rows, prepend=section.rows[0]) > 1)
    sound = np.isin(blocks, blocks[(has_entry & (full | short)) | symbol]) | (blocks == 0)
    last = np.flatnonzero(has_entry).max(initial=len(cells))
    footnote = prose & ~has_entry & (np.arange(len(cells)) > last)
    own = sound & ~footnote & ((cells > 1) | symbol)
    # Whatever may be money stays, to be read or else named. A notice has figures too, by chance.
    worth = [figures[:, c] for c in all_labelled(section.header, VALUE_WORDS)]
    cash = np.array([bool(CASH.fullmatch(t)) for t in entries.tickers])
    sentence = prose | np.array([len(text.split()) > 4 for text in section.texts(0)])
    money = np.any([figures.any(axis=1) & (cash | ~sentence), *worth], axis=0)
    return own | money


_Columns = tuple[Section, int, int]


def _under_header(
    section: Section, wanted: Wanted, options: ReadOptions, known: Spelling
) -> _Columns | None:
    pointed = options.quantity_column or options.column
    if not pointed and all(section.labelled(words) is None for words in wanted.words):
        return None
    section = aligned(section)
    columns = [c for words in wanted.words for c in all_labelled(section.header, words)]
    if pointed:
        option = "quantity_column" if options.quantity_column else "column"
        columns = [pointed_column(section.grid, section.header, option, options)]
    # "Holding" may head the names, and a fund may leave its first kind of column empty.
    filled = [column for column in columns if column in section.columns_of(wanted.kind)]
    for column in filled or columns:
        if (tickers := ticker_column(section, options, known, column)) is not None:
            return section, tickers, column
    return None


def ticker_column(
    section: Section, options: ReadOptions, known: Spelling, taken: int | None = None
) -> int | None:
    """The column with the most known tickers, or else the one with the likeliest header."""
    if options.ticker_column:
        return pointed_column(section.grid, section.header, "ticker_column", options)
    filled = section.kinds.max(axis=0) > Kind.MISSING
    labelled = [c for c in all_labelled(section.header, TICKER_WORDS) if filled[c]]
    columns = [c for c in dict.fromkeys(labelled + section.columns_of(Kind.TEXT)) if c != taken]

    def merit(column: int) -> tuple[bool, int, bool]:
        texts = set(section.texts(column)) - {""}
        # A fund's own ticker may stand in every row, beside those of its holdings.
        varies = (
            len(texts) > 1 or column not in labelled or "fund" not in key(section.header[column])
        )
        return varies, sum(bool(known.find(text)) for text in texts), column in labelled

    return max(columns, key=merit, default=None)


def _in_two_columns(
    section: Section, wanted: Wanted, options: ReadOptions, known: Spelling
) -> _Columns | None:
    filled = section.kinds != Kind.BLANK
    pairs = np.flatnonzero(filled.sum(axis=1) >= 2)
    columns = np.flatnonzero(filled[pairs].any(axis=0)).tolist()
    if len(columns) != 2:
        return None
    section = aligned(section.only(np.arange(len(filled)) >= pairs[0]))
    numeric = (section.kinds[:, columns] == Kind.NUMBER).sum(axis=0)
    swapped = numeric[0] > numeric[1] and wanted.kind == Kind.NUMBER
    tickers, column = columns[::-1] if swapped else columns
    if not section.header:
        top = section.grid.line(section.rows[0])
        if key(top[tickers]) in TICKER_WORDS and section.kinds[0, column] == Kind.TEXT:
            section = section.headed_by(0)
    # A header that says what the column is rules out that it is what is wanted.
    if not len(section.rows) or (section.header and key(section.header[column]) in HEADER_WORDS):
        return None
    return section, tickers, column


def no_table(file: str, what: str, field: str) -> InputError:
    return InputError(
        f"{file} needs a column of tickers and a column headed “{what}”, with one row for each "
        "ticker. Rename its columns, or point to them, with --header-row ROW, --ticker-column NAME "
        "and --quantity-column NAME.",
        field=field,
    )
