"""Make the oscillators' answer feasible. Every move must remove a violation, so it is no search."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.miqp.domains import HIGH, LOW, allows, next_value
from sbdash.solver.miqp.portfolio import (
    Portfolio,
    add_row_effects,
    allowed_change,
    entries_of,
    excess,
    gain_of,
    move,
    row_effect,
    row_of,
    row_price,
)
from sbdash.solver.miqp.risk import entry
from sbdash.solver.miqp.structure import BUDGET, COUNT, MIQP, NAMES, TRADES
from sbdash.solver.sb.moves import Scope, rest_value, step_of

_FRESH_STARTS = 4
_MOST_PAIRED = 48  # positions that may take part in a transfer


class Scratch(NamedTuple):
    shift: np.ndarray  # by row; zeros between uses
    paired: np.ndarray
    slope: np.ndarray  # by paired position, up and down: what a weight moved does for the row


def new_scratch(miqp: MIQP) -> Scratch:
    paired, slope = np.empty(_MOST_PAIRED, np.int64), np.empty((_MOST_PAIRED, 2))
    return Scratch(np.zeros(len(miqp.rows.low)), paired, slope)


@kernel
def repair(
    miqp: MIQP, portfolio: Portfolio, duals: np.ndarray, scope: Scope, scratch: Scratch
) -> float:
    """Mend each period in turn: its counts, then its other rows. Returns the work done."""
    row, work = 0, 0.0
    for first in range(scope.first, scope.last, miqp.assets):
        period, fresh_starts, dropped = first // miqp.assets, 0, -1
        while row < len(duals) and miqp.row_period[row] < period:
            row += 1
        for moves in range(4 * miqp.assets + 64):
            broken = _first_to_mend(miqp, portfolio, row, period)
            if broken < 0 or scope.stop[0]:
                break
            # Steps as small as the round's lose least; if those take too long, any size will do.
            level = scope.level if moves < 32 and dropped < 0 else np.inf
            here = Scope(first, first + miqp.assets, level, scope.barred, scope.stop)
            if miqp.repair_weight[broken] == COUNT:
                i, change = _best_for_count(miqp, portfolio, duals, here, broken)
                if i < 0:
                    break
            else:
                i, change = _best_mend(miqp, portfolio, here, scratch.shift, dropped)
            work += 100 * miqp.assets + 10_000
            if i < 0 and miqp.repair_weight[broken] > BUDGET:
                work += 200 * min(miqp.assets, _MOST_PAIRED) ** 2
                if _transfer(miqp, portfolio, here, scratch, broken):
                    continue
            if i < 0:
                i, change = _smallest_to_undo(miqp, portfolio, here)
                if i < 0 or fresh_starts == _FRESH_STARTS:
                    break
                fresh_starts, dropped = fresh_starts + 1, i
            move(miqp, portfolio, i, change)
    return work


@inlined
def _first_to_mend(miqp: MIQP, portfolio: Portfolio, first_row: int, period: int) -> int:
    chosen = -1
    for row in range(first_row, len(portfolio.activity)):
        if miqp.row_period[row] > period:
            break
        if excess(miqp, row, portfolio.activity[row]) > 0 and (
            chosen < 0 or miqp.repair_weight[row] > miqp.repair_weight[chosen]
        ):
            chosen = row
    return chosen


@routine
def _best_for_count(
    miqp: MIQP, portfolio: Portfolio, duals: np.ndarray, scope: Scope, broken: int
) -> tuple[int, float]:
    """Close a position, undo a trade or open a position: whichever loses least at these duals."""
    units, chosen, chosen_change, chosen_gain = portfolio.units, -1, 0.0, -np.inf
    too_many = portfolio.activity[broken] > miqp.rows.high[broken]
    for i in range(scope.first, scope.last):
        for option in range(2):
            if too_many:
                change = rest_value(miqp, units, i, option) - units[i]
            else:
                change = allowed_change(miqp, units, i, 1.0 - 2 * option)
            if change == 0 or scope.barred[i] or not allows(miqp.domains, i, units[i] + change):
                continue
            removed = 0.0
            for k in range(entries_of(miqp, i)):
                row, effect = row_effect(miqp, units, i, change, k)
                if (
                    miqp.repair_weight[row] == COUNT
                    and miqp.row_period[row] <= miqp.row_period[broken]
                ):
                    removed += _removed(miqp, portfolio.activity, row, effect)
            if removed > 0:
                gain = gain_of(miqp, portfolio, i, change) - row_price(
                    miqp, units, duals, i, change
                )
                if gain > chosen_gain:
                    chosen, chosen_change, chosen_gain = i, change, gain
    return chosen, chosen_change


@routine
def _best_mend(
    miqp: MIQP, portfolio: Portfolio, scope: Scope, shift: np.ndarray, dropped: int
) -> tuple[int, float]:
    """The move that loses least per violation removed; after a drop, the one that removes most."""
    units, names = portfolio.units, miqp.count_row[scope.first // miqp.assets, NAMES]
    may_open = names < 0 or portfolio.activity[names] < miqp.rows.high[names]
    may_close = names < 0 or portfolio.activity[names] > miqp.rows.low[names]
    chosen, chosen_change, chosen_ratio, chosen_removed = -1, 0.0, -np.inf, 0.0
    for i in range(scope.first, scope.last):
        if scope.barred[i] or i == dropped or (units[i] == 0 and not may_open):
            continue
        for side in range(1 if units[i] == miqp.domains[i, 0, 0] else 2):
            direction = 1.0 - 2 * side
            size = _wanted_size(miqp, portfolio, i, direction, shift)
            if size == 0:
                continue
            size = min(size, step_of(miqp, i, scope.level))
            change = allowed_change(miqp, units, i, direction * size)
            if change == -units[i] and not may_close:
                if not allows(miqp.domains, i, 0.0):
                    continue
                change += next_value(miqp.domains, i, 0.0, HIGH if side else LOW)
            if change * direction <= 0:
                continue
            add_row_effects(miqp, units, i, change, shift)
            removed = _take_removed(miqp, portfolio, i, shift)
            if removed <= 1e-12 or (dropped >= 0 and removed < chosen_removed):
                continue
            ratio = gain_of(miqp, portfolio, i, change) / removed
            if ratio > chosen_ratio or (dropped >= 0 and removed > chosen_removed):
                chosen, chosen_change, chosen_ratio, chosen_removed = i, change, ratio, removed
    return chosen, chosen_change


@inlined
def _wanted_size(
    miqp: MIQP, portfolio: Portfolio, i: int, direction: float, shift: np.ndarray
) -> float:
    """The units that mend the most urgent row that they help, and break none more urgent."""
    activity, rows, size, priority = portfolio.activity, miqp.rows, 0.0, 0.0
    add_row_effects(miqp, portfolio.units, i, direction, shift)
    for k in range(entries_of(miqp, i)):
        row = row_of(miqp, i, k)
        short = rows.low[row] - activity[row] if shift[row] > 0 else activity[row] - rows.high[row]
        if short > 0 and shift[row] != 0 and priority < miqp.repair_weight[row] < COUNT:
            size, priority = np.ceil(short / abs(shift[row])), miqp.repair_weight[row]
    for k in range(entries_of(miqp, i)):
        row = row_of(miqp, i, k)
        if size > 1 and shift[row] != 0 and priority <= miqp.repair_weight[row] < COUNT:
            room = (rows.high[row] if shift[row] > 0 else rows.low[row]) - activity[row]
            size = min(size, max(1.0, np.floor(room / shift[row])))
        shift[row] = 0.0
    return size


@inlined
def _removed(miqp: MIQP, activity: np.ndarray, row: int, effect: float) -> float:
    return excess(miqp, row, activity[row]) - excess(miqp, row, activity[row] + effect)


@inlined
def _take_removed(miqp: MIQP, portfolio: Portfolio, i: int, shift: np.ndarray) -> float:
    """The violation that `shift` removes from position i's rows, whose shift is then cleared."""
    removed = 0.0
    for k in range(entries_of(miqp, i)):
        row = row_of(miqp, i, k)
        removed += miqp.repair_weight[row] * _removed(miqp, portfolio.activity, row, shift[row])
        shift[row] = 0.0
    return removed


