"""Tables in Excel's cells: numbers as numbers, dates as dates, and text never as a formula."""

import datetime
import re
from math import isfinite
from numbers import Real
from typing import Any

import pandas as pd

PERCENT, MONEY = "0.00%", "#,##0.00"
_NARROWEST_COLUMN, _WIDEST_COLUMN, _ROWS_TO_MEASURE = 14, 70, 200
# Excel shows a date before 1900 as ####. It also counts a 29 February 1900, so other programs read
# the two months before that a day off.
_FIRST_MONTH = (1900, 3)


def formatted(table: pd.DataFrame, **formats: str) -> pd.DataFrame:
    """The table, marked with an Excel number format for some columns; `others` is for the rest."""
    table = table.copy(deep=False)
    table.attrs = {"formats": formats}
    return table


def format_of(table: pd.DataFrame, column: object) -> str | None:
    """Return the number format that `formatted` gave this column, if any."""
    formats = table.attrs.get("formats", {})
    return formats.get(column, formats.get("others"))


class Writer:
    """Writes into an XlsxWriter workbook."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self._styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **look: Any) -> Any:
        """Return the workbook's format for this look, which is made only once."""
        if (key := tuple(look.items())) not in self._styles:
            self._styles[key] = self.book.add_format(look)
        return self._styles[key]

    def sheet(self, name: str, table: pd.DataFrame) -> None:
        """A sheet of this table alone."""
        sheet = self.book.add_worksheet(re.sub(r"[][:*?/\\]", " ", name)[:31])
        self.table(sheet, 0, table)
        for column, ((label, _), width) in enumerate(
            zip(_columns(table), text_widths(table), strict=True)
        ):
            sheet.set_column(column, column, max(_NARROWEST_COLUMN, len(str(label)) + 3, width))
        sheet.freeze_panes(1, 1)

    def table(self, sheet: Any, top: int, table: pd.DataFrame) -> None:
        """Write a table into a sheet, with its header in row `top`."""
        date_style = self.style(num_format="yyyy-mm-dd", align="left")
        for column, (label, values) in enumerate(_columns(table)):
            # The indent parts a text from the number to its left.
            text = {"align": "left", "indent": min(column, 1)}
            side = {"align": "right"} if pd.api.types.is_numeric_dtype(values) else text
            heading = self.style(bold=True, bottom=1, text_wrap=True, **side)
            sheet.write_string(top, column, str(label), heading)
            code = format_of(table, label) if column else None
            style = self.style(num_format=code) if code else None
            text_style = self.style(**text)
            for row, cell in enumerate(values.tolist(), start=top + 1):
                if isinstance(cell, bool):
                    sheet.write_boolean(row, column, cell)
                elif isinstance(cell, Real):
                    if isfinite(cell):
                        sheet.write_number(row, column, cell, style)
                elif pd.isna(cell):
                    continue
                elif isinstance(cell, datetime.date) and (cell.year, cell.month) < _FIRST_MONTH:
                    sheet.write_string(row, column, cell.isoformat()[:10], date_style)
                elif isinstance(cell, datetime.date):
                    sheet.write_datetime(row, column, cell, date_style)
                else:
                    sheet.write_string(row, column, str(cell), text_style)


def text_widths(table: pd.DataFrame) -> list[int]:
    """The letters that each column's text needs, the index first."""
    return [
        min(
            max((len(cell) + 3 for cell in values if isinstance(cell, str)), default=0),
            _WIDEST_COLUMN,
        )
        for _, values in _columns(table.iloc[:_ROWS_TO_MEASURE])
    ]


def _columns(table: pd.DataFrame) -> list[tuple[object, pd.Index | pd.Series]]:
    return [(table.index.name or "", table.index), *table.items()]
