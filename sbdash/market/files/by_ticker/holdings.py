"""An account's positions, cash and lots, from a typed list or a broker's statement."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import isnan

from sbdash.errors import InputError
from sbdash.market.files.by_ticker.accounts import (
    EVERY,
    added_together,
    sections_by_account,
)
from sbdash.market.files.by_ticker.arithmetic import (
    TablesRead,
    check_summary,
    check_totals,
    check_values,
    note_other_tables,
    note_unused,
    pass_over_sums,
)
from sbdash.market.files.by_ticker.cash import cash_in, with_cash_outside
from sbdash.market.files.by_ticker.dates import statement_date
from sbdash.market.files.by_ticker.opening import Parts, Statement, opened, picked
from sbdash.market.files.by_ticker.plausibility import require_positions, require_tickers
from sbdash.market.files.by_ticker.positions import rows_of
from sbdash.market.files.by_ticker.rows import Role, Row, first_names, summed
from sbdash.market.files.by_ticker.sections import Section
from sbdash.market.files.by_ticker.tax_lots import Lot, Lots, dates_of_lots
from sbdash.market.files.by_ticker.units import Unit as Unit
from sbdash.market.files.by_ticker.units import refuse_other_units, unit_of, weight_scale
from sbdash.market.files.formats.frames import TableLike
from sbdash.market.files.options import ReadOptions, flags
from sbdash.market.files.wording import doubt, listed, quoted, remark
from sbdash.messages import Message, warning


@dataclass(frozen=True)
class Holdings:
    """What one account holds, or several accounts together."""

    positions: dict[str, float]
    """Numbers of shares, fractions of the account or money, as `unit` says. Shorts are negative."""
    cash: float | None
    """Money, or a fraction beside weights. None if the file gives no cash."""
    unit: Unit = "shares"
    notes: tuple[Message, ...] = field(default=(), compare=False)
    names: dict[str, str] = field(default_factory=dict, compare=False)
    values: dict[str, float] = field(default_factory=dict, compare=False)
    """What the file says that each position is worth."""
    prices: dict[str, float] = field(default_factory=dict, compare=False)
    """What it says that one share is worth: the value over the shares, or else the price."""
    lots: tuple[Lot, ...] = field(default=(), compare=False)
    """Of each position whose lots are complete and add up to it. A warning names any other."""
    date: str | None = field(default=None, compare=False)
    """The statement's own date, in ISO form, if it shows one."""
    name: str = field(default="", compare=False)
    """The account's. Empty if the file names none, or if several were added up."""
    accounts: tuple["Holdings", ...] = field(default=(), compare=False)
    """Each account apart, if several were added up."""


@dataclass(frozen=True)
class Book:
    """Many accounts, each read by itself."""

    accounts: dict[str, Holdings | InputError]
    """In the file's order. An account that cannot be read has the cause, and stops no other."""
    notes: tuple[Message, ...]


def read_holdings(
    table: TableLike,
    options: ReadOptions | None = None,
    known: Iterable[str] = (),
    unit: Unit | None = None,
    account: str | None = None,
) -> Holdings:
    """Each position once, under its `known` spelling. Without a `unit`, the file's best is read.

    Several accounts are added up, with a warning, unless `account` picks one.
    """
    notes: list[Message] = []
    statement = opened(table, options or ReadOptions(), known, unit, notes, apart=bool(account))
    return _holdings(picked(statement, account, notes), notes)


def read_lots(
    table: TableLike,
    options: ReadOptions | None = None,
    known: Iterable[str] = (),
    account: str | None = None,
) -> Holdings:
    """Holdings in shares, in which every position has its lots. Otherwise it raises InputError."""
    notes: list[Message] = []
    statement = opened(table, options or ReadOptions(), known, "shares", notes, apart=bool(account))
    return _holdings(picked(statement, account, notes), notes, needs_lots=True)


def read_book(
    table: TableLike,
    options: ReadOptions | None = None,
    known: Iterable[str] = (),
    unit: Unit | None = None,
) -> Book:
    """Every account of a file, by a column that names them, by their titles or by their sheets."""
    notes: list[Message] = []
    statement = opened(table, options or ReadOptions(), known, unit, notes, apart=True)
    accounts: dict[str, Holdings | InputError] = {}
    parts = Parts(statement)
    if parts.names == [""]:
        notes.append(doubt("The file has no column headed “account”, so it is one account."))
    for name in parts.names:
        try:
            own: list[Message] = []
            accounts[name or "Account"] = _holdings(parts.of(name, own), own)
        except InputError as error:
            if error.field == "decimal":  # which is a question about the whole file
                raise
            accounts[name or "Account"] = error.with_traceback(None)
    return Book(accounts, tuple(dict.fromkeys(notes)))


