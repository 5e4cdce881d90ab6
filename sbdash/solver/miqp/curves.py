"""The features that no formula gives: each is a piecewise linear curve over a position's values.

A position's curves share their corners, and need not be convex. Each corner is moved to the values
of the grid on either side of it, so a piece begins and ends at values that the position can take.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sbdash.model.terms import Tranches
from sbdash.solver.jit import inlined, kernel
from sbdash.solver.vectors import clip

FIRST, END = 0, 1  # the columns of `Curves.span`
CURVES = 2
_FAR = 1e300  # the outermost corners, beyond which nothing lies
_ON_THE_GRID = 1e-11  # a corner this near to a value of the grid is that value


class Curves(NamedTuple):
    """Piece k runs from corner k to corner k + 1."""

    span: np.ndarray  # by variable: its pieces, from FIRST to before END. It may have none.
    corner: np.ndarray
    level: np.ndarray  # corner by curve
    slope: np.ndarray  # piece by curve


def no_curves(size: int) -> Curves:
    return Curves(np.zeros((size, 2), np.int64), np.empty(0), *np.empty((2, 0, CURVES)))


def curves_of(
    by_curve: Sequence[Sequence[Tranches]], current: np.ndarray, origin: np.ndarray
) -> Curves:
    """Each curve sums what its tranches charge for a sale from `current`.

    A position lies a whole number from its `origin`, or anywhere if that is NaN.
    """
    parts = [(curve, part) for curve, own in enumerate(by_curve) for part in own]
    # Going down from the holding, a curve's slope changes where a tranche begins and where it ends.
    asset = np.concatenate([np.tile(part.asset, 2) for _, part in parts])
    sold = np.concatenate([end for _, p in parts for end in (p.ahead, p.ahead + p.units)])
    turn = np.concatenate([sign * part.rate for _, part in parts for sign in (1, -1)])
    curve = np.concatenate([np.full(2 * len(part.asset), curve) for curve, part in parts])
    order = np.lexsort((sold, asset))
    start = asset[order].searchsorted(np.arange(len(current) + 1))
    room = 2 * len(asset) + 4 * len(current)
    curves = Curves(
        np.zeros((len(current), 2), np.int64), np.empty(room), *np.zeros((2, room, CURVES))
    )
    used = _trace(start, sold[order], turn[order], curve[order], current, origin, curves)
    return Curves(curves.span, *(values[used:].copy() for values in curves[1:]))


@kernel
def _trace(
    start: np.ndarray,
    sold: np.ndarray,
    turn: np.ndarray,
    curve: np.ndarray,
    current: np.ndarray,
    origin: np.ndarray,
    curves: Curves,
) -> int:
    """Write the corners from the highest down, at the arrays' end. Returns where they begin."""
    corner, level, slope, k = curves.corner, curves.level, curves.slope, len(curves.corner)
    for i in range(len(current) - 1, -1, -1):
        if start[i] == start[i + 1]:
            continue
        k -= 2
        top, corner[k], corner[k + 1] = k + 1, current[i], _FAR
        for e in range(start[i], start[i + 1]):
            at = current[i] - sold[e]
            above = below = at
            if not np.isnan(origin[i]):
                above = origin[i] + np.ceil(at - origin[i] - _ON_THE_GRID)
                below = origin[i] + np.floor(at - origin[i] + _ON_THE_GRID)
            # Zero may be held although it is off the grid.
            for value in (above, clip(0.0, below, above), below):
                if value < corner[k]:
                    k -= 1
                    corner[k] = value
        for c in range(CURVES):
            e, rate, total, reached = start[i], 0.0, 0.0, 0.0
            for j in range(top - 2, k - 1, -1):
                while e < start[i + 1] and sold[e] < current[i] - corner[j]:
                    total, reached = total + rate * (sold[e] - reached), sold[e]
                    rate += turn[e] if curve[e] == c else 0.0
                    e += 1
                beyond = current[i] - corner[j] - reached if e < start[i + 1] else 0.0
                level[j, c] = total + rate * beyond
                slope[j, c] = (level[j + 1, c] - level[j, c]) / (corner[j + 1] - corner[j])
            level[k - 1, c] = level[k, c]
        k -= 1
        corner[k] = -_FAR
        curves.span[i, FIRST], curves.span[i, END] = k, top
    for i in range(len(current)):
        if start[i] < start[i + 1]:
            curves.span[i, FIRST] -= k
            curves.span[i, END] -= k
    return k


@inlined
def has_pieces(curves: Curves, i: int) -> bool:
    """Whether variable i has curves."""
    return curves.span[i, FIRST] < curves.span[i, END]


@inlined
def piece_at(curves: Curves, i: int, value: float) -> int:
    """The piece that covers this value; at a corner, the one above it."""
    first, end = curves.span[i, FIRST], curves.span[i, END]
    while end - first > 1:
        middle = (first + end) >> 1
        if curves.corner[middle] <= value:
            first = middle
        else:
            end = middle
    return first


@inlined
def level_on(curves: Curves, piece: int, curve: int, value: float) -> float:
    return curves.level[piece, curve] + curves.slope[piece, curve] * (value - curves.corner[piece])


@inlined
def piece_within(
    curves: Curves, i: int, low: float, high: float, value: float, towards: float
) -> tuple[float, float]:
    """The part of a segment around this value on which the curves are straight.

    At a corner it is the part that lies `towards` another value.
    """
    if not has_pieces(curves, i):
        return low, high
    k = piece_at(curves, i, value)
    if curves.corner[k] == value and value > low and (towards < value or value == high):
        k -= 1
    return max(low, curves.corner[k]), min(high, curves.corner[k + 1])


@inlined
def peak(low: float, high: float, slope: float, curvature: float, whole: bool) -> float:
    """Where slope·v − ½·curvature·v² is highest in this range."""
    if not (curvature > 0 and curvature * low < slope < curvature * high):
        return high if slope > curvature * 0.5 * (low + high) else low
    top = slope / curvature
    return clip(low + np.rint(top - low) if whole else top, low, high)


@inlined
def peak_over_pieces(
    curves: Curves,
    i: int,
    low: float,
    high: float,
    slope: float,
    curvature: float,
    whole: bool,
    rates: tuple[float, float],
) -> float:
    """The same, less position i's curves at these rates. Each piece is maximised on its own."""
    if not has_pieces(curves, i):
        return peak(low, high, slope, curvature, whole)
    best_at, best, k = low, -np.inf, piece_at(curves, i, low)
    while curves.corner[k] < high:
        own = slope - rates[0] * curves.slope[k, 0] - rates[1] * curves.slope[k, 1]
        bottom, top = max(low, curves.corner[k]), min(high, curves.corner[k + 1])
        at = peak(bottom, top, own, curvature, whole)
        value = (at - low) * (slope - 0.5 * curvature * (at + low))
        value -= rates[0] * level_on(curves, k, 0, at) + rates[1] * level_on(curves, k, 1, at)
        if value > best:
            best_at, best = at, value
        k += 1
    return best_at
