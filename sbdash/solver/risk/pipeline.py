"""The three stages for a problem with terms on risk: SB on stand-ins, annealing, and the proof."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from time import perf_counter
from typing import NamedTuple

import numpy as np

from sbdash.model.problem import Problem
from sbdash.solver.exact.search import Slices
from sbdash.solver.options import Checkpoint, Options
from sbdash.solver.pipeline import Budget, Outcome, optimise
from sbdash.solver.polish.polisher import PROVABLE_GAP
from sbdash.solver.results import SolveProgress, Status
from sbdash.solver.risk.polish import RiskPolisher
from sbdash.solver.risk.prices import Trial, search_prices, tightest
from sbdash.solver.risk.problem import (
    Point,
    RiskProblem,
    has_risk_terms,
)
from sbdash.solver.risk.reach import within_caps
from sbdash.solver.risk.search import PROVABLE_POSITIONS, RiskSearch
from sbdash.solver.risk.stand_ins import StandIns

# Budgets count multiplications. A solve among hundreds gets a tenth of each.
_ROOT_WORK, _PROOF_WORK, _HURRIED = 2e9, 4e9, 0.1
_TRIAL_WORK, _FURTHER_WORK = 2e8, 1e9
_FEW_POSITIONS = 16  # that are still open
_NARROW_GAP, _PROMISING_GAP = 2e-3, 2e-2
_SPREAD = 80  # positions in a period
_AGENTS = 2  # for each stand-in


class Solved(NamedTuple):
    outcome: Outcome
    stand_in: bool  # whether SB's rounds were played on one


def optimise_any(
    problems: Sequence[Problem],
    options: Options,
    checkpoint: Checkpoint,
    known: np.ndarray | None = None,
) -> Solved:
    """`optimise`, for problems that may have terms on risk. `known` units meet every limit."""
    if not has_risk_terms(problems):
        return Solved(optimise(problems, options, checkpoint), False)
    return _Stages(RiskProblem(problems), options, checkpoint).solve(known)


class _Stages:
    def __init__(self, problem: RiskProblem, options: Options, checkpoint: Checkpoint) -> None:
        self._problem, self._options, self._checkpoint = problem, options, checkpoint
        self._began, self._seconds = perf_counter(), {"sb": 0.0, "polish": 0.0, "proof": 0.0}
        self._pace = 1.0 if options.thorough else _HURRIED
        self._stand_ins = StandIns(problem)
        agents = options.agents or _AGENTS
        self._sb_alone = replace(options, polish=False, prove=False, trace=False, agents=agents)

    def solve(self, known: np.ndarray | None) -> Solved:
        problem, options = self._problem, self._options
        free = np.zeros(len(problem.caps))
        trials = [self._trial_at(free)]
        if not problem.penalties and trials[0].point.meets.all():
            outcome = optimise(problem.plain, options, self._unscored)
            found = [problem.judge(units) for units in outcome[:3]]
            if all(point.meets.all() for point in found):  # the caps do not bind
                return Solved(outcome, False)
            if not found[-1].meets.all():
                trials.append(Trial(free, problem.plain, None, found[-1]))
        trials += search_prices(problem, self._trial_at, trials[-1])
        drawn = max(trials, key=_rank)
        start = drawn.point
        if known is not None:
            start = max(start, problem.judge(known), key=lambda point: point.score)
        start = within_caps(problem, start, self._solve_in_full)
        tight = tightest(problem, trials, start)

        search, last = RiskSearch(problem, tight.prices, start), drawn
        self._budget(search, search.relax(), "sb").spend(self._pace * _ROOT_WORK)
        if search.pools and not search.is_closed:
            centred = self._stand_ins.around(search.relaxed, tight.prices, search.pools)
            last = self._trial(tight.prices, centred, search.relaxed)
            search.consider(last.point.units)
            drawn = max(drawn, last, key=_rank)
        rounds = []
        if options.trace:
            traced = replace(self._sb_alone, trace=True)
            rounds = optimise(drawn.problems, traced, self._unscored, drawn.near).rounds
        self._seconds["sb"] = perf_counter() - self._began

        stages = [search.best] * 3
        if (options.polish or options.prove) and not search.is_closed:
            polished = self._improve(search, tight, last.point)
            stages[1:] = polished, search.best if options.prove else polished
        status, gap = search.verdict() if options.prove else (Status.PROOF_SKIPPED, None)
        sb_units, polished_units, units = (problem.exact(point.units) for point in stages)
        outcome = Outcome(
            sb_units, polished_units, units, status, gap, search.nodes, self._seconds, rounds
        )
        is_stand_in = _count_terms(drawn.problems) > _count_terms(problem.plain)
        return Solved(outcome, is_stand_in)

    def _improve(self, search: RiskSearch, tight: Trial, centred: Point) -> Point:
        """Polish and prove, in a round for each unit of effort. Returns the polish's own answer."""
        began, options = perf_counter(), self._options
        polisher = RiskPolisher(
            search, options, lambda: self._checkpoint(search.progress("polish"))
        )
        if options.polish and search.is_open.sum() <= _FEW_POSITIONS:
            # Easy problems end here.
            self._budget(search, search.prove(), "polish").spend(self._pace * _TRIAL_WORK / 4)
        polished, proof = search.best, self._budget(search, search.prove(), "proof")
        for number in range(ceil(options.effort)):
            if options.polish and not search.is_closed:
                others = [] if number else [*self._polished_stand_in(search, tight), centred]
                polished = polisher.play_round([polished, *others], number)
                search.consider(polished.units)
            if options.prove and not search.is_closed:
                proving = perf_counter()
                _prove(search, proof, self._pace * min(options.effort - number, 1.0))
                self._seconds["proof"] += perf_counter() - proving
        self._seconds["polish"] = perf_counter() - began - self._seconds["proof"]
        return polished

    def _polished_stand_in(self, search: RiskSearch, tight: Trial) -> list[Point]:
        """Where the stand-in is exact, the MIQP's own polish is the stronger at choosing names."""
        is_exact, options = self._problem.only_caps_variances, self._options
        if not (is_exact and options.thorough and search.gap > _NARROW_GAP):
            return []
        in_depth = replace(options, prove=False, trace=False, effort=1.0)
        return [self._problem.judge(optimise(tight.problems, in_depth, self._unscored).units)]

    def _trial_at(self, prices: np.ndarray) -> Trial:
        return self._trial(prices, self._stand_ins.at(prices), self._stand_ins.parity)

    def _trial(self, prices: np.ndarray, stand_in: list[Problem], aim: np.ndarray | None) -> Trial:
        """The ladder is slow to build a hundred small positions, so it starts from such an aim."""
        near, problem = None, self._problem
        if (
            aim is not None
            and np.count_nonzero(aim) > _SPREAD * len(aim)
            and not problem.has_counts
        ):
            near = aim / problem.unit
        outcome = optimise(stand_in, self._sb_alone, self._unscored, near)
        return Trial(prices, stand_in, near, problem.judge(outcome.units))

    def _solve_in_full(self, problems: list[Problem], known: np.ndarray) -> Outcome:
        in_full = replace(self._options, polish=True, prove=True, trace=False)
        return optimise_any(problems, in_full, self._unscored, known).outcome

    def _unscored(self, progress: SolveProgress) -> None:
        """A stand-in's utility is not the problem's, and its stages are all part of one here."""
        self._checkpoint(SolveProgress("polish" if self._seconds["sb"] else "sb"))

    def _budget(self, search: RiskSearch, slices: Slices, stage: str) -> Budget:
        return Budget(slices, lambda: self._checkpoint(search.progress(stage)))


def _count_terms(problems: list[Problem]) -> int:
    return sum(len(problem.terms) for problem in problems)


def _rank(trial: Trial) -> tuple[float, int]:
    return trial.point.score, int(trial.point.meets.sum())


def _prove(search: RiskSearch, proof: Budget, share: float) -> None:
    """A short trial, and more for as long as a proof looks within reach."""
    problem = search.problem
    proof.spend(share * _TRIAL_WORK)
    if problem.only_caps_variances and search.gap <= _PROMISING_GAP:
        # The bound under a count needs a costly diagonal first.
        proof.spend(share * _FURTHER_WORK * (1 if problem.has_counts else 0.5))
    is_near = search.gap <= PROVABLE_GAP and not problem.parities
    if search.is_open.sum() <= (PROVABLE_POSITIONS if is_near else _FEW_POSITIONS):
        proof.spend(share * _PROOF_WORK)
