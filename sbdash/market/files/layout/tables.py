"""Cut a dated block into tables, each with its header rows and its body."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.cells.dates import DateColumn
from sbdash.market.files.cells.kinds import Kind, kinds_of, sample
from sbdash.market.files.cells.numbers import read_numbers
from sbdash.market.files.cells.stamps import Stamp, parse_stamp
from sbdash.market.files.cells.vocabulary import SUMMARY_WORDS, field_of, is_date_word, key
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.calendars import months_in_one_column
from sbdash.market.files.layout.date_axis import Block, find_blocks
from sbdash.market.files.layout.names import looks_like_ticker
from sbdash.market.files.options import ReadOptions, flags
from sbdash.market.files.pointing import pointed_row
from sbdash.market.files.wording import doubt, listed, quoted
from sbdash.messages import Message
from sbdash.wording import counted

_HEADER_ROWS = 30
_DATE_SHAPE = re.compile(r"\d+[-/. ]+\w+[-/., ]+\d+.*|[A-Za-z]+\.? \d+,? \d+|\d{5,}")


@dataclass(frozen=True)
class Dates:
    """A block's date column, with each distinct text parsed once."""

    texts: list[str]
    stamps: list[Stamp | None]
    codes: np.ndarray


@dataclass(frozen=True)
class Table:
    """A dated table within a grid."""

    grid: Grid
    date_column: int
    columns: np.ndarray
    header: list[list[str]]
    """The rows above the body, as wide as the grid. Titles are among them."""
    header_length: int
    """How many cells the longest of them has in the file."""
    body: np.ndarray
    undated: np.ndarray
    """Rows that have numbers but no date."""
    dates: Dates
    later: bool
    """Whether another table stands above this one."""

    @property
    def has_short_header(self) -> bool:
        """Whether some line of a text file has more cells than the header has."""
        grid = self.grid
        has_lines = grid.separator is not None and not grid.transposed
        return has_lines and bool(self.header) and self.header_length < grid.width

    @cached_property
    def _kinds(self) -> np.ndarray:
        return kinds_of(self.grid, sample(self.body), self.columns)

    @cached_property
    def text_columns(self) -> list[int]:
        """The columns that hold mostly text or dates."""
        texts = np.isin(self._kinds, (Kind.TEXT, Kind.DATE)).sum(axis=0)
        return self.columns[texts > 4 * (self._kinds == Kind.NUMBER).sum(axis=0)].tolist()

    @cached_property
    def number_columns(self) -> list[int]:
        """Those that hold numbers, and the empty ones that have a header."""
        filled = (self._kinds == Kind.NUMBER).any(axis=0)
        texts = set(self.text_columns)
        return [
            column
            for column, has_numbers in zip(self.columns.tolist(), filled, strict=True)
            if column not in texts and (has_numbers or any(row[column] for row in self.header))
        ]

    def date_column_of(self, rows: np.ndarray) -> tuple[DateColumn, np.ndarray]:
        """The distinct dates of these dated rows, and each row's position among them."""
        used, first, positions = np.unique(
            self.dates.codes[rows], return_index=True, return_inverse=True
        )
        column = DateColumn(
            self.grid.name,
            [self.dates.texts[code] for code in used],
            [stamp for code in used if (stamp := self.dates.stamps[code])],
            lambda n: self.grid.locate(rows[first[n]], self.date_column),
        )
        return column, positions

    def check_undated(self, rows: np.ndarray, options: ReadOptions, notes: list[Message]) -> None:
        """Totals are left out. A row that has lost its date is an error."""
        if not len(rows):
            return
        labels = [self.dates.texts[code] for code in self.dates.codes[rows]]
        for row, label in zip(rows, labels, strict=True):
            captioned = row < self.body[0] and bool(re.fullmatch(r"\D+", label))
            among_dates = row < self.body[-1] and not captioned and key(label) not in SUMMARY_WORDS
            if not options.bad_cells and (among_dates or _DATE_SHAPE.fullmatch(label)):
                what = f"{quoted(label)}, which is not a date," if label else "prices but no date"
                raise InputError(
                    f"{self.grid.name} has {what} in {self.grid.locate(row, self.date_column)}. "
                    f"Fix it, or leave such rows out with {flags('bad_cells')}.",
                    field="bad_cells",
                )
        names = listed(label or "unnamed" for label in labels)
        notes.append(doubt(f"Left out {counted(len(rows), 'row')} with no date: {names}."))


def find_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """Return every dated table of a grid."""
    if (header_row := pointed_row(grid, options)) is not None:
        grid = grid.below(header_row)
    if not options.date_column and (calendar := months_in_one_column(grid)):
        grid, header_row = calendar, None
    tables: list[Table] = []
    for block in find_blocks(grid, options):
        tables += _tables(block, pointed=header_row is not None and not block.grid.transposed)
        ceilings.FILES.check(len(tables), field="file")
    return tables