@routine
def _transfer(
    miqp: MIQP, portfolio: Portfolio, scope: Scope, scratch: Scratch, broken: int
) -> bool:
    """Where each single move breaks another row, move weight from one position to another."""
    units, activity, count = portfolio.units, portfolio.activity, 0
    needed = excess(miqp, broken, activity[broken])
    sign = 1.0 if activity[broken] < miqp.rows.low[broken] else -1.0
    for held in (True, False):
        for i in range(scope.first, scope.last):
            if (units[i] != 0) != held or scope.barred[i] or count == _MOST_PAIRED:
                continue
            scratch.paired[count] = i
            for side in range(2):
                scratch.slope[count, side] = np.nan
                if abs(allowed_change(miqp, units, i, 1.0 - 2 * side)) == 1:
                    scratch.slope[count, side] = 0.0
                    for k in range(entries_of(miqp, i)):
                        row, effect = row_effect(miqp, units, i, 1.0 - 2 * side, k)
                        scratch.slope[count, side] += sign * effect / miqp.unit[i] * (row == broken)
            count += not (np.isnan(scratch.slope[count, 0]) and np.isnan(scratch.slope[count, 1]))
    best_ratio, up, down, up_change, down_change = -np.inf, -1, -1, 0.0, 0.0
    for a in range(count):
        for b in range(count):
            i, j = scratch.paired[a], scratch.paired[b]
            slope = scratch.slope[a, 0] + scratch.slope[b, 1]
            if a == b or not slope > 0:
                continue
            size = min(np.ceil(needed / slope / miqp.unit[i]), step_of(miqp, i, scope.level))
            rise = allowed_change(miqp, units, i, size)
            fall = allowed_change(miqp, units, j, -step_of(miqp, j, rise * miqp.unit[i]))
            add_row_effects(miqp, units, i, rise, scratch.shift)
            add_row_effects(miqp, units, j, fall, scratch.shift)
            removed = _take_removed(miqp, portfolio, i, scratch.shift)
            removed += _take_removed(miqp, portfolio, j, scratch.shift)
            if removed > 1e-9:
                gain = gain_of(miqp, portfolio, i, rise) + gain_of(miqp, portfolio, j, fall)
                gain -= rise * fall * entry(miqp.risk, i // miqp.assets, i, j)
                if gain / removed > best_ratio:
                    best_ratio, up, down, up_change, down_change = gain / removed, i, j, rise, fall
    if up >= 0:
        move(miqp, portfolio, up, up_change)
        move(miqp, portfolio, down, down_change)
    return up >= 0


@routine
def _smallest_to_undo(miqp: MIQP, portfolio: Portfolio, scope: Scope) -> tuple[int, float]:
    """When no move helps: give up the smallest holding, or trade if trades are at their limit."""
    trades = miqp.count_row[scope.first // miqp.assets, TRADES]
    counted = (
        TRADES if trades >= 0 and portfolio.activity[trades] >= miqp.rows.high[trades] else NAMES
    )
    chosen, chosen_change, smallest = -1, 0.0, np.inf
    for i in range(scope.first, scope.last):
        rest = rest_value(miqp, portfolio.units, i, counted)
        weight = abs(rest - portfolio.units[i]) * miqp.unit[i]
        if 0 < weight < smallest and allows(miqp.domains, i, rest):
            chosen, chosen_change, smallest = i, rest - portfolio.units[i], weight
    return chosen, chosen_change
