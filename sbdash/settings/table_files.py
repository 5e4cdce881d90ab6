"""The settings that can come from a file, and what reading one changes."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from sbdash.errors import InputError
from sbdash.market import files
from sbdash.market.dataset import Dataset
from sbdash.market.dated import DatedKind, DatedTable
from sbdash.market.files import ChoiceError, ReadOptions, Source
from sbdash.market.files.cells.vocabulary import key
from sbdash.market.files.wording import doubt, remark
from sbdash.messages import Message
from sbdash.settings.field_types import OTHERS

_WORDS_FOR_OTHERS = ("others", "other", "default", "rest")
_STAR = re.compile(rb'(?m)^"?\*"?(?=[ \t,;|=])')
_TINY_COST = 0.05  # basis points; every cost under this looks like a fraction or a percentage


class Imported(NamedTuple):
    """What reading a table changes in the settings, and the notes on how it was read."""

    changes: dict[str, Any]  # a table with dates is still a `DatedTable`: see `with_dated_tables`
    notes: Sequence[Message] = ()
    holdings: files.Holdings | None = None  # in full, for a preview


def _holdings(
    source: Source,
    options: ReadOptions,
    known: list[str],
    unit: Any = None,
    account: str | None = None,
) -> Imported:
    return _of_statement(files.read_holdings(source, options, known, unit, account), account)


def _lots(
    source: Source, options: ReadOptions, known: list[str], account: str | None = None
) -> Imported:
    return _of_statement(files.read_lots(source, options, known, account), account)


def _of_statement(held: files.Holdings, account: str | None) -> Imported:
    named = {} if account is None else {"account": account}
    return Imported(changes_of_holdings(held) | named, held.notes, held)


def changes_of_holdings(held: files.Holdings) -> dict[str, Any]:
    """Return the settings that describe this account."""
    changes: dict[str, Any] = {"holdings": held.positions, "holdings_in": held.unit}
    if held.prices:
        changes |= {"statement_prices": held.prices, "statement_date": held.date}
    if held.lots:
        changes["tax_lots"] = [lot._asdict() for lot in held.lots]
    # Beside weights, cash is what they leave over.
    has_cash = held.cash is not None and held.unit != "weights"
    return changes | ({"cash": held.cash} if has_cash else {})


def _trades(
    source: Source, options: ReadOptions, known: list[str], account: str | None = None
) -> Imported:
    read = files.read_trades(source, options, known, account)
    return Imported({"recent_trades": [trade._asdict() for trade in read.trades]}, read.notes)


def _table(kind: DatedKind, source: Source, options: ReadOptions, known: list[str]) -> Imported:
    read = files.read_table(kind, source, options, known)
    return Imported({kind: read.value}, read.notes)


def _by_ticker(name: str, source: Source, options: ReadOptions, known: list[str]) -> Imported:
    """Read one column of numbers: the only one, the one pointed to, or the one of this name."""
    if b"\0" not in source.data:  # The readers take a lone star for a footnote's mark.
        source = replace(source, data=_STAR.sub(b"Others", source.data))
    read = files.read_table("exposures", source, replace(options, quantity_column=None), known)
    columns = read.value
    if isinstance(columns, DatedTable):
        raise InputError(
            f"{source.name} has several dates, but this table cannot change with the date. Keep "
            "one row for each ticker.",
            field=name,
        )
    wanted = key(options.quantity_column or name)
    headings = [heading for heading in columns if key(heading) == wanted]
    if not headings and (len(columns) > 1 or options.quantity_column):
        raise ChoiceError(f"{source.name} has these columns.", "quantity_column", columns)
    heading, notes = next(iter(headings or columns)), list(read.notes)
    if len(columns) > 1:
        notes.append(remark(f"Read the column “{heading}”."))
    table = {ticker_or_others(label, known): each for label, each in columns[heading].items()}
    if name == "cost_bps" and 0 < max(table.values(), default=0) < _TINY_COST:
        notes.append(doubt("Every cost is tiny. They are basis points: write 5 for 0.05%."))
    return Imported({name: table}, notes)


def ticker_or_others(label: str, known: Sequence[str]) -> str:
    """Return `OTHERS` for a word that stands for the remaining tickers, and otherwise the label."""
    return OTHERS if label.casefold() in _WORDS_FOR_OTHERS and label not in known else label


class TableFile(NamedTuple):
    """How a setting's file is read, and an example of one to show."""

    read: Callable[..., Imported]
    example: str
    takes: tuple[str, ...] = ()  # the further keywords of `read`


TABLE_FILES = {
    "holdings": TableFile(_holdings, "AAPL 40\nKO 120\nCash 5000", ("unit", "account")),
    "tax_lots": TableFile(
        _lots,
        "ticker, shares, cost, acquired\nAAPL, 40, 62.50, 2020-03-20\nKO, 120, 58.10, 2021-08-02",
        ("account",),
    ),
    "recent_trades": TableFile(
        _trades,
        "date, ticker, shares, gain\n2021-12-10, KO, -50, -120\n2021-12-15, PG, 20, 0",
        ("account",),
    ),
    "benchmark": TableFile(partial(_table, "benchmark"), "AAPL 60%\nKO 40%"),
    "exposures": TableFile(
        partial(_table, "exposures"), "Ticker, Yield, ESG\nAAPL, 0.6%, 72\nKO, 3.1%, 64"
    ),
    "views": TableFile(partial(_table, "views"), "MSFT 12%\nAAPL beats KO by 3%"),
    "target": TableFile(partial(_table, "target"), "AAPL 60%\nKO 35%\nCash 5%"),
    "alphas": TableFile(partial(_table, "alphas"), "AAPL 3%\nKO -1%"),
    "universe": TableFile(
        partial(_table, "universe"), "date,ticker\n2020-01-31,AAPL\n2020-01-31,KO"
    ),
    "cost_bps": TableFile(partial(_by_ticker, "cost_bps"), "AAPL 2\nAMD 8\nOthers 5"),
    "max_order": TableFile(partial(_by_ticker, "max_order"), "AMD 5000\nOthers 25000"),
    "lot": TableFile(partial(_by_ticker, "lot"), "KO 100\nOthers 1"),
}


def read_file(
    name: str, source: Source, options: ReadOptions, known: list[str], **told: Any
) -> Imported:
    """Read a setting's file. Of `unit` and `account`, each reader gets those that it takes."""
    file = TABLE_FILES[name]
    return file.read(source, options, known, **{each: told.get(each) for each in file.takes})


def joined(tables: Mapping[str, Imported]) -> dict[str, Any]:
    """Return the changes of several settings' tables.

    A setting's own table outranks what another says of it, and a statement outranks a file of lots.
    """
    changes: dict[str, Any] = {}
    for name in sorted(tables, key=lambda name: name != "tax_lots"):
        changes |= tables[name].changes
    return changes | {name: table.changes.get(name) for name, table in tables.items()}


def with_dated_tables(
    dataset: Dataset, changes: Mapping[str, Any]
) -> tuple[Dataset, dict[str, Any]]:
    """Move each dated table into the dataset, under its setting's name, and refer to it by that."""
    dated = {name: table for name, table in changes.items() if isinstance(table, DatedTable)}
    if dated:
        dataset = replace(dataset, tables={**dataset.tables, **dated})
    return dataset, {**changes, **{name: name for name in dated}}
