"""The totals that equal steps can reach, beside holdings that are no whole number of steps.

Each such holding either stays, and adds its remainder to the total, or is traded onto the steps.
The relaxation mixes the two and so reaches any total, which real portfolios cannot. Once few of
those choices are open, their subsets are listed, and the total's range is cut to what they reach.
"""

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.domains import HIGH, LOW
from sbdash.solver.miqp.structure import BUDGET, MIQP, NET

_MOST_OPEN = 8  # choices. More reach nearly every total.
_MARGIN, _RELATIVE_MARGIN = 1e-9, 1e-12  # of a step, and of the total, for rounding in its sum


def stepped_row(miqp: MIQP) -> tuple[int, float]:
    """The budget row that counts every unit alike, and its step; −1 unless there are remainders."""
    rows, size = miqp.rows, len(miqp.unit)
    if miqp.whole and size == miqp.assets and (miqp.domains != np.floor(miqp.domains)).any():
        for row in np.flatnonzero(miqp.repair_weight == BUDGET):
            weights, features = rows.weight[rows.row == row], rows.feature[rows.row == row]
            is_plain = len(weights) == size and (features == NET).all()
            if is_plain and 0 < weights.min() == weights.max():
                return int(row), float(weights[0])
    return -1, 0.0


@inlined
def remainders_of(box: np.ndarray, i: int) -> tuple[float, float]:
    """What its values leave over whole steps, in one way or two. With more, the second is NaN."""
    first, second, ways = 0.0, 0.0, 0
    for s in range(box.shape[1]):
        if box[i, s, LOW] <= box[i, s, HIGH]:
            remainder = box[i, s, LOW] - np.floor(box[i, s, LOW])
            if ways == 0:
                first, second, ways = remainder, remainder, 1
            elif remainder != first and remainder != second:
                second, ways = remainder if ways == 1 else np.nan, ways + 1
    return first, second


@routine
def cut_to_reachable(
    box: np.ndarray, positions: int, total: int, step: float, offset: float, choices: np.ndarray
) -> None:
    """Move the ends of the variable `total` inwards, to the nearest totals that can be reached."""
    settled, count = offset / step, 0
    for i in range(positions):
        first, second = remainders_of(box, i)
        settled += first
        if first != second:
            if count == min(_MOST_OPEN, len(choices)) or np.isnan(second):
                return
            choices[count], count = second - first, count + 1
    for side in range(2):
        inwards = 1.0 if side == LOW else -1.0
        end = box[total, 0, side] / step
        if not abs(end) < np.inf:
            continue
        margin, nearest = _MARGIN + _RELATIVE_MARGIN * abs(end), 1.0
        for subset in range(1 << count):
            reached = settled
            for k in range(count):
                reached += choices[k] if subset >> k & 1 else 0.0
            distance = inwards * (reached - end) + margin
            nearest = min(nearest, distance - np.floor(distance))
        if nearest > 2 * margin:
            box[total, 0, side] = step * (end + inwards * (nearest - 2 * margin))
