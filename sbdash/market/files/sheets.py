"""The quotes of one file: which of its sheets and tables to read."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from sbdash.errors import InputError
from sbdash.market.files.cells.vocabulary import (
    PRICE_FIELDS,
    Field,
    field_of,
    field_rank,
    is_only_a_field,
)
from sbdash.market.files.checks import check_figures
from sbdash.market.files.formats.detect import grids_of
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.names import (
    as_ticker,
    looks_like_ticker,
    name_from_file,
    names_nothing,
)
from sbdash.market.files.layout.tables import Table, find_tables
from sbdash.market.files.options import ChoiceError, ReadOptions
from sbdash.market.files.pointing import row_with_headings
from sbdash.market.files.quotes import Quotes, read_quotes
from sbdash.market.files.side_tables import SideTable, kind_of, kind_of_list
from sbdash.market.files.source import Source
from sbdash.market.files.wording import doubt, empty, listed, quoted, remark
from sbdash.messages import Message


@dataclass(frozen=True)
class Contents:
    """What a file holds: dated tables, and other tables beside them."""

    quotes: list[Quotes]
    sheets: list[str]
    """The sheets that have dated tables, if there are several."""
    side_tables: list[SideTable]


def contents_of(
    source: Source, options: ReadOptions, notes: list[Message], *, only_prices: bool
) -> Contents:
    """A file's checked quotes, and its other tables unless it is known to hold `only_prices`."""
    if only_prices:
        grids = grids_of(source, options, notes)
        return _quotes(source, grids, _dated_sheets(grids, options), options, notes, [])
    # The sheet and the columns that the options name may be those of another file.
    unpointed = ReadOptions(encoding=options.encoding)
    try:
        grids, refusal = grids_of(source, options, notes), None
    except ChoiceError as error:
        grids, refusal = grids_of(source, unpointed, []), error
    dated = _dated_sheets(grids, unpointed)
    side, grids = _side_tables(source, grids, dated, options)
    if side and not any((grid.sheet or "") in dated for grid in grids):
        whole = len({table.kind for table in side}) == 1 and not options.sheet
        return Contents([], [], [replace(side[0], sheet=None)] if whole else side)
    if refusal:
        raise refusal
    if side or options.header_row or options.date_column:
        dated = _dated_sheets(grids, options)
    return _quotes(source, grids, dated, options, notes, side)


def _side_tables(
    source: Source, grids: list[Grid], dated: dict[str, list[Table]], options: ReadOptions
) -> tuple[list[SideTable], list[Grid]]:
    """The sheets that list something by ticker, and the others."""
    side, others = [], []
    named = ReadOptions(column=options.column, date_column=options.date_column)
    for grid in grids:
        kind = kind_of(grid, dated.get(grid.sheet or "", ()))
        if kind is None and not dated and len(grids) == 1:
            kind = kind_of_list(source, ReadOptions(encoding=options.encoding))
        if kind and row_with_headings(grid, named) is None:
            side.append(SideTable(source, kind, grid.sheet))
        else:
            others.append(grid)
    return side, others


def _quotes(
    source: Source,
    grids: list[Grid],
    dated: dict[str, list[Table]],
    options: ReadOptions,
    notes: list[Message],
    side: list[SideTable],
) -> Contents:
    if not dated:
        raise _no_table(source.name, grids[0])
    sheets = _likeliest(dated, options.as_returns)
    if len(grids) > 1:
        notes.append(remark(f"Sheets read from {source.name}: {listed(sheets)}."))
    if left := [name for name in dated if name not in sheets]:
        notes.append(doubt(f"Left out sheets of {source.name}: {listed(left)}."))
    fallbacks = _asset_names(name_from_file(source.stem), {name: dated[name] for name in sheets})

    found: dict[str, list[Quotes]] = {}
    for sheet in sheets:
        tables = dated[sheet]
        if options.as_returns and any(table.later for table in tables):
            # Libraries of returns go on to other weightings and horizons under the same names.
            notes.append(
                doubt(f"{tables[0].grid.name} has several tables. Only the first was read.")
            )
            tables = [table for table in tables if not table.later]
        found[sheet] = []
        for table in tables:
            found[sheet].append(read_quotes(table, fallbacks[sheet], options, notes))
            if len(sheets) == 1:
                check_figures(found[sheet][-1], options, notes)
    quotes = [one for own in found.values() for one in own]
    if len(sheets) > 1:
        _refuse_rival_sheets(source.name, found)
        for one in quotes:
            check_figures(one, options, notes)
    return Contents(quotes, list(dated) if len(dated) > 1 else [], side)


