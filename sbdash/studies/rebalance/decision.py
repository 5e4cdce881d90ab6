"""The one decision: from a snapshot, an account and a mandate, the portfolio to hold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.model.objective import ExpectedReturn, Objective
from sbdash.model.problem import Problem, problem_of_terms, with_terms
from sbdash.model.terms import Term
from sbdash.settings.goals import SEARCHED_GOALS
from sbdash.solver.api import plan_with_report, solve_with_report
from sbdash.solver.options import Checkpoint, Options
from sbdash.solver.results import Report, Status
from sbdash.studies.rebalance.account import Account
from sbdash.studies.rebalance.audit import audit
from sbdash.studies.rebalance.book import Book
from sbdash.studies.rebalance.conflicts import conflicts_in_words, with_narrowest_band
from sbdash.studies.rebalance.filling import solve_filled
from sbdash.studies.rebalance.forecast import ExAnteStatistics
from sbdash.studies.rebalance.formulation import Formulation
from sbdash.studies.rebalance.gamma_search import Point, max_sharpe, target_risk
from sbdash.studies.rebalance.limits import Period, Statement
from sbdash.studies.rebalance.limits.taxes import wash_bars
from sbdash.studies.rebalance.mandate import Mandate
from sbdash.studies.rebalance.objective import gamma_of
from sbdash.studies.rebalance.optimality import Optimality
from sbdash.studies.rebalance.sensitivity import Sensitivity
from sbdash.studies.rebalance.snapshot import Snapshot
from sbdash.studies.rebalance.trades import TradeList, trade_lists
from sbdash.studies.rebalance.valuation import open_book

# For a trial solve, and for the rest of a search once one of its solves is unproven. Each would
# otherwise spend a whole budget for little.
_SLIGHT_EFFORT = 0.1
_MOST_ASSETS_PROVEN_IN_A_TRIAL = 100  # among more, the fees are told well enough without it


@dataclass(frozen=True, eq=False)
class Decision:
    """Its tables and figures are worked out when first read. A plan's has several periods."""

    formulation: Formulation
    report: Report[Any]  # of the solve that gave the portfolio
    optimality: Optimality
    solves: int = 1
    breaches: tuple[Statement, ...] = ()  # what the audit found; any is a fault of ours

    @property
    def book(self) -> Book:
        return self.formulation.book

    @cached_property
    def units(self) -> np.ndarray:
        """By period and asset."""
        return np.atleast_2d(self.report.solution.units.to_numpy(dtype=float))

    @cached_property
    def shares(self) -> np.ndarray:
        """By period and asset."""
        return self.formulation.grid.shares(self.units)

    @property
    def proven(self) -> bool:
        return self.optimality.proven

    @property
    def sb_alone(self) -> bool:
        return np.array_equal(
            self.report.sb_units.to_numpy(), self.report.solution.units.to_numpy()
        )

    @property
    def gamma(self) -> float:
        return gamma_of(self.book, self.formulation.mandate)

    @cached_property
    def weights(self) -> pd.Series:
        """After the first period, over all the book's assets."""
        return pd.Series(self.formulation.weights(self.units[0]), self.book.tickers)

    @property
    def cash(self) -> float:
        """The share of the capital that the first period leaves, after its fees."""
        outcome = next(self.book.outcomes(self.shares))
        return round(1 - float(self.weights.sum()) - outcome.paid / self.book.capital, 12) + 0.0

    @cached_property
    def statistics(self) -> ExAnteStatistics:
        return self.formulation.statistics(self.weights.to_numpy())

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return Sensitivity(self.formulation, self.units[0])

    @cached_property
    def trades(self) -> list[TradeList]:
        """By period; none without an account."""
        if self.book.account is None:
            return []
        aside = (1 - self.formulation.grid.shrinkage) * self.formulation.total.ends[1]
        return trade_lists(self.book, self.shares, aside * self.book.capital)

    @property
    def wash_bars(self) -> pd.DataFrame:
        return wash_bars(self.book)


