"""The relaxation's point, and the directions in which it is free to move.

Each variable sits at an `anchor`, or is a mix of its anchor and a few other values of its domain,
with every feature mixed alike: that spans the domain's convex hull. A direction is the share of one
such value, or a slide along one segment. The free directions take Newton steps together on the
augmented Lagrangian, until one meets an end.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.exact import cholesky
from sbdash.solver.exact.program import Program
from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.curves import has_pieces, piece_at
from sbdash.solver.miqp.risk import entry
from sbdash.solver.miqp.structure import (
    FEATURES,
    FIRST_CURVE,
    IMPACT,
    NET,
    SHORT,
    TURNOVER,
    feature,
)
from sbdash.solver.vectors import clip, copy

FREE, MOVED = range(2)  # the entries of `ActiveSet.counts`
# The columns of `directions`, after the change in each feature. A slide has no TARGET.
TARGET, AMOUNT, START, END, SLOPE = range(FEATURES, FEATURES + 5)
_MOST_FREE = 2_000
# Added to each curvature, so that the factor exists however singular Q is. Along a flat direction
# the step is then very long, and ends at the first corner.
_RIDGE = 1e-11


class ActiveSet(NamedTuple):
    """The point, its free directions, and the Cholesky factor of their curvature."""

    counts: np.ndarray
    point: np.ndarray
    anchor: np.ndarray
    anchor_share: np.ndarray
    freedoms: np.ndarray  # how many directions each variable has
    moved: np.ndarray  # the positions that have had one since the gradient was last updated
    is_moved: np.ndarray
    residual: np.ndarray  # by row
    variable: np.ndarray  # by direction, in the factor's order
    directions: np.ndarray
    factor: np.ndarray
    step: np.ndarray
    outflow: np.ndarray  # zeros by variable, and
    column: np.ndarray  # by row, between uses
    work: np.ndarray  # one number: the multiplications that may still be spent


def new_active_set(program: Program, work: np.ndarray) -> ActiveSet:
    size, rows = len(program.reward), len(program.penalty)
    room = min(2 * size + rows + 8, _MOST_FREE)  # flat directions linger, so there are spare
    point, anchor, anchor_share, outflow = np.zeros((4, size))
    freedoms, moved = np.zeros((2, size), np.int64)
    return ActiveSet(
        counts=np.zeros(2, np.int64),
        point=point,
        anchor=anchor,
        anchor_share=anchor_share,
        freedoms=freedoms,
        moved=moved,
        is_moved=np.zeros(size, np.bool_),
        residual=np.zeros(rows),
        variable=np.empty(room, np.int64),
        directions=np.empty((room, SLOPE + 1)),
        factor=np.empty((room, room)),
        step=np.empty(room),
        outflow=outflow,
        column=np.zeros(rows),
        work=work,
    )


@inlined
def has_room(state: ActiveSet) -> bool:
    """Whether the factor can take another direction."""
    return state.counts[FREE] < len(state.variable)


@inlined
def is_slide(state: ActiveSet, k: int) -> bool:
    """Whether direction k slides along a segment, rather than mixing in another value."""
    return np.isnan(state.directions[k, TARGET])


@inlined
def add_share(
    program: Program, state: ActiveSet, i: int, target: float, share: float, slope: float
) -> None:
    """Free variable i's share of this value. The caller accounts for any share above zero."""
    direction, anchor, kink = state.directions[state.counts[FREE]], state.anchor[i], program.kink[i]
    for kind in range(FEATURES):
        direction[kind] = feature(program.curves, i, kind, target, target - kink)
        direction[kind] -= feature(program.curves, i, kind, anchor, anchor - kink)
    direction[TARGET], direction[AMOUNT], direction[SLOPE] = target, share, slope
    direction[START], direction[END] = 0.0, np.inf
    _append(program, state, i, 0.0)


@inlined
def add_slide(
    program: Program, state: ActiveSet, i: int, low: float, high: float, slope: float
) -> None:
    """Free variable i to move between these two ends."""
    direction, middle = state.directions[state.counts[FREE]], 0.5 * (low + high)
    for kind in range(FEATURES):
        direction[kind] = 0.0
    direction[NET], direction[SHORT] = 1.0, -1.0 if middle < 0 else 0.0
    direction[TURNOVER] = 1.0 if middle > program.kink[i] else -1.0
    direction[IMPACT] = 2 * (state.anchor[i] - program.kink[i])
    if has_pieces(program.curves, i):
        piece = piece_at(program.curves, i, middle)
        for kind in range(FIRST_CURVE, FEATURES):
            direction[kind] = program.curves.slope[piece, kind - FIRST_CURVE]
    direction[TARGET], direction[AMOUNT], direction[SLOPE] = np.nan, state.anchor[i], slope
    direction[START], direction[END] = low, high
    _append(program, state, i, program.shift[i] + 2 * program.costs[i, IMPACT])