def _dated_sheets(grids: list[Grid], options: ReadOptions) -> dict[str, list[Table]]:
    """A cover sheet need not have the row and the columns that were pointed to."""
    dated, refusals = {}, []
    for grid in grids:
        try:
            if tables := find_tables(grid, options):
                dated[grid.sheet or ""] = tables
        except InputError as error:
            if error.field not in ("header_row", "date_column"):
                raise
            refusals.append(error)
    if refusals and not dated:
        raise refusals[0]
    return dated


def _asset_names(from_file: str, sheets: dict[str, list[Table]]) -> dict[str, str]:
    """For each sheet, what to call an asset that its table does not name."""
    if len(sheets) == 1:
        return {
            s: s if looks_like_ticker(s) and not names_nothing(s) else from_file for s in sheets
        }
    nameless = [sheet for sheet in sheets if names_nothing(sheet)]
    spans = [{t.dates.texts[c] for t in sheets[s] for c in t.dates.codes[t.body]} for s in nameless]
    # Sheets with different dates go on with one asset's history.
    one_asset = sum(map(len, spans)) < 1.5 * len(set().union(*spans))
    names = {
        s: from_file if one_asset else f"{as_ticker(from_file)} {n}"
        for n, s in enumerate(nameless, 1)
    }
    return {sheet: names.get(sheet, sheet) for sheet in sheets}


def _likeliest(dated: dict[str, list[Table]], as_returns: bool) -> list[str]:
    """Leave out cover sheets, and sheets named for another field, while others remain."""
    names = [n for n, tables in dated.items() if sum(len(t.body) for t in tables) > 1] or [*dated]
    fields = {name: field_of(name) for name in names if is_only_a_field(name)}
    wanted = (Field.RETURN,) if as_returns else PRICE_FIELDS
    if named := [name for name, field in fields.items() if field in wanted]:
        best = min(map(field_rank, named))
        return [name for name in named if field_rank(name) == best]
    return [name for name in names if name not in fields] or names


def _refuse_rival_sheets(file: str, found: dict[str, list[Quotes]]) -> None:
    """Sheets may divide the tickers or the years among them, but not tell the same story twice."""
    spans: dict[str, dict[str, np.ndarray]] = {}
    for sheet, tables in found.items():
        for quotes in tables:
            days = np.unique(quotes.days)
            for ticker in filter(None, quotes.tickers):
                spans.setdefault(ticker.casefold(), {})[sheet] = days
    checked = set()
    for by_sheet in spans.values():
        for pair in combinations(by_sheet, 2):
            if pair not in checked:
                checked.add(pair)
                first, second = (by_sheet[sheet] for sheet in pair)
                if 2 * len(np.intersect1d(first, second)) > min(len(first), len(second)):
                    raise ChoiceError(
                        f"{file} has the same tickers and dates on several sheets.", "sheet", found
                    )


def _no_table(file: str, grid: Grid) -> InputError:
    lines = (" ".join(filter(None, grid.line(row)[:20])) for row in range(min(grid.height, 50)))
    start = next(filter(None, lines), "")
    if not start:
        return empty(file)
    return InputError(
        f"{file} has no rows with a date and a price. It starts with {quoted(start)}. It needs a "
        "column of dates, such as 2024-01-31, beside the prices, or a row of dates above them. "
        "If it has them, point to them, with --header-row ROW and --date-column NAME.",
        field="file",
    )
