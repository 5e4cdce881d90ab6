"""Tables with a column for each asset, or for each field of each asset."""

import re

import numpy as np

from sbdash.market.files.cells.kinds import sample
from sbdash.market.files.cells.numbers import read_numbers
from sbdash.market.files.cells.vocabulary import (
    CURRENCY_WORDS,
    NAME_WORDS,
    SECTOR_WORDS,
    field_of,
    is_only_a_field,
    is_unit,
    key,
)
from sbdash.market.files.layout.fields import choose_field, derived
from sbdash.market.files.layout.names import as_ticker, looks_like_ticker, name_in_titles
from sbdash.market.files.layout.selection import Selection
from sbdash.market.files.layout.tables import Table
from sbdash.market.files.layout.wide_header import HeaderRow, assets_and_fields, captioned
from sbdash.market.files.options import ChoiceError, ReadOptions
from sbdash.market.files.pointing import by_heading
from sbdash.market.files.wording import doubt, listed, note_currencies, remark, too_many_cells
from sbdash.messages import Message
from sbdash.wording import counted

_NO_NAME = re.compile(r"(?i)unnamed: ?\d+(_level_\d+)?|\.\.\.\d+|[\W_]*")
_COUNTER_NAMES = {"index", "no", "nr", "row", "id", "sno"}
_CALENDAR_NAMES = {"year", "quarter", "month", "week", "day", "weekday", "jahr", "monat"}


def select_wide(
    table: Table, fallback: str, options: ReadOptions, notes: list[Message]
) -> Selection:
    """`fallback` names the asset of a table that does not name it."""
    _refuse_overflow(table)
    header = table.header
    columns = _without_counters(table)
    rows = [
        HeaderRow(line[table.date_column], [_label(line[column]) for column in columns])
        for line in header
    ]
    options = by_heading(options, header[-1] if header else [])
    assets, fields = assets_and_fields(table, rows, columns, options)
    fallback = name_in_titles(header) or _name_in_corner(table) or fallback
    if fields is None:
        if (
            len(assets) == 1
            and is_unit(assets[0].strip("()[]"))
            and looks_like_ticker(as_ticker(fallback))
        ):
            assets = [fallback]
        picks = _one_column_each(table, assets, columns, options, notes)
        beside = []
    else:
        assets = [asset or fallback for asset in assets]
        picks = _best_fields(table, assets, fields, options)
        own: dict[str, dict[str, int]] = {}
        for asset, field, column in zip(assets, fields, columns, strict=True):
            own.setdefault(asset, {})[field] = column
        beside = [own[asset] for asset, _, _ in picks]
        _note_other_fields(assets, fields, picks, notes)
    table.check_undated(table.undated, options, notes)
    if header:
        _note_text_columns(table, header[-1], fields is None, notes)
    note_currencies(captioned(rows, CURRENCY_WORDS) or [], notes)
    sectors, names = captioned(rows, SECTOR_WORDS), captioned(rows, NAME_WORDS)
    has_closes = any(close is not None for _, _, close in picks)
    return Selection(
        rows=table.body,
        dated_by=table.body,
        columns=[columns[best] for _, best, _ in picks],
        close_columns=[columns[best if close is None else close] for _, best, close in picks]
        if has_closes
        else None,
        tickers=[asset for asset, _, _ in picks],
        owners=np.arange(len(picks))[None, :],
        used=[fields[best] for _, best, _ in picks] if fields else [],
        offered=list(filter(None, fields or [])),
        sectors={asset: sectors[best] for asset, best, _ in picks if sectors and sectors[best]},
        names={
            asset: names[best]
            for asset, best, _ in picks
            if names and names[best] not in ("", asset)
        },
        beside=beside,
    )


def _name_in_corner(table: Table) -> str | None:
    """A spreadsheet's formula stands beside the cell with its ticker: `AAPL,Date,Close`."""
    if not table.header or not table.date_column or table.date_column - 1 not in table.columns:
        return None
    label = table.header[-1][table.date_column - 1]
    is_empty = table.grid.distinct(sample(table.body), table.date_column - 1)[0] == [""]
    return label if is_empty and looks_like_ticker(label) else None


def _note_other_fields(
    assets: list[str],
    fields: list[str],
    picks: list[tuple[str, int, int | None]],
    notes: list[Message],
) -> None:
    """Beside a Close, an Open is no loss. A column that is no known field might be an asset."""
    read = {asset for asset, _, _ in picks}
    used = {fields[best] for _, best, _ in picks}
    left = [
        field if asset in read else f"{asset} {field}" if field_of(field) else field
        for asset, field in zip(assets, fields, strict=True)
        if field
        and field not in read
        and not (asset in read and (field in used or field_of(field)))
    ]
    if left:
        notes.append(doubt(f"Left out columns that are not the price: {listed(left)}."))


