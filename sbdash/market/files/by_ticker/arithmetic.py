"""Check a reading against the file's own sums, and say what was not used."""

from math import isclose, isnan

import numpy as np

from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.accounts import EVERY
from sbdash.market.files.by_ticker.cash import mentions_of
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.rows import Role, Row, ends_a_sum, summed
from sbdash.market.files.by_ticker.sections import Section, places
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.numbers import read_numbers
from sbdash.market.files.cells.vocabulary import CURRENCY_WORDS, names_a_currency
from sbdash.market.files.layout.names import looks_like_ticker
from sbdash.market.files.options import flags
from sbdash.market.files.wording import doubt, figure, listed, quoted, remark
from sbdash.messages import Message
from sbdash.wording import counted

TablesRead = list[tuple[Entries, list[Row]]]
# A London price is in pence, and a bond's in percent of its face value.
_PRICE_SCALES = np.array([1, 0.01])


def note_unused(entries: Entries, rows: list[Row], notes: list[Message]) -> None:
    """Name every row that was neither read nor a total or a lot, if it has a figure or a ticker."""
    section, unused = entries.section, []
    for row in rows:
        if row.role is Role.UNUSED and (
            Kind.NUMBER in section.kinds[row.n]
            or entries.known.find(row.label)
            or (looks_like_ticker(row.label) and (row.name or entries.field != "holdings"))
        ):
            worth = "" if np.isnan(row.value) else f", worth {figure(row.value)}"
            label = quoted(row.label or row.name) if row.label or row.name else "no ticker"
            unused.append(f"{label} ({section.where(row.n)}{worth})")
    if unused:
        notes.append(
            doubt(
                f"Left out {counted(len(unused), 'row')} (no ticker, no quantity, closed or "
                f"a derivative): {listed(unused, whole=True)}."
            )
        )
    if lots := sum(row.role is Role.LOT for row in rows):
        notes.append(
            remark(f"Passed over {counted(lots, 'row')} of lots, to count each position once.")
        )


def note_other_tables(sections: list[Section], notes: list[Message]) -> None:
    """Add a note of the tables of figures that gave no positions: a warning if one has shares."""
    if figured := [section for section in sections if section.columns_of(Kind.NUMBER)]:
        has_shares = any(s.labelled(words.SHARES_WORDS) is not None for s in figured)
        text = f"Found no positions in the other figures: {places(figured)}."
        notes.append(doubt(text) if has_shares else remark(text))


def check_totals(entries: Entries, rows: list[Row], cash: float, notes: list[Message]) -> None:
    """Each total must be the sum of the rows just above it, or of all, with or without the cash."""
    section, totals = entries.section, [row for row in rows if row.role is Role.TOTAL]
    if not totals:
        return
    valued = any(not isnan(row.value) for row in totals)
    figures = np.array([row.value if valued else row.quantity for row in rows])
    roles = [Role.POSITION, Role.CASH, Role.NAMESAKE, Role.UNUSED]
    parts = [np.array([row.role in roles[:end] for row in rows]) for end in range(1, 5)]
    # A total in one currency cannot be checked against rows in others.
    currencies = set(section.texts(section.labelled(CURRENCY_WORDS))) - {""}
    for total in totals:
        stated, n = figures[total.n], total.n
        is_average = not words.TOTAL.fullmatch(total.label or "total")
        if isnan(stated) or is_average or np.isnan(figures[parts[0]]).all():
            continue
        spans = (slice(n), slice(None, n, -1), slice(None))
        runs = [figures[span][part[span]] for span in spans for part in parts]
        if any(ends_a_sum(run, sum_) for run in runs for sum_ in (stated, stated - cash)):
            continue
        text = (
            f"The total in {section.where(n)} is {figure(stated)}, but the rows that were read add "
            f"up to {figure(np.nansum(figures[parts[1]]))}."
        )
        _contradicted(
            entries,
            text,
            n,
            notes,
            is_sure=len(currencies) < 2 and not names_a_currency(total.label),
        )


