"""Find, among a file's tables, the column of tickers and the column that a reader wants."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market import dated
from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.accounts import accounts_of_rows
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.sections import Section, aligned, sections_of
from sbdash.market.files.by_ticker.titles import account_in, labels_from_titles, sub_headings
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.stamps import parse_stamp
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
    of_an_account: bool = False
    """Whether the table may be of one ticker's lots or trades, and so have no column of tickers."""
    implied: Sequence[str] = ()
    """For dated rows with no header: the heading of their dates, then those of their numbers."""
    most: ceilings.Ceiling = ceilings.STATEMENT_ROWS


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
        looks_like_ticker(label)
        or (label.isupper() and len(label) < 5)
        or bool(words.CASH.match(label))
    )


def _entries_down(
    grids: Sequence[Grid], wanted: Wanted, options: ReadOptions, known: list[str]
) -> tuple[list[Entries], list[Section]]:
    headings = frozenset().union(*wanted.words)
    sections = [
        _with_implied_header(section, wanted.implied)
        for grid in grids
        for section in sections_of(grid, headings, options, wanted.most)
    ]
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
        # Beside a table with a column of tickers, a title such as "Holdings, as of today" is not
        # taken for another table.
        real = [e for e in found if e.section.labelled(TICKER_WORDS) is not None]
        if found:
            return real or found, others + [e.section for e in found if real and e not in real]
    return [], sections


def entries_of(
    section: Section,
    ticker_column: int | None,
    column: int,
    known: Spelling,
    options: ReadOptions,
    field: str,
) -> Entries:
    """Return a column's entries. Without a column of tickers, they are taken from the titles."""
    texts = section.texts(ticker_column)
    if ticker_column is None:
        texts = labels_from_titles(section, known, options.ticker)
    symbols = _in_brackets(set(texts) - {""}, known)
    spellings = {text: spelled(symbols.get(text, text), known) for text in set(texts)}
    ceilings.ASSETS.check(sum(not parse_stamp(text) for text in spellings), field="file")
    tickers = [spellings[text] for text in texts]
    accounts = accounts_of_rows(section, (ticker_column, column))
    entries = Entries(section, ticker_column, column, tickers, accounts, known, options, field)
    own = _in_table(entries)
    own[[n for n, title in sub_headings(section).items() if account_in(title)]] = False
    return entries.only(own)


def spelled(text: str, known: Spelling) -> str:
    """A cell as a ticker. Empty if it has only marks."""
    # Spelling ignores letter case, and would turn our word Cash into the ticker CASH.
    if text == dated.CASH:
        return text
    text = re.sub(r"^\$(?=[A-Za-z])", "", text)
    return known.find(text) or (as_ticker(text) if re.search(r"\w", text) else "")


def _with_implied_header(section: Section, implied: Sequence[str]) -> Section:
    """Typed rows of a ticker, a date and some numbers, under the headings that they imply."""
    if section.header or not implied:
        return section
    kinds = section.kinds.max(axis=0).tolist()
    if kinds.count(Kind.TEXT) != 1 or kinds.count(Kind.DATE) != 1:
        return section
    if not 0 < kinds.count(Kind.NUMBER) < len(implied):
        return section
    figures, others = iter(implied[1:]), {Kind.TEXT: "ticker", Kind.DATE: implied[0]}
    header = [next(figures) if kind == Kind.NUMBER else others.get(kind, "") for kind in kinds]
    return replace(section, header=header)


def _in_brackets(labels: set[str], known: Spelling) -> dict[str, str]:
    """The tickers of a column such as "Apple (AAPL)". A lone "(A)" or "(ADR)" is not one."""
    # Japanese brokers put the code first, as in 7203 トヨタ自動車.
    pattern = r".+ ?\(([A-Z][\w.:/-]*|\d{4})\)|(\d{3}[\dA-Z]) [^ -~].*"
    found = (re.fullmatch(pattern, text) for text in labels)
    symbols = {m[0]: m[1] or m[2] for m in found if m and not known.find(m[0])}
    distinct = set(symbols.values()) - words.MAIN_CURRENCIES
    is_sure = len(distinct) > 1 or not any(
        re.fullmatch(r"\w|[AG]D[RS]|[A-Z]\w*[a-z]\w*", s) for s in distinct
    )
    named = [
        label
        for label in labels
        if not (words.TOTAL.fullmatch(label) or words.CASH.fullmatch(label) or parse_stamp(label))
    ]
    return symbols if is_sure and len(distinct) == len(symbols) >= len(named) / 2 else {}


