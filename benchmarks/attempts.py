"""Timing one solver on one case, and judging its answer apart from what it claims."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import sbdash
from benchmarks.draws import Case
from sbdash.errors import NotFoundError
from sbdash.model.problem import with_terms
from sbdash.solver.api import plan_with_report, solve_with_report
from sbdash.solver.options import Options

ALONE = {"polish": False, "prove": False}
_SAME = 1e-9
_WORTH_REPEATING_SECONDS = 0.1


@dataclass(frozen=True)
class Answer:
    units: np.ndarray | None  # None where nothing feasible was found
    proven: bool = False
    # The seconds and the utility of each answer on the way, where the solver goes on after it.
    history: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class Attempt:
    answer: Answer
    utility: float  # −∞ unless the answer meets every limit
    seconds: float

    @property
    def seconds_to_best(self) -> float:
        history = self.answer.history
        best = max((utility for _, utility in history), default=0.0)
        times = [at for at, utility in history if best - utility <= _SAME * abs(best)]
        return min(times, default=self.seconds)


def problems_of(case: Case) -> list[sbdash.Problem]:
    """A period's `terms` are those that `Problem` has no argument for."""
    plain = [sbdash.Problem(**{k: v for k, v in each.items() if k != "terms"}) for each in case]
    return [
        with_terms(problem, *each["terms"]) if "terms" in each else problem
        for problem, each in zip(plain, case, strict=True)
    ]


def ours(case: Case, **options: Any) -> Answer:
    """Includes building and checking the `Problem`."""
    problems = problems_of(case)
    try:
        if len(problems) == 1:
            solution = solve_with_report(problems[0], Options(**options)).solution
        else:
            solution = plan_with_report(problems, Options(**options)).solution
    except NotFoundError:
        return Answer(None)
    return Answer(solution.units.to_numpy(), solution.proven)


def attempt(solver: Callable[[], Answer], problems: Sequence[sbdash.Problem]) -> Attempt:
    """A quick solver runs three times, and the run with the median time counts."""
    runs = []
    while not runs or (len(runs) < 3 and runs[0][0] < _WORTH_REPEATING_SECONDS):
        start = perf_counter()
        answer = solver()
        runs.append((perf_counter() - start, answer))
    seconds, answer = sorted(runs, key=lambda run: run[0])[len(runs) // 2]
    return Attempt(answer, _utility(problems, answer.units), seconds)


def _utility(problems: Sequence[sbdash.Problem], units: np.ndarray | None) -> float:
    if units is None:
        return -np.inf
    total, before = 0.0, problems[0].current
    for problem, held in zip(problems, np.round(units).reshape(len(problems), -1), strict=True):
        if problem.violations(held, before):
            return -np.inf
        total += problem.utility(held, before)
        before = held
    return total


@dataclass(frozen=True)
class Record:
    """One solver's attempts at a family, beside the best utility known for each case."""

    attempts: Sequence[Attempt]
    best: Sequence[float]

    @property
    def gaps(self) -> list[float]:
        pairs = zip(self.attempts, self.best, strict=True)
        return [(best - each.utility) / (abs(best) or 1.0) for each, best in pairs]

    @property
    def hits(self) -> int:
        return sum(gap <= _SAME for gap in self.gaps)

    @property
    def proofs(self) -> int:
        return sum(each.answer.proven for each in self.attempts)

    @property
    def seconds(self) -> float:
        return median(each.seconds for each in self.attempts)

    @property
    def seconds_to_best(self) -> float:
        return median(each.seconds_to_best for each in self.attempts)

    @property
    def quality(self) -> str:
        worst = max(self.gaps)
        score = f"{self.hits}/{len(self.attempts)}"
        if worst <= _SAME:
            return score
        if unsolved := self.gaps.count(np.inf):
            return f"{score} ({unsolved} unsolved)"
        return f"{score} ({worst:.0e})"


def records(attempts: dict[str, list[Attempt]]) -> dict[str, Record]:
    best = [max(each.utility for each in case) for case in zip(*attempts.values(), strict=True)]
    return {solver: Record(tries, best) for solver, tries in attempts.items()}
