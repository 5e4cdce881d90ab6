"""The three stages in order: SB, the polish, and the proof.

After SB the work goes in rounds, one for each unit of `effort`. No round depends on how many will
follow, so more effort is never worse.
"""

from collections.abc import Callable, Sequence
from math import ceil
from time import perf_counter
from typing import NamedTuple

import numpy as np

from sbdash import ceilings
from sbdash.errors import NotFoundError
from sbdash.model.problem import Problem
from sbdash.solver.exact.search import Search, Slices
from sbdash.solver.feasibility import feasible_units, require_positions_fit
from sbdash.solver.miqp.compile import MANY_ASSETS, compile_problems, exact_units
from sbdash.solver.miqp.domains import hull, nearest_values
from sbdash.solver.miqp.portfolio import broken_rows, new_portfolio, no_trade
from sbdash.solver.miqp.structure import COUNT, MIQP, TURNOVER
from sbdash.solver.options import Checkpoint, Options
from sbdash.solver.polish.polisher import MOST_SEARCHED_FIRST, PROVABLE_GAP, Polisher
from sbdash.solver.polish.rounding import Rounder
from sbdash.solver.results import Round, SolveProgress, Status
from sbdash.solver.sb.agents import Answer, run_ladders
from sbdash.solver.sb.paper import run_paper

# Budgets count multiplications, not time, so that a seed gives the same answer on any machine load.
_ROOT_WORK = 2e10
_PROOF_WORK = 1e10  # in a round, where the gap is narrow enough for a proof
_HURRIED_WORK = 1e9  # the same, for one solve among hundreds
_TRIAL_WORK, _FURTHER_WORK = 4e8, 1.6e9  # where it is not; and if that trial narrows it
_NARROWING_WORK = 1e8  # for the polish of a large account, and again for its proof


class Outcome(NamedTuple):
    """Units are by period and asset."""

    sb_units: np.ndarray
    polished_units: np.ndarray
    units: np.ndarray
    status: Status
    gap: float | None  # how much better a portfolio could be; 0 if proven
    nodes: int
    seconds: dict[str, float]
    rounds: list[Round]


class Budget:
    """Draws slices of work, and remembers by how much the last one overran."""

    def __init__(self, slices: Slices, checkpoint: Callable[[], None]) -> None:
        self._slices, self._checkpoint, self._left = slices, checkpoint, 0.0

    def spend(self, work: float) -> None:
        self._left += work
        while self._left > 0 and (done := next(self._slices, None)) is not None:
            self._left -= done
            self._checkpoint()

    def borrow(self, most: float, until: Callable[[], bool]) -> None:
        """Do work that cannot be left out, and take it from what is spent next."""
        while not until() and self._left > -most and (done := next(self._slices, None)) is not None:
            self._left -= done
            self._checkpoint()


class _Root:
    """One search, which SB may start in order to learn the gap, and which the polish takes over."""

    def __init__(self, miqp: MIQP) -> None:
        self._miqp = miqp
        self._search: Search | None = None

    def search_from(self, answer: Answer) -> Search:
        if self._search is None:
            duals = answer.duals * (self._miqp.repair_weight < COUNT)
            self._search = Search(self._miqp, answer.units, duals)
        else:
            self._search.consider(answer.units)
        return self._search

    def gap(self, answer: Answer) -> float:
        search = self.search_from(answer)
        next(search.relax(), None)
        return search.gap


def optimise(
    problems: Sequence[Problem],
    options: Options,
    checkpoint: Checkpoint,
    near: np.ndarray | None = None,
) -> Outcome:
    """SB starts from the allowed units nearest to `near`, if that is given."""
    began = perf_counter()
    miqp = compile_problems(problems)
    root = _Root(miqp)
    answer, rounds = _bifurcate(problems, miqp, options, checkpoint, root.gap, near)
    seconds = {"sb": perf_counter() - began, "polish": 0.0, "proof": 0.0}
    stages, status, gap, nodes = [answer.units] * 3, Status.PROOF_SKIPPED, None, 0
    if options.polish or options.prove:
        search, polished = _improve(root, answer, options, checkpoint, seconds)
        stages[1:], nodes = (polished, search.units if options.prove else polished), search.nodes
        if options.prove:
            gap = 0.0 if search.is_closed else search.bound - search.utility
            trouble = Status.NUMERICAL_TROUBLE if search.breakdowns else Status.OUT_OF_BUDGET
            status = Status.PROVEN if search.is_closed else trouble
    exact = {id(units): exact_units(miqp, units, problems[0].current) for units in stages}
    sb_units, polished, units = (exact[id(units)] for units in stages)
    return Outcome(sb_units, polished, units, status, gap, nodes, seconds, rounds)


