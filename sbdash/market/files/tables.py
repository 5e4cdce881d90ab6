"""The tables that give a setting, and may change with the date: weights, returns and members."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.dated import DatedKind
from sbdash.market.files.by_date.tables import dated_table_in
from sbdash.market.files.by_ticker.finding import spelled
from sbdash.market.files.by_ticker.funds import weights_in
from sbdash.market.files.by_ticker.scores import scores_in
from sbdash.market.files.by_ticker.sections import small_grids
from sbdash.market.files.by_ticker.views import views_in
from sbdash.market.files.cells.kinds import Kind, kinds_of
from sbdash.market.files.cells.vocabulary import TICKER_WORDS, best_labelled
from sbdash.market.files.formats.frames import TableLike, as_source
from sbdash.market.files.grid import Grid
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.tickers import parse_tickers
from sbdash.market.tickers import Spelling
from sbdash.messages import Message


@dataclass(frozen=True)
class TableReading:
    """A setting's table as it was read, and the notes on how."""

    value: Any
    """A `DatedTable` if the file has several dates, and otherwise its form on one date."""
    notes: tuple[Message, ...]


def read_table(
    kind: DatedKind,
    table: TableLike,
    options: ReadOptions | None = None,
    known: Iterable[str] = (),
) -> TableReading:
    """A benchmark, a target, views, alphas, scores or a universe, in the `known` spelling.

    Weights are fractions that add up to 1, with any cash under "Cash". Returns are fractions.
    """
    options, known, notes = options or ReadOptions(), list(known), list[Message]()
    grids = small_grids(as_source(table), options, notes)
    value: Any = dated_table_in(grids, kind, options, known, notes)
    if value is None:
        match kind:
            case "benchmark" | "target":
                value = weights_in(grids, kind, options, known, notes)
            case "views" | "alphas":
                value = views_in(grids, kind, options, known, notes)
            case "exposures":
                value = scores_in(grids, options, known, notes)
            case "universe":
                value = _members_in(grids[0], known)
    return TableReading(value, tuple(dict.fromkeys(notes)))


def _members_in(grid: Grid, known: list[str]) -> list[str]:
    """A column headed as tickers, or else a list of nothing but tickers."""
    ceilings.STATEMENT_ROWS.check(grid.height, field="universe")
    lines, spelling = grid.lines(range(grid.height)), Spelling(known)
    headed = ((n, best_labelled(line, TICKER_WORDS)) for n, line in enumerate(lines[:60]))
    top, column = next(
        ((n, c) for n, c in headed if c is not None and len(lines[n][c]) > 4), (0, None)
    )
    if column is not None and sum(map(bool, lines[top])) > 1:
        rows = (
            line for line in lines[top + 1 :] if sum(map(bool, line)) > 1 or " " not in line[column]
        )
        members = [*dict.fromkeys(filter(None, (spelled(row[column], spelling) for row in rows)))]
    elif Kind.DATE in kinds_of(grid, np.arange(grid.height), np.arange(grid.width)):
        members = []
    else:
        members = parse_tickers(
            "\n".join(map(",".join, lines[top + (column is not None) :])), known
        )
    if not members:
        raise InputError(
            f"{grid.name} needs a list of tickers, or the columns “date” and “ticker”.",
            field="universe",
        )
    return members
