"""Who is in a batch: each account's holdings, its own settings and its recent trades."""

import datetime
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market import files
from sbdash.market.dataset import Dataset
from sbdash.market.files import ReadOptions
from sbdash.messages import Message, note, warning
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.table_files import changes_of_holdings
from sbdash.studies.batch.own_settings import OwnSettings, Shelf, refuse_foreign
from sbdash.wording import some


class Table(NamedTuple):
    """A file, or whatever stands for one in Python, and how to read it."""

    content: Any
    options: ReadOptions = ReadOptions()


class TableError(InputError):
    """One of a book's tables cannot be read."""

    table: Table
    choices: tuple[str, ...]


@dataclass(frozen=True)
class BookTables:
    """The tables that describe a book of accounts."""

    holdings: Table
    accounts: Table | None = None
    models: Sequence[Table] = ()
    recent_trades: Table | None = None
    holdings_in: Any = None  # None: as the file suggests
    # Opens a file that a cell of `accounts` names, if there is one. A server opens none.
    open_file: Callable[[str], files.Source | None] = lambda _: None


@dataclass
class Client:
    """One account, as the tables give it."""

    own: dict[str, Any] = field(default_factory=dict)  # its changes to the shared settings
    stated: str = ""  # those of them that the user typed, in brief
    messages: tuple[Message, ...] = ()
    error: str | None = None


class Roster(NamedTuple):
    """A book's accounts, as they were read."""

    clients: dict[str, Client]  # in the order of the holdings
    messages: tuple[Message, ...]  # about the tables as a whole


def read_roster(tables: BookTables, dataset: Dataset, date: datetime.date | None) -> Roster:
    """What is wrong with one account is its `error`. What is wrong with a whole table is raised."""
    known, messages = dataset.tickers.tolist(), list[Message]()
    # The small tables go first, so that a mistake in one is found before a long read.
    shelf, rows = Shelf(tables.open_file), None
    for table in tables.models:
        with _reading(table):
            shelf.add(*table)
    if tables.accounts is not None:
        with _reading(tables.accounts):
            rows = _rows(tables.accounts)
    with _reading(tables.holdings):
        book = _book(tables.holdings, known, tables.holdings_in)
    ceilings.ACCOUNTS.check(len(book.accounts), field="holdings")
    messages += [*book.notes, *_common_notes(book)]
    clients = {name: _client(name, held) for name, held in book.accounts.items()}
    if tables.recent_trades is not None:
        with _reading(tables.recent_trades):
            trades = files.read_trades(*tables.recent_trades, known)
        messages += _add_trades(clients, trades)
    if rows is not None:
        messages += _add_settings(clients, rows, OwnSettings(dataset, date, shelf))
    for client in clients.values():
        client.error = client.error or _why_unvalued(client.own)
    if unused := shelf.unused():
        text = f"No account names the model {some(unused)}, under “target” in its own settings."
        messages.append((note if shelf.used else warning)("unused-models", text))
    return Roster(clients, tuple(messages))


@contextmanager
def _reading(table: Table) -> Iterator[None]:
    try:
        yield
    except InputError as cause:
        error = TableError(str(cause), field=cause.field)
        error.table, error.choices = table, getattr(cause, "choices", ())
        raise error from None


def _is_by_account(content: Any) -> bool:
    """Whether it is a dict by account, and not a dict of a table's columns."""
    return isinstance(content, Mapping) and "account" not in map(str.casefold, map(str, content))


def _book(table: Table, known: list[str], unit: Any) -> files.Book:
    if not _is_by_account(table.content):
        return files.read_book(*table, known, unit)
    if not table.content:
        raise InputError("The holdings list no account. Give at least one.", field="holdings")
    accounts: dict[str, files.Holdings | InputError] = {}
    for name, held in table.content.items():
        if isinstance(held, int | float):
            raise InputError(
                "Give the holdings by account, such as {'Smith': {'KO': 40, 'Cash': 500}}.",
                field="holdings",
            )
        try:
            accounts[str(name)] = files.read_holdings(held, table.options, known, unit)
        except InputError as error:
            accounts[str(name)] = error
    return files.Book(accounts, ())


