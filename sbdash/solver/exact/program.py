"""The MIQP in separable form, where every cost and every limit belongs to one variable.

Its variables are the positions, then the trades between periods if anything reads them, then one
slack for each limit. Each trade and each slack is defined by one row, of which it is the sum.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.exact.remainders import stepped_row
from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.miqp.curves import Curves
from sbdash.solver.miqp.domains import (
    HIGH,
    LOW,
    Sizes,
    cut_domains,
    ends_of,
    hull,
    keep_within,
    segment_of,
)
from sbdash.solver.miqp.risk import Risk, restricted_risk, safe_diagonal, subtract_column
from sbdash.solver.miqp.structure import (
    FEATURES,
    FORBIDDEN,
    HELD,
    IMPACT,
    MIQP,
    NET,
    SMALLEST,
    TRADED,
    TURNOVER,
    Rows,
    charge,
    feature,
)
from sbdash.solver.vectors import copy

# The rows are enforced by an augmented Lagrangian this much stiffer than the utility.
STIFFNESS = 1e3
_SMALLEST_FRACTION = 2.0**-35  # no trade of a fractional holding is smaller


class Program(NamedTuple):
    """The last variables are defined by the rows, in order. The rows' ends are in the box."""

    positions: int
    risk: Risk
    reward: np.ndarray
    constant: float
    shift: np.ndarray  # d: the diagonal of the risk that the bound keeps over whole numbers
    costs: np.ndarray
    curves: Curves
    kink: np.ndarray  # the value at which nothing is traded
    whole: np.ndarray
    rows: Rows
    row_offset: np.ndarray  # what the variables that were fixed add to each row
    penalty: np.ndarray  # ρ, by row
    weight: np.ndarray  # Qᵢᵢ, or what stands in for it if the variable is riskless
    closes_below: np.ndarray  # a smaller trade must close the position that it leads `into`
    into: np.ndarray  # −1 if it is no trade, or that position is fixed
    box: np.ndarray
    stepped_row: int  # see remainders.py; −1 if there is none
    step: float


def separable(miqp: MIQP) -> Program:
    """The program, with its box at the whole of every domain."""
    size, assets, old = len(miqp.unit), miqp.assets, miqp.rows
    trades = (size - assets) * miqp.linked
    total = size + trades + len(old.low)
    reward, shift, kink, closes_below = np.zeros((4, total))
    reward[:size], shift[:size], kink[:assets] = miqp.reward, safe_diagonal(miqp.risk), miqp.current
    costs, into = np.zeros((total, FEATURES)), np.full(total, -1)
    span = np.zeros((total, 2), np.int64)
    costs[:size], span[:size] = miqp.costs, miqp.curves.span
    whole = np.arange(total) < size
    whole[:size] = miqp.whole
    owner = np.repeat(np.arange(size), np.diff(old.start))
    defined = np.arange(total - size)
    parts = [(size + defined, defined, np.full(len(defined), NET), np.full(len(defined), -1.0))]
    boxes = [miqp.domains]
    if trades:
        traded, ties = slice(size, size + trades), defined[:trades]
        costs[traded, TURNOVER:] = miqp.costs[assets:, TURNOVER:]
        costs[assets:size, TURNOVER:] = 0
        into[traded], closes_below[traded] = assets + ties, miqp.trade_limits[assets:, SMALLEST]
        owner = np.where(
            (owner >= assets) & (old.feature >= TURNOVER), owner + size - assets, owner
        )
        net, ones = np.full(trades, NET), np.ones(trades)
        parts += [(assets + ties, ties, net, ones), (ties, ties, net, -ones)]
        box, whole[traded] = _trade_domains(miqp)
        boxes.append(box)
    known = (
        old.feature != FORBIDDEN
    )  # the trades' domains, and `closes_below`, stand for those rows
    parts.append((owner[known], old.row[known] + trades, old.feature[known], old.weight[known]))
    boxes.append(np.array([old.low, old.high]).T[:, None])

    box = np.empty((total, max(part.shape[1] for part in boxes), 2))
    box[:], start = (np.inf, -np.inf), 0
    for part in boxes:
        box[start : start + len(part), : part.shape[1]] = part
        start += len(part)
    variable, row, kind, weight = map(np.concatenate, zip(*parts, strict=True))
    order = variable.argsort(kind="stable")
    no_ends, (stepped, step) = np.empty(0), stepped_row(miqp)
    rows = Rows(
        variable[order].searchsorted(np.arange(total + 1)),
        row[order],
        kind[order],
        weight[order],
        no_ends,
        no_ends,
    )
    program = Program(
        positions=size,
        risk=miqp.risk,
        reward=reward,
        constant=miqp.constant,
        shift=shift,
        costs=costs,
        curves=miqp.curves._replace(span=span),
        kink=kink,
        whole=whole,
        rows=rows,
        row_offset=np.zeros(total - size),
        penalty=np.zeros(total - size),
        weight=np.zeros(total),
        closes_below=closes_below,
        into=into,
        box=box,
        stepped_row=stepped,
        step=step,
    )
    _set_scales(program, miqp.diagonal, miqp.costs)
    return program


