"""One agent's whole run: the fork, the ladder, and restarts that small steps cannot make."""

import numpy as np

from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.miqp.domains import HIGH, LOW, allows, nearest, next_value
from sbdash.solver.miqp.portfolio import (
    Portfolio,
    allowed_change,
    assign,
    before,
    gain_of,
    move,
    row_price,
    violation,
)
from sbdash.solver.miqp.structure import MIQP, NAMES, TRADED, TRADES
from sbdash.solver.sb.ladder import Agent, Descent, Schedule, descend, first_round, is_better
from sbdash.solver.sb.moves import Scope, rest_value, step_of
from sbdash.solver.sb.oscillators import GREEDY
from sbdash.solver.sb.recording import KEPT
from sbdash.solver.sb.repair import repair
from sbdash.solver.vectors import copy, uniform

_LARGEST_JOINT = 2_000  # positions. A larger plan is first solved period by period.
_PLAIN_SWAPS = 6  # failures in a row, after which the swaps grow bolder
_OPENING_SHARE, _CANDIDATE_SHARE = 0.4, 0.1


@kernel
def run_agent(
    miqp: MIQP, agent: Agent, schedule: Schedule, start: Portfolio, forks: bool
) -> tuple[float, int, float]:
    """Search from `start` into `agent.held`.

    Returns the violation left, and the fork's steps and the utility that it reached.
    """
    size, steps, forked = len(start.units), 0, 0.0
    if not schedule.resumes:
        assign(agent.held, start, 0, size)
        agent.duals[:], agent.work[0] = 0.0, 0.0
        agent.trace.counts[KEPT] = 0
        steps = first_round(miqp, agent, schedule) if forks and schedule.engine != GREEDY else 0
        forked = agent.held.utility[0]
        whole = Scope(0, size, schedule.first_level, agent.barred, agent.stop)
        for sweep in range(schedule.sweeps + 1):
            if sweep > 0:
                _sweep(miqp, agent, schedule)
            if sweep == schedule.sweeps or size <= _LARGEST_JOINT:
                descend(miqp, agent, schedule, whole, Descent(schedule.patience, False, -np.inf))
    _swap(miqp, agent, schedule)
    return violation(miqp, agent.held), steps, forked


@routine
def _sweep(miqp: MIQP, agent: Agent, schedule: Schedule) -> None:
    """Solve each period alone between its neighbours, from their holdings and from nothing."""
    held, assets = agent.held, miqp.assets
    for first in range(0, len(held.units), assets):
        last_work = agent.work[0] + schedule.most_work * assets / len(held.units) / schedule.sweeps
        for attempt in range(schedule.restarts):
            if agent.stop[0] or (attempt > 0 and agent.work[0] > last_work):
                break
            kept = _save(agent, first, first + assets)
            to_beat = held.utility[0] if violation(miqp, held) == 0 else -np.inf
            for i in range(first, first + assets):
                value = before(miqp, held.units, i) if attempt == 0 else 0.0
                if attempt % 4 == 1:
                    value = held.units[i + assets if i + assets < len(held.units) else i]
                elif attempt % 4 == 2:
                    value = held.units[i]
                change = nearest(miqp.domains, i, value) - held.units[i]
                if change != 0:
                    move(miqp, held, i, change)
            level = schedule.first_level * (0.25 ** uniform(agent.stream) if attempt else 1.0)
            scope = Scope(first, first + assets, level, agent.barred, agent.stop)
            descend(miqp, agent, schedule, scope, Descent(2, attempt > 1, to_beat))
            _keep_if_better(miqp, agent, scope, kept)


