"""Make the bound tight: find the best point in the convex hull of a box, and the rows' duals.

Each pass prices every variable, which gives a true bound. A variable whose best value beats
its present mix gets a direction towards that value. When little is left to gain, the duals take a
step of the augmented Lagrangian method.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.exact.active_set import (
    AMOUNT,
    END,
    FREE,
    MOVED,
    SLOPE,
    START,
    TARGET,
    ActiveSet,
    add_share,
    add_slide,
    descend,
    first_direction,
    has_room,
    is_slide,
    new_active_set,
    note_moved,
    remove,
)
from sbdash.solver.exact.dual_bound import (
    Pricing,
    dual_bound,
    lagrangian,
    new_pricing,
    parabola,
    price_variable,
    tighten,
)
from sbdash.solver.exact.program import Program, add_to_rows, propagate
from sbdash.solver.exact.remainders import cut_to_reachable
from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.miqp.curves import piece_within
from sbdash.solver.miqp.domains import HIGH, LOW, ends_of, neighbours, segment_of
from sbdash.solver.miqp.risk import entry, subtract_column
from sbdash.solver.miqp.structure import IMPACT
from sbdash.solver.vectors import add_scaled, clip, copy, dot, kth_largest

POINT, LEFT, RIGHT = range(3)  # the rows of `Node.mix`
BREAKDOWNS, SETTLED = range(2)  # the entries of `Relaxer.flags`
# A segment of up to this many units is joined up between whole numbers, which is its exact hull.
# A wider one keeps its smooth curve, as crossing it unit by unit would be slow.
_NARROW, _NARROW_TRADE = 8, 256
_LOAD_WORK = 3e8
_MOST_LEAPS, _LEAST_BROKEN = 3, 1e-6
_LEAP_TRIALS, _SHORTER_LEAP = 5, 0.15


class Node(NamedTuple):
    """A box, and the warm start for its relaxation."""

    box: np.ndarray
    mix: np.ndarray  # each variable's value, and the two values that it is a mix of
    duals: np.ndarray


class Accuracy(NamedTuple):
    """When a relaxation may stop."""

    precision: float  # the share of the gap that the bound may owe to an inexact solve
    passes: int
    dual_steps: int


class Relaxer(NamedTuple):
    """The working arrays of a relaxation, which every node reuses."""

    state: ActiveSet
    pricing: Pricing
    gradient: np.ndarray  # b − Qz
    applied: np.ndarray  # the z that it was last updated to
    prices: np.ndarray  # λ + ρ × residual
    stuck: np.ndarray  # by row: its residual, if no free direction can mend it
    score: np.ndarray
    scratch: np.ndarray
    flags: np.ndarray


def new_relaxer(program: Program, work: np.ndarray) -> Relaxer:
    size = len(program.reward)
    gradient, applied, score, scratch = np.empty((4, size))
    prices, stuck = np.empty((2, len(program.penalty)))
    state, pricing, flags = new_active_set(program, work), new_pricing(size), np.zeros(2, np.int64)
    return Relaxer(state, pricing, gradient, applied, prices, stuck, score, scratch, flags)


@kernel
def relax(
    program: Program, relaxer: Relaxer, node: Node, target: float, accuracy: Accuracy, resume: bool
) -> float:
    """A bound on the node's portfolios. Once it has settled, values below `target` leave the box.

    It returns early if the work runs out, and can then be resumed.
    """
    state, lowest, dual_steps, leaps = relaxer.state, np.inf, 0, 0
    relaxer.flags[SETTLED] = True
    if not resume and not _load(program, relaxer, node):
        return -np.inf
    for passes in range(1, accuracy.passes + 1):
        _refresh(program, relaxer, node.duals)
        bound = dual_bound(
            program, node.box, relaxer.pricing, state.point, relaxer.gradient, relaxer.prices
        )
        if bound == np.inf:
            relaxer.flags[BREAKDOWNS] += 1
            node.mix[:], node.duals[:] = 0.0, 0.0
            return lowest
        lowest = min(lowest, bound)
        if lowest <= target:
            return lowest
        pricing_gap = _score_variables(program, relaxer, node)
        penalty_gap = 0.0
        for row in range(len(node.duals)):
            penalty_gap += program.penalty[row] * state.residual[row] ** 2
        allowed = accuracy.precision * (bound - target)
        dual_step = pricing_gap <= max(allowed, 0.1 * penalty_gap)
        done = pricing_gap <= allowed and penalty_gap <= allowed
        if (
            done
            and leaps < _MOST_LEAPS
            and passes < accuracy.passes
            and _is_stuck(program, relaxer)
        ):
            leaps += 1 if _leap(program, relaxer, node, bound, target) else _MOST_LEAPS
            continue
        if done or passes == accuracy.passes or (dual_step and dual_steps == accuracy.dual_steps):
            tighten(program, node.box, relaxer.pricing, bound - target)
            copy(node.duals, relaxer.prices, len(node.duals))
            break
        if state.work[0] <= 0:
            relaxer.flags[SETTLED] = False
            break
        if dual_step:
            dual_steps += 1
            _step_duals(program, relaxer, node.duals)
        descend(program, state)
        _add_directions(program, relaxer, node)
    return lowest


@routine
def _load(program: Program, relaxer: Relaxer, node: Node) -> bool:
    """Start from the node's mix, drawn into its box. Returns whether the box holds anything."""
    state, box = relaxer.state, node.box
    propagate(program, box)
    if program.stepped_row >= 0:
        size, offset = program.positions, program.row_offset[program.stepped_row]
        total = size + program.stepped_row
        cut_to_reachable(box, size, total, program.step, offset, relaxer.scratch)
    state.counts[FREE] = state.counts[MOVED] = 0
    copy(relaxer.gradient, program.reward, len(box))
    until = state.work[0] - _LOAD_WORK
    for i in range(len(box)):
        lowest, highest = ends_of(box, i)
        if lowest > highest:
            return False
        value = clip(node.mix[POINT, i], lowest, highest)
        if not lowest <= value <= highest:  # NaN
            value = lowest
        left, right = max(node.mix[LEFT, i], lowest), min(node.mix[RIGHT, i], highest)
        if not left < value < right:
            left = right = value
        low, high = smooth_range(program, box, i, left, right)
        slides = right <= high and _slides(program, i, low, high)
        if not slides:
            left = neighbours(box, i, left, program.whole[i])[0]
            right = neighbours(box, i, right, program.whole[i])[1]
        state.point[i], state.anchor[i], state.anchor_share[i] = value, value, 1.0
        state.freedoms[i], state.is_moved[i], relaxer.applied[i] = 0, False, 0.0
        if value != 0:
            note_moved(program, state, i)
        if not has_room(state) or state.work[0] < until:
            continue
        if slides:
            if low < value < high:
                add_slide(program, state, i, low, high, 0.0)
        elif left < right:
            share = (value - left) / (right - left)
            state.anchor[i], state.anchor_share[i] = left, 1 - share
            add_share(program, state, i, right, share, 0.0)
    state.work[0] -= 100 * len(box)
    return True