def _in_table(entries: Entries) -> np.ndarray:
    """Whether each row is the table's, and no sub-heading or line of a notice."""
    section = entries.section
    cells = (section.kinds != Kind.BLANK).sum(axis=1)
    figures = section.kinds == Kind.NUMBER

    def where(test: Callable[[str], object], texts: list[str] = entries.tickers) -> np.ndarray:
        passing = set(filter(test, set(texts)))
        return np.array([text in passing for text in texts], bool)

    short = where(lambda t: len(t) <= 40 or entries.known.find(t))
    symbol = where(lambda t: entries.known.find(t) or looks_like_ticker(t) or t in CURRENCY_CODES)
    prose = where(lambda t: len(t.split()) > 3) & ~symbol
    full = 2 * cells > np.median(cells[cells > 1]) if (cells > 1).any() else cells > 0
    has_entry = figures[:, entries.column] if figures[:, entries.column].any() else full & ~prose
    # Blank lines part the rows into blocks. One with no entry at all is a notice.
    blocks = np.cumsum(np.diff(section.rows, prepend=section.rows[0]) > 1)
    sound = np.isin(blocks, blocks[(has_entry & (full | short)) | symbol]) | (blocks == 0)
    last = np.flatnonzero(has_entry).max(initial=len(cells))
    footnote = prose & ~has_entry & (np.arange(len(cells)) > last)
    own = sound & ~footnote & ((cells > 1) | symbol)
    # Keep any row that may hold money, so that it is either read or named in a warning. A figure
    # within a sentence is not enough, as notices have those too.
    worth = [figures[:, c] for c in all_labelled(section.header, words.VALUE_WORDS)]
    cash = where(words.CASH.fullmatch)
    sentence = prose | where(lambda text: len(text.split()) > 4, section.texts(0))
    money = np.any([figures.any(axis=1) & (cash | ~sentence), *worth], axis=0)
    return own | money


_Columns = tuple[Section, int | None, int]


def _under_header(
    section: Section, wanted: Wanted, options: ReadOptions, known: Spelling
) -> _Columns | None:
    pointed = options.quantity_column or options.column
    if not pointed and all(section.labelled(kind) is None for kind in wanted.words):
        return None
    section = aligned(section)
    columns = [c for kind in wanted.words for c in all_labelled(section.header, kind)]
    if pointed:
        option = "quantity_column" if options.quantity_column else "column"
        columns = [pointed_column(section.grid, section.header, option, options)]
    # "Holding" may head the names, and a fund may leave its first kind of column empty.
    filled = [column for column in columns if column in section.columns_of(wanted.kind)]
    for column in filled or columns:
        tickers = ticker_column(section, options, known, column)
        in_shares = pointed or column in all_labelled(section.header, words.SHARES_WORDS)
        if (
            wanted.of_an_account
            and in_shares
            and not _holds_tickers(section, tickers, options, known)
        ):
            return section, None, column
        if tickers is not None:
            return section, tickers, column
    return None


def _holds_tickers(
    section: Section, column: int | None, options: ReadOptions, known: Spelling
) -> bool:
    """Whether a column names the assets. In a table of lots, short codes are often other things."""
    if column is None or options.ticker_column or not any(section.header[column : column + 1]):
        return column is not None
    heading, texts = section.header[column], set(section.texts(column)) - {""}
    if options.ticker and not any(known.find(t) or looks_like_ticker(t) for t in texts):
        return False
    are_known = 2 * sum(bool(known.find(text)) for text in texts) > len(texts)
    is_other = words.NOT_TICKERS.search(key(heading))
    if all_labelled([heading], TICKER_WORDS):
        return True
    if (acquired := section.labelled(words.ACQUIRED_WORDS)) == column:
        # A position's row may have its ticker where its lots have their dates.
        is_held = (section.kinds == Kind.NUMBER).any(axis=1).tolist()
        return any(
            held
            and looks_like_ticker(text)
            and not (parse_stamp(text) or words.TOTAL.fullmatch(text))
            and text not in ("VARIOUS", "MULTIPLE")
            for text, held in zip(section.texts(column), is_held, strict=True)
        )
    if acquired is not None:
        return are_known and not is_other
    return are_known or not is_other


def ticker_column(
    section: Section, options: ReadOptions, known: Spelling, taken: int | None = None
) -> int | None:
    """The column with the most known tickers, or else the one with the likeliest header."""
    if options.ticker_column:
        return pointed_column(section.grid, section.header, "ticker_column", options)
    filled = section.kinds.max(axis=0) > Kind.MISSING
    labelled = [c for c in all_labelled(section.header, TICKER_WORDS) if filled[c]]
    columns = [c for c in dict.fromkeys(labelled + section.columns_of(Kind.TEXT)) if c != taken]

    def merit(column: int) -> tuple[bool, bool, int, bool]:
        texts = set(section.texts(column)) - {""}
        # A fund's own ticker may stand in every row, beside those of its holdings.
        varies = (
            len(texts) > 1 or column not in labelled or "fund" not in key(section.header[column])
        )
        heading = key(section.header[column]) if section.header else ""
        may_be = column in labelled or not words.NOT_TICKERS.search(heading)
        return varies, may_be, sum(bool(known.find(text)) for text in texts), column in labelled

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
    # A column whose heading names something else cannot be the one that is wanted.
    if not len(section.rows) or (
        section.header and key(section.header[column]) in words.HEADER_WORDS
    ):
        return None
    return section, tickers, column


def no_table(file: str, what: str, field: str, sections: Sequence[Section] = ()) -> InputError:
    """The error for a file in whose `sections` the wanted table was not found."""
    for section in sections if field in ("holdings", "recent_trades") else ():
        if section.labelled(words.SHARES_WORDS) is not None and section.columns_of(Kind.NUMBER):
            return section.question(
                f"{file} names no ticker. Say which it is, with --ticker SYMBOL, or point to "
                "their column, with --ticker-column NAME.",
                "ticker",
            )
    message = (
        f"{file} needs a column of tickers and a column headed “{what}”, with one row for each "
        "ticker. Rename its columns, or point to them, with --header-row ROW, --ticker-column NAME "
        "and --quantity-column NAME."
    )
    if not sections:
        return InputError(message, field=field)
    return max(sections, key=lambda section: len(section.rows)).question(message, field)
