"""What the header rows of a wide table say: each column's asset, and its field."""

import re
from dataclasses import dataclass

from sbdash.errors import InputError
from sbdash.market.files.cells.vocabulary import (
    CURRENCY_CODES,
    PRICE_FIELDS,
    TICKER_WORDS,
    best_labelled,
    field_of,
    is_date_word,
    is_header_word,
    is_unit,
    key,
)
from sbdash.market.files.layout.fields import names_fields, split_compound
from sbdash.market.files.layout.names import looks_like_ticker
from sbdash.market.files.layout.tables import Table
from sbdash.market.files.options import ChoiceError, ReadOptions


@dataclass(frozen=True)
class HeaderRow:
    """One row of a header that may have several."""

    caption: str
    """The cell above the dates, which may say what the row holds."""
    labels: list[str]


def assets_and_fields(
    table: Table, rows: list[HeaderRow], columns: list[int], options: ReadOptions
) -> tuple[list[str], list[str] | None]:
    """Each column's asset, and its field if the header has fields."""
    unnamed = [""] * len(columns)
    names = _row_of_names(rows)
    field_rows = [row for row in rows if names_fields(row.labels) and _covers(row, names)]
    if field_rows:
        field_row = max(reversed(field_rows), key=lambda row: len(set(row.labels)))
        return _beside_fields(table, [row for row in rows if row is not field_row], field_row)
    if names is None or (len(columns) > 1 and sum(map(bool, names.labels)) < len(columns) / 2):
        positions = [str(column + 1) for column in columns]
        if len(columns) > 1 and options.column is None:
            raise ChoiceError(
                f"{table.grid.name} has no header. Add a row of tickers above the prices, or, if "
                "the file is one asset's, give the number of the column with its closes.",
                "column",
                positions,
            )
        return unnamed, positions
    if pairs := split_compound(names.labels):
        return [asset for asset, _ in pairs], [field for _, field in pairs]
    return (names.labels, None) if options.column is None else (unnamed, names.labels)


def _covers(row: HeaderRow, names: HeaderRow | None) -> bool:
    """A title such as Prices is a field row only for the columns that it stands over."""
    distinct = set(filter(None, row.labels))
    return row is names or len(distinct) > 1 or all(row.labels)


def _row_of_names(rows: list[HeaderRow]) -> HeaderRow | None:
    """The header row most like a row of tickers, rather than of titles, groups or units."""

    def merit(row: HeaderRow) -> tuple[float, ...]:
        names = set(filter(None, row.labels))
        figures = all(re.fullmatch(r"-?\d*[.,]\d+%?", name) for name in names)
        units = all(name.strip("()[]").upper() in CURRENCY_CODES for name in names)
        return (
            not figures and not units,
            len(names),
            -TICKER_WORDS.get(key(row.caption), len(TICKER_WORDS)),
            is_date_word(row.caption),
            sum(map(looks_like_ticker, names)),
        )

    return max((row for row in reversed(rows) if any(row.labels)), key=merit, default=None)


def _beside_fields(
    table: Table, rows: list[HeaderRow], field_row: HeaderRow
) -> tuple[list[str], list[str]]:
    """Find the assets that go with a row of fields. Merged cells name only their first column."""
    fields = field_row.labels
    full = [row for row in rows if all(row.labels) and not names_fields(row.labels)]
    if not all(fields) and any(len(set(row.labels)) > 1 for row in full):
        fields = _spread(fields)
    named = [n for n, field in enumerate(fields) if field]
    prices = [key(f) for f in fields if field_of(f) in PRICE_FIELDS]
    several = len(set(prices)) < len(prices)
    candidates = [
        HeaderRow(row.caption, _spread([row.labels[0] or _over_dates(row), *row.labels[1:]]))
        for row in rows
        if not names_fields(row.labels)
    ]
    names = _row_of_names(candidates)
    if names and (several or (names.labels[0] and key(names.caption) in TICKER_WORDS)):
        pairs = {(names.labels[n], fields[n]) for n in named}
        if not several or len(pairs) > len(set(fields) - {""}):
            return names.labels, fields
    if several and len(named) > len({fields[n] for n in named}) + 1:
        raise InputError(
            f"{table.grid.name} repeats its fields, but does not say whose they are. "
            "Add a row of tickers above them.",
            field="file",
        )
    # A block of a terminal's export has its security above the dates, or above the first field.
    own = names.labels[0] if names and len(set(names.labels)) == 1 else ""
    side_by_side = len(table.columns) < table.grid.width - 1
    # What stands beside the heading of the dates names the column, whatever a title above it says.
    heads = bool(names and is_date_word(names.caption) and re.search(r"[^\W\d]{4}", own))
    heads = heads and len(fields) == 1 and not is_header_word(own) and not is_unit(key(own))
    return [own if side_by_side or heads or looks_like_ticker(own) else ""] * len(fields), fields


def _over_dates(row: HeaderRow) -> str:
    return row.caption if looks_like_ticker(row.caption) else ""


def _spread(labels: list[str]) -> list[str]:
    spread: list[str] = []
    for label in labels:
        spread.append(label or (spread[-1] if spread else ""))
    return spread


def captioned(rows: list[HeaderRow], words: dict[str, int]) -> list[str] | None:
    """Return the labels of the row whose caption matches these words best, if any matches."""
    best = best_labelled([row.caption for row in rows], words)
    return None if best is None else rows[best].labels