@inlined
def smooth_range(
    program: Program, box: np.ndarray, i: int, value: float, towards: float
) -> tuple[float, float]:
    """The piece of the box around this value on which every feature is smooth; it may be empty."""
    s = segment_of(box, i, value)
    if s < 0:
        return np.inf, -np.inf
    return piece_within(program.curves, i, box[i, s, LOW], box[i, s, HIGH], value, towards)


@inlined
def _slides(program: Program, i: int, low: float, high: float) -> bool:
    curvature = program.shift[i] + 2 * program.costs[i, IMPACT]
    width = high - low
    narrow = program.whole[i] and width <= (_NARROW if i < program.positions else _NARROW_TRADE)
    return width > 0 and (curvature == 0 or (curvature > 0 and not narrow))


@routine
def _refresh(program: Program, relaxer: Relaxer, duals: np.ndarray) -> None:
    """Bring the gradient up to the point, and sum the rows afresh."""
    state, rows = relaxer.state, program.rows
    for i in state.moved[: state.counts[MOVED]]:
        state.is_moved[i] = False
        if state.point[i] != relaxer.applied[i]:
            subtract_column(program.risk, i, state.point[i] - relaxer.applied[i], relaxer.gradient)
            relaxer.applied[i] = state.point[i]
    column_work = program.risk.assets * (
        program.risk.table.shape[2] if program.risk.factored else 1
    )
    state.work[0] -= state.counts[MOVED] * (column_work + 100)
    state.counts[MOVED] = 0
    copy(state.residual, program.row_offset, len(duals))
    for i in range(len(state.point)):
        add_to_rows(program, i, state.anchor[i], state.residual)
    for k in range(state.counts[FREE]):
        i = state.variable[k]
        note_moved(program, state, i)
        if not is_slide(state, k):
            for e in range(rows.start[i], rows.start[i + 1]):
                effect = rows.weight[e] * state.directions[k, rows.feature[e]]
                state.residual[rows.row[e]] += state.directions[k, AMOUNT] * effect
    for row in range(len(duals)):
        relaxer.prices[row] = duals[row] + program.penalty[row] * state.residual[row]
    state.work[0] -= _pricing_work(program)