def check_summary(
    tables: TablesRead,
    others: list[Section],
    cash: float,
    notes: list[Message],
) -> None:
    """The account's value in a summary must be near that of the rows, as a cut file's is not."""
    entries = tables[0][0]
    roles = (Role.POSITION, Role.CASH, Role.NAMESAKE, Role.UNUSED)
    held = [row for _, rows in tables for row in rows if row.role in roles and not isnan(row.value)]
    stated = [m for one in others for m in mentions_of(words.ACCOUNT_VALUE, one, entries.options)]
    if len(stated) != 1 or len(tables) > 1 or not held:
        return
    ((label, where, figures),) = stated
    sums = [sum(row.value for row in held if row.role in roles[:end]) for end in (1, 2, 4)]
    # Accrued income, and cash that the file does not show, make up a few percent.
    if not any(
        isclose(own + more, one, rel_tol=0.1)
        for own in sums
        for more in (0, cash)
        for one in figures
    ):
        text = (
            f"The {quoted(label)} of {where} is {figure(figures[0])}, but the rows that were read "
            f"add up to {figure(sums[1] + cash)}."
        )
        is_alone = len(others) == 1 and entries.section.labelled(CURRENCY_WORDS) is None
        _contradicted(entries, text, 0, notes, is_sure=is_alone)


def _contradicted(
    entries: Entries, text: str, n: int, notes: list[Message], *, is_sure: bool
) -> None:
    if is_sure and not entries.options.totals:
        raise entries.section.question(
            f"{entries.section.grid.name} contradicts itself. {text} A row may be missing or "
            f"misread. Export it again, or read it as it is, with {flags('totals')}.",
            "totals",
            n,
        )
    notes.append(doubt(text))


def check_values(entries: Entries, rows: list[Row], notes: list[Message]) -> None:
    """Shares times price must be the row's value, or another of its cells in another currency."""
    section, wrong = entries.section, []
    for row in rows:
        worth = abs(row.quantity * row.price)
        if row.role is not Role.POSITION or isnan(worth + row.value):
            continue
        if not isclose(worth, abs(row.value), rel_tol=0.01, abs_tol=1):
            others = np.arange(section.grid.width)
            others = np.setdiff1d(
                others, [entries.column, section.labelled(words.PRICE_WORDS) or 0]
            )
            cells = read_numbers(section.grid, [section.rows[row.n]], others).values.ravel()
            # Anything else in the row, such as a cost, agrees within a percent by chance.
            if not np.isclose(np.abs(cells[:, None]), worth * _PRICE_SCALES, rtol=1e-3).any():
                wrong.append(
                    f"{row.label} ({section.where(row.n)}: {figure(row.quantity)} × "
                    f"{figure(row.price)} is not {figure(row.value)})"
                )
    if wrong:
        notes.append(
            doubt(
                f"Shares times price is not the value for {listed(wrong, 3, whole=True)}. Check "
                "the shares, unless the price is in another currency."
            )
        )


def pass_over_sums(tables: TablesRead, notes: list[Message]) -> None:
    """A statement may give all its accounts together, as well as each of them."""
    groups: dict[tuple[int, bool], list[Row]] = {}
    for n, (_, rows) in enumerate(tables):
        for row in (row for row in rows if row.role in (Role.POSITION, Role.CASH)):
            groups.setdefault((n, row.account == EVERY), []).append(row)
    if len(groups) < 2:
        return
    held = {
        group: summed((r.label, r.quantity) for r in rows if r.role is Role.POSITION)
        for group, rows in groups.items()
    }
    total = summed(pair for own in held.values() for pair in own.items())
    for (n, of_every), own in held.items():
        is_sum = total and all(
            isclose(2 * own.get(t, 0), both, rel_tol=1e-5) for t, both in total.items()
        )
        if is_sum and not of_every and sum(map(bool, held.values())) == 2:
            if not any(every for _, every in held):
                notes.append(doubt("Two tables have the same positions. Both were counted."))
        elif is_sum or of_every:
            parts = (rows for group, rows in groups.items() if group != (n, of_every))
            has_cash = any(row.role is Role.CASH for rows in parts for row in rows)
            for row in groups[n, of_every]:
                row.account = EVERY
                row.role = Role.HEADING if has_cash or row.role is Role.POSITION else row.role
            place = tables[n][0].section.where(groups[n, of_every][0].n)
            text = f"Passed over the rows from {place}, which sum up the accounts"
            notes.append(
                remark(f"{text}.") if is_sum or not own else doubt(f"{text} but differ from them.")
            )
            return
    notes.append(
        remark(
            f"Added up {len(tables):,} tables of positions: {places(t.section for t, _ in tables)}."
        )
    )
