"""Open a statement: find its tables, and cut it into its accounts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.by_ticker.accounts import (
    find_account,
    names_of,
    sections_by_account,
    tables_by_account,
)
from sbdash.market.files.by_ticker.cash import with_cash_outside
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.finding import Wanted, find_entries, no_table
from sbdash.market.files.by_ticker.sections import Section, small_grids
from sbdash.market.files.by_ticker.statements import latest_only, lists_trades, tables_of_positions
from sbdash.market.files.by_ticker.tax_lots import dates_of_lots
from sbdash.market.files.by_ticker.units import COLUMNS, Unit
from sbdash.market.files.formats.frames import TableLike, as_source
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.wording import doubt, remark
from sbdash.messages import Message


@dataclass(frozen=True)
class Statement:
    """The tables that were found in a file of holdings, before their rows are read."""

    tables: list[Entries]
    of_lots: list[Entries]
    """Tables that list the same positions again, lot by lot."""
    others: list[Section]
    unit: Unit | None


def opened(
    table: TableLike,
    options: ReadOptions,
    known: Iterable[str],
    unit: Unit | None,
    notes: list[Message],
    *,
    apart: bool,
) -> Statement:
    """The tables of a file. If its accounts are to be read `apart`, there may be far more rows."""
    if unit not in COLUMNS:
        message = f"{unit!r} is not known: choose shares, weights or amounts."
        raise InputError(message, field="holdings_in")
    source = as_source(table)
    wanted = Wanted(
        "holdings", COLUMNS[unit], of_an_account=True, implied=("acquired", "shares", "cost")
    )
    wanted = replace(wanted, most=ceilings.BOOK_ROWS) if apart else wanted
    found, others = find_entries(small_grids(source, options, notes), wanted, options, known)
    if not found:
        what = {"weights": "weight", "amounts": "value"}.get(unit or "", "shares")
        raise no_table(source.name, what, "holdings", others)
    tables = tables_of_positions(found, COLUMNS[unit], notes, sheets_apart=apart)
    read, names = [entries.section for entries in tables], names_of(tables)
    of_lots = [
        replace(entries, accounts=names * len(entries.tickers)) if len(names) == 1 else entries
        for entries in found
        if all(entries.section is not section for section in read)
        and dates_of_lots(entries) is not None
        and not lists_trades(entries.section)
    ]
    if tables[0].ticker_column is None and not options.ticker:
        notes.append(remark("The tickers are those of the titles. Name another with --ticker."))
    elif options.ticker and tables[0].ticker_column is not None:
        notes.append(doubt(f"The file has its own tickers, so {options.ticker} played no part."))
    return Statement([latest_only(entries, notes) for entries in tables], of_lots, others, unit)


class Parts:
    """A statement, cut into one for each of its accounts."""

    def __init__(self, statement: Statement) -> None:
        self.names, self._whole = names_of(statement.tables), statement
        self._tables, self._of_lots = map(tables_by_account, (statement.tables, statement.of_lots))
        self._others = sections_by_account(statement.tables, statement.others)
        options = statement.tables[0].options
        self._shared_cash = with_cash_outside(None, self._others.get("", []), options, [])

    def of(self, name: str, notes: list[Message]) -> Statement:
        """Return the part of the statement that is one account's."""
        if len(self.names) == 1:
            return self._whole
        if self._shared_cash and name not in self._others:
            notes.append(
                doubt("The file's summary has cash that is of no one account. It was left out.")
            )
        tables, of_lots = (
            [entries.part(positions) for entries, positions in own.get(name, ())]
            for own in (self._tables, self._of_lots)
        )
        return Statement(tables, of_lots, self._others.get(name, []), self._whole.unit)


def picked(statement: Statement, account: str | None, notes: list[Message]) -> Statement:
    """Return the part of a statement that is this account's, or all of it if none is named."""
    if not account:
        return statement
    parts = Parts(statement)
    return parts.of(find_account(parts.names, str(account)), notes)
