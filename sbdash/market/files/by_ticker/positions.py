"""One table of an account or a fund: count each position once, and tell it from cash and totals."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import groupby

import numpy as np

from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.numbers import Form
from sbdash.market.files.cells.vocabulary import (
    CURRENCY_CODES,
    TICKER_WORDS,
    all_labelled,
)
from sbdash.market.files.layout.names import looks_like_ticker
from sbdash.market.files.wording import Loss, figure

_SAME_SUM = 2e-3  # statements round each row


class Role(Enum):
    POSITION = auto()
    CASH = auto()
    LOT = auto()  # a part of a position that has a row of its own
    TOTAL = auto()
    UNUSED = auto()


@dataclass
class Row:
    n: int  # in the entries
    label: str
    name: str
    quantity: float  # in the wanted column: shares, a weight or an amount
    value: float
    price: float
    role: Role = Role.POSITION
    marks: set[Role] = field(default_factory=set)  # what its other cells call it


def rows_of(entries: Entries, notes: list[str]) -> list[Row]:
    """Every row of the table, with its role."""
    section = entries.section
    quantities = entries.figures(entries.column)
    values, prices = (
        entries.figures(section.labelled(kind)).values
        for kind in (words.VALUE_WORDS, words.PRICE_WORDS)
    )
    sides = section.texts(section.labelled(words.SIDE_WORDS))
    short = np.array([bool(words.SHORT.fullmatch(side)) for side in sides], bool)
    signed = np.where(short, -np.abs(quantities.values), quantities.values)
    columns = zip(entries.tickers, entries.names(), signed.tolist(), values, prices, strict=True)
    rows = [Row(n, *cells) for n, cells in enumerate(columns)]
    for column in set(section.columns_of(Kind.TEXT)) - {entries.ticker_column, entries.column}:
        for row, text in zip(rows, section.texts(column), strict=True):
            if words.LOT_ROW.fullmatch(text):
                row.marks.add(Role.LOT)
            elif words.SUMMARY_ROW.fullmatch(text) and text != row.name:
                row.marks.add(Role.TOTAL)
    classes = section.texts(section.labelled(words.CLASS_WORDS))
    for row in rows:
        row.role = _role(entries, row, classes[row.n], rows)
    _find_lots(entries, rows, notes)
    for row in rows:
        if row.role is Role.POSITION:
            _check_position(entries, row, quantities.forms[row.n])
    return rows


def _role(entries: Entries, row: Row, asset_class: str, rows: list[Row]) -> Role:
    kinds = entries.section.kinds[row.n]
    known = entries.known.find(row.label)
    if kinds[entries.ticker_column] == Kind.DATE and not known:
        return Role.LOT
    # Without a ticker, any cell may say what the row is.
    labels = [row.label] if row.label else entries.section.grid.line(entries.section.rows[row.n])
    # CASH and USD are also the tickers of a bank and a fund, which have a price.
    traded = not np.isnan(row.quantity) and (known or abs(row.price - 1) > 0.02)
    totalled = entries.is_summary(row.n) if row.label else any(map(words.TOTAL.fullmatch, labels))
    is_cash = any(map(words.CASH.fullmatch, [*labels, asset_class]))
    if totalled or (not row.label and Role.TOTAL in row.marks):
        if is_cash and all(other.role is not Role.CASH for other in rows[: row.n]):
            return Role.CASH
        # Total SE and Total Bond Market are held, in a number that is the sum of nothing above.
        above = [other.quantity for other in rows[: row.n] if other.role is Role.POSITION]
        fund = not np.isnan(row.price) or (
            len(row.label.split()) > 1
            and not words.SUMMARY_ROW.fullmatch(row.label)
            and np.isnan(row.value)
            and not ends_a_sum(above, row.quantity)
        )
        if np.isnan(row.quantity) or not fund or _is_total_of_a_ticker(row, rows):
            return Role.TOTAL
    if words.MONEY_FUND.fullmatch(row.label) or row.label in CURRENCY_CODES:
        is_cash = True
    if is_cash and (not traded or (row.label in CURRENCY_CODES and words.CASH.fullmatch(row.name))):
        return Role.CASH
    return Role.UNUSED if words.DERIVATIVE.fullmatch(asset_class) else Role.POSITION


def _is_total_of_a_ticker(row: Row, rows: list[Row]) -> bool:
    above = rows[row.n - 1].label if row.n else ""
    return bool(above) and above != row.label and above in re.split(r"[\s:]+", row.label)


def ends_a_sum(figures: list[float], total: float) -> bool:
    """Whether the last few of these figures, or all of them, add up to the total."""
    sums = np.nancumsum(figures[::-1])
    return bool(np.isclose(sums, total, rtol=_SAME_SUM, atol=0.011).any())


def _find_lots(entries: Entries, rows: list[Row], notes: list[str]) -> None:
    """A position may have a row for itself and one for each of its lots."""
    owner, owners = "", []
    for row in rows:
        if row.role is not Role.LOT and (row.label or row.name or row.role is not Role.POSITION):
            owner = (row.label or f"\n{row.name}") if row.role is Role.POSITION else ""
        owners.append(owner)
    for owner, run in groupby(rows, lambda row: owners[row.n]):
        group = list(run)
        if owner and len(group) > 1:
            _part_from_lots(entries, group, notes)
    for row in rows:
        if row.role is Role.LOT and not owners[row.n]:
            row.role = Role.UNUSED


def _part_from_lots(entries: Entries, group: list[Row], notes: list[str]) -> None:
    """Of the neighbouring rows of one ticker, leave as positions those that count."""
    first, *rest = group
    kinds = entries.section.kinds
    if np.isnan(first.quantity):  # a heading over its lots
        first.role = Role.LOT
        for row in rest:
            row.label, row.role = first.label, Role.POSITION
        group, (first, *rest) = rest, rest
    wholes = [row for row in group if Role.TOTAL in row.marks]
    if not wholes and any(row.role is Role.LOT or Role.LOT in row.marks for row in group):
        wholes = [r for r in group if r.role is not Role.LOT and Role.LOT not in r.marks]
    for whole, lots in ((first, rest), (group[-1], group[:-1])) if rest and not wholes else ():
        if np.isclose(whole.quantity, sum(lot.quantity for lot in lots), rtol=1e-6):
            # Lots have a date of purchase that their position lacks, or lack its ticker.
            dated = (kinds[[lot.n for lot in lots]] == Kind.DATE).all(axis=0)
            if (dated & (kinds[whole.n] != Kind.DATE)).any() or not any(r.label for r in lots):
                wholes = [whole]
                break
            if len(lots) > 1:
                notes.append(
                    Loss(
                        f"The {figure(whole.quantity)} of {whole.label} in "
                        f"{entries.section.where(whole.n)} is the sum of its other rows. All were "
                        "added up: if it is their total, remove it."
                    )
                )
    if not wholes:
        return
    lots = [row for row in group if all(row is not whole for whole in wholes)]
    for row in lots:
        row.role = Role.LOT
    held, parts = (np.nansum([row.quantity for row in part]) for part in (wholes, lots))
    if lots and not np.isclose(held, parts, rtol=_SAME_SUM):
        notes.append(
            Loss(f"{first.label} has {figure(held)}, which was read, but lots of {figure(parts)}.")
        )


def _check_position(entries: Entries, row: Row, form: Form) -> None:
    """Give a row without a ticker another identifier, and set aside one without a quantity."""
    section = entries.section
    if not row.label and not np.isnan(row.quantity):
        others = all_labelled(section.header, TICKER_WORDS)
        texts = (section.texts(column)[row.n] for column in others)
        row.label = next(filter(None, map(entries.known.find, texts)), "")
    symbol = entries.known.find(row.label) or looks_like_ticker(row.label)
    if form in (Form.WORD, Form.BROKEN) and (symbol or form == Form.BROKEN):
        raise entries.error(row.n, "That is not a number: fix or empty the cell.")
    if np.isnan(row.quantity) and symbol and len(list(filter(None, section.header))) <= 2:
        raise entries.error(row.n, "Give its figure, or remove the row.")
    if np.isnan(row.quantity) or not row.label:
        row.role = Role.UNUSED
