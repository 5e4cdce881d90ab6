"""Run independent agents on all cores, and keep the best.

An agent's random stream depends on the seed and its own number alone. So the answer is the same on
any number of cores, and more agents never do worse.
"""

import hashlib
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.options import Options
from sbdash.solver.portfolio import Portfolio, new_portfolio
from sbdash.solver.results import Round
from sbdash.solver.sb.ladder import FRAMES, Agent, Schedule, new_agent, run_agent
from sbdash.solver.sb.oscillators import ADIABATIC, BALLISTIC, COIN_FLIPS, DISCRETE

_ENGINES = {"ballistic": BALLISTIC, "discrete": DISCRETE, "adiabatic": ADIABATIC}
_SMALL = 32  # positions. Agents cost so little here that there may as well be more.
_BRIEF = 1_000  # positions. Without limits, two agents then end before a thread could wake.
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Answer(NamedTuple):
    violation: float
    utility: float
    agent: int
    units: np.ndarray
    prices: np.ndarray  # the rows' multipliers, as the oscillators left them


def run_ladders(
    form: Form, options: Options, start: np.ndarray, checkpoint: Callable[[], None]
) -> tuple[Answer, list[Round]]:
    """The best answer among the agents, and the rounds that led to it if they are asked for."""
    schedule, usual_agents = _schedule(form, options)
    agents = options.agents or usual_agents
    origin = new_portfolio(form, start)
    numbers = iter(range(agents))

    def work(before_each: Callable[[], None]) -> list[Answer]:
        agent = new_agent(form)
        answers = []
        for number in numbers:
            before_each()
            answers.append(_run(form, agent, schedule, origin, options.seed, number))
            answers = [min(answers, key=_rank)]
        return answers

    brief = agents <= 2 and not len(form.row_low) and len(form.unit) <= _BRIEF
    helpers = min(agents, _CORES) - 1 if options.parallel and not brief else 0
    futures = [_pool().submit(work, lambda: None) for _ in range(helpers)]
    try:
        answers = work(checkpoint)
    finally:
        _exhaust(numbers)
    # A helper that is still queued behind another solve has nothing left to do.
    answers += [answer for f in futures if not f.cancel() for answer in f.result()]
    best = min(answers, key=_rank)
    if not options.trace:
        return best, []
    agent = new_agent(form, traced=True)
    _run(form, agent, schedule, origin, options.seed, best.agent)
    return best, _rounds(form, agent, schedule)


def _schedule(form: Form, options: Options) -> tuple[Schedule, int]:
    """The ladder's settings, and the number of agents that this kind of problem needs."""
    if not len(form.row_low):
        agents, steps, patience, runs = 2, 100, 3, 4
    elif (form.entry_weight == 1).all():
        agents, steps, patience, runs = 4, 150, 3, 4
    else:  # unlike units make each row a knapsack, which rewards many short runs
        agents, steps, patience, runs = 8, 60, 8, 2
    has_floors = (form.row_low > 0).sum() > 2 * len(form.names_row)  # they tie up names
    if (form.names_row >= 0).any() and not has_floors:
        agents //= 2  # each agent already tries several sets of names
    if len(form.unit) <= _SMALL:
        agents = max(agents, 8)
    last_level = float(form.unit.min())
    schedule = Schedule(
        engine=COIN_FLIPS if options.coin_flips else _ENGINES[options.engine],
        steps=int(options.steps or steps * (3 if options.engine == "adiabatic" else 1)),
        first_level=max(float((form.unit * form.most).max()) / 2, last_level),
        last_level=last_level,
        patience=patience,
        runs=runs,
        swaps=12 if has_floors else 6,
    )
    return schedule, agents


def _run(
    form: Form, agent: Agent, schedule: Schedule, origin: Portfolio, seed: int, number: int
) -> Answer:
    digest = hashlib.blake2b(f"{seed} {number}".encode(), digest_size=8).digest()
    agent.stream[0] = int.from_bytes(digest, "little")
    violation = run_agent(form, agent, schedule, origin)
    held = agent.held
    return Answer(violation, float(held.utility[0]), number, held.units.copy(), agent.prices.copy())


def _rank(answer: Answer) -> tuple[float, float, int]:
    return answer.violation, -answer.utility, answer.agent


def _exhaust(numbers: Iterator[int]) -> None:
    for _ in numbers:
        pass


def _rounds(form: Form, agent: Agent, schedule: Schedule) -> list[Round]:
    film = agent.film
    steps = np.ceil(np.linspace(0, schedule.steps - 1, FRAMES))
    pump = steps / schedule.steps * (2 if schedule.engine == ADIABATIC else 1)
    rounds = []
    for slot in range(film.kept[0]):
        count, length = film.spins[slot], film.length[slot]
        periods, assets = np.divmod(film.position[slot, :count], form.assets)
        rounds.append(
            Round(
                assets=assets,
                periods=periods,
                moves=film.change[slot, :count].astype(int),
                bits=None,
                steps=steps[:length],
                pump=pump[:length],
                positions=film.frames[slot, :length, :count].copy(),
                utility=float(film.utility[slot]),
            )
        )
    return rounds


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(_CORES - 1, 1), thread_name_prefix="sbdash-agent")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child inherits no threads
