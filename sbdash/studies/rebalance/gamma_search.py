"""The goals that take a search over γ: the best Sharpe ratio, and a target for the volatility.

A solve at γ finds the portfolio highest above the line reward = γ/2 × variance, where the reward is
the expected excess return after costs. Its bound is a line that no portfolio lies above.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import ceil, inf, sqrt
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.model.constraints import Constraint, SelfFinancing
from sbdash.model.objective import Cost, Objective, RiskPenalty
from sbdash.model.problem import Problem, position_range
from sbdash.model.tax import Tax
from sbdash.model.terms import Coefficients, Feature, Term
from sbdash.settings.field_types import percent
from sbdash.solver.results import Report, Solution, Status
from sbdash.studies.rebalance.optimality import Optimality

_FIRST_GAMMA = 3.0
_LOWEST_GAMMA, _HIGHEST_GAMMA = 1e-9, 1e7
_MOST_SOLVES = 40  # along the hull, at the usual effort
_MOST_FLOORS = 12  # solves for a portfolio off the hull
_EXACT = 1e-7  # relatively: a few times the tolerance of each solve's own proof
_ROUGH = 1e-3  # where the solves are not proven, a finer search could prove nothing
_LEAST_GAIN = 1e-8  # in reward, above the tolerance on a limit


@dataclass(frozen=True, eq=False)
class Point:
    """A solved problem, as a point of variance and reward."""

    problem: Problem
    report: Report[pd.Series]

    @property
    def gamma(self) -> float:
        return self.problem.gamma

    @property
    def units(self) -> np.ndarray:
        return self.report.solution.units.to_numpy()

    @cached_property
    def variance(self) -> float:
        return max(self.problem.risk.variance(self.units * self.problem.unit), 0.0)

    @cached_property
    def reward(self) -> float:
        problem = self.problem
        step = problem.step(self.units)
        terms = (term for term in problem.terms if isinstance(term, Objective))
        return sum(term.utility(step) for term in terms if not isinstance(term, RiskPenalty))

    @property
    def sharpe(self) -> float:
        return _ratio(self.reward, self.variance)

    def of(self, problem: Problem) -> "Point":
        """Return the same portfolio as a point of another problem, with that one's utilities."""
        report, solution = self.report, self.report.solution
        utility, sb_utility = problem.utility(solution.units), problem.utility(report.sb_units)
        polished = problem.utility(report.polished_units[0])
        solution = replace(solution, utility=utility, sb_utility=sb_utility, bound=None)
        return Point(problem, replace(report, solution=solution, polished_utility=polished))

    def without_trading(self) -> "Point | None":
        """Return the holdings as a point of the same problem, if they meet its limits."""
        problem, solution = self.problem, self.report.solution
        if not problem.current.any() or problem.violations(problem.current):
            return None
        units = pd.Series(problem.current, problem.tickers)
        utility = problem.utility(units)
        held = replace(solution, units=units, weights=units * problem.unit, utility=utility)
        report = replace(
            self.report, polished_units=problem.current[None], polished_utility=utility
        )
        return Point(problem, replace(report, solution=held))


class Solver(Protocol):
    def __call__(self, gamma: float, /, *extra: Term) -> Point: ...


class Found(NamedTuple):
    point: Point
    optimality: Optimality
    solves: int


