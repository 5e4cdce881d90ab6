"""The MIQP. Over positions w, each within its own domain, maximise

    constant + bᵀw − ½·wᵀQw − Σᵢ Σₖ costᵢₖ·featureₖ(wᵢ, Δᵢ)

with every row's sum of weighted features between its two ends. Everything is per unit.

A plan's periods are stacked: position i is asset i % N in period i // N. Its trade Δᵢ is from the
same asset a period earlier, or from the current holding.
"""

from typing import NamedTuple

import numpy as np

from sbdash.model.terms import Feature
from sbdash.solver.jit import inlined
from sbdash.solver.miqp.curves import Curves, has_pieces, level_on, piece_at
from sbdash.solver.miqp.risk import Risk

# The last two features are read from each position's curves, and the others have formulas.
NET, SHORT, HELD, TURNOVER, IMPACT, TRADED, FIRST_CURVE, SECOND_CURVE = map(int, Feature)
FEATURES = len(Feature)
# Only in rows: 1 for a trade between two periods that breaks its limits.
FORBIDDEN = FEATURES
# Repair weights: any row may be mended at a budget's expense, and a count at that of all others.
BUDGET, USUAL, COUNT = 1.0, 1e3, 1e10
# The columns of `MIQP.trade_limits`: a trade's two ends, and its smallest size unless it closes.
LEAST, MOST, SMALLEST = range(3)
NAMES, TRADES = range(2)  # the columns of `MIQP.count_row`


class Rows(NamedTuple):
    """Sparse, by variable: the entries of variable i run from start[i] to start[i + 1]."""

    start: np.ndarray
    row: np.ndarray
    feature: np.ndarray
    weight: np.ndarray
    low: np.ndarray
    high: np.ndarray


class MIQP(NamedTuple):
    """A problem or a plan as plain arrays, which every kernel reads."""

    assets: int
    risk: Risk
    diagonal: np.ndarray  # Qᵢᵢ
    reward: np.ndarray  # b
    constant: float
    resolution: float  # a gain no larger may be the drift of a running sum
    costs: np.ndarray  # position by feature
    curves: Curves
    has_costs: bool
    linked: bool  # whether any cost or row reads a trade between two periods
    current: np.ndarray  # by asset
    unit: np.ndarray
    domains: np.ndarray  # see domains.py. They hold the first period's rules on trades too.
    whole: bool  # false only for the fractional optimum, and while a conflict is sought
    trade_limits: np.ndarray  # by position after the first period: see LEAST, MOST and SMALLEST
    rows: Rows
    row_period: np.ndarray
    row_has_floor: np.ndarray  # other than the least that the positions can reach
    repair_weight: np.ndarray  # by row: the weight of a unit of its violation in the repair
    count_row: np.ndarray  # by period: the row that counts names and the one for trades, or −1
    # True of an account that has lots, or that holds most of an index, with no limit on a count.
    # Its bound is close from the start, so it needs little search, though a proof may be far off.
    has_close_bound: bool


@inlined
def feature(curves: Curves, i: int, kind: int, held: float, trade: float) -> float:
    """One feature of position i, at this holding and this trade."""
    if kind < FIRST_CURVE:
        return _formula(kind, held, trade)
    if not has_pieces(curves, i):
        return 0.0
    return level_on(curves, piece_at(curves, i, held), kind - FIRST_CURVE, held)


@inlined
def _formula(kind: int, held: float, trade: float) -> float:
    if kind == NET:
        return held
    if kind == SHORT:
        return max(-held, 0.0)
    if kind == HELD:
        return 1.0 if held != 0 else 0.0
    if kind == TURNOVER:
        return abs(trade)
    if kind == IMPACT:
        return trade * trade
    return 1.0 if trade != 0 else 0.0


@inlined
def charge(curves: Curves, rates: np.ndarray, i: int, held: float, trade: float) -> float:
    """Variable i's features at these rates: its costs, or its costs and the rows' prices."""
    total = 0.0
    for kind in range(FIRST_CURVE):
        total += rates[i, kind] * _formula(kind, held, trade)
    if has_pieces(curves, i):
        piece = piece_at(curves, i, held)
        for kind in range(FIRST_CURVE, FEATURES):
            total += rates[i, kind] * level_on(curves, piece, kind - FIRST_CURVE, held)
    return total


@inlined
def parabola_of(rates: np.ndarray, i: int, kink: float, inside: float) -> tuple[float, float]:
    """The formulas' charge on the segment around this value, as (a, b) in ½·b·v² − a·v."""
    slope = 2 * rates[i, IMPACT] * kink - rates[i, NET] + (rates[i, SHORT] if inside < 0 else 0.0)
    slope -= rates[i, TURNOVER] if inside > kink else -rates[i, TURNOVER]
    return slope, 2 * rates[i, IMPACT]
