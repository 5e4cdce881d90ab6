"""The row and the columns that the user points to, in a file that the reader cannot make out."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sbdash.errors import InputError
from sbdash.market.files.cells.vocabulary import key
from sbdash.market.files.grid import Grid
from sbdash.market.files.options import COLUMNS, ChoiceError, ReadOptions
from sbdash.market.files.wording import quoted

_HEADER_WITHIN = 100
_BY_NUMBER = re.compile(r"#\d+")  # the third column, even if another is headed 3


def pointed_row(grid: Grid, options: ReadOptions) -> int | None:
    """The header's position in the grid. The user numbers rows as an editor does."""
    if options.header_row is None:
        return None
    row = int(options.header_row) - grid.first_row
    if not 0 <= row < grid.height - 1:
        raise InputError(
            f"{grid.name} has no table under row {options.header_row}. Give a row from "
            f"{grid.first_row} to {grid.first_row + grid.height - 2}, with --header-row ROW.",
            field="header_row",
        )
    return row


def row_with_headings(grid: Grid, options: ReadOptions) -> int | None:
    """The first row that has every column which the options name by its heading."""
    named = (getattr(options, option) or "" for option in COLUMNS)
    headings = {name.strip().casefold() for name in named if name and _number(name) is None}
    lines = grid.lines(range(grid.height - 1)) if headings and grid.height > 1 else []
    rows = (n for n, line in enumerate(lines) if headings <= set(map(str.casefold, line)))
    return next(rows, None)


def pointed_column(grid: Grid, header: Sequence[str], option: str, options: ReadOptions) -> int:
    """The column that an option names, by its heading or else by its number from 1."""
    wanted = getattr(options, option).strip()
    position = None if _BY_NUMBER.fullmatch(wanted) else position_among(header, wanted)
    if position is not None:
        return position
    if (number := _number(wanted)) and number <= grid.width:
        return number - 1
    choices = list(filter(None, header)) or [str(n + 1) for n in range(grid.width)]
    raise ChoiceError(f"{grid.name} has no column {quoted(wanted)}.", option, choices)


def by_heading(options: ReadOptions, header: Sequence[str]) -> ReadOptions:
    """The options with a `column` that was given by its number named by its heading."""
    column = (options.column or "").strip()
    if (number := _number(column)) and column not in header:
        heading = header[number - 1] if number <= len(header) else ""
        return replace(options, column=heading or str(number))
    return options


def _number(column: str) -> int | None:
    digits = column.strip().removeprefix("#")
    return int(digits) if digits.isdecimal() and len(digits) < 10 else None


def header_with(grid: Grid, heading: str) -> list[str]:
    """The first row that has this heading, or else the first that is as full as any."""
    lines = grid.lines(range(min(grid.height, _HEADER_WITHIN)))
    named = (line for line in lines if heading.strip().casefold() in map(str.casefold, line))
    fullest = max(lines, key=lambda line: sum(map(bool, line)))
    return next(named, fullest) if _number(heading) is None else fullest


def position_among(labels: Sequence[str], wanted: str) -> int | None:
    """Find a label: in any letter case, or failing that by its `key`."""
    for form in (str.casefold, key):
        for position, label in enumerate(labels):
            if form(label) == form(wanted):
                return position
    return None
