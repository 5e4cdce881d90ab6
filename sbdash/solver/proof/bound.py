"""The bound, and the positions that it rules out.

Split Q into R + diag(d) with R positive semi-definite. For any real point z and any row prices λ,

    Φ(w) ≤ ½·zᵀRz + Σᵢ [profitᵢ·wᵢ − ½·dᵢ·wᵢ² − feeᵢ·|wᵢ − kinkᵢ|],     profit = b − Rz − Aᵀλ

because −½·wᵀRw lies below its tangent at z. The sum is maximised exactly, over whole numbers and
under the limits on names. A poor z or λ loosens the bound, and never makes it false.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, kernel
from sbdash.solver.vectors import clip, kth_largest

# The rows of a box. A variable is between LOW and HIGH, or is 0 if it MAY_BE_ZERO.
MAY_BE_ZERO, LOW, HIGH = range(3)


class Terms(NamedTuple):
    """The parts of the utility that belong to one variable each."""

    whole: int  # the variables before this one are whole numbers
    curve: np.ndarray  # d
    fee: np.ndarray
    kink: np.ndarray
    # By limit on names: the variables that it counts, from start to end, and its two ends.
    names_span: np.ndarray
    names_limit: np.ndarray


class Verdict(NamedTuple):
    best_at: np.ndarray  # each variable's best value between LOW and HIGH
    worth_held: np.ndarray  # its term there
    worth_zero: np.ndarray  # and at zero
    # By limit on names: the lowest and highest price of a name at which the choice stands.
    name_prices: np.ndarray
    scratch: np.ndarray


def new_verdict(terms: Terms) -> Verdict:
    best_at, held, zero, scratch = np.empty((4, len(terms.fee)))
    return Verdict(best_at, held, zero, np.empty((len(terms.names_span), 2)), scratch)


@inlined
def cost(terms: Terms, i: int, value: float) -> float:
    return 0.5 * terms.curve[i] * value * value + terms.fee[i] * abs(value - terms.kink[i])


@inlined
def is_undecided(box: np.ndarray, i: int) -> bool:
    return box[MAY_BE_ZERO, i] > 0 and box[LOW, i] <= box[HIGH, i]


@inlined
def names_left(terms: Terms, box: np.ndarray, limit: int) -> tuple[float, float, int]:
    """How few and how many undecided variables may be held, and how many there are."""
    held = undecided = 0
    for i in range(terms.names_span[limit, 0], terms.names_span[limit, 1]):
        held += box[MAY_BE_ZERO, i] == 0
        undecided += is_undecided(box, i)
    return terms.names_limit[limit, 0] - held, terms.names_limit[limit, 1] - held, undecided


@kernel
def maximise_terms(terms: Terms, box: np.ndarray, profit: np.ndarray, verdict: Verdict) -> float:
    """The largest value of the sum within the box; −∞ if the limits on names cannot be met."""
    total = 0.0
    for i in range(len(profit)):
        at, held = 0.0, -np.inf
        if box[LOW, i] <= box[HIGH, i]:
            at = clip(_peak(terms, i, profit[i]), box[LOW, i], box[HIGH, i])
            if i < terms.whole:
                below = np.floor(at)
                rises = at > below and profit[i] > cost(terms, i, below + 1) - cost(terms, i, below)
                at = below + rises
            held = profit[i] * at - cost(terms, i, at)
        zero = -cost(terms, i, 0.0) if box[MAY_BE_ZERO, i] else -np.inf
        verdict.best_at[i], verdict.worth_held[i], verdict.worth_zero[i] = at, held, zero
        total += max(held, zero)

    gains = verdict.scratch
    for limit in range(len(terms.names_span)):
        fewest, most, undecided = names_left(terms, box, limit)
        if most < 0 or fewest > undecided:
            return -np.inf
        count = wanted = 0
        for i in range(terms.names_span[limit, 0], terms.names_span[limit, 1]):
            if is_undecided(box, i):
                gains[count] = verdict.worth_held[i] - verdict.worth_zero[i]
                wanted += gains[count] > 0
                total -= max(gains[count], 0.0)
                count += 1
        taken = int(clip(float(wanted), fewest, most))
        last_in, first_out = kth_largest(gains, count, taken) if taken else np.inf, -np.inf
        for k in range(taken):
            total += gains[k]
        for k in range(taken, count):
            first_out = max(first_out, gains[k])
        verdict.name_prices[limit, 0] = max(first_out, 0.0) if taken > fewest else first_out
        verdict.name_prices[limit, 1] = min(last_in, 0.0) if taken < most else last_in
    return total


@inlined
def _peak(terms: Terms, i: int, profit: float) -> float:
    """Where one term is largest among all real numbers."""
    slope = profit - terms.curve[i] * terms.kink[i]
    if abs(slope) <= terms.fee[i]:
        return terms.kink[i]
    return terms.kink[i] + (slope - np.copysign(terms.fee[i], slope)) / terms.curve[i]


@kernel
def tighten(
    terms: Terms, box: np.ndarray, profit: np.ndarray, verdict: Verdict, gap: float
) -> None:
    """Take from the box every value that would lower the bound by `gap` or more."""
    limit = 0
    for i in range(terms.whole):
        if box[LOW, i] > box[HIGH, i]:
            continue
        while limit < len(terms.names_span) and i >= terms.names_span[limit, 1]:
            limit += 1
        held, spare = verdict.worth_held[i], gap
        if box[MAY_BE_ZERO, i]:
            counted = limit < len(terms.names_span) and i >= terms.names_span[limit, 0]
            gain = held - verdict.worth_zero[i]
            if gain - (verdict.name_prices[limit, 0] if counted else 0.0) >= gap:
                box[MAY_BE_ZERO, i] = 0
            spare -= max((verdict.name_prices[limit, 1] if counted else 0.0) - gain, 0.0)
            if spare <= 0:
                box[HIGH, i] = 0
                continue
        # The term is concave, so bisect each side for the last value worth keeping.
        for side in range(LOW, HIGH + 1):
            kept, end = verdict.best_at[i], box[side, i]
            if profit[i] * end - cost(terms, i, end) > held - spare:
                continue
            while abs(end - kept) > 1:
                middle = np.floor((kept + end) / 2)
                if profit[i] * middle - cost(terms, i, middle) > held - spare:
                    kept = middle
                else:
                    end = middle
            box[side, i] = kept