def _trade_domains(miqp: MIQP) -> tuple[np.ndarray, np.ndarray]:
    """With a smallest trade, the smaller ones that may close a position have their own segments."""
    assets = miqp.assets
    lowest, highest = hull(miqp.domains)
    least, most, smallest = miqp.trade_limits[assets:].T
    low = np.maximum(lowest[assets:] - highest[:-assets], least)
    high = np.minimum(highest[assets:] - lowest[:-assets], most)
    is_whole = (miqp.domains == np.floor(miqp.domains)).all(axis=(1, 2)) & miqp.whole
    whole = is_whole[assets:] & is_whole[:-assets]
    counted = miqp.costs[assets:, TRADED].any() or (miqp.rows.feature == TRADED).any()
    zeros = np.zeros(len(low))

    def cut(low: np.ndarray, high: np.ndarray, least: np.ndarray, zero: np.ndarray) -> np.ndarray:
        origin, never = np.where(whole, 0.0, np.nan), np.zeros(len(low), dtype=bool)
        apart = np.full(len(low), _SMALLEST_FRACTION * bool(counted or smallest.any()))
        return cut_domains(Sizes(low, high, least, origin, zeros, zeros, zero, never, apart))

    if not smallest.any():
        return cut(low, high, zeros, (low <= 0) & (high >= 0)), whole
    small = np.where(whole, np.ceil(smallest) - 1, smallest - _SMALLEST_FRACTION)
    below = cut(low, np.minimum(high, -smallest), zeros, zeros > 0)
    between = cut(np.maximum(low, -small), np.minimum(high, small), zeros, (low <= 0) & (high >= 0))
    above = cut(np.maximum(low, smallest), high, zeros, zeros > 0)
    return np.concatenate([below, between, above], axis=1), whole


@kernel
def _set_scales(program: Program, diagonal: np.ndarray, costs: np.ndarray) -> None:
    """Each variable's weight, and each row's penalty, in proportion to the utility at stake."""
    size, rows, weight, largest = program.positions, program.rows, program.weight, 0.0
    for i in range(size):
        low, high = ends_of(program.box, i)
        slope = (abs(program.reward[i]) + costs[i, TURNOVER]) / max(high - low, 1.0)
        weight[i] = diagonal[i] + 2 * costs[i, IMPACT] + 1e-2 * slope
        largest = max(largest, weight[i])
    mean = 0.0
    for i in range(size):
        weight[i] += 1e-9 * largest if largest > 0 else 1.0
        mean += weight[i] / size
    squares = program.row_offset
    for i in range(len(weight)):
        if program.into[i] >= 0:
            weight[i] = weight[program.into[i]]
        low, high = ends_of(program.box, i)
        for e in range(rows.start[i], rows.start[i + 1]):
            if i - size != rows.row[e] and rows.feature[e] != IMPACT:
                # A count changes by 1 over a position's whole range, and a sum with every unit.
                is_count = rows.feature[e] in (HELD, TRADED)
                reach = max(0.25 * (high - low), 1.0) if is_count else 1.0
                program.penalty[rows.row[e]] += weight[i]
                squares[rows.row[e]] += (rows.weight[e] / reach) ** 2
    for row in range(len(squares)):
        own = program.penalty[row] / squares[row] if squares[row] > 0 else mean
        program.penalty[row], squares[row] = STIFFNESS * own, 0.0
        if program.into[size + row] < 0:
            weight[size + row] = own


