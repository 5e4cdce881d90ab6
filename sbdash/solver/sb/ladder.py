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
from sbdash.solver.sb.oscillators import Oscillators, bifurcate, new_oscillators
from sbdash.solver.sb.repair import repair
from sbdash.solver.sb.spins import SPINS, Spins, choose_moves, couple, new_spins
from sbdash.solver.vectors import copy, uniform

FRAMES = 80
_FILMED_ROUNDS = 96
_MOST_ROUNDS = 2000


class Schedule(NamedTuple):
    engine: int
    steps: int
    first_level: float  # the weight of the first round's moves
    last_level: float  # at which every move is one unit
    patience: int  # rounds of the smallest moves that may gain nothing
    swaps: int  # attempts in a row to replace a name that may gain nothing
    tune: np.ndarray


class Film(NamedTuple):
    """The rounds that were kept, in order. It has no frames unless the agent is being traced."""

    kept: np.ndarray  # one number
    spins: np.ndarray
    position: np.ndarray
    change: np.ndarray
    utility: np.ndarray
    frames: np.ndarray  # round by frame by spin


class Agent(NamedTuple):
    held: Portfolio
    trial: Portfolio
    round_best: Portfolio
    before_swap: Portfolio
    spins: Spins
    oscillators: Oscillators
    prices: np.ndarray  # λ, carried from round to round
    saved_prices: np.ndarray
    barred: np.ndarray
    tried: np.ndarray
    stream: np.ndarray
    film: Film
    stats: np.ndarray


def new_agent(form: Form, *, traced: bool = False) -> Agent:
    spins = new_spins(form)
    rounds, width = _FILMED_ROUNDS if traced else 1, len(spins.position)
    film = Film(
        np.zeros(1, np.int64),
        np.zeros(rounds, np.int64),
        np.empty((rounds, width), np.int64),
        np.empty((rounds, width)),
        np.empty(rounds),
        np.empty((rounds, FRAMES if traced else 0, width), np.float32),
    )
    return Agent(
        new_portfolio(form),
        new_portfolio(form),
        new_portfolio(form),
        new_portfolio(form),
        spins,
        new_oscillators(spins),
        *np.zeros((2, len(form.row_low))),
        np.zeros(len(form.unit), np.bool_),
        np.zeros(len(form.unit)),
        np.zeros(1, np.uint64),
        film,
        np.zeros(4),
    )


@kernel
def run_agent(form: Form, agent: Agent, schedule: Schedule, start: Portfolio) -> float:
    """Climb down the ladder from `start` into `agent.held`. Returns the violation that is left."""
    assign(agent.held, start)
    for row in range(len(agent.prices)):
        agent.prices[row] = 0.0
    for i in range(len(agent.tried)):
        agent.tried[i] = 0.0
    agent.film.kept[0] = agent.film.spins[0] = 0
    _descend(form, agent, schedule, schedule.first_level, schedule.patience, np.bool_(True))

    # Small steps cannot carry a position across a limit on names, or a smallest holding. So drop
    # a name, let the ladder fill the hole without it, and keep the result if it is better.
    failures = 0
    while failures < schedule.swaps and violation(form, agent.held) == 0:
        dropped = _name_to_drop(form, agent, schedule.tune)
        if dropped < 0:
            break
        assign(agent.before_swap, agent.held)
        copy(agent.saved_prices, agent.prices, len(agent.prices))
        kept, weight = agent.film.kept[0], agent.held.units[dropped] * form.unit[dropped]
        move(form, agent.held, dropped, -agent.held.units[dropped])
        agent.barred[dropped] = True
        level = min(
            max(weight * (0.5 + uniform(agent.stream)), schedule.last_level),
            2 * schedule.first_level,
        )
        _descend(form, agent, schedule, level, np.int64(1), np.bool_(False))
        agent.barred[dropped] = False
        if _is_better(form, agent.held, agent.before_swap):
            failures = 0
            for i in range(len(agent.tried)):
                agent.tried[i] *= 0.5
            _descend(form, agent, schedule, schedule.last_level, np.int64(2), np.bool_(False))
        else:
            failures += 1
            assign(agent.held, agent.before_swap)
            copy(agent.prices, agent.saved_prices, len(agent.prices))
            agent.film.kept[0] = kept
    return violation(form, agent.held)


