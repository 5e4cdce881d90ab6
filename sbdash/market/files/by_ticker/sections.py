"""Cut a file into its tables. A statement has several, with titles between and a notice below."""

from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from sbdash import ceilings
from sbdash.market.files.by_ticker.words import HEADER_WORDS, VALUE_WORDS
from sbdash.market.files.cells.decimal_mark import settled_numbers
from sbdash.market.files.cells.kinds import Kind, kinds_of
from sbdash.market.files.cells.numbers import Numbers
from sbdash.market.files.cells.vocabulary import (
    TICKER_WORDS,
    all_labelled,
    best_labelled,
    key,
    keys,
    names_a_currency,
)
from sbdash.market.files.formats.archives import unpacked
from sbdash.market.files.formats.detect import grids_of
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.names import looks_like_ticker
from sbdash.market.files.options import DecimalMark, QuestionError, ReadOptions
from sbdash.market.files.pointing import pointed_row, row_with_headings
from sbdash.market.files.source import Source
from sbdash.market.files.wording import listed, shortened, too_many_cells
from sbdash.messages import Message

T = TypeVar("T")
_SHOWN = 5  # rows, in a question


@dataclass(frozen=True)
class Section:
    """One table of a sheet: its header and its rows."""

    grid: Grid
    header: list[str]
    """Empty if the table has none."""
    rows: np.ndarray
    kinds: np.ndarray
    """Of each cell in `rows`."""
    header_row: int = -1
    whole: "Section | None" = None
    """The table of which this is a part, whose other rows show how its figures are written."""
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, name: Hashable, work: Callable[[], T]) -> T:
        """Remember a result, which every account of a book would otherwise work out again."""
        if name not in self._known:
            self._known[name] = work()
        return self._known[name]

    def texts(self, column: int | None) -> list[str]:
        """A column's texts, which are all empty if there is no such column."""
        if column is None:
            return [""] * len(self.rows)

        def read() -> list[str]:
            texts, codes = self.grid.distinct(self.rows, column)
            return [texts[code] for code in codes.tolist()]

        return self.once(column, read)

    def numbers(self, column: int | None, decimal: DecimalMark | None) -> Numbers:
        """A column's numbers, NaN wherever there is none."""
        if column is None:
            shape = len(self.rows)
            return Numbers(np.full(shape, np.nan), np.zeros(shape, np.int8), np.zeros(shape, bool))
        whole = self.whole or self
        read = whole.once(
            (column, decimal), lambda: settled_numbers(self.grid, whole.rows, [column], decimal)
        )
        own = np.searchsorted(whole.rows, self.rows)
        return Numbers(read.values[own, 0], read.forms[own, 0], read.percent[own, 0])

    def labelled(self, words: dict[str, int]) -> int | None:
        """Return the column whose heading matches these words best, if any matches."""
        return best_labelled(self.header, words)

    @property
    def value_column(self) -> int | None:
        """Of "Value" and "Value in CHF", the second is in the account's own currency."""
        columns = all_labelled(self.header, VALUE_WORDS)
        alike = [c for c in columns if key(self.header[c]) == key(self.header[columns[0]])]
        return max(alike, key=lambda c: names_a_currency(self.header[c]), default=None)

    def columns_of(self, kind: Kind) -> list[int]:
        """Return the columns that have at least one cell of this kind."""
        return np.flatnonzero((self.kinds == kind).any(axis=0)).tolist()

    def only(self, kept: np.ndarray) -> "Section":
        """Return the section with only the `kept` rows."""
        return replace(self, rows=self.rows[kept], kinds=self.kinds[kept])

    def part(self, positions: list[int]) -> "Section":
        """Return some rows, whose figures are still read as the whole table writes them."""
        return replace(self.only(np.array(positions, int)), whole=self.whole or self)

    def question(self, message: str, option: str, last: int = 0) -> QuestionError:
        """An error that shows the header, and the rows up to the `last` or else the first few."""
        rows = self.rows[max(last - _SHOWN + 1, 0) :][:_SHOWN].tolist()
        rows = [self.header_row, *rows] if self.header_row >= 0 else rows
        shown = (
            f"  {self.grid.locate(row, 0)}: {' | '.join(map(shortened, line[:12])).rstrip('| ')}"
            for row, line in zip(rows, self.grid.lines(rows), strict=True)
        )
        return QuestionError("\n".join([message, *shown]), field=option)

    def headed_by(self, n: int) -> "Section":
        """The rows below this one, with it as their header."""
        body, row = self.only(np.arange(len(self.rows)) > n), self.rows[n]
        return replace(body, header=self.grid.line(row), header_row=row)

    def where(self, n: int) -> str:
        """Say where in the file the section's row `n` is."""
        return self.grid.locate(self.rows[n], 0)

    @property
    def place(self) -> str:
        """The file, and the row at which the section starts."""
        return f"{self.grid.name}, {self.grid.locate(max(self.header_row, self.rows[0] - 1, 0), 0)}"


def places(sections: Iterable[Section]) -> str:
    """Where these tables start, for a note."""
    return listed((f"from {section.place}" for section in sections), 4, whole=True)


