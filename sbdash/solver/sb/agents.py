"""Run independent agents on all cores, and keep the best.

An agent's random stream depends on the seed and its own number alone. So the answer is the same on
any number of cores, and more agents never do worse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sbdash.solver.miqp.portfolio import Portfolio, broken_rows, new_portfolio, no_trade
from sbdash.solver.miqp.structure import MIQP
from sbdash.solver.options import Options
from sbdash.solver.results import Round
from sbdash.solver.sb.few_names import choose_names, suits_name_search
from sbdash.solver.sb.ladder import Agent, Schedule, new_agent
from sbdash.solver.sb.name_search import Plan
from sbdash.solver.sb.recording import Trace
from sbdash.solver.sb.restarts import run_agent
from sbdash.solver.sb.schedules import first_schedule, thorough_schedule
from sbdash.solver.sb.spins import MOST_SPINS
from sbdash.solver.sb.trajectories import name_rounds, rounds_of
from sbdash.solver.threads import CORES, run_tasks
from sbdash.solver.vectors import new_stream

_BRIEF = 100_000  # positions × steps, up to which an agent ends well before Cancel is overdue
_TINY = 30_000  # agents × positions × steps. Without limits, a thread would then gain nothing.
_DISAGREEMENT = 2e-3  # among the first agents, relatively, that calls for more
_MORE_AGENTS = 4
_WIDE_GAP = 0.2  # at the root. Below it they get less work, as the proof can close a narrow gap.
_NAME_SEARCHES, _HURRIED_NAME_SEARCHES = 2, 1  # of the usual length, shared among the agents


class Answer(NamedTuple):
    """Where one agent ended."""

    violation: float
    utility: float
    agent: int
    work: float
    units: np.ndarray
    duals: np.ndarray  # the rows' multipliers, as the oscillators left them
    fork_steps: int = 0
    after_fork: float = 0.0  # the utility
    chose_names: bool = False  # whether far more names were wanted than fit
    name_trace: Trace | None = None  # if the search for them beat the ladder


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
    agents = _Agents(miqp, options, start, checkpoint)
    agents.run_first()
    may_add = options.agents is None and options.thorough and not miqp.has_close_bound
    if may_add and _disagree(agents.answers, agents.origin):
        best = min(agents.answers, key=_rank)
        agents.run_further(1.0 if best.violation > 0 else min(root_gap(best) / _WIDE_GAP, 1.0) ** 2)
    best = min(agents.answers, key=_rank)
    rounds = agents.rounds_to(best) if options.trace else []
    # Never worse than the start, or than standing still, which is another thing if trading is free.
    for fallback in (agents.origin, new_portfolio(miqp, no_trade(miqp))):
        if fallback.utility[0] > best.utility and not broken_rows(miqp, fallback).any():
            best = best._replace(utility=float(fallback.utility[0]), units=fallback.units)
    return best, rounds


class _Agents:
    """The agents of one solve, which all start from the same units."""

    def __init__(
        self,
        miqp: MIQP,
        options: Options,
        start: np.ndarray,
        checkpoint: Callable[[float | None], None],
    ) -> None:
        self.origin = new_portfolio(miqp, start)
        self.answers: list[Answer] = []
        self._miqp, self._options, self._checkpoint = miqp, options, checkpoint
        self._usual, self._usual_count = first_schedule(miqp, options, self.origin)
        self._later = self._usual._replace(heated=True)
        self._start_fits = not broken_rows(miqp, self.origin).any()
        # Beyond that size the fork is most of an agent's time.
        self._forks = options.thorough or len(start) <= MOST_SPINS
        self._threads = CORES if options.parallel else 1
        self._is_brief = len(start) * self._usual.steps <= _BRIEF
        self._may_choose_names = suits_name_search(miqp)
        searches = _NAME_SEARCHES if options.thorough else _HURRIED_NAME_SEARCHES
        self._name_plan = Plan.of(options, searches / self._usual_count)

    def run_first(self) -> None:
        numbers, origin = range(self._options.agents or self._usual_count), self.origin
        work = len(numbers) * len(origin.units) * self._usual.steps
        threads = 1 if not len(origin.activity) and work <= _TINY else self._threads
        run_tasks(self._new_worker, numbers, self._report, threads=threads, brief=self._is_brief)

    def run_further(self, share: float) -> None:
        """With this share of their full work, unless that is less than the first ones did."""
        self._later = thorough_schedule(self._miqp, self._usual, share)
        if self._later.most_work > max(answer.work for answer in self.answers):
            numbers = range(self._usual_count, self._usual_count + _MORE_AGENTS)
            run_tasks(self._new_worker, numbers, self._report, threads=self._threads)

    def rounds_to(self, best: Answer) -> list[Round]:
        """Of the agents that reached this answer, record the one whose fork left least to do."""
        reached = [each for each in self.answers if np.array_equal(each.units, best.units)]
        drawn = max(reached, key=lambda each: (each.after_fork, -each.agent))
        miqp, start, schedule = self._miqp, self.origin.units, self._schedule_of(drawn.agent)

        def new_recorder(stop: np.ndarray) -> Callable[[int], list[Round]]:
            def record(number: int) -> list[Round]:
                agent = new_agent(miqp, stop, recording=True)
                (self._climb if drawn.chose_names else self._run)(agent, number)
                return rounds_of(miqp, agent, schedule, start, drawn.fork_steps)

            return record

        again = range(drawn.agent, drawn.agent + 1)
        is_brief = self._is_brief and drawn.agent < self._usual_count
        (rounds,) = run_tasks(new_recorder, again, self._report, threads=1, brief=is_brief)
        if drawn.name_trace is not None:
            rounds += name_rounds(drawn.name_trace, self._name_plan, start, drawn.utility)
        return rounds

    def _schedule_of(self, number: int) -> Schedule:
        if number >= self._usual_count:
            return self._later
        # Calm forks all settle on the same names, which need not be the best at other sizes.
        return self._usual._replace(heated=bool(number % 2 and (self._miqp.count_row >= 0).any()))

    def _new_worker(self, stop: np.ndarray) -> Callable[[int], None]:
        agent = new_agent(self._miqp, stop)
        return lambda number: self.answers.append(self._run(agent, number))

    def _report(self) -> None:
        self._checkpoint(max((a.utility for a in self.answers if a.violation == 0), default=None))

    def _climb(self, agent: Agent, number: int) -> Answer:
        """The fork and the ladder, with its swaps unless a name search may take their place."""
        miqp, origin, schedule = self._miqp, self.origin, self._schedule_of(number)
        agent.stream[:] = new_stream(self._options.seed, number)
        if self._may_choose_names:
            schedule = schedule._replace(swaps=0)
        violation, steps, forked = run_agent(miqp, agent, schedule, origin, self._forks)
        if violation > 0 and self._start_fits and self._forks:  # no repair could follow the fork
            violation, steps, forked = run_agent(miqp, agent, schedule, origin, False)
        utility, units, duals = float(agent.held.utility[0]), agent.held.units, agent.duals
        return Answer(
            violation, utility, number, agent.work[0], units.copy(), duals.copy(), steps, forked
        )

    def _run(self, agent: Agent, number: int) -> Answer:
        first, schedule = self._climb(agent, number), self._schedule_of(number)
        if not self._may_choose_names or first.violation > 0:
            return first
        if (named := choose_names(self._miqp, agent, schedule, self._name_plan)) is None:
            run_agent(self._miqp, agent, schedule._replace(resumes=True), self.origin, False)
            return _moved_on(first, agent)
        second = _moved_on(first, agent)._replace(violation=named.violation, name_trace=named.trace)
        return min(first, second, key=_rank)._replace(chose_names=True)


def _moved_on(answer: Answer, agent: Agent) -> Answer:
    """The same agent's answer, from where it now stands."""
    utility, units = float(agent.held.utility[0]), agent.held.units.copy()
    return answer._replace(
        utility=utility, work=agent.work[0], units=units, duals=agent.duals.copy()
    )


def _rank(answer: Answer) -> tuple[float, float, int]:
    return answer.violation, -answer.utility, answer.agent


def _disagree(answers: list[Answer], origin: Portfolio) -> bool:
    """Agents that end far apart have met a rugged problem.

    So have agents that all hold nothing despite a positive gradient: only hedged moves gain there.
    More agents add little to a search for names.
    """
    if any(answer.chose_names for answer in answers):
        return False
    ranked = sorted(answers, key=_rank)
    best, typical = ranked[0], ranked[len(ranked) // 2]
    if typical.violation > 0 or best.utility - typical.utility > _DISAGREEMENT * abs(best.utility):
        return True
    return not best.units.any() and bool((origin.gradient > 0).any())
