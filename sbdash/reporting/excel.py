"""Tables as an Excel workbook: numbers as numbers, dates as dates, and text never as a formula."""

import datetime
import io
import re
from collections.abc import Iterator, Mapping
from math import isfinite
from numbers import Real
from typing import Any

import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.settings.run_file import run_record
from sbdash.settings.schema import Settings, title

PERCENT, MONEY = "0.00%", "#,##0.00"
_WIDEST_COLUMN, _ROWS_TO_MEASURE = 70, 200


def formatted(table: pd.DataFrame, **formats: str) -> pd.DataFrame:
    """The table, marked with an Excel number format for some columns; `others` is for the rest."""
    table = table.copy(deep=False)
    table.attrs = {"formats": formats}
    return table


def workbook_bytes(
    sheets: Mapping[str, pd.DataFrame], settings: Settings, dataset: Dataset
) -> bytes:
    """One sheet for each table, then one of the settings."""
    import xlsxwriter  # only an export needs it

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, table in {**sheets, "Settings": settings_table(settings, dataset)}.items():
            _write_sheet(book, re.sub(r"[][:*?/\\]", " ", name)[:31], table)
    return file.getvalue()


def settings_table(settings: Settings, dataset: Dataset) -> pd.DataFrame:
    """Every setting that has a value, with a row for each entry of a list or a table."""
    record = run_record(settings, dataset)
    rows = [
        ("sbdash version", None, record["version"]),
        ("Data", None, dataset.name),
        ("Data fingerprint", None, dataset.fingerprint),
        ("Data notice", None, dataset.notice or None),
        *((title(name), *entry) for name, value in settings for entry in _entries(value)),
    ]
    table = pd.DataFrame(rows, columns=["setting", "for", "value"], dtype=object)
    return table.dropna(subset="value").set_index("setting")


def _entries(value: Any) -> Iterator[tuple[str | None, Any]]:
    if isinstance(value, tuple):
        yield from ((None, ticker) for ticker in value)
    elif not isinstance(value, dict):
        yield None, value
    else:
        for label, entry in value.items():
            if isinstance(entry, tuple):
                yield from zip((f"{label}, floor", f"{label}, cap"), entry, strict=True)
            else:
                yield label, entry


def _write_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bottom": 1})
    date_style = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
    formats = table.attrs.get("formats", {})
    styles = {code: book.add_format({"num_format": code}) for code in formats.values()}
    columns = [(table.index.name or "", table.index), *table.items()]
    for column, (label, values) in enumerate(columns):
        style = styles.get(formats.get(label, formats.get("others"))) if column else None
        cells = values.tolist()
        sheet.write_string(0, column, str(label), heading)
        for row, cell in enumerate(cells, start=1):
            if isinstance(cell, bool):
                sheet.write_boolean(row, column, cell)
            elif isinstance(cell, Real):
                if isfinite(cell):
                    sheet.write_number(row, column, cell, style)
            elif pd.isna(cell):
                continue
            elif isinstance(cell, datetime.date):
                sheet.write_datetime(row, column, cell, date_style)
            else:
                sheet.write_string(row, column, str(cell))
        texts = [str(label), *(cell for cell in cells[:_ROWS_TO_MEASURE] if isinstance(cell, str))]
        sheet.set_column(column, column, min(max(12, *map(len, texts)) + 2, _WIDEST_COLUMN))
    sheet.freeze_panes(1, 1)