def _note_text_columns(
    table: Table, labels: list[str], as_assets: bool, notes: list[Message]
) -> None:
    if columns := [column for column in table.text_columns if labels[column]]:
        text = f"Left out columns of text: {listed(labels[column] for column in columns)}."
        notes.append(doubt(text) if as_assets else remark(text))


def _label(text: str) -> str:
    return "" if _NO_NAME.fullmatch(text) else text


def _refuse_overflow(table: Table) -> None:
    """A row of a text file with more numbers than the header has names has lost its quotes."""
    grid, length = table.grid, table.header_length
    if not table.has_short_header:
        return
    extra = table.columns[table.columns >= length]
    overflowing = ~np.isnan(read_numbers(grid, table.body, extra).values)
    if overflowing.any() and (length > 1 or len(table.number_columns) > 1):
        row = table.body[np.argmax(overflowing.any(axis=1))]
        raise too_many_cells(grid.name, grid.locate(row, 0))


def _without_counters(table: Table) -> list[int]:
    """The number columns, less those that count rows, such as the index that pandas saves."""
    header, texts = table.header, set(table.text_columns)
    named = {c for c in table.columns.tolist() if any(line[c] for line in header)} - texts
    columns = sorted(named.union(table.number_columns))
    for column in columns[:2] + columns[-1:]:
        labels = {key(line[column]) for line in header if not _NO_NAME.fullmatch(line[column])}
        if labels <= _COUNTER_NAMES and len(columns) > 1:
            values = read_numbers(table.grid, table.body[:500], [column]).values.ravel()
            counts_up = values[0] <= 1 and (np.diff(values) == 1).all()
            outside = column < table.date_column or table.grid.separator is None
            # Once filtered or sorted, pandas' row numbers no longer count up, but are still whole.
            if counts_up or (header and not labels and outside and (values % 1 == 0).all()):
                columns = [other for other in columns if other != column]
    return columns


def _one_column_each(
    table: Table, assets: list[str], columns: list[int], options: ReadOptions, notes: list[Message]
) -> list[tuple[str, int, int | None]]:
    # A Volume or Total column beside the tickers is no asset. TOTAL in capitals may be one.
    others = [a for a in assets if is_only_a_field(a) or a in ("Total", "Sum", "Average")]
    others += [] if options.as_returns else derived(assets)
    others += _calendar_and_percent_columns(table, assets, columns, options)
    if others:
        notes.append(doubt(f"Left out columns that are not prices: {listed(others)}."))
    if unnamed := [str(column + 1) for column, a in zip(columns, assets, strict=True) if not a]:
        what = counted(len(unnamed), "row" if table.grid.transposed else "column")
        notes.append(doubt(f"Left out {what} of numbers with no name: number {listed(unnamed)}."))
    return [(asset, n, None) for n, asset in enumerate(assets) if asset and asset not in others]


def _calendar_and_percent_columns(
    table: Table, assets: list[str], columns: list[int], options: ReadOptions
) -> list[str]:
    """What people work out beside their prices: the year or the month, and the day's change."""
    numbers = read_numbers(table.grid, sample(table.body), columns)
    empty = np.isnan(numbers.values)
    whole = ((numbers.values % 1 == 0) | empty).all(axis=0)
    helpers = whole & np.array([asset.casefold() in _CALENDAR_NAMES for asset in assets], bool)
    percent = numbers.percent.any(axis=0)
    if not options.as_returns and not (percent | helpers | empty.all(axis=0)).all():
        helpers |= percent & (numbers.percent | empty).all(axis=0)
    return [asset for asset, helper in zip(assets, helpers, strict=True) if helper and asset]


def _best_fields(
    table: Table, assets: list[str], fields: list[str], options: ReadOptions
) -> list[tuple[str, int, int | None]]:
    positions: dict[str, list[int]] = {}
    for position, (asset, field) in enumerate(zip(assets, fields, strict=True)):
        if field:
            positions.setdefault(asset, []).append(position)
    picks: list[tuple[str, int, int | None]] = []
    refusals = []
    for asset, own in positions.items():
        try:
            best, close = choose_field(table.grid.name, [fields[n] for n in own], options)
        except ChoiceError as refusal:
            refusals.append((asset, refusal))
            continue
        # A field that comes twice is read twice, so that differing prices are noticed.
        repeats = [n for n in own if fields[n] == fields[own[best]]]
        picks += [(asset, n, None if close is None else own[close]) for n in repeats]
    # Columns that name no asset are put under the file's name. Beside columns that do name theirs,
    # leaving those out is no error.
    refused = [refusal for asset, refusal in refusals if not picks or looks_like_ticker(asset)]
    if refused and (not picks or any(map(field_of, refused[0].choices))):
        raise refused[0]
    return picks
