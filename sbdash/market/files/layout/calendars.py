"""One asset's history as a calendar: a row for each year, and a column for each month."""

import re
from dataclasses import replace

from sbdash.market.files.cells.stamps import month_of
from sbdash.market.files.grid import Grid, grid_of

_WIDEST, _TALLEST = 20, 500


def months_in_one_column(grid: Grid) -> Grid | None:
    """None if the grid is no such calendar. Columns beside the months, such as YTD, are sums."""
    if not (12 < grid.width <= _WIDEST and grid.height <= _TALLEST):
        return None
    lines = grid.lines(range(grid.height))
    for top, header in enumerate(lines):
        months = {month: n for n, text in enumerate(header) if (month := month_of(text))}
        if len(months) < 12 or not months[1]:
            continue
        years = [line for line in lines[top:] if re.fullmatch(r"\d{4}", line[months[1] - 1])]
        rows = [
            [f"{line[months[1] - 1]}-{month:02}", line[column]]
            for line in years
            for month, column in months.items()
        ]
        if rows:
            column = grid_of(f"{grid.name} (its months in one column)", rows)
            return replace(column, separator=grid.separator, sheet=grid.sheet)
    return None
