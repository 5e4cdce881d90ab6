"""The Lagrangian bound, and the values that it rules out.

Split Q into R + diag(d) with R positive semi-definite. For any real point z and any duals λ,

    Φ(w) ≤ constant + ½·zᵀRz + Σᵢ [(b − Rz)ᵢ·wᵢ − ½·dᵢ·wᵢ² − costsᵢ(wᵢ) − λᵀ·rowsᵢ(wᵢ)]

because −½·wᵀRw lies below its tangent at z. Each bracket is a variable's `worth`, and is maximised
exactly over its domain. A poor z or λ loosens the bound, and never makes it false.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.exact.program import Program
from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.domains import HIGH, LOW
from sbdash.solver.miqp.structure import FEATURES, IMPACT, NET, SHORT, TURNOVER, charge
from sbdash.solver.vectors import clip

_ROUNDING = 2e-15  # of the size of the bound's parts, which is added to it
_LARGEST = 1e150  # past this, a part could overflow


class Pricing(NamedTuple):
    rates: np.ndarray  # variable by feature: its costs and its rows' duals, less its profit
    best_at: np.ndarray
    best_worth: np.ndarray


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
        profit = gradient[i] + program.curve[i] * point[i]
        price_variable(program, box, pricing, i, profit, duals)
        risk = 0.5 * point[i] * (program.reward[i] - profit)
        size += abs(risk) + abs(profit * point[i]) + _ROUNDING * abs(program.curve[i])
        if np.isnan(pricing.best_at[i]):
            is_empty = True
        else:
            bound += risk + pricing.best_worth[i]
            size += abs(pricing.best_worth[i])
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
    """Set its rates, and find its best value. That is NaN if it has none; a NaN worth is kept."""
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
            value = worth(program, rates, i, at)
            if not (value < best or np.isnan(best)):
                best_at, best = at, value
    pricing.best_at[i], pricing.best_worth[i] = best_at, best


@inlined
def worth(program: Program, rates: np.ndarray, i: int, value: float) -> float:
    return -charge(rates, i, value, value - program.kink[i]) - 0.5 * program.curve[i] * value**2


@inlined
def parabola(program: Program, rates: np.ndarray, i: int, inside: float) -> tuple[float, float]:
    """On the segment around this value, the worth's slope is the first − the second × value."""
    kink = program.kink[i]
    slope = 2 * rates[i, IMPACT] * kink - rates[i, NET] + (rates[i, SHORT] if inside < 0 else 0.0)
    slope -= rates[i, TURNOVER] if inside > kink else -rates[i, TURNOVER]
    return slope, program.curve[i] + 2 * rates[i, IMPACT]


@inlined
def _peak(program: Program, rates: np.ndarray, i: int, low: float, high: float) -> float:
    if low == high:
        return low
    middle = 0.5 * (low + high)
    slope, curvature = parabola(program, rates, i, middle)
    if not (curvature > 0 and curvature * low < slope < curvature * high):
        return high if slope > curvature * middle else low
    peak = slope / curvature
    return clip(low + np.rint(peak - low) if program.whole[i] else peak, low, high)


@routine
def tighten(program: Program, box: np.ndarray, pricing: Pricing, gap: float) -> None:
    """Take from the box every value that would lower the bound by more than `gap`."""
    rates = pricing.rates
    for i in range(len(box)):
        floor = pricing.best_worth[i] - gap
        for s in range(box.shape[1]):
            if box[i, s, LOW] > box[i, s, HIGH]:
                continue
            peak = _peak(program, rates, i, box[i, s, LOW], box[i, s, HIGH])
            if worth(program, rates, i, peak) < floor:
                box[i, s, LOW], box[i, s, HIGH] = np.inf, -np.inf
                continue
            # The worth is one parabola here, so bisect each side for the last value worth keeping.
            for side in range(2 if program.whole[i] else 0):
                kept, end = peak, box[i, s, side]
                if not worth(program, rates, i, end) < floor:
                    continue
                while abs(end - kept) > 1:
                    middle = kept + np.trunc((end - kept) / 2)
                    if worth(program, rates, i, middle) < floor:
                        end = middle
                    else:
                        kept = middle
                box[i, s, side] = kept
