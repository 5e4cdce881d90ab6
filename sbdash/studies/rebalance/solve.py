"""Solve one rebalance for its goal."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.model.problem import with_terms
from sbdash.model.terms import Term
from sbdash.settings.schema import Settings
from sbdash.solver.api import solve_with_report
from sbdash.solver.options import Checkpoint
from sbdash.solver.results import Report
from sbdash.studies.notes import Note
from sbdash.studies.rebalance.account import TradeList
from sbdash.studies.rebalance.context import RebalanceContext
from sbdash.studies.rebalance.forecast import Figures
from sbdash.studies.rebalance.gamma_search import Found, Point, max_sharpe, target_risk
from sbdash.studies.rebalance.infeasibility import conflicts_as_limits
from sbdash.studies.rebalance.optimality import Optimality
from sbdash.studies.rebalance.sensitivity import Sensitivity
from sbdash.studies.rebalance.sizing import SizedProblem, size

# Once one solve of a search is unproven, the rest would each spend a whole budget for little.
_EFFORT_WITHOUT_PROOF = 0.1


@dataclass(frozen=True, eq=False)
class Rebalance:
    """Its tables and figures are worked out when they are first read."""

    sized: SizedProblem
    report: Report[pd.Series]  # of the solve that gave the portfolio
    optimality: Optimality
    solves: int

    @property
    def units(self) -> np.ndarray:
        return self.report.solution.units.to_numpy()

    @property
    def proven(self) -> bool:
        return self.optimality.proven

    @property
    def sb_alone(self) -> bool:
        return np.array_equal(self.report.sb_units, self.units)

    @property
    def gamma(self) -> float:
        return self.sized.problem.gamma

    @cached_property
    def weights(self) -> pd.Series:
        return pd.Series(self.sized.weights(self.units), self.sized.context.tickers)

    @cached_property
    def figures(self) -> Figures:
        return self.sized.figures(self.units)

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return Sensitivity(self.sized, self.units)

    @property
    def why_empty(self) -> Note | None:
        return None if self.units.any() else self.sensitivity.why_empty()

    @cached_property
    def trades(self) -> TradeList | None:
        return self.sized.trade_lists([self.units])[0] if self.sized.context.account else None


def solve_rebalance(
    context: RebalanceContext,
    settings: Settings,
    checkpoint: Checkpoint | None = None,
    *,
    trace: bool = False,
    parallel: bool = True,
    thorough: bool = True,
) -> Rebalance:
    """Raises `ClashError` where no portfolio meets the limits."""
    options = replace(settings.solver_options(trace=trace, parallel=parallel), thorough=thorough)
    first = size(context, settings)

    def solve(gamma: float | None, /, *extra: Term) -> Point:
        nonlocal options
        sized = first if gamma is None else size(context, settings, gamma=gamma)
        report = solve_with_report(with_terms(sized.problem, *extra), options, checkpoint)
        if not report.solution.proven:
            options = replace(options, effort=settings.effort * _EFFORT_WITHOUT_PROOF)
        return Point(sized, report)

    with conflicts_as_limits(first):
        if settings.goal == "max-sharpe":
            found = max_sharpe(solve, first.grid.scale, settings.effort)
        elif settings.goal == "target-risk":
            found = target_risk(solve, first.grid.scale, settings.effort, _target(settings))
        else:
            point = solve(None)
            found = Found(point, Optimality.of(point.report.solution))
    return Rebalance(found.point.sized, found.point.report, found.optimality, found.solves)


def _target(settings: Settings) -> float:
    if settings.target_volatility is None:
        raise InputError(
            "This goal needs a target volatility, such as 15%. Enter one, or choose another goal.",
            field="target_volatility",
        )
    return settings.target_volatility