@routine
def _swap(miqp: MIQP, agent: Agent, schedule: Schedule) -> None:
    """Small steps cannot carry a position across a count, a smallest size or a fixed cost.

    So drop a name or undo a trade, let the ladder fill the hole without it, and keep any gain.
    The longer that fails, the more are dropped at once; or else a new name is forced in.
    """
    held, failures, size = agent.held, 0, len(agent.held.units)
    agent.tried[:] = 0.0
    while failures < schedule.swaps and violation(miqp, held) == 0 and not agent.stop[0]:
        i, change = _position_to_rest(miqp, agent, 0, size)
        if i < 0 or agent.work[0] > schedule.most_work:
            break
        first = i - i % miqp.assets if size > _LARGEST_JOINT else 0
        last = first + miqp.assets if size > _LARGEST_JOINT else size
        kept, to_beat = _save(agent, first, last), held.utility[0]
        level = max(abs(change) * miqp.unit[i] * (0.5 + uniform(agent.stream)), schedule.last_level)
        scope = Scope(first, last, level, agent.barred, agent.stop)
        if failures >= _PLAIN_SWAPS and uniform(agent.stream) < _OPENING_SHARE:
            _open_a_position(miqp, agent, scope)
        else:
            for _ in range(1 + int(uniform(agent.stream) * min(failures / _PLAIN_SWAPS, 4))):
                if i >= 0:
                    move(miqp, held, i, change)
                    agent.barred[i], agent.tried[i] = True, agent.tried[i] + 1
                    i, change = _position_to_rest(miqp, agent, first, last)
        descend(miqp, agent, schedule, scope, Descent(1, False, to_beat))
        agent.barred[:] = False
        failures += 1
        if _keep_if_better(miqp, agent, scope, kept):
            failures = 0
            agent.tried[:] = 0.0
            scope = Scope(first, last, schedule.last_level, agent.barred, agent.stop)
            descend(miqp, agent, schedule, scope, Descent(2, False, -np.inf))


@inlined
def _open_a_position(miqp: MIQP, agent: Agent, scope: Scope) -> None:
    """Take the most promising of a random few that are not held, and make room for it."""
    held, chosen, chosen_change, most = agent.held, -1, 0.0, -np.inf
    for i in range(scope.first, scope.last):
        if held.units[i] != 0 or uniform(agent.stream) > _CANDIDATE_SHARE:
            continue
        for side in range(2):
            change = allowed_change(
                miqp, held.units, i, (1 - 2 * side) * step_of(miqp, i, scope.level / 2)
            )
            gain = gain_of(miqp, held, i, change) - row_price(
                miqp, held.units, agent.duals, i, change
            )
            if change != 0 and gain > most:
                chosen, chosen_change, most = i, change, gain
    if chosen >= 0:
        move(miqp, held, chosen, chosen_change)
        agent.barred[chosen] = True
        agent.work[0] += repair(miqp, held, agent.duals, scope, agent.scratch)
        agent.barred[chosen] = False


@inlined
def _save(agent: Agent, first: int, last: int) -> int:
    assign(agent.before_restart, agent.held, first, last)
    copy(agent.saved_duals, agent.duals, len(agent.duals))
    return agent.trace.counts[KEPT]


@inlined
def _keep_if_better(miqp: MIQP, agent: Agent, scope: Scope, rounds_before: int) -> bool:
    if is_better(miqp, agent.held, agent.before_restart):
        return True
    assign(agent.held, agent.before_restart, scope.first, scope.last)
    copy(agent.duals, agent.saved_duals, len(agent.duals))
    agent.trace.counts[KEPT] = rounds_before
    return False


@routine
def _position_to_rest(miqp: MIQP, agent: Agent, first: int, last: int) -> tuple[int, float]:
    """One that small steps cannot replace, preferring small ones and those not yet tried."""
    chosen, chosen_change, lowest, held = -1, 0.0, np.inf, agent.held
    for i in range(first, last):
        for counted in (NAMES, TRADES):
            rest = rest_value(miqp, held.units, i, counted)
            change = rest - held.units[i]
            if change == 0 or agent.barred[i] or not allows(miqp.domains, i, rest):
                continue
            row = miqp.count_row[i // miqp.assets, counted]
            stuck = row >= 0 and not miqp.rows.low[row] < held.activity[row] < miqp.rows.high[row]
            stuck |= abs(next_value(miqp.domains, i, rest, LOW if change > 0 else HIGH) - rest) > 1
            if stuck or (counted == TRADES and miqp.costs[i, TRADED] > 0):
                risk = miqp.diagonal[i] * change**2 + 1e-300
                rank = np.log(risk) + 3 * agent.tried[i] + 2 * uniform(agent.stream)
                if rank < lowest:
                    chosen, chosen_change, lowest = i, change, rank
    return chosen, chosen_change
