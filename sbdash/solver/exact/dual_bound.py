"""The Lagrangian bound, and the values that it rules out.

Split Q into R + diag(d) with R positive semi-definite. For any real point z and any duals λ,

    Φ(w) ≤ constant + ½·zᵀRz + Σᵢ [(b − Rz)ᵢ·wᵢ − ½·dᵢ·wᵢ² − costsᵢ(wᵢ) − λᵀ·rowsᵢ(wᵢ)]

because −½·wᵀRw lies below its tangent at z. Each bracket is a variable's Lagrangian term, and is
maximised exactly over its domain, piece by piece. A poor z or λ loosens the bound, and never
makes it false.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.exact.program import Program
from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.curves import has_pieces, peak_over_pieces, piece_at, piece_within
from sbdash.solver.miqp.domains import HIGH, LOW
from sbdash.solver.miqp.structure import (
    FEATURES,
    FIRST_CURVE,
    NET,
    SECOND_CURVE,
    charge,
    parabola_of,
)

_ROUNDING = 2e-15  # of the size of the bound's parts, which is added to it
_LARGEST = 1e150  # past this, a part could overflow


class Pricing(NamedTuple):
    """Each variable's Lagrangian term, and where it peaks."""

    rates: np.ndarray  # variable by feature: its costs and its rows' duals, less its profit
    best_at: np.ndarray
    best_term: np.ndarray


def new_pricing(size: int) -> Pricing:
    return Pricing(np.empty((size, FEATURES)), np.empty(size), np.empty(size))


@routine
def dual_bound(
    program: Program,
    box: np.ndarray,
    pricing: Pricing,
    point: np.ndarray,
    gradient: np.ndarray,
    duals: np.ndarray,
) -> float:
    """The bound at z = `point`, where b − Qz = `gradient`.

    It is −∞ only for an empty box. If any number is NaN or huge it is +∞, which proves nothing.
    """
    bound, size, is_empty = program.constant, abs(program.constant), False
    for i in range(len(point)):
        profit = gradient[i] + program.shift[i] * point[i]
        price_variable(program, box, pricing, i, profit, duals)
        risk = 0.5 * point[i] * (program.reward[i] - profit)
        size += abs(risk) + abs(profit * point[i]) + _ROUNDING * abs(program.shift[i])
        if np.isnan(pricing.best_at[i]):
            is_empty = True
        else:
            bound += risk + pricing.best_term[i]
            size += abs(pricing.best_term[i])
    for row in range(len(duals)):
        bound -= duals[row] * program.row_offset[row]
        level = abs(program.row_offset[row]) + abs(point[program.positions + row]) + 1
        size += abs(duals[row]) * level
    if not size < _LARGEST:
        return np.inf
    return -np.inf if is_empty else bound + _ROUNDING * size


@inlined
def price_variable(
    program: Program, box: np.ndarray, pricing: Pricing, i: int, profit: float, duals: np.ndarray
) -> None:
    """Set its rates, and find its best value. That is NaN if its box is empty."""
    rows, rates = program.rows, pricing.rates
    for kind in range(FEATURES):
        rates[i, kind] = program.costs[i, kind]
    rates[i, NET] -= profit
    for e in range(rows.start[i], rows.start[i + 1]):
        rates[i, rows.feature[e]] += duals[rows.row[e]] * rows.weight[e]
    best_at, best = np.nan, -np.inf
    for s in range(box.shape[1]):
        if box[i, s, LOW] <= box[i, s, HIGH]:
            at = _peak(program, rates, i, box[i, s, LOW], box[i, s, HIGH])
            value = lagrangian(program, rates, i, at)
            if not (value < best or np.isnan(best)):
                best_at, best = at, value
    pricing.best_at[i], pricing.best_term[i] = best_at, best


@inlined
def lagrangian(program: Program, rates: np.ndarray, i: int, value: float) -> float:
    """Variable i's term at this value."""
    charged = charge(program.curves, rates, i, value, value - program.kink[i])
    return -charged - 0.5 * program.shift[i] * value**2


@inlined
def parabola(program: Program, rates: np.ndarray, i: int, inside: float) -> tuple[float, float]:
    """On the piece around this value, the term's slope is the first − the second × the value."""
    slope, curvature = parabola_of(rates, i, program.kink[i], inside)
    if has_pieces(program.curves, i):
        piece = piece_at(program.curves, i, inside)
        for kind in range(FIRST_CURVE, FEATURES):
            slope -= rates[i, kind] * program.curves.slope[piece, kind - FIRST_CURVE]
    return slope, curvature + program.shift[i]


@inlined
def _peak(program: Program, rates: np.ndarray, i: int, low: float, high: float) -> float:
    """The best value in this part of a segment."""
    if low == high:
        return low
    slope, curvature = parabola_of(rates, i, program.kink[i], 0.5 * (low + high))
    on_curves = rates[i, FIRST_CURVE], rates[i, SECOND_CURVE]
    return peak_over_pieces(
        program.curves,
        i,
        low,
        high,
        slope,
        curvature + program.shift[i],
        program.whole[i],
        on_curves,
    )


@routine
def tighten(program: Program, box: np.ndarray, pricing: Pricing, gap: float) -> None:
    """Take from the ends of each segment the values that lower the bound by more than `gap`."""
    rates = pricing.rates
    for i in range(len(box)):
        floor = pricing.best_term[i] - gap
        for s in range(box.shape[1]):
            if box[i, s, LOW] > box[i, s, HIGH]:
                continue
            peak = _peak(program, rates, i, box[i, s, LOW], box[i, s, HIGH])
            if lagrangian(program, rates, i, peak) < floor:
                box[i, s, LOW], box[i, s, HIGH] = np.inf, -np.inf
                continue
            for side in range(2 if program.whole[i] else 0):
                box[i, s, side] = _last_kept(program, rates, i, peak, box[i, s, side], floor)


@inlined
def _last_kept(
    program: Program, rates: np.ndarray, i: int, kept: float, end: float, floor: float
) -> float:
    """Between a value that is kept and a segment's end, the outermost that reaches the floor."""
    if not lagrangian(program, rates, i, end) < floor:
        return end
    # The term may rise again on any piece, so the pieces are tried from the outside in.
    while has_pieces(program.curves, i) and end != kept:
        low, high = piece_within(program.curves, i, min(kept, end), max(kept, end), end, kept)
        peak = _peak(program, rates, i, low, high)
        if not lagrangian(program, rates, i, peak) < floor:
            kept = peak
            break
        end = high if end < kept else low
    # From there to the end it is one parabola.
    while abs(end - kept) > 1:
        middle = kept + np.trunc((end - kept) / 2)
        if lagrangian(program, rates, i, middle) < floor:
            end = middle
        else:
            kept = middle
    return kept