def _holdings(statement: Statement, notes: list[Message], *, needs_lots: bool = False) -> Holdings:
    first = statement.tables[0]
    read = [(entries, rows_of(entries, notes)) for entries in statement.tables]
    unit = statement.unit or unit_of(*read[0], notes)
    if first.heading and first.heading.casefold() != unit:
        notes.insert(0, remark(f"Read the {unit} in the column {quoted(first.heading)}."))
    outside = with_cash_outside(None, statement.others, first.options, [])
    for entries, rows in read:
        refuse_other_units(entries, rows, unit)
        require_tickers(entries, rows, notes)
        note_unused(entries, rows, notes)
        check_totals(entries, rows, outside or 0, notes)
        if unit == "shares":
            check_values(entries, rows, notes)
    check_summary(read, statement.others, outside or 0, notes)
    pass_over_sums(read, notes)
    note_other_tables(statement.others, notes)
    lots = lots_of(statement, read, notes, needs_lots) if unit == "shares" else Lots()
    by_account: dict[str, TablesRead] = {}
    for entries, rows in read:
        counted: dict[str, list[Row]] = {}
        for row in (row for row in rows if row.role in (Role.POSITION, Role.CASH)):
            counted.setdefault(row.account, []).append(row)
        for name, own in counted.items():
            by_account.setdefault(name, []).append((entries, own))
    names = [name for name in by_account if name != EVERY]

    def account(
        name: str | None, tables: TablesRead, others: list[Section], told: list[Message]
    ) -> Holdings:
        held = _added_up(tables, others, unit, told, lots.of(name), is_priced=not lots.hold_costs)
        date = statement_date(first.section, first.options)
        return replace(held, date=date, name=name or "")

    if len(names) < 2:
        whole = replace(account(None, read, statement.others, notes), name="".join(names))
    else:
        others = sections_by_account(statement.tables, statement.others)
        each = tuple(account(n, by_account[n], others.get(n, []), notes) for n in names)
        each = tuple(one for one in each if one.positions or one.cash is not None)
        whole = replace(account(None, read, others.get("", []), notes), accounts=each)
        if others.keys() & names and any(one.cash is not None for one in each):
            whole = replace(whole, cash=sum(one.cash or 0 for one in each))
    require_positions(read, whole.cash)
    together = [added_together(names)] if len(names) > 1 else []
    return replace(whole, notes=(*dict.fromkeys(notes), *together))


def _added_up(
    tables: TablesRead,
    others: list[Section],
    unit: Unit,
    notes: list[Message],
    lots: tuple[Lot, ...],
    *,
    is_priced: bool,
) -> Holdings:
    first = tables[0][0]
    held = [row for _, rows in tables for row in rows if row.role is Role.POSITION]
    cash = cash_in(tables, unit == "shares", notes)
    if unit != "weights":
        cash = with_cash_outside(cash, others, first.options, notes)
    scale = weight_scale(first, notes) if unit == "weights" else 1
    in_lots = {lot.ticker for lot in lots}  # whose rows are kept apart
    counts = Counter((row.account, row.label) for row in held if row.label not in in_lots)
    if repeated := [ticker for (_, ticker), count in counts.items() if count > 1]:
        notes.append(remark(f"Added up the several rows of {listed(repeated)}."))
    priced = held if is_priced else []
    return Holdings(
        summed((row.label, row.quantity / scale) for row in held),
        cash and cash / scale,
        unit,
        names=first_names(held),
        values=summed((row.label, row.value) for row in priced if not isnan(row.value)),
        # A value is rounded to cents, so the largest row gives the best price.
        prices={
            r.label: r.worth for r in sorted(priced, key=lambda r: abs(r.quantity)) if r.worth > 0
        },
        lots=lots,
    )


def lots_of(statement: Statement, read: TablesRead, notes: list[Message], needed: bool) -> Lots:
    """Unless they are `needed`, what is wrong with the lots is a warning: the positions stand."""
    lots, first = Lots(), statement.tables[0]
    try:
        for entries, rows in read:
            lots.add(entries, rows, notes)
        if not lots.found and statement.of_lots:
            lots = Lots()
            for entries in statement.of_lots:
                lots.add(entries, rows_of(entries, []), notes)
    except InputError as error:
        if needed:
            raise
        notes.append(warning("unread-lots", f"The lots were not read. {error}"))
        return Lots()
    section = first.section
    held = [row for _, rows in read for row in rows if row.role is Role.POSITION]
    if needed and held and not (lots.found or lots.faults):
        lacks_dates = dates_of_lots(first) is None
        what, option = (
            ("purchase dates", "date_column") if lacks_dates else ("costs", "cost_column")
        )
        raise section.question(
            f"{section.grid.name} has no column of {what}, so it gives no lots. Export the lots "
            f"from your broker, or point to that column, with {flags(option, ['NAME'])}.",
            option,
        )
    if not (lots.found or needed):
        return lots
    lots.check(summed(((row.account, row.label), row.quantity) for row in held))
    faults = listed(lots.faults.values(), whole=True)
    if lots.faults and needed and not first.options.bad_cells:
        raise section.question(
            f"The lots in {section.grid.name} are not complete: {faults}. Mend those rows, or "
            f"leave out the lots of these positions, with {flags('bad_cells')}.",
            "bad_cells",
        )
    if lots.faults:
        notes.append(doubt(f"Left out the lots of some positions: {faults}."))
    return lots
