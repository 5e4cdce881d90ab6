"""Rows that repeat what others say: a position's lots, and the sums of neighbouring rows."""

from itertools import groupby, takewhile
from math import isclose, isnan

import numpy as np

from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.rows import SAME_SUM, Role, Row
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.wording import doubt, figure, listed, remark
from sbdash.messages import Message

_COUNTED = (Role.POSITION, Role.CASH)


def find_lots(entries: Entries, rows: list[Row], notes: list[Message]) -> None:
    """A position may have a row for itself and one for each of its lots."""
    owner, owners = ("", ""), []
    for row in rows:
        if row.role is not Role.LOT and (row.label or row.name or row.role is not Role.POSITION):
            name = (row.label or f"\n{row.name}") if row.role is Role.POSITION else ""
            owner = (row.account, name)
        owners.append(owner)
    runs = ((owner[1], list(run)) for owner, run in groupby(rows, lambda row: owners[row.n]))
    are_dates = entries.section.kinds == Kind.DATE
    groups = [
        _without_heading(entries, group, notes) for name, group in runs if name and len(group) > 1
    ]
    wholes = [_wholes(entries, group, are_dates, notes) for group in groups]
    for group, own in zip(groups, wholes, strict=True):
        # If other positions have a row above their lots, this first row is the position too, even
        # though its lots do not add up to it.
        if not own and any(wholes) and _lacks_a_date(group[0], group[1:], are_dates):
            own = group[:1]
        if own:
            _part_from_lots(group, own, notes)
        elif are_dates[group[0].n].any():  # A ticker may stand only beside its first lot.
            for row in (row for row in group if not row.label and are_dates[row.n].any()):
                row.label = group[0].label
    for row in rows:
        if row.role is Role.LOT and not owners[row.n][1]:
            row.role = Role.UNUSED


def _without_heading(entries: Entries, group: list[Row], notes: list[Message]) -> list[Row]:
    """A ticker with no quantity is a heading over its lots, unless it is a lot that lacks one."""
    first, *rest = group
    if not isnan(first.quantity):
        return group
    kinds = entries.section.kinds[first.n]
    is_alike = rest[0].label == first.label and (kinds >= Kind.DATE).any()
    if is_alike or kinds[entries.column] == Kind.TEXT:
        return group
    # Rows that name the ticker themselves, and are no dated lots, have no need of a heading.
    if rest[0].label == first.label and Kind.DATE not in entries.section.kinds[rest[0].n]:
        place = entries.section.where(first.n)
        notes.append(doubt(f"{first.label} has no figure in {place}. Only its other rows count."))
    first.role = Role.HEADING
    for row in rest:
        row.label, row.role = first.label, Role.POSITION
    return rest


def _wholes(
    entries: Entries, group: list[Row], are_dates: np.ndarray, notes: list[Message]
) -> list[Row]:
    """Of the neighbouring rows of one ticker, those that sum up the others."""
    if marked := [row for row in group if Role.TOTAL in row.marks]:
        return marked
    if any(row.role is Role.LOT or Role.LOT in row.marks for row in group):
        return [row for row in group if row.role is not Role.LOT and Role.LOT not in row.marks]
    for whole, lots in ((group[0], group[1:]), (group[-1], group[:-1])):
        if lots and isclose(whole.quantity, sum(lot.quantity for lot in lots), rel_tol=1e-6):
            if _lacks_a_date(whole, lots, are_dates) or not any(lot.label for lot in lots):
                return [whole]
            if len(lots) > 1 and not are_dates[whole.n].any():
                notes.append(
                    doubt(
                        f"The {figure(whole.quantity)} of {whole.label} in "
                        f"{entries.section.where(whole.n)} is the sum of its other rows. All were "
                        "added up: if it is their total, remove it."
                    )
                )
    return []


def _lacks_a_date(whole: Row, lots: list[Row], are_dates: np.ndarray) -> bool:
    """Lots have a date of purchase, which their position lacks."""
    return bool(
        lots and (are_dates[[lot.n for lot in lots]].all(axis=0) & ~are_dates[whole.n]).any()
    )


def _part_from_lots(group: list[Row], wholes: list[Row], notes: list[Message]) -> None:
    lots = [row for row in group if row not in wholes]
    for row in lots:
        row.role = Role.LOT
    held, parts = (np.nansum([row.quantity for row in part]) for part in (wholes, lots))
    wholes[0].lots = lots
    if lots and not isclose(held, parts, rel_tol=SAME_SUM):
        label = wholes[0].label
        notes.append(
            doubt(f"{label} has {figure(held)}, which was read, but lots of {figure(parts)}.")
        )


def find_subtotals(entries: Entries, rows: list[Row], notes: list[Message]) -> None:
    """A row with no quantity may be worth just what the rows above it or below it are."""
    found = []
    for row in sorted(rows, key=lambda row: row.role is not Role.CASH):
        heads_cash = row.role is Role.CASH and not row.label
        if isnan(row.quantity) and abs(row.value) > 0 and (row.role is Role.UNUSED or heads_cash):
            below = [other for other in rows[row.n + 1 :] if other.role in _COUNTED]
            above = [other for other in rows[: row.n][::-1] if other.role in _COUNTED]
            if heads_cash:
                runs = [list(takewhile(lambda other: other.role is Role.CASH, below))]
            else:
                runs = [above, below]
            for run in runs:
                sums = np.cumsum([other.value for other in run])
                if (np.abs(sums - row.value) < 0.006 * np.arange(2, len(run) + 2)).any():
                    row.role = Role.HEADING
                    found.append(row)
    if found:
        places = listed(entries.section.where(row.n) for row in found)
        notes.append(remark(f"Passed over the sums of neighbouring rows in {places}."))