def max_sharpe(solve: Solver, effort: float) -> Found:
    """The best ratio lies on the hull, but need not be its only peak.

    Between two solves, any portfolio lies below both lines, and the ratio is highest where they
    cross. So the gap with the highest such ratio is searched next, until none can beat the best.
    """
    points = [solve(_FIRST_GAMMA)]
    # Once a line passes below the origin, less risk can only have a lower ratio.
    while (last := points[-1]).report.solution.utility > 0 and last.gamma < _HIGHEST_GAMMA:
        if last.variance == 0:
            break
        points.append(solve(4 * last.reward / last.variance))
    problem = points[0].problem
    widest = np.abs(position_range(problem)).max(axis=0) + np.abs(problem.current)
    most_reward = float(np.abs(problem.mu) @ (widest * problem.unit))
    for tax in (term for term in problem.terms if isinstance(term, Tax)):  # every loss, harvested
        lots = tax.lots
        most_reward -= tax.weight * float(
            (lots.units * lots.unit[lots.asset]) @ (lots.rate * lots.gain).clip(max=0)
        )

    def ceilings(height: Callable[[Solution], float]) -> list[float]:
        """Before the first point, and between each two."""
        lines = [(0.0, most_reward), *((p.gamma, height(p.report.solution)) for p in points)]
        return [_ratio_where_they_cross(*pair) for pair in pairwise(lines)]

    while len(points) < _MOST_SOLVES * max(effort, 1):
        best = max(point.sharpe for point in points)
        tolerance = _tolerance(points)
        gaps = [
            (ceiling, at, gamma)
            for at, ceiling in enumerate(ceilings(lambda solution: solution.utility))
            if ceiling > best + tolerance * abs(best)
            and (
                gamma := _gamma_between(points[at - 1], points[at])
                if at
                else _gamma_below(points[0])
            )
        ]
        if not gaps:
            break
        _, at, gamma = max(gaps)
        points.insert(at, solve(gamma))

    # Where nothing beats cash, the best ratio need not lie on the hull, so no search proves it.
    options = [*points, *filter(None, [points[0].without_trading()])]
    found = max(options, key=lambda point: (round(point.sharpe, 12), point.reward))
    if found.reward <= 0:
        return Found(found, Optimality(Status.PROOF_SKIPPED, found.sharpe, None), len(points))
    bound = None
    if _upper_bound(points[-1].report.solution) <= _LEAST_GAIN:
        bound = max(found.sharpe, *ceilings(_upper_bound))
    return Found(found, _optimality(points, found.sharpe, bound), len(points))


def target_risk(solve: Solver, effort: float, volatility: float) -> Found:
    """The most reward within the target: first along the hull, and then below it."""
    target = volatility**2
    points = [solve(_FIRST_GAMMA)]
    while points[-1].variance > target:
        if points[-1].gamma >= _HIGHEST_GAMMA:
            raise _out_of_reach(volatility, points[-1])
        points.append(solve(points[-1].gamma * 10 ** len(points)))
    for gamma in (points[0].gamma / 10, _LOWEST_GAMMA):
        if points[0].variance <= target:
            points.insert(0, solve(gamma))

    def best() -> Point:
        return max((p for p in points if p.variance <= target), key=lambda point: point.reward)

    def hull_ceiling() -> float:
        return min(point.report.solution.utility + point.gamma / 2 * target for point in points)

    def is_close(ceiling: float, point: Point) -> bool:
        return ceiling <= point.reward + _tolerance(points) * abs(point.reward)

    while len(points) < _MOST_SOLVES * max(effort, 1) and not is_close(hull_ceiling(), best()):
        at = next(at for at, point in enumerate(points) if point.variance <= target)
        if not at or not (level := _gamma_between(points[at - 1], points[at])):
            break
        points.insert(at, solve(level))
    bound = min(_upper_bound(point.report.solution) + point.gamma / 2 * target for point in points)
    found, solves = best(), len(points)

    # Below the hull: the least risk with a floor on the reward. By turns, the floor halves the gap
    # to the bound, and asks whether anything at all is better.
    hull, ceiling = found, hull_ceiling()
    is_taxed = any(isinstance(term, Tax) for term in hull.problem.terms)  # no floor can state that
    for turn in range(0 if is_taxed else ceil(_MOST_FLOORS * effort)):
        least = found.reward + _LEAST_GAIN
        if ceiling <= least or is_close(ceiling, found):
            break
        floor = least if turn % 2 else max((found.reward + ceiling) / 2, least)
        point, is_ruled_out = _least_risk_above(solve, hull, floor, target)
        solves += 1
        if point is not None and point.variance <= target:
            found = point.of(hull.problem)
            continue
        ceiling = floor
        if is_ruled_out:
            bound = min(bound, found.reward if floor == least else floor)
        elif turn:
            break  # too hard to prove, so more floors would cost much and tell little
    return Found(found, _optimality(points, found.reward, bound), solves)


