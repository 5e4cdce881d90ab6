"""Make the oscillators' answer feasible. Every move must remove a violation, so it is no search."""

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.jit import inlined, routine
from sbdash.solver.portfolio import (
    Portfolio,
    allowed_change,
    excess,
    gain_of,
    move,
    names_added,
    row_price,
    violation,
)
from sbdash.solver.sb.moves import step_of
from sbdash.solver.vectors import any_int

_FRESH_STARTS = 4


@routine
def repair(
    form: Form,
    portfolio: Portfolio,
    prices: np.ndarray,
    barred: np.ndarray,
    level: float,
) -> None:
    """Mend the number of names, then the other rows, as far as single moves can."""
    _mend_names(form, portfolio, prices, barred)
    fresh_starts, dropped = 0, any_int(-1)
    for moves in range(4 * len(portfolio.units) + 64):
        if violation(form, portfolio) == 0:
            return
        # Steps as small as the round's lose least; if those take too long, any size will do.
        reach = level if moves < 32 else np.inf
        i, change = _best_mend(form, portfolio, barred, reach, dropped)
        if i < 0:
            dropped = _smallest_holding(form, portfolio)
            if dropped < 0 or fresh_starts == _FRESH_STARTS:
                return
            fresh_starts += 1
            i, change = dropped, -portfolio.units[dropped]
        move(form, portfolio, i, change)


@routine
def _mend_names(form: Form, portfolio: Portfolio, prices: np.ndarray, barred: np.ndarray) -> None:
    units = portfolio.units
    for period in range(len(form.names_row)):
        row = form.names_row[period]
        while row >= 0 and excess(form, row, portfolio.activity[row]) > 0:
            too_many = portfolio.activity[row] > form.row_high[row]
            chosen, chosen_change, chosen_gain = -1, 0.0, -np.inf
            for i in range(period * form.assets, (period + 1) * form.assets):
                if form.forced[i] or barred[i] or form.most[i] == 0 or (units[i] > 0) != too_many:
                    continue
                change = -units[i] if too_many else form.least[i]
                gain = gain_of(form, portfolio, i, change) - change * row_price(form, prices, i)
                if gain > chosen_gain:
                    chosen, chosen_change, chosen_gain = i, change, gain
            if chosen < 0:
                return
            move(form, portfolio, chosen, chosen_change)


@routine
def _best_mend(
    form: Form, portfolio: Portfolio, barred: np.ndarray, level: float, dropped: int
) -> tuple[int, float]:
    """The move that loses least per violation removed; after a drop, the one that removes most."""
    units, activity = portfolio.units, portfolio.activity
    chosen, chosen_change, chosen_worth, chosen_removed = -1, 0.0, -np.inf, 0.0
    for period in range(len(form.names_row)):
        names_row = form.names_row[period]
        may_open = names_row < 0 or activity[names_row] < form.row_high[names_row]
        may_close = names_row < 0 or activity[names_row] > form.row_low[names_row]
        for i in range(period * form.assets, (period + 1) * form.assets):
            if barred[i] or i == dropped or (units[i] == 0 and not may_open):
                continue
            wanted = _wanted_change(form, activity, i)
            if wanted == 0 or (wanted < 0 and units[i] == 0):
                continue
            size = abs(wanted) if dropped >= 0 else min(abs(wanted), step_of(form, i, level))
            change = allowed_change(form, units, i, size if wanted > 0 else -size)
            if names_added(units[i], change) < 0 and not may_close:
                change = form.least[i] - units[i]
            if change == 0:
                continue
            removed = _violation_removed(form, activity, i, change)
            if names_row >= 0 and excess(form, names_row, activity[names_row]) > 0:
                removed += abs(names_added(units[i], change))
            if removed <= 1e-12 or (dropped >= 0 and removed < chosen_removed):
                continue
            worth = gain_of(form, portfolio, i, change) / removed
            if worth > chosen_worth or (dropped >= 0 and removed > chosen_removed):
                chosen, chosen_change, chosen_worth, chosen_removed = i, change, worth, removed
    return chosen, chosen_change


@inlined
def _wanted_change(form: Form, activity: np.ndarray, i: int) -> float:
    """The units that mend this position's most urgent row, without breaking a more urgent one."""
    wanted, urgency = 0.0, 0.0
    for entry in range(form.entry_start[i], form.entry_start[i + 1]):
        row = form.entry_row[entry]
        if excess(form, row, activity[row]) > 0 and form.row_urgency[row] > urgency:
            units = np.ceil(excess(form, row, activity[row]) / form.entry_weight[entry])
            wanted = units if activity[row] < form.row_low[row] else -units
            urgency = form.row_urgency[row]
    if abs(wanted) > 1:
        for entry in range(form.entry_start[i], form.entry_start[i + 1]):
            row = form.entry_row[entry]
            if form.row_urgency[row] >= urgency:
                room = (form.row_high[row] if wanted > 0 else form.row_low[row]) - activity[row]
                fits = max(1.0, np.floor(abs(room) / form.entry_weight[entry]))
                wanted = min(wanted, fits) if wanted > 0 else max(wanted, -fits)
    return wanted


@inlined
def _violation_removed(form: Form, activity: np.ndarray, i: int, change: float) -> float:
    removed = 0.0
    for entry in range(form.entry_start[i], form.entry_start[i + 1]):
        row = form.entry_row[entry]
        after = activity[row] + form.entry_weight[entry] * change
        removed += form.row_urgency[row] * (
            excess(form, row, activity[row]) - excess(form, row, after)
        )
    return removed


@routine
def _smallest_holding(form: Form, portfolio: Portfolio) -> int:
    """The name to give up when no move helps: the smallest in a period with a broken row."""
    chosen, smallest = -1, np.inf
    for i in range(len(portfolio.units)):
        weight = portfolio.units[i] * form.unit[i]
        droppable = 0 < weight < smallest and not form.forced[i]
        if droppable and _wanted_change(form, portfolio.activity, i) != 0:
            chosen, smallest = i, weight
    return chosen
