"""The best fractional weights on a set of names, kept up to date as names leave and join.

It maximises cᵀx − ½·xᵀMx over x on a set S of long positions. M and c are Q and b, plus a stiff
penalty on each limit that binds. With H = M_SS⁻¹ and G = H·M_S, an outsider j has a slope gⱼ and
a curvature sⱼ. A name that leaves or joins updates G and H by rank one. Costs of trading play no
part here: the caller makes the weights whole, and judges them, on the real problem.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.domains import HIGH, LOW, hull
from sbdash.solver.miqp.portfolio import new_portfolio
from sbdash.solver.miqp.risk import submatrix
from sbdash.solver.miqp.structure import MIQP, NAMES, NET
from sbdash.solver.vectors import add_scaled, clip, copy, dot

_MOST_CANDIDATES, _MOST_HELD = 1_000, 200
_SIZED_SHARE = 0.1
PENALTY = 1e5  # beside a typical variance of 1
_SETTLING = 8  # rounds of finding the limits that bind


class Choice(NamedTuple):
    """The candidates, scaled so that a typical variance is 1."""

    positions: np.ndarray
    scale: np.ndarray  # x = scale × units
    risk: np.ndarray
    reward: np.ndarray
    smallest: np.ndarray  # if held
    largest: np.ndarray
    optional: np.ndarray
    least_share: np.ndarray  # of the budget, that the smallest position takes
    rows: np.ndarray
    low: np.ndarray
    high: np.ndarray
    fewest: int
    most: int


class Fit(NamedTuple):
    """The members of S, their weights, and what is needed to update them."""

    members: np.ndarray  # one number
    held: np.ndarray  # S
    pinned: np.ndarray  # by candidate: the end of its range that holds it, or NaN
    binding: np.ndarray  # by row, likewise
    inverse: np.ndarray  # H
    response: np.ndarray  # G
    curvature: np.ndarray
    slope: np.ndarray
    x: np.ndarray  # by member
    pull: np.ndarray  # c, by member


def limits_names(miqp: MIQP) -> bool:
    """Whether this is one long-only period, without lots, that limits names or small sizes."""
    lowest, largest = hull(miqp.domains)
    if len(miqp.count_row) > 1 or lowest.min() < 0 or len(miqp.curves.corner):
        return False
    # A few holdings that may only stay or be sold are no rule on sizes.
    is_sized = (_smallest_held(miqp)[largest > 0] > 1).sum() > _SIZED_SHARE * (largest > 0).sum()
    return bool(miqp.diagonal.any() and (miqp.count_row[0, NAMES] >= 0 or is_sized))


def _smallest_held(miqp: MIQP) -> np.ndarray:
    low, high = miqp.domains[:, :, LOW], miqp.domains[:, :, HIGH]
    return np.where((high > 0) & (low <= high), np.where(low > 0, low, 1), np.inf).min(axis=1)


def name_choice(miqp: MIQP, units: np.ndarray) -> Choice | None:
    """None unless the problem limits names, and these units hold few enough."""
    if not (0 < np.count_nonzero(units) < _MOST_HELD and limits_names(miqp)):
        return None
    (lowest, largest), smallest = hull(miqp.domains), _smallest_held(miqp)
    names = miqp.count_row[0, NAMES]
    appeal = new_portfolio(miqp, units).gradient / np.sqrt(miqp.diagonal + 1e-300)
    order = np.lexsort((-appeal, units == 0))
    positions = np.sort(order[smallest[order] <= largest[order]][:_MOST_CANDIDATES])
    unit = miqp.unit[positions]
    scale = unit * np.sqrt((miqp.diagonal[positions] / unit**2).mean() or 1.0)

    rows, is_net = np.zeros((len(miqp.rows.low), len(units))), miqp.rows.feature == NET
    owner = np.repeat(np.arange(len(units)), np.diff(miqp.rows.start))
    rows[miqp.rows.row[is_net], owner[is_net]] = miqp.rows.weight[is_net]
    rows = rows[:, positions] / scale
    kept = np.flatnonzero(rows.any(axis=1))
    size = np.sqrt((rows[kept] ** 2).sum(axis=1) / (rows[kept] != 0).sum(axis=1))
    return Choice(
        positions=positions,
        scale=scale,
        risk=submatrix(miqp.risk, positions) / scale / scale[:, None],
        reward=miqp.reward[positions] / scale,
        smallest=smallest[positions] * scale,
        largest=largest[positions] * scale,
        least_share=_least_shares(rows * (smallest[positions] * scale), miqp.rows.high),
        optional=lowest[positions] == 0,
        rows=np.ascontiguousarray(rows[kept] / size[:, None]),
        low=miqp.rows.low[kept] / size,
        high=miqp.rows.high[kept] / size,
        fewest=max(int(miqp.rows.low[names]), 1) if names >= 0 else 1,
        most=min(int(miqp.rows.high[names]), _MOST_HELD) if names >= 0 else _MOST_HELD,
    )


def _least_shares(loads: np.ndarray, highs: np.ndarray) -> np.ndarray:
    """Of the cap that the smallest positions fill soonest. `loads` are theirs, by row."""
    is_cap = (loads >= 0).all(axis=1) & (highs > 0)
    shares = np.vstack([np.zeros(loads.shape[1]), loads[is_cap] / highs[is_cap, None]])
    return shares[shares.sum(axis=1).argmax()]


def new_fit(choice: Choice, units: np.ndarray) -> Fit:
    """On the names that these units hold. It must be settled, with a rebuild, before it is read."""
    size, room = len(choice.positions), _MOST_HELD + 1
    names = np.flatnonzero(units[choice.positions])
    curvature, slope = np.zeros((2, size))
    return Fit(
        members=np.array([len(names)]),
        held=np.resize(names, room),
        pinned=np.full(size, np.nan),
        binding=np.where(choice.low == choice.high, choice.low, np.nan),
        inverse=np.empty((room, room)),
        response=np.empty((room, size)),
        curvature=curvature,
        slope=slope,
        x=np.empty(room),
        pull=np.empty(room),
    )


@inlined
def hold_only(choice: Choice, fit: Fit, weights: np.ndarray) -> None:
    """Start again from the names that have a weight."""
    fit.members[0] = 0
    for j in range(len(weights)):
        fit.pinned[j] = np.nan
        if weights[j] != 0:
            fit.held[fit.members[0]] = j
            fit.members[0] += 1
    for row in range(len(fit.binding)):
        fit.binding[row] = choice.low[row] if choice.low[row] == choice.high[row] else np.nan


@inlined
def risk_entries(
    choice: Choice, fit: Fit, j: int, others: np.ndarray, count: int, out: np.ndarray
) -> None:
    """Write M's entries between j and these others."""
    for k in range(count):
        out[k] = choice.risk[j, np.uint64(others[k])]
    for row in range(len(fit.binding)):
        if not np.isnan(fit.binding[row]):
            for k in range(count):
                out[k] += PENALTY * choice.rows[row, j] * choice.rows[row, np.uint64(others[k])]