def small_grids(source: Source, options: ReadOptions, notes: list[Message]) -> list[Grid]:
    """Unpack a file, and return its sheets, allowing for a list that was typed by hand."""
    ceilings.FILE_BYTES.check(len(source.data), field="file")
    return [g for file in unpacked(source) for g in grids_of(file, options, notes, by_hand=True)]


def sections_of(
    grid: Grid,
    wanted: Collection[str],
    options: ReadOptions,
    most: ceilings.Ceiling = ceilings.STATEMENT_ROWS,
) -> list[Section]:
    """Every table that has rows. `wanted` are the header words that the caller looks for."""
    most.check(grid.height, field="file")
    kinds = kinds_of(grid, np.arange(grid.height), np.arange(grid.width))
    headers = _headers(grid, kinds, wanted)
    starts = [-1, *headers]
    pointed = pointed_row(grid, options)
    if pointed is None:
        pointed = row_with_headings(grid, options)
    if pointed is not None:
        headers[pointed] = grid.line(pointed)
        starts = [pointed, *(row for row in sorted(headers) if row > pointed)]
    sections = []
    for start, end in zip(starts, [*starts[1:], grid.height], strict=True):
        rows = np.arange(start + 1, end)
        rows = rows[(kinds[rows] != Kind.BLANK).any(axis=1)]
        section = Section(grid, headers.get(start, []), rows, kinds[rows], start)
        if len(rows) and (pointed is None or section.header == headers[pointed]):
            sections += [part for own in _parted_by_tag(section) for part in _summary_apart(own)]
    return sections


def _headers(grid: Grid, kinds: np.ndarray, wanted: Collection[str]) -> dict[int, list[str]]:
    words = (kinds == Kind.TEXT).sum(axis=1)
    figures = (kinds >= Kind.DATE).sum(axis=1)
    filled = (kinds != Kind.BLANK).any(axis=1)
    # pandas leaves the corner above the tickers empty.
    cornered = (words == 1) & (kinds[:, 0] == Kind.BLANK)
    worded = (words >= 2 * figures) & (words > 1 + figures)
    candidates = np.flatnonzero(worded | (cornered & (figures == 0)))
    headers: dict[int, list[str]] = {}
    has_table = False
    for row, line in zip(candidates.tolist(), grid.lines(candidates), strict=True):
        cells = [set(keys(text)) for text in line if text]
        known = sum(not cell.isdisjoint(HEADER_WORDS) for cell in cells)
        has_wanted = any(word in wanted for cell in cells for word in cell)
        has_ticker = any(not cell.isdisjoint(TICKER_WORDS) for cell in cells)
        heads_figures = not figures[row] and figures[row + 1 : row + 2].any()
        over_figures = heads_figures and (kinds[row, kinds[row + 1] == Kind.NUMBER] == Kind.TEXT)
        if (
            (has_wanted and not figures[row] and not has_table)
            or (has_wanted and has_ticker and known > 1 + figures[row])
            or (heads_figures and known > 1)
            or (heads_figures and words[row] > 2 and not (row and filled[row - 1]))
            or (heads_figures and has_ticker and not has_table)
            or np.sum(over_figures) > 1
        ):
            headers[row] = line
            has_table |= has_wanted and has_ticker
            ceilings.FILES.check(len(headers), field="file")
    return headers


def _parted_by_tag(section: Section) -> list[Section]:
    """Some statements start every row, the header too, with the name of its table."""
    tags = section.texts(0)
    if not section.header or not tags[0] or section.header[0] != tags[0]:
        return [section]
    return _parted(section, np.array([tag == tags[0] for tag in tags]))


def _summary_apart(section: Section) -> list[Section]:
    """Under a wide table and a blank line, a caption with one figure beside it is a summary."""
    filled = section.kinds != Kind.BLANK
    if sum(map(bool, section.header)) < 4:
        return [section]
    captioned = ~filled[:, 2:].any(axis=1) & ~np.array([*map(looks_like_ticker, section.texts(0))])
    ends = np.logical_and.accumulate(captioned[::-1])[::-1]
    after_blank = np.diff(section.rows, prepend=section.rows[0]) > 1
    return _parted(section, ~np.logical_or.accumulate(ends & after_blank))


def _parted(section: Section, own: np.ndarray) -> list[Section]:
    rest = replace(section.only(~own), header=[], header_row=-1)
    return [section.only(own), *([rest] if len(rest.rows) else [])]


def aligned(section: Section) -> Section:
    """The section with its header over the right cells, in a text file whose rows are longer."""
    grid, header = section.grid, section.header
    if section.header_row < 0 or grid.separator is None or grid.transposed:
        return section
    length = int(np.count_nonzero(grid.places[section.header_row]))
    beyond = section.kinds[:, length:]
    if beyond.shape[1] == 1 and (beyond != Kind.BLANK).all():
        # R leaves out the header of the row names, which are tickers or count from 1.
        counted = section.texts(0) == [str(n + 1) for n in range(len(beyond))]
        if counted or section.labelled(TICKER_WORDS) is None:
            return replace(section, header=["", *header[:-1]])
    # "Cash,1,000" under two names would otherwise be a cash of 1.
    if (overflowing := (beyond == Kind.NUMBER).any(axis=1)).any():
        raise too_many_cells(grid.name, section.where(int(np.argmax(overflowing))))
    return section
