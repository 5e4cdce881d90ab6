"""A portfolio in a kernel's hands: its units, and what follows from changing one position."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.miqp.domains import allows, nearest_values, neighbours
from sbdash.solver.miqp.risk import subtract_column
from sbdash.solver.miqp.structure import (
    FORBIDDEN,
    LEAST,
    MIQP,
    MOST,
    NET,
    SMALLEST,
    TURNOVER,
    charge,
    feature,
)
from sbdash.solver.vectors import copy


class Portfolio(NamedTuple):
    """Units, with the running sums that make a move quick to value."""

    units: np.ndarray
    gradient: np.ndarray  # b − Qw
    activity: np.ndarray  # by row
    utility: np.ndarray  # one number


def new_portfolio(miqp: MIQP, units: np.ndarray | None = None) -> Portfolio:
    """A portfolio of these units; without them, room for one."""
    size = len(miqp.unit)
    cells = np.zeros(2 * size + len(miqp.rows.low) + 1)
    portfolio = Portfolio(cells[:size], cells[size : 2 * size], cells[2 * size : -1], cells[-1:])
    if units is not None:
        _fill(miqp, portfolio, units)
    return portfolio


def no_trade(miqp: MIQP) -> np.ndarray:
    """The holdings in every period, or as near to them as the positions allow."""
    return nearest_values(miqp.domains, np.tile(miqp.current, len(miqp.count_row)))


def broken_rows(miqp: MIQP, portfolio: Portfolio) -> np.ndarray:
    return ~((miqp.rows.low <= portfolio.activity) & (portfolio.activity <= miqp.rows.high))


@kernel
def _fill(miqp: MIQP, portfolio: Portfolio, units: np.ndarray) -> None:
    copy(portfolio.units, units, len(units))
    copy(portfolio.gradient, miqp.reward, len(units))
    utility, rows = miqp.constant, miqp.rows
    for i in range(len(units)):
        trade = units[i] - before(miqp, units, i)
        utility -= charge(miqp.curves, miqp.costs, i, units[i], trade)
        for e in range(rows.start[i], rows.start[i + 1]):
            level = _row_feature(miqp, i, rows.feature[e], units[i], trade)
            portfolio.activity[rows.row[e]] += rows.weight[e] * level
        if units[i] != 0:
            subtract_column(miqp.risk, i, units[i], portfolio.gradient)
    for i in range(len(units)):
        utility += 0.5 * units[i] * (miqp.reward[i] + portfolio.gradient[i])
    portfolio.utility[0] = utility


@inlined
def assign(target: Portfolio, source: Portfolio, first: int, last: int) -> None:
    """Copy a portfolio that differs only in these whole periods' positions."""
    copy(target.units[first:], source.units[first:], last - first)
    copy(target.gradient[first:], source.gradient[first:], last - first)
    copy(target.activity, source.activity, len(source.activity))
    target.utility[0] = source.utility[0]


@inlined
def before(miqp: MIQP, units: np.ndarray, i: int) -> float:
    """What position i is traded from."""
    return miqp.current[i] if i < miqp.assets else units[i - miqp.assets]


@inlined
def _row_feature(miqp: MIQP, i: int, kind: int, held: float, trade: float) -> float:
    if kind != FORBIDDEN:
        return feature(miqp.curves, i, kind, held, trade)
    limits = miqp.trade_limits
    too_small = 0 < abs(trade) < limits[i, SMALLEST] and held != 0
    return 1.0 if too_small or not limits[i, LEAST] <= trade <= limits[i, MOST] else 0.0


@inlined
def gain_of(miqp: MIQP, portfolio: Portfolio, i: int, change: float) -> float:
    """What the utility gains if position i alone changes by this much."""
    units = portfolio.units
    gain = change * (portfolio.gradient[i] - 0.5 * miqp.diagonal[i] * change)
    if miqp.has_costs:
        held, trade, later = units[i], units[i] - before(miqp, units, i), i + miqp.assets
        gain += charge(miqp.curves, miqp.costs, i, held, trade)
        gain -= charge(
            miqp.curves, miqp.costs, i, held + change, held + change - before(miqp, units, i)
        )
        if later < len(units):
            gain += charge(miqp.curves, miqp.costs, later, 0.0, units[later] - held)
            gain -= charge(miqp.curves, miqp.costs, later, 0.0, units[later] - held - change)
    return gain


