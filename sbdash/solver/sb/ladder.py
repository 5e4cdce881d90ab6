"""One agent's ladder of one-bit rounds.

A single run over all Nα bits is rarely exact, because a carry must flip several bits at once. So
each round asks only "move each position up or down by this much, or stay", and the amount halves
whenever a round gains nothing.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.portfolio import (
    Portfolio,
    allowed_change,
    assign,
    move,
    new_portfolio,
    violation,
)
from sbdash.solver.miqp.structure import MIQP
from sbdash.solver.sb.forces import couple
from sbdash.solver.sb.fork import Start, fork
from sbdash.solver.sb.moves import AS_MANY_AS_FIT, ONE_EACH, PROMISING, Scope, choose_moves
from sbdash.solver.sb.oscillators import STABLE, Oscillators, Run, bifurcate, new_oscillators
from sbdash.solver.sb.recording import Trace, keep_round, new_trace
from sbdash.solver.sb.repair import Scratch, new_scratch, repair
from sbdash.solver.sb.sides import choose_sides
from sbdash.solver.sb.spins import MOST_IN_THE_FORK, MOST_SPINS, SPINS, Spins, new_spins
from sbdash.solver.vectors import uniform

_MOST_ROUNDS = 2000
_MOST_HEDGED = 0.7  # of a move's risk, in a round of sales against purchases
_LONGEST_DESCENT = 10  # times an agent's work
# Each run tilts every spin by a random share of its stiffness: more once a round has failed.
_NOISE, _NOISE_WHEN_STUCK, _HEAT = 0.05, 0.12, 0.3


class Schedule(NamedTuple):
    """How long an agent searches, and with what moves."""

    engine: int
    steps: int
    fork_level: float  # the weight of the first round's moves
    first_level: float  # and of the ladder's largest
    last_level: float  # at which every move is one unit
    patience: int  # rounds of the smallest moves that may gain nothing
    runs: int  # of the oscillators, in such a round
    swaps: int  # attempts in a row to replace a name or a trade that may gain nothing
    sweeps: int  # through a plan, one period at a time
    restarts: int  # of each period, in a sweep
    most_work: float  # after which it starts no further swap or restart
    heated: bool  # whether the first round is tilted at random, to reach another valley
    resumes: bool = False  # whether it goes on from where it stands, with the swaps alone


class Descent(NamedTuple):
    """When one pass down the ladder ends."""

    patience: int  # rounds of the smallest moves that may gain nothing
    heated: bool  # whether the first starts from the centre, and is taken even if it loses
    to_beat: float  # it is given up once this utility is out of reach


class Agent(NamedTuple):
    """One search's portfolios and working arrays. A thread reuses them for each agent it runs."""

    held: Portfolio
    trial: Portfolio
    before_round: Portfolio
    before_restart: Portfolio
    spins: Spins
    oscillators: Oscillators
    scratch: Scratch
    duals: np.ndarray  # λ, carried from round to round
    saved_duals: np.ndarray
    barred: np.ndarray  # the position that is being replaced
    tried: np.ndarray  # how often each has been, since the last gain
    work: np.ndarray  # one number: roughly, the multiplications so far
    stream: np.ndarray
    stop: np.ndarray
    trace: Trace


def new_agent(miqp: MIQP, stop: np.ndarray, *, recording: bool = False) -> Agent:
    size, rows = len(miqp.unit), len(miqp.rows.low)
    spins = new_spins(miqp, max(min(2 * size, MOST_SPINS), min(size, MOST_IN_THE_FORK)))
    return Agent(
        held=new_portfolio(miqp),
        trial=new_portfolio(miqp),
        before_round=new_portfolio(miqp),
        before_restart=new_portfolio(miqp),
        spins=spins,
        oscillators=new_oscillators(spins),
        scratch=new_scratch(miqp),
        duals=np.zeros(rows),
        saved_duals=np.zeros(rows),
        barred=np.zeros(size, np.bool_),
        tried=np.zeros(size),
        work=np.zeros(1),
        stream=np.zeros(1, np.uint64),
        stop=stop,
        trace=new_trace(spins, recording=recording),
    )


@routine
def first_round(miqp: MIQP, agent: Agent, schedule: Schedule) -> int:
    """Fork from a calm start, and go on from the signs. Returns the number of steps."""
    held, spins, state = agent.held, agent.spins, agent.oscillators
    level, noise = schedule.fork_level, _NOISE * uniform(agent.stream)
    if schedule.heated:
        level, noise = level * 2 ** (1 - 3 * uniform(agent.stream)), _HEAT * uniform(agent.stream)
    scope = Scope(0, len(held.units), level, agent.barred, agent.stop)
    choose_moves(miqp, held, spins, agent.duals, scope, ONE_EACH)
    if spins.counts[SPINS] == 0:
        return 0
    fastest, start = couple(miqp, held, spins, agent.duals), held.utility[0]
    calm = Start(fastest, noise, schedule.heated)
    steps = fork(miqp, spins, state, agent.duals, agent.stream, calm, agent.trace)
    agent.work[0] += _run_work(spins, steps)
    _take_moves(miqp, agent, held, state.x, scope)
    keep_round(agent.trace, spins, state.x, False, start, held.utility[0])
    return steps


