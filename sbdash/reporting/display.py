"""A result as blocks of text and tables, laid out for a terminal or a notebook."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from sbdash.messages import Message, Remedy
from sbdash.reporting.excel import format_of
from sbdash.reporting.number_formats import FORMATS, format_number
from sbdash.studies.rebalance import TradeList
from sbdash.wording import some

_LONGEST_REMEDY = 120  # characters


class Table(NamedTuple):
    """A block that is a table, under a title that may be empty."""

    title: str
    rows: pd.DataFrame
    style: str = ""  # for every number; else each column has its own
    index: bool = True  # type: ignore[assignment]


Block = str | Table | Message


class Printable(ABC):
    """A result that shows itself in a terminal or a notebook."""

    @abstractmethod
    def blocks(self) -> list[Block]:
        """The result for a person, in reading order."""

    def __repr__(self) -> str:
        return as_text(self.blocks())

    def _repr_html_(self) -> str:
        return as_html(self.blocks())


def headline(date: pd.Timestamp | None, *facts: str) -> str:
    """Join the date and the main facts into a result's first line."""
    return " · ".join(facts if date is None else (f"{date:%Y-%m-%d}", *facts))


def left_out_note(left_out: dict[str, str]) -> str:
    """Name the first few tickers that were left out, and why; "" if none was."""
    reasons = [f"{ticker} ({reason})" for ticker, reason in left_out.items()]
    return f"Left out: {some(reasons, 3)}." if reasons else ""


def remarks(lines: list[str], left_out: dict[str, str]) -> str:
    """Join a result's closing lines, and add the tickers that were left out."""
    return "\n".join(filter(None, [*lines, left_out_note(left_out)]))


def cash_table(trade_lists: list[TradeList], deposit: float = 0.0) -> pd.DataFrame:
    """Where the cash went in each period. A deposit is part of the first one's `cash_before`."""
    rows = {}
    for period, trades in enumerate(trade_lists, start=1):
        amounts = trades.orders.groupby("action")["amount"].sum()
        rows[period] = {
            "cash_before": trades.cash_before,
            "sold": amounts.get("Sell", 0.0),
            "bought": amounts.get("Buy", 0.0),
            "fees": trades.fees,
            "cash_left": trades.cash_left,
        }
    table = pd.DataFrame(rows.values(), pd.Index(rows, name="period"))
    if deposit:
        table.insert(1, "deposit", deposit * (table.index == 1))
        table["cash_before"] -= table["deposit"]
    return table.rename(columns={"cash_before": "opening_cash"} if deposit else {})


def tax_table(trades: TradeList) -> pd.DataFrame:
    """Return one row: the gains that the orders realise, and the tax on them."""
    assert trades.tax is not None
    return pd.DataFrame([trades.tax], pd.Index(["Total"], name="sales"))


def as_keywords(remedy: Remedy) -> str:
    """Write a remedy as the keywords of a Python call."""
    return ", ".join(f"{name}={value!r}" for name, value in remedy.items())


def as_text(blocks: Iterable[Block], spell: Callable[[Remedy], str] = as_keywords) -> str:
    """`spell` writes a remedy as the reader would type it."""
    parts = []
    for block in blocks:
        if isinstance(block, Message):
            parts.append(_warning(block, spell))
        elif isinstance(block, str):
            parts.append(block)
        elif block.rows.size:
            parts.append(_text_table(block))
    return "\n\n".join(filter(None, parts))


def as_html(blocks: Iterable[Block]) -> str:
    """Lay the blocks out for a notebook. All their text is escaped."""
    parts = []
    for block in blocks:
        if isinstance(block, Message):
            parts.append(f"<p><b>{escape(_warning(block, as_keywords))}</b></p>")
        elif isinstance(block, str):
            parts.append(f"<p>{'<br>'.join(map(escape, block.splitlines()))}</p>")
        elif block.rows.size:
            parts += [f"<h4>{escape(block.title)}</h4>"] * bool(block.title)
            parts.append(_cells(block.rows, block.style).to_html(index=block.index, border=0))
    # Those classes keep a notebook from reading a ticker's $ as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _text_table(block: Table) -> str:
    title, table, style, index = block
    columns = [_padded([name, *cells], ">") for name, cells in _cells(table, style).items()]
    if index:
        columns.insert(0, _padded([table.index.name or "", *map(str, table.index)], "<"))
    lines = ["  ".join(row) for row in zip(*columns, strict=True)]
    return "\n".join([title, *lines] if title else lines)


def _warning(warning: Message, spell: Callable[[Remedy], str]) -> str:
    typed = ((label, spell(changes)) for label, changes in warning.offers)
    # Leave out a remedy that has nothing to type, and one too long to type, such as many tickers.
    offers = [f"{label}: {text}" for label, text in typed if 0 < len(text) <= _LONGEST_REMEDY]
    return " ".join([f"Warning: {warning.message}", *offers])


def _cells(table: pd.DataFrame, style: str) -> pd.DataFrame:
    def text(cell: Any, name: Any) -> str:
        if pd.isna(cell):
            return "–"
        if isinstance(cell, datetime.date):
            return f"{cell:%Y-%m-%d}"
        if isinstance(cell, str | bool):
            return str(cell)
        if not style and (code := format_of(table, name) or FORMATS.get(name)):
            return format_number(cell, code)
        return (style or "{:,.8g}").format(cell)

    columns = [[text(cell, name) for cell in each.tolist()] for name, each in table.items()]
    names = [str(name).replace("_", " ") for name in table.columns]
    return pd.DataFrame(columns, names, table.index).T


def _padded(cells: list[str], side: str) -> list[str]:
    width = max(map(len, cells))
    return [f"{cell:{side}{width}}" for cell in cells]
