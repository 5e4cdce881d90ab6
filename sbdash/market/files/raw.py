"""A file's cells as they stand, for the user to point to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sbdash.market.files.formats.archives import unpacked
from sbdash.market.files.formats.detect import grids_of
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.source import Source
from sbdash.market.files.wording import shortened

_ROWS, _COLUMNS = 50, 60


@dataclass(frozen=True)
class RawRows:
    """Some rows of a sheet as plain text, for the user to point at."""

    rows: list[list[str]]
    first_row: int
    """The number of the first of `rows`, as `header_row` counts."""
    last_row: int
    """Of the whole sheet."""
    width: int
    sheet: str | None
    sheets: list[str]


def files_in(sources: Sequence[Source]) -> Iterator[Source]:
    """Yield the files, with each archive replaced by its members."""
    return (file for source in sources for file in unpacked(source))


def raw_rows(file: Source, options: ReadOptions, start: int = 1, *, by_hand: bool) -> RawRows:
    """Some rows from `start` on, of the sheet that the options name, or else of the largest."""
    grids = grids_of(file, replace(options, sheet=None), [], by_hand=by_hand)
    grid = max(grids, key=lambda grid: (grid.sheet == options.sheet, grid.height * grid.width))
    ends_in_a_line_break = grid.height > 1 and not any(grid.line(grid.height - 1))
    height = grid.height - ends_in_a_line_break
    top = min(max(start - grid.first_row, 0), height - 1)
    lines = grid.lines(range(top, min(top + _ROWS, height)))
    return RawRows(
        [[shortened(text) for text in line[:_COLUMNS]] for line in lines],
        top + grid.first_row,
        height - 1 + grid.first_row,
        grid.width,
        grid.sheet,
        [grid.sheet for grid in grids if grid.sheet],
    )