@routine
def settle(choice: Choice, fit: Fit, rebuild: bool) -> float:
    """Fit the weights, and find the limits that bind. Returns the utility, less the penalties."""
    value = 0.0
    for attempt in range(_SETTLING + 1):
        count = fit.members[0]
        if rebuild:
            for j in range(len(fit.slope)):
                fit.curvature[j] = choice.risk[j, j]
                for row in range(len(fit.binding)):
                    if not np.isnan(fit.binding[row]):
                        fit.curvature[j] += PENALTY * choice.rows[row, j] ** 2
            fit.members[0] = 0
            for k in range(count):
                add(choice, fit, fit.held[k])
        value, rebuild, settled = _solve(choice, fit), False, True
        if attempt == _SETTLING:
            return -np.inf
        for row in range(len(fit.binding)):
            level = 0.0
            for k in range(count):
                level += choice.rows[row, fit.held[k]] * fit.x[k]
            end = _end_passed(level, choice.low[row], choice.high[row])
            if _differs(end, fit.binding[row]):
                fit.binding[row], rebuild, settled = end, True, False
        for k in range(count - 1, -1, -1):
            j = fit.held[k]
            end = _end_passed(fit.x[k], choice.smallest[j], choice.largest[j])
            if _differs(end, fit.pinned[j]):
                fit.pinned[j], settled = end, False
                if not rebuild:  # the last member takes its place, and that one is done
                    drop(fit, k)
                    add(choice, fit, j)
        if settled:
            break
    return value


