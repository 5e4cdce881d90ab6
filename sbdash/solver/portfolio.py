"""A portfolio in a kernel's hands: its units, and what it costs to change one position."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.vectors import copy


class Portfolio(NamedTuple):
    cells: np.ndarray  # the four below are views of it, so that one loop copies them all
    units: np.ndarray
    gradient: np.ndarray  # b − Qw
    activity: np.ndarray  # by row
    utility: np.ndarray  # one number


def new_portfolio(form: Form, units: np.ndarray | None = None) -> Portfolio:
    """A portfolio of these units; without them, room for one."""
    size = len(form.unit)
    cells = np.zeros(2 * size + len(form.row_low) + 1)
    portfolio = Portfolio(
        cells, cells[:size], cells[size : 2 * size], cells[2 * size : -1], cells[-1:]
    )
    if units is not None:
        _fill(form, portfolio, units)
    return portfolio


def broken_rows(form: Form, portfolio: Portfolio) -> np.ndarray:
    return (portfolio.activity < form.row_low) | (portfolio.activity > form.row_high)


@kernel
def _fill(form: Form, portfolio: Portfolio, units: np.ndarray) -> None:
    copy(portfolio.gradient, form.reward, len(units))
    for i in range(form.assets):
        portfolio.utility[0] -= trade_cost(form, i, form.current[i])
    for i in range(len(units)):
        if units[i] != 0:
            move(form, portfolio, i, units[i])


@inlined
def assign(target: Portfolio, source: Portfolio) -> None:
    copy(target.cells, source.cells, len(source.cells))


@inlined
def trade_cost(form: Form, i: int, trade: float) -> float:
    return form.fee[i] * abs(trade) + 0.5 * form.impact[i] * trade * trade


@inlined
def costs_added(form: Form, units: np.ndarray, i: int, change: float) -> float:
    """What changing one position adds to the costs of the trades into and out of it."""
    trade = units[i] - (form.current[i] if i < form.assets else units[i - form.assets])
    added = trade_cost(form, i, trade + change) - trade_cost(form, i, trade)
    later = i + form.assets
    if later < len(units):
        trade = units[later] - units[i]
        added += trade_cost(form, later, trade - change) - trade_cost(form, later, trade)
    return added


@inlined
def gain_of(form: Form, portfolio: Portfolio, i: int, change: float) -> float:
    smooth = change * (portfolio.gradient[i] - 0.5 * form.diagonal[i] * change)
    return smooth - costs_added(form, portfolio.units, i, change)


@inlined
def names_added(held: float, change: float) -> float:
    return 1.0 if held == 0 else -1.0 if held + change == 0 else 0.0


@inlined
def allowed_change(form: Form, units: np.ndarray, i: int, wanted: float) -> float:
    """The change nearest to `wanted`, in its direction, that leaves a size this position allows."""
    held, target = units[i], units[i] + wanted
    if wanted > 0:
        return min(max(target, form.least[i]), form.most[i]) - held
    if target >= form.least[i]:
        return wanted
    if form.forced[i] or (target > 0 and held > form.least[i]):
        return form.least[i] - held
    return -held


@inlined
def row_price(form: Form, prices: np.ndarray, i: int) -> float:
    """What the rows charge for one more unit of this position: (Aᵀλ)ᵢ."""
    total = 0.0
    for entry in range(form.entry_start[i], form.entry_start[i + 1]):
        total += prices[form.entry_row[entry]] * form.entry_weight[entry]
    return total


@inlined
def excess(form: Form, row: int, activity: float) -> float:
    return max(activity - form.row_high[row], form.row_low[row] - activity, 0.0)


@inlined
def violation(form: Form, portfolio: Portfolio) -> float:
    total = 0.0
    for row in range(len(portfolio.activity)):
        total += form.row_urgency[row] * excess(form, row, portfolio.activity[row])
    return total


@routine
def move(form: Form, portfolio: Portfolio, i: int, change: float) -> None:
    """Change one position, and keep the gradient, the rows and the utility in step."""
    period = i // form.assets
    first = period * form.assets
    portfolio.utility[0] += gain_of(form, portfolio, i, change)
    if form.names_row[period] >= 0:
        portfolio.activity[form.names_row[period]] += names_added(portfolio.units[i], change)
    for entry in range(form.entry_start[i], form.entry_start[i + 1]):
        portfolio.activity[form.entry_row[entry]] += form.entry_weight[entry] * change
    portfolio.units[i] += change

    covariances = form.covs[form.cov_of[period], i - first]
    gradient, scale = portfolio.gradient[first:], form.scale[first:]
    pull = form.scale[i] * change
    for j in range(form.assets):
        gradient[j] -= pull * scale[j] * covariances[j]