def _rows(table: Table) -> Mapping[str, Mapping[str, Any]]:
    rows: Mapping[str, Mapping[str, Any]]
    if not _is_by_account(table.content):
        rows = files.read_account_settings(*table, settings=SETTINGS)
    elif all(isinstance(row, Mapping) for row in table.content.values()):
        rows = {str(name): row for name, row in table.content.items()}
    else:
        raise InputError(
            "Give each account's settings as a dict, such as {'Smith': {'fee': 5}}.",
            field="accounts",
        )
    refuse_foreign({name for row in rows.values() for name in row})
    return rows


def _common_notes(book: files.Book) -> list[Message]:
    """Return the remarks on how the table was read that hold for every account."""
    read = [held.notes for held in book.accounts.values() if isinstance(held, files.Holdings)]
    first = read[0] if read else ()
    return [each for each in first if not each.is_warning and all(each in other for other in read)]


def _client(name: str, held: files.Holdings | InputError) -> Client:
    if isinstance(held, InputError):
        return Client(error=str(held))
    own = changes_of_holdings(held) | {"account": name[: ceilings.NAME_LENGTH.most]}
    if held.lots:
        own["tax_lots"] = held.lots  # as tuples, which take a third of the memory of dicts
    return Client(own, messages=tuple(each for each in held.notes if each.is_warning))


def _why_unvalued(own: Mapping[str, Any]) -> str | None:
    """A single study assumes a round sum where none is given. Real orders must not."""
    if own.get("cash") is not None:
        return None
    if own["holdings_in"] == "weights":
        return "Its holdings are weights. Give its value, under “cash” in its own settings."
    is_empty = not (any(own["holdings"].values()) or own.get("deposit"))
    return "It has no holdings and no cash. Add a row for its cash." if is_empty else None


def _add_trades(clients: dict[str, Client], trades: files.Trades) -> Iterator[Message]:
    yield from (each for each in trades.notes if each.is_warning)
    strays = []
    for typed, own in trades.accounts.items():
        try:
            owners = [files.find_account(clients, typed)] if typed else list(clients)
        except InputError:
            strays.append(typed)
            continue
        if len(owners) > 1:
            text = "Some recent trades name no account, so they count as every account's."
            yield warning("unowned-trades", text)
        for client in map(clients.__getitem__, owners):
            client.own["recent_trades"] = (*client.own.get("recent_trades", ()), *own)
    if strays:
        yield warning(
            "stray-trades",
            f"The recent trades of {some(strays)} match no one account of the holdings, so they "
            "bar no wash sale. Spell each name as the holdings do.",
        )


def _add_settings(
    clients: dict[str, Client], rows: Mapping[str, Mapping[str, Any]], reader: OwnSettings
) -> Iterator[Message]:
    names, matched, strays = dict.fromkeys(clients), dict[str, str](), []
    for typed, row in rows.items():
        try:
            name = files.find_account(names, typed)
        except InputError as error:
            strays.append(typed)
            cause = str(error).partition(" Choose one")[0].replace("The file has", "There is")
            clients[typed] = Client(error=f"{cause} Spell this row's name as the holdings do.")
            continue
        client = clients[name]
        if (first := matched.setdefault(name, typed)) != typed:
            client.error = f"The rows {first} and {typed} both give its settings. Keep one."
        elif client.error is None:
            clients[name] = _with_row(client, row, reader)
    if loose := [f"{typed} as {name}" for name, typed in matched.items() if typed != name]:
        yield note("matched-accounts", f"In the accounts' own settings, read {some(loose)}.")
    rowless = [name for name in names if name not in matched]
    shared = f"Only the shared settings apply to {some(rowless)}, for lack of a row of their own."
    if strays:
        text = f"The settings of {some(strays)} match no one account of the holdings."
        yield warning("stray-settings", f"{text} {shared}" if rowless else text)
    elif rowless:
        yield note("no-own-settings", shared)


def _with_row(client: Client, row: Mapping[str, Any], reader: OwnSettings) -> Client:
    stated = ", ".join(_in_brief(name, value) for name, value in row.items())
    try:
        changes, messages = reader.read(row)
    except InputError as error:
        return replace(client, stated=stated, error=str(error))
    if "cash" in changes and (listed := client.own.get("cash")):
        text = f"Its own cash setting replaces the {listed:,.2f} in the holdings."
        messages = [*messages, warning("cash-replaced", text)]
    return Client(client.own | changes, stated, (*client.messages, *messages))


def _in_brief(name: str, value: Any) -> str:
    if isinstance(value, Collection) and not isinstance(value, str):
        return f"{name} ({len(value):,} listed)"
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
    return f"{name} {text if len(text) <= 40 else text[:39] + '…'}"
