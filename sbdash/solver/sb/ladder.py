"""One agent's ladder of one-bit rounds.

A single run over all Nα bits is rarely exact, because a carry must flip several bits at once. So
each round asks only "move each position up or down by this much, or stay", and the amount halves
whenever a round gains nothing.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.portfolio import (
    Portfolio,
    allowed_change,
    assign,
    move,
    new_portfolio,
    violation,
)
from sbdash.solver.sb.forces import couple
from sbdash.solver.sb.moves import choose_moves
from sbdash.solver.sb.oscillators import Oscillators, Run, bifurcate, new_oscillators
from sbdash.solver.sb.repair import repair
from sbdash.solver.sb.spins import SPINS, Spins, new_spins
from sbdash.solver.vectors import any_int, copy, uniform

FRAMES = 80
_FILMED_ROUNDS = 96
_MOST_ROUNDS = 2000
# Each run tilts every spin by a random share of its stiffness: more once a round has failed.
_NOISE, _NOISE_WHEN_STUCK = 0.05, 0.12


class Schedule(NamedTuple):
    engine: int
    steps: int
    first_level: float  # the weight of the first round's moves
    last_level: float  # at which every move is one unit
    patience: int  # rounds of the smallest moves that may gain nothing
    runs: int  # of the oscillators, in such a round
    swaps: int  # attempts in a row to replace a name that may gain nothing


class Film(NamedTuple):
    """The rounds that were kept, in order. It has no frames unless the agent is being traced."""

    kept: np.ndarray  # one number
    spins: np.ndarray
    length: np.ndarray  # in frames
    position: np.ndarray
    change: np.ndarray
    utility: np.ndarray
    frames: np.ndarray  # round by frame by spin


class Agent(NamedTuple):
    held: Portfolio
    trial: Portfolio
    before_round: Portfolio
    before_swap: Portfolio
    spins: Spins
    oscillators: Oscillators
    prices: np.ndarray  # λ, carried from round to round
    saved_prices: np.ndarray
    barred: np.ndarray  # the name that is being replaced
    tried: np.ndarray  # how often each has been, since the last gain
    stream: np.ndarray
    film: Film


def new_agent(form: Form, *, traced: bool = False) -> Agent:
    spins = new_spins(form)
    rounds, width = _FILMED_ROUNDS if traced else 1, len(spins.position)
    film = Film(
        kept=np.zeros(1, np.int64),
        spins=np.zeros(rounds, np.int64),
        length=np.zeros(rounds, np.int64),
        position=np.empty((rounds, width), np.int64),
        change=np.empty((rounds, width)),
        utility=np.empty(rounds),
        frames=np.empty((rounds, FRAMES if traced else 0, width), np.float32),
    )
    return Agent(
        held=new_portfolio(form),
        trial=new_portfolio(form),
        before_round=new_portfolio(form),
        before_swap=new_portfolio(form),
        spins=spins,
        oscillators=new_oscillators(spins),
        prices=np.zeros(len(form.row_low)),
        saved_prices=np.zeros(len(form.row_low)),
        barred=np.zeros(len(form.unit), np.bool_),
        tried=np.zeros(len(form.unit)),
        stream=np.zeros(1, np.uint64),
        film=film,
    )


@kernel
def run_agent(form: Form, agent: Agent, schedule: Schedule, start: Portfolio) -> float:
    """Go down the ladder from `start` into `agent.held`. Returns the violation that is left."""
    held, film = agent.held, agent.film
    assign(held, start)
    agent.prices[:] = 0.0
    agent.tried[:] = 0.0
    film.kept[0] = 0
    _descend(form, agent, schedule, schedule.first_level, schedule.patience)

    # Small steps cannot carry a position across a limit on names, or a smallest holding. So drop
    # a name, let the ladder fill the hole without it, and keep the result if it is better.
    failures = 0
    while failures < schedule.swaps and violation(form, held) == 0:
        dropped = _name_to_drop(form, agent)
        if dropped < 0:
            break
        assign(agent.before_swap, held)
        copy(agent.saved_prices, agent.prices, len(agent.prices))
        kept, hole = film.kept[0], held.units[dropped] * form.unit[dropped]
        move(form, held, dropped, -held.units[dropped])
        agent.barred[dropped] = True
        level = max(hole * (0.5 + uniform(agent.stream)), schedule.last_level)
        _descend(form, agent, schedule, level, any_int(1))
        agent.barred[dropped] = False
        if _is_better(form, held, agent.before_swap):
            failures = 0
            agent.tried[:] = 0.0
            _descend(form, agent, schedule, schedule.last_level, any_int(2))
        else:
            failures += 1
            assign(held, agent.before_swap)
            copy(agent.prices, agent.saved_prices, len(agent.prices))
            film.kept[0] = kept
    return violation(form, held)


@routine
def _descend(form: Form, agent: Agent, schedule: Schedule, level: float, patience: int) -> None:
    """Play rounds, halving the level after each that fails, until `patience` fail at the last."""
    held, spins, state, film, prices = (
        agent.held,
        agent.spins,
        agent.oscillators,
        agent.film,
        agent.prices,
    )
    failures = 0
    for _ in range(_MOST_ROUNDS):
        first, slot = film.kept[0] == 0, min(film.kept[0], len(film.spins) - 1)
        choose_moves(form, held, spins, prices, agent.barred, level, first)
        if spins.counts[SPINS] == 0:
            return
        dt = couple(form, held, spins, prices)
        gained, frames = False, FRAMES
        for _run in range(schedule.runs if failures else 1):
            noise = (_NOISE_WHEN_STUCK if failures else _NOISE) * uniform(agent.stream)
            run = Run(schedule.engine, schedule.steps, dt, noise, first, film.frames[slot])
            found = bifurcate(spins, state, prices, agent.stream, run)
            assign(agent.before_round, held)
            for signs in range(2 if found else 1):
                assign(agent.trial, agent.before_round)
                _apply(form, agent.trial, spins, state.best_x if signs else state.x)
                repair(form, agent.trial, prices, agent.barred, level)
                if _is_better(form, agent.trial, held):
                    assign(held, agent.trial)
                    gained, frames = True, min(found + 1, FRAMES) if signs else FRAMES
                    if signs and len(run.frames):  # the film ends where the answer was read
                        copy(run.frames[frames - 1], state.best_x, spins.counts[SPINS])
            if gained:
                break

        if gained or first:  # the first round is shown even if its answer is "nothing"
            _keep_on_film(film, slot, frames, spins, held.utility[0])
        if gained:
            failures = 0
        elif level > schedule.last_level:
            level = max(level / 2, schedule.last_level)
        else:
            failures += 1
            if failures >= patience:
                return


@inlined
def _keep_on_film(film: Film, slot: int, frames: int, spins: Spins, utility: float) -> None:
    count = spins.counts[SPINS]
    film.kept[0], film.spins[slot], film.utility[slot] = slot + 1, count, utility
    film.length[slot] = frames
    copy(film.position[slot], spins.position, count)
    copy(film.change[slot], spins.change, count)


@inlined
def _apply(form: Form, portfolio: Portfolio, spins: Spins, signs: np.ndarray) -> None:
    for k in range(spins.counts[SPINS]):
        if signs[k] > 0:
            # A position's up and down spins may both be set, so the second is checked anew.
            i = spins.position[k]
            change = allowed_change(form, portfolio.units, i, spins.change[k])
            if change != 0:
                move(form, portfolio, i, change)


@inlined
def _is_better(form: Form, new: Portfolio, old: Portfolio) -> bool:
    new_violation, old_violation = violation(form, new), violation(form, old)
    if new_violation > 0 or old_violation > 0:
        return new_violation < old_violation * (1 - 1e-9)
    return new.utility[0] > old.utility[0] + 1e-13 * abs(old.utility[0])


@inlined
def _name_to_drop(form: Form, agent: Agent) -> int:
    """A holding that small steps cannot replace, preferring small ones and those not yet tried."""
    chosen, lowest, held = -1, np.inf, agent.held
    for i in range(len(held.units)):
        if held.units[i] == 0 or form.forced[i]:
            continue
        row = form.names_row[i // form.assets]
        at_limit = row >= 0 and not form.row_low[row] < held.activity[row] < form.row_high[row]
        if at_limit or form.least[i] > 1:
            risk = form.diagonal[i] * held.units[i] ** 2 + 1e-300
            rank = np.log(risk) + 3 * agent.tried[i] + 2 * uniform(agent.stream)
            if rank < lowest:
                chosen, lowest = i, rank
    if chosen >= 0:
        agent.tried[chosen] += 1
    return chosen