def rebalance(
    snapshot: Snapshot,
    account: Account | None,
    mandate: Mandate,
    *,
    periods: Sequence[Period] = (Period(),),
    options: Options | None = None,
    checkpoint: Checkpoint | None = None,
) -> Decision:
    """Find the best portfolio under the mandate, and audit it.

    Raises `InfeasibleError`, in the user's own terms, where no portfolio meets the limits.
    """
    book, options = (
        open_book(snapshot, account, mandate),
        options or mandate.settings.solver_options(),
    )
    slight = replace(options, effort=min(options.effort * _SLIGHT_EFFORT, 1), thorough=False)
    trial = slight
    if len(snapshot.candidates) > _MOST_ASSETS_PROVEN_IN_A_TRIAL:
        trial = slight = replace(slight, prove=False)
        if mandate.settings.sizing != "shares":  # steps leave more room for a rough figure
            trial = replace(slight, polish=False, agents=1)

    def solve(formulation: Formulation) -> Decision:
        is_trial = formulation.allowance.fees == "on top"
        with conflicts_in_words(formulation):
            return _solve_for_goal(formulation, trial if is_trial else options, checkpoint)

    def fullest(formulation: Formulation) -> np.ndarray:
        problems = [_investing_most(problem) for problem in formulation.problems]
        units = _solve(problems, replace(slight, trace=False), checkpoint).solution.units
        return formulation.grid.shares(np.atleast_2d(units.to_numpy(dtype=float)))

    def is_feasible(other: Mandate) -> bool:
        try:
            solve_filled(Formulation.of(book, other, periods), solve, fullest)
        except (InfeasibleError, NotFoundError):
            return False
        return True

    try:
        decision = solve_filled(Formulation.of(book, mandate, periods), solve, fullest)
    except InfeasibleError as error:
        if not options.thorough:  # one date of hundreds, whose error nobody is waiting to mend
            raise
        raise with_narrowest_band(error, mandate, is_feasible) from None
    if breaches := audit(book, decision.formulation.limits, decision.shares):
        unproven = Optimality(Status.NUMERICAL_TROUBLE, decision.optimality.value, None)
        return replace(decision, optimality=unproven, breaches=breaches)
    return decision


def _solve_for_goal(
    formulation: Formulation, options: Options, checkpoint: Checkpoint | None
) -> Decision:
    mandate, effort = formulation.mandate, options.effort
    if mandate.goal not in SEARCHED_GOALS or mandate.gamma is not None:
        report = _solve(formulation.problems, options, checkpoint)
        optimality = Optimality.of(report.solution)
        if mandate.goal == "risk-parity" and not optimality.proven:
            # Its only bound is perfect parity, which says nothing of whole units.
            optimality = optimality._replace(bound=None)
        return Decision(formulation, report, optimality)

    def solve(gamma: float, /, *extra: Term) -> Point:
        nonlocal options
        problem = formulation.at_gamma(gamma).problem
        report = solve_with_report(with_terms(problem, *extra), options, checkpoint)
        if not report.solution.proven:
            options = replace(options, effort=effort * _SLIGHT_EFFORT)
        return Point(problem, report)

    if mandate.goal == "max-sharpe":
        point, optimality, solves = max_sharpe(solve, effort)
    else:
        point, optimality, solves = target_risk(
            solve, effort, mandate.settings.target_volatility or 0.0
        )
    return Decision(formulation.at_gamma(point.gamma), point.report, optimality, solves)


def _solve(problems: list[Problem], options: Options, checkpoint: Checkpoint | None) -> Report[Any]:
    if len(problems) == 1:
        return solve_with_report(problems[0], options, checkpoint)
    return plan_with_report(problems, options, checkpoint)


def _investing_most(problem: Problem) -> Problem:
    limits = [term for term in problem.terms if not isinstance(term, Objective)]
    terms = [ExpectedReturn(np.ones(len(problem.unit))), *limits]
    return problem_of_terms(problem.tickers, problem.unit, problem.current, problem.bits, terms)