@routine
def _append(program: Program, state: ActiveSet, i: int, curvature: float) -> None:
    """Grow the factor by the direction that was just written."""
    count, rows, directions = state.counts[FREE], program.rows, state.directions
    state.variable[count], length = i, directions[count, NET]
    for e in range(rows.start[i], rows.start[i + 1]):
        effect = rows.weight[e] * directions[count, rows.feature[e]]
        state.column[rows.row[e]] += program.penalty[rows.row[e]] * effect
    period = i // program.risk.assets if i < program.positions else -1
    for k in range(count + 1):
        j, coupling = state.variable[k], 0.0
        if period >= 0 and j < program.positions:
            coupling = entry(program.risk, period, i, j) - (program.shift[i] if i == j else 0.0)
            coupling *= length * directions[k, NET]
        for e in range(rows.start[j], rows.start[j + 1]):
            coupling += state.column[rows.row[e]] * rows.weight[e] * directions[k, rows.feature[e]]
        state.step[k] = coupling
    for e in range(rows.start[i], rows.start[i + 1]):
        state.column[rows.row[e]] = 0.0
    own = max(state.step[count], 0.0) + curvature
    ridge = _RIDGE * (own + program.weight[i] * length * length)
    cholesky.append(state.factor, count, state.step, own + ridge, ridge)
    state.counts[FREE] += 1
    state.freedoms[i] += 1
    note_moved(program, state, i)
    state.work[0] -= count * (count / 2 + 120) + 300


@inlined
def note_moved(program: Program, state: ActiveSet, i: int) -> None:
    """Remember that the gradient must be brought up to date for this position."""
    if i < program.positions and not state.is_moved[i]:
        state.is_moved[i], state.moved[state.counts[MOVED]] = True, i
        state.counts[MOVED] += 1


@routine
def remove(state: ActiveSet, gone: int) -> None:
    """Take a direction out of the set and its factor."""
    count = state.counts[FREE]
    state.freedoms[state.variable[gone]] -= 1
    cholesky.remove(state.factor, count, gone)
    for k in range(gone, count - 1):
        state.variable[k] = state.variable[k + 1]
        copy(state.directions[k], state.directions[k + 1], SLOPE + 1)
    state.counts[FREE] -= 1
    state.work[0] -= count * (count / 2 + 60) + (count - gone) ** 2


@routine
def descend(program: Program, state: ActiveSet) -> None:
    """Move to the optimum over the free directions, dropping those that meet an end."""
    directions, rows, step = state.directions, program.rows, state.step
    while state.counts[FREE] > 0 and state.work[0] > 0:
        count = state.counts[FREE]
        for k in range(count):
            step[k] = directions[k, SLOPE]
        cholesky.solve(state.factor, count, step)
        for k in range(count):
            state.outflow[state.variable[k]] += 0.0 if is_slide(state, k) else step[k]
        blocked, anchor_spent, length = -1, False, 1.0
        for k in range(count):
            i = state.variable[k]
            room = directions[k, END if step[k] > 0 else START] - directions[k, AMOUNT]
            if abs(room) < length * abs(step[k]):
                blocked, anchor_spent, length = k, False, abs(room / step[k])
            if state.anchor_share[i] < length * state.outflow[i]:
                blocked, anchor_spent, length = k, True, state.anchor_share[i] / state.outflow[i]
        for k in range(count):
            i, old = state.variable[k], directions[k, AMOUNT]
            new = clip(old + length * step[k], directions[k, START], directions[k, END])
            if k == blocked and not anchor_spent:
                new = directions[k, END if step[k] > 0 else START]
            directions[k, AMOUNT], state.outflow[i] = new, 0.0
            directions[k, SLOPE] *= 1 - length
            if is_slide(state, k):
                state.anchor[i] = state.point[i] = new
            else:
                state.anchor_share[i] = max(state.anchor_share[i] - (new - old), 0.0)
                state.point[i] += (new - old) * directions[k, NET]
            for e in range(rows.start[i], rows.start[i + 1]):
                effect = rows.weight[e] * directions[k, rows.feature[e]]
                state.residual[rows.row[e]] += (new - old) * effect
        state.work[0] -= count * (count + 250) + 200
        if blocked < 0:
            return
        if anchor_spent:
            _move_anchor(program, state, blocked)
        else:
            i = state.variable[blocked]
            remove(state, blocked)
            if state.freedoms[i] == 0:
                state.point[i], state.anchor_share[i] = state.anchor[i], 1.0


@inlined
def _move_anchor(program: Program, state: ActiveSet, successor: int) -> None:
    """The anchor has no share left, so this direction's value takes its place."""
    i, directions = state.variable[successor], state.directions
    state.anchor[i], state.anchor_share[i] = (
        directions[successor, TARGET],
        directions[successor, AMOUNT],
    )
    successor_slope = directions[successor, SLOPE]
    remove(state, successor)
    if state.freedoms[i] == 0:
        state.point[i], state.anchor_share[i] = state.anchor[i], 1.0
    for _ in range(state.freedoms[i]):
        k = first_direction(state, i)
        target, share, slope = directions[k, TARGET], directions[k, AMOUNT], directions[k, SLOPE]
        remove(state, k)
        add_share(program, state, i, target, share, slope - successor_slope)


@inlined
def first_direction(state: ActiveSet, i: int) -> int:
    """The first of variable i's directions. It must have one."""
    k = 0
    while state.variable[k] != i:
        k += 1
    return k