@inlined
def entries_of(miqp: MIQP, i: int) -> int:
    """How many entries a change of position i can reach: its own, then those of its next trade."""
    start, later = miqp.rows.start, i + miqp.assets
    own = start[i + 1] - start[i]
    return own + start[later + 1] - start[later] if miqp.linked and later < len(miqp.unit) else own


@inlined
def row_of(miqp: MIQP, i: int, k: int) -> int:
    start, e = miqp.rows.start, miqp.rows.start[i] + k
    return miqp.rows.row[e if e < start[i + 1] else e + start[i + miqp.assets] - start[i + 1]]


@inlined
def row_effect(miqp: MIQP, units: np.ndarray, i: int, change: float, k: int) -> tuple[int, float]:
    """The row of the k-th of those entries, and what the change adds to it."""
    rows, e = miqp.rows, miqp.rows.start[i] + k
    if e < rows.start[i + 1]:
        if rows.feature[e] == NET:
            return rows.row[e], rows.weight[e] * change
        owner, old, new = i, units[i], units[i] + change
        old_trade, new_trade = old - before(miqp, units, i), new - before(miqp, units, i)
    else:
        owner = i + miqp.assets
        e += rows.start[owner] - rows.start[i + 1]
        if rows.feature[e] < TURNOVER:
            return rows.row[e], 0.0
        old = new = units[owner]
        old_trade, new_trade = old - units[i], old - (units[i] + change)
    added = _row_feature(miqp, owner, rows.feature[e], new, new_trade)
    added -= _row_feature(miqp, owner, rows.feature[e], old, old_trade)
    return rows.row[e], rows.weight[e] * added


@inlined
def add_row_effects(
    miqp: MIQP, units: np.ndarray, i: int, change: float, activity: np.ndarray
) -> None:
    for k in range(entries_of(miqp, i)):
        row, effect = row_effect(miqp, units, i, change, k)
        activity[row] += effect


@inlined
def row_price(miqp: MIQP, units: np.ndarray, duals: np.ndarray, i: int, change: float) -> float:
    """What the rows charge for this change."""
    total = 0.0
    for k in range(entries_of(miqp, i)):
        row, effect = row_effect(miqp, units, i, change, k)
        total += duals[row] * effect
    return total


@inlined
def allowed_change(miqp: MIQP, units: np.ndarray, i: int, wanted: float) -> float:
    """The change nearest to `wanted`, in its direction, that leaves a value this position allows.

    It stops at zero and at "no trade" on its way, since costs and counts drop there.
    """
    held, start = units[i], before(miqp, units, i)
    target, smallest, rounds_outwards = held + wanted, miqp.trade_limits[i, SMALLEST], False
    if (held - start) * (target - start) < 0 and miqp.has_costs and allows(miqp.domains, i, start):
        target = start
    elif 0 < abs(target - start) < smallest:
        rounds_outwards = abs(target - start) >= abs(held - start)
        target = start + np.copysign(smallest, wanted) if rounds_outwards else start
    if held * target < 0 and allows(miqp.domains, i, 0.0):
        target = 0.0
    near, far = neighbours(miqp.domains, i, target, True)
    if wanted < 0:
        near, far = far, near
    is_nearer = abs(target - near) <= abs(far - target) and not rounds_outwards
    if (near - held) * wanted > 0 and is_nearer:
        return near - held
    return far - held if abs(far) < np.inf else 0.0


@inlined
def excess(miqp: MIQP, row: int, activity: float) -> float:
    """How far this level lies beyond the row's ends."""
    return max(activity - miqp.rows.high[row], miqp.rows.low[row] - activity, 0.0)


@inlined
def violation(miqp: MIQP, portfolio: Portfolio) -> float:
    """The weighted sum of how far the rows are broken; 0 if all hold."""
    total = 0.0
    for row in range(len(portfolio.activity)):
        total += miqp.repair_weight[row] * excess(miqp, row, portfolio.activity[row])
    return total


@routine
def move(miqp: MIQP, portfolio: Portfolio, i: int, change: float) -> None:
    """Change one position, and keep the gradient, the rows and the utility in step."""
    portfolio.utility[0] += gain_of(miqp, portfolio, i, change)
    add_row_effects(miqp, portfolio.units, i, change, portfolio.activity)
    portfolio.units[i] += change
    subtract_column(miqp.risk, i, change, portfolio.gradient)