@routine
def _descend(
    form: Form, agent: Agent, schedule: Schedule, level: float, patience: int, fresh: bool
) -> None:
    failures = 0
    for count in range(_MOST_ROUNDS):
        size = level
        if failures > 0 and schedule.tune[13] > 0:
            size = level * 2.0 ** (schedule.tune[13] * uniform(agent.stream) ** 2)
        if _play_round(form, agent, schedule, size, fresh and count == 0, failures):
            failures = 0
            if level > schedule.last_level and not fresh and schedule.tune[14] > 0:
                level = max(level / schedule.tune[14], schedule.last_level)
        elif level > schedule.last_level:
            level = max(level / 2, schedule.last_level)
        else:
            failures += 1
            if failures >= patience:
                return


@routine
def _play_round(
    form: Form, agent: Agent, schedule: Schedule, level: float, first: bool, failures: int
) -> bool:
    """Run the oscillators on one set of moves, and keep their answer if it is better."""
    spins, state, film, tune = agent.spins, agent.oscillators, agent.film, schedule.tune
    fewest = len(spins.position) if first else int(tune[0])
    choose_moves(form, agent.held, spins, agent.prices, agent.barred, level, fewest, tune)
    count = spins.counts[SPINS]
    if count == 0:
        return False
    dt = couple(form, agent.held, spins, agent.prices, tune)
    slot = min(film.kept[0], len(film.spins) - 1)
    agent.stats[0] += 1
    agent.stats[1] += count
    assign(agent.round_best, agent.held)
    improved = False
    for shot in range(int(tune[12]) if failures else 1):
        noise = tune[10] * uniform(agent.stream) if failures else tune[11] * uniform(agent.stream)
        found = bifurcate(
            spins,
            state,
            agent.prices,
            agent.stream,
            schedule.engine,
            schedule.steps,
            dt,
            noise,
            first,
            film.frames[slot],
            tune,
        )
        for attempt in range(1 + found):
            signs = state.best_up if attempt else state.up
            assign(agent.trial, agent.held)
            _apply(form, agent.trial, spins, signs)
            if violation(form, agent.trial) > 0:
                agent.stats[2] += 1
                feasible = violation(form, agent.round_best) == 0
                floor = agent.round_best.utility[0] if feasible and tune[15] > 0 else -np.inf
                repair(form, agent.trial, agent.prices, agent.barred, level, floor)
            if _is_better(form, agent.trial, agent.round_best):
                assign(agent.round_best, agent.trial)
                improved = True
        if improved:
            break
    if improved or first:  # the first round is shown even if its answer is "nothing"
        assign(agent.held, agent.round_best)
        film.kept[0] = slot + 1
        film.spins[slot], film.utility[slot] = count, agent.held.utility[0]
        copy(film.position[slot], spins.position, count)
        copy(film.change[slot], spins.change, count)
    return improved


@routine
def _apply(form: Form, portfolio: Portfolio, spins: Spins, signs: np.ndarray) -> None:
    for k in range(spins.counts[SPINS]):
        if signs[k] > 0:
            # A position's up and down spins may both be set, so the second is checked anew.
            i = spins.position[k]
            change = allowed_change(form, portfolio.units, i, spins.change[k])
            if change != 0:
                move(form, portfolio, i, change)


@routine
def _is_better(form: Form, new: Portfolio, old: Portfolio) -> bool:
    new_violation, old_violation = violation(form, new), violation(form, old)
    if new_violation > 0 or old_violation > 0:
        return new_violation < old_violation * (1 - 1e-9)
    return new.utility[0] > old.utility[0] + 1e-13 * abs(old.utility[0])


@routine
def _name_to_drop(form: Form, agent: Agent, tune: np.ndarray) -> int:
    """A holding that small steps cannot replace, preferring small ones and those not yet tried."""
    chosen, lowest, held = -1, np.inf, agent.held
    for i in range(len(held.units)):
        if held.units[i] == 0 or form.forced[i]:
            continue
        row = form.names_row[i // form.assets]
        at_limit = row >= 0 and not form.row_low[row] < held.activity[row] < form.row_high[row]
        if at_limit or form.least[i] > 1:
            loss = form.diagonal[i] * held.units[i] ** 2 + 1e-300
            rank = tune[16] * agent.tried[i] + np.log(loss) + tune[17] * uniform(agent.stream)
            if rank < lowest:
                chosen, lowest = i, rank
    if chosen >= 0:
        agent.tried[chosen] += 1
    return chosen
