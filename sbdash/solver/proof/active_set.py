"""Minimise ½·vᵀHv − (b − Eᵀλ)ᵀv plus each variable's envelope, by an active-set method.

Variables at a corner of their envelope stay there. The free ones take a Newton step, until one
meets a corner. At their optimum, the corner that pulls hardest lets its variable go.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.proof import cholesky
from sbdash.solver.proof.core import Core
from sbdash.solver.proof.envelope import Envelope, new_envelope, piece
from sbdash.solver.vectors import add_scaled, clip, copy

_SINGULAR = 1e-13  # a pivot this small, relatively, is a flat direction: slide along it to a corner
_SETTLED = 1e-9  # in units
_OVERHEAD = 400  # the work of one pass through a loop of short vectors, in multiplications


class ActiveSet(NamedTuple):
    envelope: Envelope
    profit: np.ndarray  # b − Eᵀλ − Hv
    applied: np.ndarray  # the v that `profit` was last updated to
    # At a corner, the slopes on either side. A free variable has infinite ones, so never pulls.
    slope_down: np.ndarray
    slope_up: np.ndarray
    # By free variable, in the factor's order: its piece, its profit net of its slope, and its step.
    free: np.ndarray
    start: np.ndarray
    end: np.ndarray
    pull: np.ndarray
    step: np.ndarray
    factor: np.ndarray
    work: np.ndarray  # one number: the multiplications that may still be spent


def new_active_set(core: Core, work: np.ndarray) -> ActiveSet:
    size = len(core.reward)
    profit, applied, down, up, start, end, pull, step = np.empty((8, size))
    envelope, free, factor = new_envelope(size), np.empty(size, np.int64), np.empty((size, size))
    return ActiveSet(
        envelope, profit, applied, down, up, free, start, end, pull, step, factor, work
    )


@routine
def minimise(core: Core, state: ActiveSet, point: np.ndarray, prices: np.ndarray) -> None:
    """Move `point` to the optimum, or towards it if the work runs out, and leave its profits."""
    size, envelope, profit = len(point), state.envelope, state.profit
    copy(profit, core.reward, size)
    for tie in range(len(prices)):
        add_scaled(profit, -prices[tie], core.ties[tie], size)
    for i in range(size):
        point[i] = clip(point[i], envelope.bottom[i], envelope.top[i])
        state.applied[i] = 0.0
    _update_profit(core, state, point)
    state.work[0] -= (len(prices) + 100) * size + 10 * _OVERHEAD

    count = 0
    for i in range(size):
        start, down, curve_down = piece(core.terms, envelope, i, point[i], False)
        end, up, curve_up = piece(core.terms, envelope, i, point[i], True)
        state.slope_down[i], state.slope_up[i] = down, up
        if down == up and curve_down == curve_up and state.work[0] > 0:
            _release(core, state, count, i, start, end, up, curve_up)
            count += 1

    for _ in range(40 * size + 200):
        if state.work[0] <= 0:
            break
        blocked = _newton_step(state, point, count)
        if blocked >= 0:
            _stop(core, state, point, count, blocked)
            count -= 1
            continue
        _update_profit(core, state, point)
        i = _hardest_pull(core, state)
        if i < 0:
            break
        upward = profit[i] > state.slope_up[i]
        end, slope, curve = piece(core.terms, envelope, i, point[i], upward)
        _release(core, state, count, i, min(point[i], end), max(point[i], end), slope, curve)
        count += 1
    _update_profit(core, state, point)


@routine
def _update_profit(core: Core, state: ActiveSet, point: np.ndarray) -> None:
    for i in range(len(point)):
        if point[i] != state.applied[i]:
            add_scaled(state.profit, state.applied[i] - point[i], core.hessian[i], len(point))
            state.applied[i] = point[i]
            state.work[0] -= len(point) + 20


@inlined
def _hardest_pull(core: Core, state: ActiveSet) -> int:
    chosen, hardest = -1, 0.0
    for i in range(len(state.profit)):
        pull = max(state.profit[i] - state.slope_up[i], state.slope_down[i] - state.profit[i])
        if pull > 0:
            own = core.hessian[i, i]
            noise = _SETTLED * (core.weight[i] if i < len(core.weight) else 1e-3 * own)
            if pull > noise and pull * pull > hardest * own:
                chosen, hardest = i, pull * pull / (own + noise)
    return chosen


@routine
def _release(
    core: Core,
    state: ActiveSet,
    count: int,
    i: int,
    start: float,
    end: float,
    slope: float,
    curve: float,
) -> None:
    for k in range(count):
        state.step[k] = core.hessian[i, state.free[k]]
    own = core.hessian[i, i] + curve
    floor = _SINGULAR * (own + (core.weight[i] if i < len(core.weight) else 0.0))
    cholesky.append(state.factor, count, state.step, own, floor)
    state.free[count], state.start[count], state.end[count] = i, start, end
    state.pull[count] = state.profit[i] - slope
    state.slope_down[i], state.slope_up[i] = -np.inf, np.inf
    state.work[0] -= count * (count / 2 + 40) + 4 * len(state.profit)


@inlined
def _newton_step(state: ActiveSet, point: np.ndarray, count: int) -> int:
    """Step as far as the pieces allow. Returns the free variable that met a corner, or −1."""
    copy(state.step, state.pull, count)
    cholesky.solve(state.factor, count, state.step)
    blocked, share = -1, 1.0
    for k in range(count):
        room = (state.end[k] if state.step[k] > 0 else state.start[k]) - point[state.free[k]]
        if abs(room) < share * abs(state.step[k]):
            blocked, share = k, abs(room / state.step[k])
    for k in range(count):
        i = state.free[k]
        point[i] = clip(point[i] + share * state.step[k], state.start[k], state.end[k])
        state.pull[k] *= 1 - share
    state.work[0] -= count * (count + 100) + _OVERHEAD
    return blocked


@inlined
def _stop(core: Core, state: ActiveSet, point: np.ndarray, count: int, gone: int) -> None:
    i = state.free[gone]
    point[i] = state.end[gone] if state.step[gone] > 0 else state.start[gone]
    state.slope_down[i] = piece(core.terms, state.envelope, i, point[i], False)[1]
    state.slope_up[i] = piece(core.terms, state.envelope, i, point[i], True)[1]
    cholesky.remove(state.factor, count, gone)
    for k in range(gone, count - 1):
        state.free[k], state.pull[k] = state.free[k + 1], state.pull[k + 1]
        state.start[k], state.end[k] = state.start[k + 1], state.end[k + 1]
    state.work[0] -= count * (count + 40)
