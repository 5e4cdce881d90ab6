"""Run independent agents on all cores, and keep the best.

An agent's random stream depends on the seed and its own number alone. So the answer is the same on
any number of cores, and more agents never do worse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sbdash.solver.exact.remainders import stepped_row
from sbdash.solver.miqp.compile import MANY_ASSETS
from sbdash.solver.miqp.domains import has_few_units, hull
from sbdash.solver.miqp.portfolio import Portfolio, broken_rows, new_portfolio, no_trade
from sbdash.solver.miqp.structure import BUDGET, MIQP, NAMES
from sbdash.solver.options import Options
from sbdash.solver.results import Round
from sbdash.solver.sb.few_names import choose_names, suits_name_search
from sbdash.solver.sb.ladder import Agent, Schedule, new_agent
from sbdash.solver.sb.name_search import Plan
from sbdash.solver.sb.oscillators import ADIABATIC, engine_of
from sbdash.solver.sb.recording import Trace
from sbdash.solver.sb.restarts import run_agent
from sbdash.solver.sb.spins import MOST_SPINS
from sbdash.solver.sb.trajectories import name_rounds, rounds_of
from sbdash.solver.threads import CORES, run_tasks
from sbdash.solver.vectors import new_stream

_SMALL = 32  # positions. Agents cost so little here that there may as well be more.
_POSITIONS_FOR_A_PAIR = 800  # each agent pays for a fork, so large problems start with fewer
_BRIEF = 100_000  # positions × steps, up to which an agent ends well before Cancel is overdue
_TINY = 30_000  # agents × positions × steps. Without limits, a thread would then gain nothing.
_DISAGREEMENT = 2e-3  # among the first agents, relatively, that calls for more
_AGENT_WORK = 5e5  # multiplications, for each position and 40 more
# Those further agents work this many times as long where the root gap is wide. A narrow one is the
# proof's to close.
_MORE_AGENTS, _THOROUGH_WORK, _WIDE_GAP = 4, 3, 0.2
_ACCOUNT_SHARE = 0.1  # of that work, for an account whose bound is close
_SHORT_RUN, _LONG_RUN, _MOST_FOR_LONG_RUNS = 50, 800, 2_000  # steps; and positions
_SWEPT_FROM = 256  # positions, above which a plan's periods compete for too few spins


class Answer(NamedTuple):
    violation: float
    utility: float
    agent: int
    work: float
    units: np.ndarray
    duals: np.ndarray  # the rows' multipliers, as the oscillators left them
    chose_names: bool = False  # whether far more names were wanted than fit


def run_ladders(
    miqp: MIQP,
    options: Options,
    start: np.ndarray,
    checkpoint: Callable[[float | None], None],
    root_gap: Callable[[Answer], float],
) -> tuple[Answer, list[Round]]:
    """The best answer among the agents, and the rounds that led to it if they are asked for.

    The checkpoint hears the best utility so far. `root_gap` is relative, and sets how many more
    agents follow where the first disagree.
    """
    origin, size = new_portfolio(miqp, start), len(start)
    usual, usual_agents = _schedule(miqp, options, origin)
    later = usual._replace(heated=True)
    answers: list[Answer] = []
    after_fork: dict[int, float] = {}  # each agent's utility
    start_fits = not broken_rows(miqp, origin).any()
    forks = options.thorough or size <= MOST_SPINS  # beyond which it is most of an agent's time
    may_choose_names = suits_name_search(miqp)
    name_plan = Plan.of(options, (2 if options.thorough else 1.5) / usual_agents)
    name_traces: dict[int, Trace | None] = {}  # by agent that chose names; None if it kept its own

    def schedule_of(number: int) -> Schedule:
        if number >= usual_agents:
            return later
        # Calm forks all settle on the same names, which need not be the best at other sizes.
        return usual._replace(heated=bool(number % 2 and (miqp.count_row >= 0).any()))

    def run(agent: Agent, number: int) -> tuple[Answer, int]:
        """Returns the fork's steps too."""
        agent.stream[:] = new_stream(options.seed, number)
        schedule = schedule_of(number)
        ladder = schedule._replace(swaps=0) if may_choose_names else schedule
        violation, steps, forked = run_agent(miqp, agent, ladder, origin, forks)
        if violation > 0 and start_fits and forks:  # the fork led where no repair could follow
            violation, steps, forked = run_agent(miqp, agent, ladder, origin, False)
        after_fork[number], answer = forked, _answer(agent, number, violation)
        if not may_choose_names or violation > 0 or number in name_traces:  # or is being drawn
            return answer, steps
        if (named := choose_names(miqp, agent, schedule, name_plan)) is None:
            run_agent(miqp, agent, schedule._replace(resumes=True), origin, False)
            return _answer(agent, number, violation), steps
        renamed = _answer(agent, number, named.violation)
        is_better = _rank(renamed) < _rank(answer)
        name_traces[number] = named.trace if is_better else None
        return (renamed if is_better else answer)._replace(chose_names=True), steps

    def new_worker(stop: np.ndarray) -> Callable[[int], None]:
        agent = new_agent(miqp, stop)
        return lambda number: answers.append(run(agent, number)[0])

    def report() -> None:
        checkpoint(max((a.utility for a in answers if a.violation == 0), default=None))

    first_wave = range(options.agents or usual_agents)
    brief, threads = size * usual.steps <= _BRIEF, CORES if options.parallel else 1
    is_tiny = not len(origin.activity) and len(first_wave) * size * usual.steps <= _TINY
    run_tasks(new_worker, first_wave, report, threads=1 if is_tiny else threads, brief=brief)
    may_add = options.agents is None and options.thorough and not miqp.has_close_bound
    if may_add and not name_traces and _disagree(answers, origin):
        best = min(answers, key=_rank)
        share = 1.0 if best.violation > 0 else min(root_gap(best) / _WIDE_GAP, 1.0) ** 2
        later = _thorough(miqp, usual, share)
        if later.most_work > max(answer.work for answer in answers):
            more = range(usual_agents, usual_agents + _MORE_AGENTS)
            run_tasks(new_worker, more, report, threads=threads)
    best = min(answers, key=_rank)

    rounds = []
    if options.trace:
        # Of the agents that reached this answer, the one whose fork left the least to do is drawn.
        reached = sorted(a.agent for a in answers if np.array_equal(a.units, best.units))
        drawn = max(reached, key=after_fork.__getitem__)
        played = schedule_of(drawn)

        def new_recorder(stop: np.ndarray) -> Callable[[int], list[Round]]:
            agent = new_agent(miqp, stop, recording=True)
            return lambda number: rounds_of(miqp, agent, played, start, run(agent, number)[1])

        again = range(drawn, drawn + 1)
        (rounds,) = run_tasks(
            new_recorder, again, report, threads=1, brief=brief and drawn < usual_agents
        )
        if (trace := name_traces.get(drawn)) is not None:
            rounds += name_rounds(trace, name_plan, start, best.utility)
    # Never worse than the start, or than standing still, which is another thing if trading is free.
    for fallback in (origin, new_portfolio(miqp, no_trade(miqp))):
        if fallback.utility[0] > best.utility and not broken_rows(miqp, fallback).any():
            best = best._replace(utility=float(fallback.utility[0]), units=fallback.units)
    return best, rounds


