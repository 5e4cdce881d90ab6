"""A result as an Excel workbook: its summary, then every table, then the settings."""

import io
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import pandas as pd

from sbdash.reporting.excel import Writer, text_widths
from sbdash.reporting.exports.headings import readable
from sbdash.reporting.exports.inputs import data_facts, settings_in_brief, settings_table
from sbdash.reporting.exports.origin import Origin
from sbdash.reporting.exports.summary import DISCLAIMER, Summary

_FIRST_WIDTH, _WIDTH, _COLUMNS = 26, 14, 6  # of the summary, in letters
_LINE_HEIGHT = 15  # points


def workbook_bytes(summary: Summary, origin: Origin, sheets: Mapping[str, pd.DataFrame]) -> bytes:
    import xlsxwriter  # only an export needs it

    file, dataset = io.BytesIO(), origin.dataset
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": summary.title})
        writer = Writer(book)
        _SummarySheet(writer).write(summary, origin)
        for name, table in sheets.items():
            by_ticker = table.columns.isin(dataset.tickers).all()
            writer.sheet(name, readable(table, keep=table.columns if by_ticker else ()))
        writer.sheet("Settings", settings_table(summary, dataset))
    return file.getvalue()


class _SummarySheet:
    """Writes from the top down."""

    def __init__(self, writer: Writer) -> None:
        self._writer, self._row = writer, 0
        self._sheet = sheet = writer.book.add_worksheet("Summary")
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        self._widths = [_FIRST_WIDTH, *[_WIDTH] * _COLUMNS]

    def write(self, summary: Summary, origin: Origin) -> None:
        for table in (*summary.figures.values(), *summary.details.values()):
            pairs = zip_longest(self._widths, text_widths(table), fillvalue=_WIDTH)
            self._widths = [max(pair) for pair in pairs]
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, width)
        self._text(summary.title, bold=True, font_size=16)
        self._text(origin.label, font_color="#596478")
        self._text(summary.outcome)
        for warning in summary.warnings:
            self._text(warning, font_color="#84500a", bg_color="#fdf2dc")
        self._tables(summary.figures)
        self._sentences("Limits in force", summary.limits)
        self._tables(summary.details)
        self._facts("Data", data_facts(summary, origin.dataset))
        self._facts("Method", settings_in_brief(summary, origin.dataset))
        self._sentences("Caveats", [*summary.notes, DISCLAIMER])

    def _heading(self, title: str) -> None:
        self._row += 1
        self._text(title, bold=True, font_size=12, font_color="#2f54cc")

    def _tables(self, tables: Mapping[str, pd.DataFrame]) -> None:
        for title, table in tables.items():
            self._heading(title)
            self._writer.table(self._sheet, self._row, table)
            self._row += len(table) + 1

    def _sentences(self, title: str, sentences: Sequence[str]) -> None:
        if sentences:
            self._heading(title)
        for sentence in sentences:
            self._text(sentence)

    def _facts(self, title: str, facts: Sequence[tuple[str, str]]) -> None:
        self._heading(title)
        for label, fact in facts:
            self._sheet.write_string(self._row, 0, label, self._writer.style(valign="top"))
            self._text(fact, column=1)

    def _text(self, text: str, column: int = 0, **look: Any) -> None:
        """Across the sheet. Excel does not fit a row's height to merged cells."""
        style, row = self._writer.style(text_wrap=True, valign="top", **look), self._row
        scale = look.get("font_size", 11) / 11
        letters = sum(self._widths[column : _COLUMNS + 1])
        # Given the text, merge_range would write "=1+1" as a formula.
        self._sheet.merge_range(row, column, row, _COLUMNS, "", style)
        self._sheet.write_string(row, column, text, style)
        self._sheet.set_row(row, _LINE_HEIGHT * scale * (int(len(text) * scale / letters) + 1))
        self._row += 1