def _tables(block: Block, pointed: bool) -> list[Table]:
    """If the header was `pointed` to, it is the first row, whatever it holds."""
    grid, columns = block.grid, block.columns
    texts, codes = grid.distinct(np.arange(grid.height), block.date_column)
    dates = Dates(texts, [parse_stamp(text) for text in texts], codes)
    dated = np.array([stamp is not None for stamp in dates.stamps])[codes]
    dated[0] &= not pointed
    body = np.flatnonzero(dated)
    sampled = kinds_of(grid, sample(body), columns) == Kind.NUMBER
    if not sampled.any():
        return []
    body = body[_first_of_body(grid, body, int(np.argmax(sampled[:50].any(axis=1))), columns) :]
    others = np.setdiff1d(np.arange(grid.height), body, assume_unique=True)

    kinds = kinds_of(grid, others, columns)
    seen, which = np.unique(codes[others], return_inverse=True)
    labels = np.array([texts[code] for code in seen], object)
    labelled = (labels != "")[which]
    filled = (kinds != Kind.BLANK).any(axis=1) | labelled
    others, which, kinds = others[filled], which[filled], kinds[filled][:, sampled.any(axis=0)]
    named_date = np.array([len(text) < 30 and is_date_word(text) for text in labels], bool)[which]
    numbered = (kinds == Kind.NUMBER).any(axis=1)
    worded = (kinds == Kind.TEXT).mean(axis=1) > 0.5
    heading = (worded & ~numbered) | (named_date & (kinds != Kind.BLANK).any(axis=1))
    shaped = np.array([bool(_DATE_SHAPE.fullmatch(text)) for text in labels], bool)[which]
    shaped &= others > others[named_date & heading & (others < body[0])].max(initial=-1)
    stray = numbered & ~heading & ((others > body[0]) | shaped)
    if pointed:
        stray = numbered & ~heading & (others > 0)
    elif not grid.transposed:
        # A first row that has lost its date is no header. Tickers may be numbers, but whole ones.
        just_above = np.flatnonzero(numbered & ~heading & (others == body[0] - 1))
        stray[just_above] |= (read_numbers(grid, others[just_above], columns).values % 1 > 0).any()

    starts, headers = _sections(grid, body, others[~stray], heading[~stray])
    if pointed:
        headers[0] = np.array([0])
    tables = []
    for start, end, header in zip(starts, [*starts[1:], len(body)], headers, strict=True):
        top = body[start] if start else -1
        bottom = body[end] if end < len(body) else grid.height
        undated = others[stray & (others > top) & (others < bottom)]
        length = int(np.flatnonzero(grid.places[header].any(axis=0)).max(initial=-1)) + 1
        lines = [grid.line(row) for row in header]
        table = Table(
            grid,
            block.date_column,
            columns,
            lines,
            length,
            body[start:end],
            undated,
            dates,
            start > 0,
        )
        tables.append(_aligned(table))
    return tables


def _first_of_body(grid: Grid, dated: np.ndarray, numbered: int, columns: np.ndarray) -> int:
    """A date in a title does not start the table. One under the header does, whatever its price."""
    first = numbered
    while first and dated[first] - dated[first - 1] == 1:
        first -= 1
    if first == numbered:
        return first
    top = np.arange(max(0, dated[first] - _HEADER_ROWS), dated[first] + 1)
    cells = (kinds_of(grid, top, columns) != Kind.BLANK).sum(axis=1)
    return first if cells[:-1].max(initial=0) >= cells[-1] else first + 1


def _aligned(table: Table) -> Table:
    """R and pandas leave out the header of the row names, which puts every name one cell early."""
    grid, length = table.grid, table.header_length
    if not table.has_short_header:
        return table
    beyond = kinds_of(grid, sample(table.body), np.arange(length, grid.width))
    names = max(reversed(table.header), key=lambda line: sum(map(bool, line)))
    if (beyond[:, 1:] == Kind.NUMBER).any() or is_date_word(names[table.date_column]):
        return table
    # Text in the last cell may be a remark, unless the last name is evidently its own.
    last = names[length - 1]
    is_price = looks_like_ticker(last) or field_of(last)
    worded = (beyond[:, 0] > Kind.MISSING).all() and names[0] and not is_price
    if not (worded or (beyond[:, 0] == Kind.NUMBER).any()):
        return table
    # pandas prints the name of the index on a line of its own.
    header = [
        line if not any(line[1:]) and length > 1 else ["", *line[:-1]] for line in table.header
    ]
    return replace(table, header=header, header_length=length + 1)


def _sections(
    grid: Grid, body: np.ndarray, others: np.ndarray, heading: np.ndarray
) -> tuple[list[int], list[np.ndarray]]:
    """Where in the body each table starts, and its header rows.

    A header that comes again unchanged, as on each page of a report, starts nothing new.
    """
    above = np.searchsorted(body, others)
    starts, headers = [0], [others[above == 0][-_HEADER_ROWS:]]
    repeats = np.unique(above[heading & (above > 0) & (above < len(body))])
    ceilings.FILES.check(len(repeats), field="file")
    known = [grid.line(row) for row in headers[0]] if len(repeats) else []
    for start in repeats:
        rows = others[slice(*np.searchsorted(above, [start, start + 1]))][-_HEADER_ROWS:]
        lines = [grid.line(row) for row in rows]
        if any(line not in known for line in lines):
            starts.append(int(start))
            headers.append(rows)
            known = lines
    return starts, headers