@inlined
def _pricing_work(program: Program) -> float:
    """Pieces count for a fixed amount, as few are left in a box once it has been tightened."""
    pieces = 150.0 * program.positions * (len(program.curves.corner) > 0)
    return 250 * len(program.reward) + 25 * len(program.rows.row) + pieces


@routine
def _score_variables(program: Program, relaxer: Relaxer, node: Node) -> float:
    """Score each variable by what its best value would gain, and return the sum of those gains.

    It also sets each direction's slope, and the node's mix.
    """
    state, pricing, score, mix = relaxer.state, relaxer.pricing, relaxer.score, node.mix
    for i in range(len(score)):
        score[i] = pricing.best_term[i] - lagrangian(program, pricing.rates, i, state.anchor[i])
        mix[POINT, i], mix[LEFT, i], mix[RIGHT, i] = (
            state.point[i],
            state.anchor[i],
            state.anchor[i],
        )
    pricing_gap = 0.0
    for k in range(state.counts[FREE]):
        i, direction = state.variable[k], state.directions[k]
        if is_slide(state, k):
            middle = 0.5 * (direction[START] + direction[END])
            slope, curvature = parabola(program, pricing.rates, i, middle)
            direction[SLOPE] = slope - curvature * state.anchor[i]
            if direction[START] <= pricing.best_at[i] <= direction[END]:  # the slide gets there
                pricing_gap, score[i] = pricing_gap + max(score[i], 0.0), 0.0
        else:
            direction[SLOPE] = lagrangian(program, pricing.rates, i, direction[TARGET])
            direction[SLOPE] -= lagrangian(program, pricing.rates, i, state.anchor[i])
            score[i] -= direction[AMOUNT] * direction[SLOPE]
            mix[LEFT, i] = min(mix[LEFT, i], direction[TARGET])
            mix[RIGHT, i] = max(mix[RIGHT, i], direction[TARGET])
    for i in range(len(score)):
        if score[i] > 0:
            pricing_gap += score[i]
            distance = abs(pricing.best_at[i] - state.point[i]) + 1e-3
            score[i] = (score[i] / distance) ** 2 / program.weight[i]
    return pricing_gap


@inlined
def _is_stuck(program: Program, relaxer: Relaxer) -> bool:
    """Whether a row is broken, and no free direction can mend it."""
    state, rows, stuck = relaxer.state, program.rows, relaxer.stuck
    for row in range(len(stuck)):
        stuck[row] = state.residual[row] if abs(state.residual[row]) > _LEAST_BROKEN else 0.0
    for k in range(state.counts[FREE]):
        for e in range(rows.start[state.variable[k]], rows.start[state.variable[k] + 1]):
            stuck[rows.row[e]] *= state.directions[k, rows.feature[e]] == 0
    return dot(stuck, stuck, len(stuck)) > 0