@routine
def descend(miqp: MIQP, agent: Agent, schedule: Schedule, scope: Scope, aim: Descent) -> None:
    """Play rounds, halving the level after each that fails, until enough fail at the last."""
    held, spins, state, duals = agent.held, agent.spins, agent.oscillators, agent.duals
    first, last, level, failures = scope.first, scope.last, scope.level, 0
    heated, last_work = aim.heated, agent.work[0] + _LONGEST_DESCENT * schedule.most_work
    one_level_ago = two_levels_ago = -np.inf  # the utility, if it met the limits
    # The trial needs the periods on either side too, which its trades lead from and into.
    assign(agent.trial, held, max(first - miqp.assets, 0), min(last + miqp.assets, len(held.units)))
    for _ in range(_MOST_ROUNDS):
        scope = Scope(first, last, level, agent.barred, agent.stop)
        # An account's last level has moves of any size, but for every third attempt.
        is_account = miqp.has_close_bound or len(miqp.curves.corner) > 0
        if is_account and level <= schedule.last_level and failures % 3 < 2:
            scope = Scope(first, last, np.inf, agent.barred, agent.stop)
            choose_sides(miqp, held, spins, duals, scope, _MOST_HEDGED * uniform(agent.stream))
        else:
            choose_moves(miqp, held, spins, duals, scope, AS_MANY_AS_FIT if heated else PROMISING)
        agent.work[0] += 500 * (last - first)
        if spins.counts[SPINS] == 0 or agent.work[0] > last_work:
            return
        dt = min(1.0, STABLE / np.sqrt(1.0 + couple(miqp, held, spins, duals)))
        assign(agent.before_round, held, first, last)
        taken = -1  # which signs: the last, or the best seen
        for _run in range(schedule.runs if failures else 1):
            if agent.stop[0]:
                return
            noise = _HEAT if heated else _NOISE_WHEN_STUCK if failures else _NOISE
            run = Run(schedule.engine, schedule.steps, dt, noise * uniform(agent.stream), heated)
            found = bifurcate(spins, state, duals, agent.stream, run, agent.trace)
            agent.work[0] += _run_work(spins, schedule.steps)
            for signs in range(2 if found else 1):
                assign(agent.trial, agent.before_round, first, last)
                _take_moves(miqp, agent, agent.trial, state.best_x if signs else state.x, scope)
                if (heated and not signs) or is_better(miqp, agent.trial, held):
                    assign(held, agent.trial, first, last)
                    taken = signs
            if taken >= 0:
                break

        heated = False
        if taken >= 0:
            start, failures = agent.before_round.utility[0], 0
            keep_round(agent.trace, spins, state.best_x, taken == 1, start, held.utility[0])
        elif level > schedule.last_level:
            # Gains shrink with the level, so all the finer ones add less than the last two did.
            if 2 * held.utility[0] - two_levels_ago < aim.to_beat:
                return
            two_levels_ago = one_level_ago
            one_level_ago = held.utility[0] if violation(miqp, held) == 0 else -np.inf
            level = max(level / 2, schedule.last_level)
        else:
            failures += 1
            if failures >= aim.patience:
                return


@routine
def _take_moves(
    miqp: MIQP, agent: Agent, portfolio: Portfolio, signs: np.ndarray, scope: Scope
) -> None:
    spins = agent.spins
    for k in range(spins.counts[SPINS]):
        if signs[k] > 0:
            # A position's up and down spins may both be set, so the second is checked anew.
            i, change = spins.position[k], spins.change[k]
            if k > 0 and spins.position[k - 1] == i and signs[k - 1] > 0:
                change = allowed_change(miqp, portfolio.units, i, change)
            if change != 0:
                move(miqp, portfolio, i, change)
    agent.work[0] += repair(miqp, portfolio, agent.duals, scope, agent.scratch)


@inlined
def _run_work(spins: Spins, steps: int) -> float:
    count = spins.counts[SPINS]
    return steps * (200 + count * (10 + count / 8)) + count * (2_000 + 8 * count)


@inlined
def is_better(miqp: MIQP, new: Portfolio, old: Portfolio) -> bool:
    """Whether it breaks the limits less, or as little and has a higher utility."""
    new_violation, old_violation = violation(miqp, new), violation(miqp, old)
    # Equal violations are common: one period of a plan is solved while later ones wait their turn.
    if abs(new_violation - old_violation) > 1e-12 * old_violation:
        return new_violation < old_violation
    return new.utility[0] > old.utility[0] + miqp.resolution + 1e-12 * abs(old.utility[0])