@dataclass(frozen=True, eq=False)
class _RewardFloor(Constraint):
    """Negated, as a cap on the costs less the expected return."""

    argument, measure, phrase = "mu", "score", "{amount} of costs less expected return"
    mu: np.ndarray
    costs: tuple[Cost, ...]

    def coefficients(self) -> Coefficients:
        return SelfFinancing(self.costs).coefficients() | {Feature.NET: -self.mu}


def _least_risk_above(
    solve: Solver, near: Point, floor: float, target: float
) -> tuple[Point | None, bool]:
    """Also whether it is proven that no portfolio above the floor meets the target."""
    problem, gamma = near.problem, 1000 * near.gamma
    try:
        point = solve(gamma, _RewardFloor(problem.mu, _costs(problem), high=-floor))
    except (InfeasibleError, NotFoundError) as error:
        return None, isinstance(error, InfeasibleError)
    return point, _upper_bound(point.report.solution) < floor - gamma / 2 * target


def _costs(problem: Problem) -> tuple[Cost, ...]:
    return tuple(term for term in problem.terms if isinstance(term, Cost))


def _tolerance(points: list[Point]) -> float:
    return _EXACT if all(point.report.solution.proven for point in points) else _ROUGH


def _upper_bound(solution: Solution) -> float:
    """On the utility: the height of the line that no portfolio lies above."""
    return (
        solution.utility if solution.proven else inf if solution.bound is None else solution.bound
    )


def _gamma_between(riskier: Point, safer: Point) -> float | None:
    """The γ at which the two are level, where a solve can find a new point of the hull."""
    if riskier.variance <= safer.variance:
        return None
    gamma = 2 * (riskier.reward - safer.reward) / (riskier.variance - safer.variance)
    return gamma if riskier.gamma * (1 + 1e-9) < gamma < safer.gamma * (1 - 1e-9) else None


def _gamma_below(point: Point) -> float | None:
    return point.gamma / 8 if point.gamma > _LOWEST_GAMMA else None


def _ratio_where_they_cross(flatter: tuple[float, float], steeper: tuple[float, float]) -> float:
    (low_gamma, low_height), (high_gamma, high_height) = flatter, steeper
    if inf in (low_height, high_height):
        return inf
    variance = max(2 * (low_height - high_height) / (high_gamma - low_gamma), 0.0)
    return _ratio(low_height + low_gamma / 2 * variance, variance)


def _ratio(reward: float, variance: float) -> float:
    return reward / sqrt(variance) if variance > 0 else inf if reward > 0 else -inf


def _optimality(points: list[Point], value: float, bound: float | None) -> Optimality:
    statuses = {point.report.solution.status for point in points}
    if bound is not None and bound <= value + _EXACT * abs(value) + _LEAST_GAIN:
        return Optimality(Status.PROVEN, value, value)
    worst = statuses & {Status.PROOF_SKIPPED, Status.NUMERICAL_TROUBLE}
    status = worst.pop() if worst else Status.OUT_OF_BUDGET
    return Optimality(status, value, None if bound == inf else bound)


def _out_of_reach(volatility: float, safest: Point) -> InfeasibleError:
    least = sqrt(safest.variance)
    error = InfeasibleError(
        f"No portfolio within the limits was found with a volatility of {percent(volatility)} or "
        f"less: the least is {percent(least)}. Raise the target, or let more stay in cash."
    )
    error.field = "target_volatility"
    error.remedies = ({"target_volatility": ceil(least * 1000) / 1000},)
    return error
