"""Each variable's cost as the relaxation sees it: the convex envelope over the values it may take.

From zero, a straight chord runs to the `knee`, where holding the asset is cheapest per unit, the
price of a name included. Past the knee, a narrow range is joined up between whole numbers, which is
the exact envelope. A wide one keeps its smooth curve, as crossing it unit by unit would be slow.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.proof.bound import HIGH, LOW, MAY_BE_ZERO, Terms, cost
from sbdash.solver.vectors import clip

_NARROW = 4
_NARROW_TRADE = 256  # trades stay near zero, so seldom cross many units


class Envelope(NamedTuple):
    bottom: np.ndarray
    top: np.ndarray
    knee: np.ndarray  # the bottom, where there is no chord
    chord: np.ndarray  # its slope
    stepwise: np.ndarray


def new_envelope(size: int) -> Envelope:
    bottom, top, knee, chord = np.empty((4, size))
    return Envelope(bottom, top, knee, chord, np.empty(size, np.bool_))


@routine
def shape(
    terms: Terms, box: np.ndarray, name_price: np.ndarray, positions: int, envelope: Envelope
) -> None:
    limit = 0
    for i in range(len(terms.fee)):
        low, high = box[LOW, i], box[HIGH, i]
        envelope.stepwise[i] = i < terms.whole and high - low <= (
            _NARROW if i < positions else _NARROW_TRADE
        )
        envelope.bottom[i] = envelope.knee[i] = 0.0 if box[MAY_BE_ZERO, i] else low
        envelope.top[i] = high if low <= high else 0.0
        if not box[MAY_BE_ZERO, i] or low > high:
            continue
        while limit < len(name_price) and i >= terms.names_span[limit, 1]:
            limit += 1
        counted = limit < len(name_price) and i >= terms.names_span[limit, 0]
        price = name_price[limit] if counted else 0.0
        entry = price - cost(terms, i, 0.0)
        before_kink = _touch(terms, i, price)
        past_kink = _touch(terms, i, price - 2 * terms.fee[i] * max(terms.kink[i], 0.0))
        knee = clip(min(before_kink, max(terms.kink[i], past_kink)) if price > 0 else 0, low, high)
        if envelope.stepwise[i]:
            below, above = np.floor(knee), np.ceil(knee)
            lower = (cost(terms, i, below) + entry) * above <= (
                cost(terms, i, above) + entry
            ) * below
            knee = below if lower else above
        envelope.knee[i], envelope.chord[i] = knee, (cost(terms, i, knee) + entry) / knee


@inlined
def _touch(terms: Terms, i: int, height: float) -> float:
    """Where a line from the origin touches ½·d·w² + height."""
    return np.sqrt(2 * height / terms.curve[i]) if height > 0 else 0.0


@inlined
def piece(
    terms: Terms, envelope: Envelope, i: int, value: float, upward: bool
) -> tuple[float, float, float]:
    """The piece that starts at `value`: its other end, its slope here, and its curvature.

    A wall is a piece of infinite slope.
    """
    knee, kink = envelope.knee[i], terms.kink[i]
    if value >= envelope.top[i] if upward else value <= envelope.bottom[i]:
        return value, np.inf if upward else -np.inf, 0.0
    if value < knee or (value == knee and not upward):
        return knee if upward else 0.0, envelope.chord[i], 0.0
    if envelope.stepwise[i]:
        below = np.floor(value) if upward else np.ceil(value) - 1
        slope = cost(terms, i, below + 1) - cost(terms, i, below)
        return below + 1 if upward else below, slope, 0.0
    end = envelope.top[i] if upward else knee
    if terms.fee[i] > 0 and min(value, end) < kink < max(value, end):
        end = kink
    buying = value > kink or (value == kink and upward)
    slope = terms.curve[i] * value + (terms.fee[i] if buying else -terms.fee[i])
    return end, slope, terms.curve[i]