def restrict(program: Program, box: np.ndarray) -> tuple[Program, np.ndarray]:
    """What is left when the positions that the box fixes are taken out, and its variables.

    Its constant is −∞ if those positions break a limit by themselves.
    """
    size, rows = program.positions, program.rows
    lowest, highest = hull(box)
    keep = np.zeros(len(box), dtype=bool)
    keep[:size] = lowest[:size] < highest[:size]
    box, offset, gradient = box.copy(), program.row_offset.copy(), program.reward.copy()
    constant = _take_out_fixed(program, box, keep, lowest, offset, gradient)
    kept = keep.nonzero()[0]
    positions, number = kept[: kept.searchsorted(size)], keep.cumsum() - 1
    entries = np.repeat(keep, np.diff(rows.start))
    into, total = program.into[kept], size + program.stepped_row
    is_stepped = program.stepped_row >= 0 and keep[total]
    smaller = Program(
        positions=len(positions),
        risk=restricted_risk(program.risk, positions),
        reward=gradient[kept],
        constant=constant,
        shift=program.shift[kept],
        costs=program.costs[kept],
        curves=program.curves._replace(span=program.curves.span[kept]),
        kink=program.kink[kept],
        whole=program.whole[kept],
        rows=Rows(
            np.concatenate([[0], np.diff(rows.start)[kept].cumsum()]),
            number[size + rows.row[entries]] - len(positions),
            rows.feature[entries],
            rows.weight[entries],
            rows.low,
            rows.high,
        ),
        row_offset=offset[keep[size:]],
        penalty=program.penalty[keep[size:]],
        weight=program.weight[kept],
        closes_below=program.closes_below[kept],
        into=np.where((into >= 0) & keep[into], number[into], -1),
        box=box[kept],
        stepped_row=int(number[total]) - len(positions) if is_stepped else -1,
        step=program.step,
    )
    return smaller, kept


@kernel
def _take_out_fixed(
    program: Program,
    box: np.ndarray,
    keep: np.ndarray,
    values: np.ndarray,
    offset: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """Keep each row that an open variable reaches, and add up the rest. Returns their utility."""
    size, rows, utility = program.positions, program.rows, program.constant
    propagate(program, box)
    for i in range(len(keep)):
        if keep[i]:
            for e in range(rows.start[i], rows.start[i + 1]):
                keep[size + rows.row[e]] = True
            continue
        value = values[i] if i < size else offset[i - size]
        if segment_of(box, i, value) < 0:
            return -np.inf
        utility += add_fixed(program, i, value, offset, gradient)
    return utility


@inlined
def add_fixed(
    program: Program, i: int, value: float, activity: np.ndarray, gradient: np.ndarray
) -> float:
    """Take variable i from 0 to this value in the rows and the gradient. Returns its utility."""
    trade, slope = value - program.kink[i], gradient[i]
    add_to_rows(program, i, value, activity)
    if i < program.positions and value != 0:
        subtract_column(program.risk, i, value, gradient)
    return 0.5 * value * (slope + gradient[i]) - charge(
        program.curves, program.costs, i, value, trade
    )


@inlined
def add_to_rows(program: Program, i: int, value: float, activity: np.ndarray) -> None:
    """Add what variable i, at this value, gives to each row."""
    rows, trade = program.rows, value - program.kink[i]
    if value != 0 or trade != 0:
        for e in range(rows.start[i], rows.start[i + 1]):
            level = feature(program.curves, i, rows.feature[e], value, trade)
            activity[rows.row[e]] += rows.weight[e] * level


@routine
def propagate(program: Program, box: np.ndarray) -> None:
    """A trade below the smallest must close its position, so rule out one by the other."""
    for i in range(program.positions, len(box)):
        into, smallest = program.into[i], program.closes_below[i]
        if into < 0 or smallest == 0:
            continue
        may_close, only_small = segment_of(box, into, 0.0) >= 0, True
        for s in range(box.shape[1]):
            low, high = box[i, s, LOW], box[i, s, HIGH]
            if low <= high and not 0 < abs(low) < smallest:
                only_small = False
            elif not may_close:
                box[i, s, LOW], box[i, s, HIGH] = np.inf, -np.inf
        if only_small and may_close:
            keep_within(box, into, True, 0.0, 0.0)


@kernel
def complete(program: Program, values: np.ndarray, activity: np.ndarray) -> None:
    """Fill in the trades and slacks that follow from these positions."""
    copy(activity, program.row_offset, len(activity))
    for i in range(len(values)):
        if i >= program.positions:
            values[i] = activity[i - program.positions]
        add_to_rows(program, i, values[i], activity)


@routine
def evaluate(
    program: Program, values: np.ndarray, activity: np.ndarray, gradient: np.ndarray
) -> float:
    """The utility of these positions, or −∞ if they break a limit. Fills in the other variables."""
    size, utility, feasible = program.positions, program.constant, True
    copy(activity, program.row_offset, len(activity))
    copy(gradient, program.reward, len(gradient))
    for i in range(len(values)):
        if i >= size:
            values[i] = activity[i - size]
            feasible &= segment_of(program.box, i, values[i]) >= 0
            if program.into[i] >= 0 and 0 < abs(values[i]) < program.closes_below[i]:
                feasible &= values[program.into[i]] == 0
        utility += add_fixed(program, i, values[i], activity, gradient)
    return utility if feasible else -np.inf