@inlined
def _end_passed(value: float, low: float, high: float) -> float:
    return low if value < low or low == high else high if value > high else np.nan


@inlined
def _differs(first: float, second: float) -> bool:
    return first != second and not (np.isnan(first) and np.isnan(second))


@inlined
def _solve(choice: Choice, fit: Fit) -> float:
    count, size, value = fit.members[0], len(fit.slope), 0.0
    for j in range(size):
        fit.slope[j] = choice.reward[j]
    for row in range(len(fit.binding)):
        if not np.isnan(fit.binding[row]):
            add_scaled(fit.slope, PENALTY * fit.binding[row], choice.rows[row], size)
    for k in range(count):
        end = fit.pinned[fit.held[k]]
        fit.pull[k] = fit.slope[fit.held[k]] + (0.0 if np.isnan(end) else PENALTY * end)
    for k in range(count):
        fit.x[k] = dot(fit.inverse[k], fit.pull, count)
        add_scaled(fit.slope, -fit.pull[k], fit.response[k], size)
    # Summed from x itself, where the penalties are small numbers and not differences of large ones.
    for k in range(count):
        j, risk = fit.held[k], 0.0
        for other in range(count):
            risk += choice.risk[j, fit.held[other]] * fit.x[other]
        beyond = fit.x[k] - clip(fit.x[k], choice.smallest[j], choice.largest[j])
        value += fit.x[k] * (choice.reward[j] - 0.5 * risk) - 0.5 * PENALTY * beyond**2
    for row in range(len(fit.binding)):
        level = 0.0
        for k in range(count):
            level += choice.rows[row, fit.held[k]] * fit.x[k]
        value -= 0.5 * PENALTY * (level - clip(level, choice.low[row], choice.high[row])) ** 2
    return value


@routine
def add(choice: Choice, fit: Fit, j: int) -> None:
    """Make candidate j the last member."""
    count, size, new = fit.members[0], len(fit.slope), fit.response[fit.members[0]]
    for other in range(size):
        new[other] = choice.risk[j, other]
    for row in range(len(fit.binding)):
        if not np.isnan(fit.binding[row]):
            add_scaled(new, PENALTY * choice.rows[row, j], choice.rows[row], size)
    column = fit.pull
    for k in range(count):
        column[k] = new[fit.held[k]]
    for k in range(count):
        add_scaled(new, -column[k], fit.response[k], size)
    pivot = max(fit.curvature[j], 1e-7) + (0.0 if np.isnan(fit.pinned[j]) else PENALTY)
    for other in range(size):
        fit.curvature[other] -= new[other] * new[other] / pivot
        new[other] /= pivot
    for k in range(count):
        column[k] = fit.response[k, j]
    for k in range(count):
        add_scaled(fit.response[k], -column[k], new, size)
        add_scaled(fit.inverse[k], column[k] / pivot, column, count)
        fit.inverse[k, count] = fit.inverse[count, k] = -column[k] / pivot
    fit.inverse[count, count], fit.held[count], fit.members[0] = 1 / pivot, j, count + 1


@routine
def drop(fit: Fit, gone: int) -> None:
    """Take out a member. The last one takes its place."""
    last, size, pivot = fit.members[0] - 1, len(fit.slope), fit.inverse[gone, gone]
    for j in range(size):
        fit.curvature[j] += fit.response[gone, j] ** 2 / pivot
    for k in range(last + 1):
        if k != gone:
            share = -fit.inverse[k, gone] / pivot
            add_scaled(fit.response[k], share, fit.response[gone], size)
            add_scaled(fit.inverse[k], share, fit.inverse[gone], last + 1)
    copy(fit.response[gone], fit.response[last], size)
    copy(fit.inverse[gone], fit.inverse[last], last + 1)
    for k in range(last):
        fit.inverse[k, gone] = fit.inverse[k, last]
    fit.held[gone], fit.members[0] = fit.held[last], last
