"""The one form that every stage of the solver works on. Over whole numbers w, maximise

    bᵀw − ½·wᵀQw − Σ (feeᵢ·|Δᵢ| + ½·impactᵢ·Δᵢ²),     with row_low ≤ Aw ≤ row_high.

A plan's periods are stacked: position i is asset i % N in period i // N. Its trade Δᵢ is from the
same asset a period earlier, or from the current holding. Q is never built: it has one block for
each period, which is Σ scaled on both sides.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sbdash.model.problem import LIMIT_TOLERANCE, Problem

# Rows whose assets have unlike units get this much room for rounding, well inside the tolerance.
_ROUNDING = 1e-11
# Groups come far before the budget, so that the repair may mend a group at the budget's expense.
_GROUP_URGENCY = 1e3


class Form(NamedTuple):
    assets: int
    covs: np.ndarray  # the distinct Σ of the periods, stacked
    cov_of: np.ndarray  # by period: which of them
    scale: np.ndarray  # √γ × unit
    diagonal: np.ndarray  # Qᵢᵢ
    reward: np.ndarray  # b
    fee: np.ndarray
    impact: np.ndarray
    current: np.ndarray  # by asset
    unit: np.ndarray
    # A position is 0, unless it is `forced`, or else between `least` ≥ 1 and `most`.
    forced: np.ndarray
    least: np.ndarray
    most: np.ndarray
    # A, by position: its entries run from entry_start[i] to entry_start[i + 1].
    entry_start: np.ndarray
    entry_row: np.ndarray
    entry_weight: np.ndarray
    row_low: np.ndarray
    row_high: np.ndarray
    row_urgency: np.ndarray  # how much the repair minds a unit of violation
    names_row: np.ndarray  # by period: the row that counts positions held, or −1


class Row(NamedTuple):
    members: np.ndarray
    weights: np.ndarray
    low: float
    high: float
    urgency: float = 1.0


def build_form(problems: Sequence[Problem], *, whole: bool = True) -> Form:
    """The form of problems that list the same tickers in the same order.

    With `whole=False` it serves fractional units, and has no limit on names.
    """
    assets = len(problems[0].tickers)
    unit = np.concatenate([p.unit for p in problems])
    scale = np.concatenate([np.sqrt(p.gamma) * p.unit for p in problems])
    reward = np.concatenate([p.mu * p.unit for p in problems])
    most = np.concatenate([p.max_units for p in problems])
    must_hold = np.concatenate([p.min_units for p in problems])
    least = np.maximum(np.maximum(must_hold, 1), np.concatenate([p.min_held for p in problems]))
    most[least > most] = 0

    rows: list[Row] = []
    names_row = np.full(len(problems), -1)
    for period, problem in enumerate(problems):
        span = np.arange(period * assets, (period + 1) * assets)
        limits = [(span, *problem.invested, 1.0)]
        limits += [
            (span[g.members], g.low, g.high, _GROUP_URGENCY) for g in problem.groups.values()
        ]
        for members, low, high, urgency in limits:
            if whole and low > LIMIT_TOLERANCE and len(members):
                low = max(low, (unit * least)[members].min())  # a floor takes at least one holding
            if (row := weight_row(members, unit, most, low, high, whole=whole)) is not None:
                rows.append(row._replace(urgency=urgency))
        fewest, most_names = np.ceil(problem.names[0]), np.floor(problem.names[1])
        if whole and (fewest > 0 or most_names < assets):
            # With one unit at most, the count of names is an ordinary linear row.
            counted = span if most[span].max() <= 1 else span[:0]
            if not len(counted):
                names_row[period] = len(rows)
            ones = np.ones(len(counted))
            rows.append(Row(counted, ones, fewest, min(most_names, assets), 2 * _GROUP_URGENCY))

    covs = {id(p.risk): p.cov for p in problems}
    stacked = problems[0].cov[None] if len(covs) == 1 else np.stack(list(covs.values()))
    stacked.flags.writeable = False  # pandas' are, and numba would compile for each kind
    return Form(
        assets,
        stacked,
        np.array([list(covs).index(id(p.risk)) for p in problems]),
        scale,
        scale**2 * np.concatenate([p.risk.variances() for p in problems]),
        reward,
        np.concatenate([p.linear_cost * p.unit for p in problems]),
        np.concatenate([2 * p.quadratic_cost * p.unit**2 for p in problems]),
        problems[0].current,
        unit,
        must_hold > 0,
        least,
        most,
        *_by_position(rows, len(unit)),
        np.array([row.low for row in rows], dtype=float),
        np.array([row.high for row in rows], dtype=float),
        np.array([row.urgency for row in rows], dtype=float),
        names_row,
    )


def dense_rows(form: Form, positions: np.ndarray) -> np.ndarray:
    """These columns of A. A row that counts names is all zeros."""
    column_of = np.full(len(form.unit), -1)
    column_of[positions] = np.arange(len(positions))
    columns = np.repeat(column_of, np.diff(form.entry_start))
    kept = columns >= 0
    matrix = np.zeros((len(form.row_low), len(positions)))
    matrix[form.entry_row[kept], columns[kept]] = form.entry_weight[kept]
    return matrix


def weight_row(
    members: np.ndarray, unit: np.ndarray, most: np.ndarray, low: float, high: float, *, whole: bool
) -> Row | None:
    """The limit low ≤ Σx ≤ high, measured in typical units; None if it cannot bind."""
    units = unit[members]
    reach = units @ most[members]
    if low <= 0 and high >= reach:
        return None
    low, high = max(low, 0.0), min(high, reach)
    typical = units.max() if len(units) else 1.0
    if whole and (units == typical).all():
        # Sums are whole numbers of this unit, so the ends round inwards, which tightens the bound.
        room = min(LIMIT_TOLERANCE / 2 / typical, 1e-3)
        ends = np.ceil(low / typical - room), np.floor(high / typical + room)
    else:
        typical = units.mean() if len(units) else 1.0
        room = min(_ROUNDING * max(high, typical), LIMIT_TOLERANCE / 2)
        ends = (low - room) / typical, (high + room) / typical
    return Row(members, units / typical, *ends)


def _by_position(rows: list[Row], size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    members = np.concatenate([np.empty(0, np.int64), *(row.members for row in rows)])
    weights = np.concatenate([np.empty(0), *(row.weights for row in rows)])
    row_of = np.repeat(np.arange(len(rows)), [len(row.members) for row in rows] or 0)
    order = members.argsort(kind="stable")
    return members[order].searchsorted(np.arange(size + 1)), row_of[order], weights[order]