def _improve(
    root: _Root, answer: Answer, options: Options, checkpoint: Checkpoint, seconds: dict[str, float]
) -> tuple[Search, np.ndarray]:
    """The search as the proof leaves it, and the polish's own answer."""
    began = perf_counter()
    search = root.search_from(answer)

    def reporter(stage: str) -> Callable[[], None]:
        def report() -> None:
            bound = max(search.bound, search.utility) if search.bound < np.inf else None
            checkpoint(SolveProgress(stage, search.utility, bound))

        return report

    # Where far more names are wanted than fit, the plain relaxation holds hundreds and rules none
    # out. Only the proof's, with its large diagonal, is then worth its time.
    if not (answer.chose_names and len(search.units) > MOST_SEARCHED_FIRST):
        Budget(search.relax(), reporter("polish")).spend(_ROOT_WORK)
    if search.miqp.has_close_bound and search.miqp.assets >= MANY_ASSETS:
        return search, _narrow(search, options, reporter, seconds, began)
    proof = Budget(search.prove(), reporter("proof"))
    polisher = Polisher(search, options, reporter("polish"), chose_names=answer.chose_names)
    for number in range(ceil(options.effort)):
        if options.polish and not search.is_closed:
            polisher.play_round(number, proof.spend)
        if options.prove and not search.is_closed:
            proving = perf_counter()
            share = min(options.effort - number, 1.0)
            if options.thorough:
                proof.borrow(_ROOT_WORK, until=lambda: search.is_relaxed)
            if polisher.is_provable:
                proof.spend(share * (_PROOF_WORK if options.thorough else _HURRIED_WORK))
            elif options.thorough:
                proof.spend(share * _TRIAL_WORK)
                if search.gap <= PROVABLE_GAP:
                    proof.spend(share * _FURTHER_WORK)
            seconds["proof"] += perf_counter() - proving
    seconds["polish"] = perf_counter() - began - seconds["proof"]
    return search, polisher.units


def _narrow(
    search: Search,
    options: Options,
    reporter: Callable[[str], Callable[[], None]],
    seconds: dict[str, float],
    began: float,
) -> np.ndarray:
    """The polish and the proof of a large account, which share one search. Returns the first's."""
    slices, polished = search.narrow(), search.units
    polish, proof = Budget(slices, reporter("polish")), Budget(slices, reporter("proof"))
    rounder = Rounder(search, options, reporter("polish"))
    for number in range(ceil(options.effort)):
        work = (
            min(options.effort - number, 1.0) * _NARROWING_WORK * (1 if options.thorough else 0.5)
        )
        if options.polish:
            before = search.units
            rounder.play_round(number)
            polish.spend(0.0 if rounder.replaces_trees else work)
            polished = polished if search.units is before else search.units
        if options.prove:
            proving = perf_counter()
            proof.spend(work)
            seconds["proof"] += perf_counter() - proving
    seconds["polish"] = perf_counter() - began - seconds["proof"]
    return polished


def _bifurcate(
    problems: Sequence[Problem],
    miqp: MIQP,
    options: Options,
    checkpoint: Checkpoint,
    root_gap: Callable[[Answer], float],
    near: np.ndarray | None,
) -> tuple[Answer, list[Round]]:
    def report(utility: float | None = None) -> None:
        checkpoint(SolveProgress("sb", utility))

    require_positions_fit(problems, miqp, report)
    if options.engine == "adiabatic" and _is_the_papers_problem(problems, miqp):
        ceilings.ADIABATIC_ASSETS.check(miqp.assets, field="engine")
        units, rounds = run_paper(problems[0], options, report)
        return Answer(0.0, problems[0].utility(units), 0, 0.0, units, np.empty(0)), rounds

    start = _start(miqp) if near is None else nearest_values(miqp.domains, near.ravel())
    answer, rounds = run_ladders(miqp, options, start, report, root_gap)
    if answer.violation > 0:
        start = feasible_units(problems, miqp, answer.units, report)
        answer, rounds = run_ladders(miqp, options, start, report, root_gap)
    # The agents' running sums drift by rounding, so the limits are checked afresh.
    if answer.violation > 0 or (
        len(miqp.rows.low) and broken_rows(miqp, new_portfolio(miqp, answer.units)).any()
    ):
        raise NotFoundError(
            "The only portfolios found meet the limits to within rounding. Widen the narrowest "
            "limit a little, such as the range to invest."
        )
    return answer, rounds


def _start(miqp: MIQP) -> np.ndarray:
    """No trade; or no holdings, if trading is free."""
    is_free = not miqp.costs[:, TURNOVER:].any() and not (miqp.rows.feature >= TURNOVER).any()
    has_fractions = (miqp.domains != np.floor(miqp.domains)).any()
    if has_fractions or not is_free:
        return no_trade(miqp)
    return nearest_values(miqp.domains, np.zeros(len(miqp.unit)))


def _is_the_papers_problem(problems: Sequence[Problem], miqp: MIQP) -> bool:
    """One period with no limits and no costs, where every pattern of bits is a portfolio."""
    lowest, highest = hull(miqp.domains)
    return bool(
        len(problems) == 1
        and len(miqp.rows.low) == 0
        and not miqp.has_costs
        and miqp.constant == 0
        and miqp.domains.shape[1] == 1
        and (lowest == 0).all()
        and (highest == 2 ** problems[0].bits - 1).all()
    )