@inlined
def _leap(program: Program, relaxer: Relaxer, node: Node, bound: float, target: float) -> bool:
    """Raise the stuck rows' duals by a long step, if one lowers the bound.

    A row that is broken by very little would take thousands of the usual steps to move a variable
    or to rule the node out. The first trial is long enough to rule it out if nothing moves.
    """
    state, prices, stuck = relaxer.state, relaxer.prices, relaxer.stuck
    length = 1.1 * (bound - target) / dot(stuck, stuck, len(stuck))
    for _ in range(_LEAP_TRIALS):
        for row in range(len(stuck)):
            prices[row] = node.duals[row] + program.penalty[row] * state.residual[row]
            prices[row] += length * stuck[row]
        state.work[0] -= _pricing_work(program)
        if (
            dual_bound(program, node.box, relaxer.pricing, state.point, relaxer.gradient, prices)
            < bound
        ):
            add_scaled(node.duals, length, stuck, len(stuck))
            return True
        length *= _SHORTER_LEAP
    return False


@inlined
def _step_duals(program: Program, relaxer: Relaxer, duals: np.ndarray) -> None:
    state, rows = relaxer.state, program.rows
    copy(duals, relaxer.prices, len(duals))
    for k in range(state.counts[FREE]):
        for e in range(rows.start[state.variable[k]], rows.start[state.variable[k] + 1]):
            rise = program.penalty[rows.row[e]] * state.residual[rows.row[e]]
            state.directions[k, SLOPE] -= (
                rise * rows.weight[e] * state.directions[k, rows.feature[e]]
            )


@routine
def _add_directions(program: Program, relaxer: Relaxer, node: Node) -> None:
    """Give a direction to each of the variables that score highest, if it still gains."""
    state, pricing, box, count = relaxer.state, relaxer.pricing, node.box, 0
    for score in relaxer.score:
        relaxer.scratch[count] = score
        count += score > 0
    wanted = 8 + state.counts[FREE] // 2 + len(box) // 64
    threshold = kth_largest(relaxer.scratch, count, wanted) if count > wanted else 1e-300
    for i in range(len(box)):
        if not (relaxer.score[i] >= threshold and has_room(state) and state.work[0] > 0):
            continue
        _reprice(program, relaxer, node, i)
        best_at, anchor = pricing.best_at[i], state.anchor[i]
        gain = pricing.best_term[i] - lagrangian(program, pricing.rates, i, anchor)
        low, high = smooth_range(program, box, i, best_at, anchor)
        if not gain > 0 or low > high or best_at == anchor:  # a gain at the anchor is only rounding
            continue
        inside, known, sliding = low <= anchor <= high, False, False
        for k in range(state.counts[FREE] if state.freedoms[i] else 0):
            if state.variable[k] == i:
                sliding = is_slide(state, k)
                known |= inside if sliding else state.directions[k, TARGET] == best_at
                inside &= sliding or low <= state.directions[k, TARGET] <= high
        if known:
            continue
        slides = inside and _slides(program, i, low, high)
        while state.freedoms[i] and (slides or sliding):
            remove(state, first_direction(state, i))
        if slides:
            state.anchor[i] = state.point[i] = clip(state.point[i], low, high)
            state.anchor_share[i] = 1.0
            slope, curvature = parabola(program, pricing.rates, i, 0.5 * (low + high))
            add_slide(program, state, i, low, high, slope - curvature * state.anchor[i])
        else:
            add_share(program, state, i, best_at, 0.0, gain)
        descend(program, state)


@inlined
def _reprice(program: Program, relaxer: Relaxer, node: Node, i: int) -> None:
    """Price one variable at the present point, without updating the whole gradient."""
    state, rows = relaxer.state, program.rows
    profit = relaxer.gradient[i] + program.shift[i] * state.point[i]
    if i < program.positions:
        period = i // program.risk.assets
        for j in state.moved[: state.counts[MOVED]]:
            profit -= entry(program.risk, period, i, j) * (state.point[j] - relaxer.applied[j])
    for row in rows.row[rows.start[i] : rows.start[i + 1]]:
        relaxer.prices[row] = node.duals[row] + program.penalty[row] * state.residual[row]
    price_variable(program, node.box, relaxer.pricing, i, profit, relaxer.prices)
    state.work[0] -= 20 * state.counts[MOVED] + 300