def _answer(agent: Agent, number: int, violation: float) -> Answer:
    utility, units = float(agent.held.utility[0]), agent.held.units.copy()
    return Answer(violation, utility, number, agent.work[0], units, agent.duals.copy())


def _rank(answer: Answer) -> tuple[float, float, int]:
    return answer.violation, -answer.utility, answer.agent


def _disagree(answers: list[Answer], origin: Portfolio) -> bool:
    """Agents that end far apart have met a rugged problem.

    So have agents that all stay put although returns beckon: only hedged moves gain there.
    """
    ranked = sorted(answers, key=_rank)
    best, typical = ranked[0], ranked[len(ranked) // 2]
    if typical.violation > 0 or best.utility - typical.utility > _DISAGREEMENT * abs(best.utility):
        return True
    return not best.units.any() and bool((origin.gradient > 0).any())


def _schedule(miqp: MIQP, options: Options, origin: Portfolio) -> tuple[Schedule, int]:
    """The settings of the first agents, and how many there are."""
    rows, size, periods = miqp.rows, len(miqp.unit), len(miqp.count_row)
    if not len(rows.low):
        agents, steps, patience, runs = 2, 100, 3, 4
    elif (rows.weight == 1).all():
        agents, steps, patience, runs = 4, 150, 3, 4
    else:  # unlike units make each row a knapsack, which rewards many short runs
        agents, steps, patience, runs = 8, 60, 8, 2
    has_floors = (rows.low > 0).sum() > 2 * periods  # they tie up names
    if (miqp.count_row >= 0).any() and not has_floors:
        agents //= 2  # each agent already tries several sets of names
    if size <= _SMALL:
        agents = max(agents, 8)
    agents = min(agents, 2 * max(_POSITIONS_FOR_A_PAIR // size, 1))
    lowest, highest = hull(miqp.domains)
    last_level = float(miqp.unit.min())
    first_level = max(float((miqp.unit * np.maximum(highest, -lowest)).max()) / 2, last_level)
    usual = Schedule(
        engine=engine_of(options),
        steps=int(options.steps or steps * (3 if options.engine == "adiabatic" else 1)),
        fork_level=min(first_level, _fork_level(miqp, origin)),
        first_level=first_level,
        last_level=last_level,
        patience=patience,
        runs=runs,
        swaps=12 if has_floors else 6,
        sweeps=int(periods > 1 and size > _SWEPT_FROM),
        restarts=1,
        most_work=_AGENT_WORK * (size + 40 * periods) * max((options.steps or 0) / 100, 1),
        heated=False,
    )
    if not options.thorough and stepped_row(miqp)[0] >= 0:
        # The best is a lucky sum of remainders, which the proof finds sooner than SB would.
        usual = usual._replace(patience=patience // 2, swaps=usual.swaps // 3)
    if miqp.has_close_bound:
        # Its last level has moves of any size, so a large account needs no other.
        is_large = size >= MANY_ASSETS
        usual = usual._replace(first_level=last_level if is_large else first_level)
        return usual._replace(most_work=_ACCOUNT_SHARE * usual.most_work), 1 if is_large else 2
    return usual, 2 if usual.sweeps else agents


def _thorough(miqp: MIQP, usual: Schedule, share: float) -> Schedule:
    """Names are found by many swaps with short runs; hedges by heated restarts with long ones."""
    is_plan = len(miqp.count_row) > 1
    seeks_hedges = has_few_units(miqp.domains) and (miqp.count_row < 0).all()
    steps = usual.steps if usual.engine == ADIABATIC else min(usual.steps, _SHORT_RUN)
    if seeks_hedges and len(miqp.unit) <= _MOST_FOR_LONG_RUNS:
        steps = max(usual.steps, _LONG_RUN)
    return usual._replace(
        steps=steps,
        swaps=4 * miqp.assets,
        sweeps=2 * int(is_plan or seeks_hedges),
        restarts=1 + round(share * min(20_000 / len(miqp.unit), 24)),
        most_work=share * _THOROUGH_WORK * usual.most_work * (3 if is_plan else 1),
        heated=True,
    )


def _fork_level(miqp: MIQP, origin: Portfolio) -> float:
    """A weight at which several positions are worth moving, and fit in the budget together."""
    level, gradient = np.inf, origin.gradient
    if (
        not broken_rows(miqp, origin).any()
        and (wanted := (gradient > 0) & (miqp.diagonal > 0)).any()
    ):
        alone = (gradient * miqp.unit)[wanted] / miqp.diagonal[wanted]
        level = float(np.sort(alone)[len(alone) * 3 // 4]) / 3
    for row in np.flatnonzero((miqp.repair_weight == BUDGET) & (miqp.row_period == 0))[:1]:
        if len(entries := np.flatnonzero(miqp.rows.row == row)):
            position = miqp.rows.start.searchsorted(entries[0], side="right") - 1
            budget = miqp.rows.high[row] * miqp.unit[position] / miqp.rows.weight[entries[0]]
            names = miqp.count_row[0, NAMES]
            shares = min(miqp.assets / 2, 10) if names < 0 else max(miqp.rows.high[names], 1)
            level = min(level, float(budget / shares)) if budget > 0 else level
    return level
