"""When SB finds no feasible portfolio: find one with HiGHS, or the limits that conflict."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.model.conflicts import Conflict, infeasible
from sbdash.model.constraints import Constraint, SelfFinancing
from sbdash.model.problem import Problem
from sbdash.model.rules import MaxUnits, MinHeld, MinUnits, Rule
from sbdash.model.terms import Term
from sbdash.solver.miqp.compile import compile_periods, period_of
from sbdash.solver.miqp.domains import hull, nearest_values
from sbdash.solver.miqp.portfolio import broken_rows, new_portfolio
from sbdash.solver.miqp.structure import IMPACT, MIQP, TURNOVER
from sbdash.solver.threads import run_tasks
from sbdash.wording import some

_NODES = 5_000
_SECONDS = 60  # HiGHS cannot be stopped, so this is how long it may run on after Cancel
_TANGENT_ROUNDS = 30
_FOUND, _UNKNOWN, _NONE_EXISTS = 0, 1, 2

Poll = Callable[[], None]


def require_positions_fit(problems: Sequence[Problem], miqp: MIQP, checkpoint: Poll) -> None:
    """Refuse an asset that has no size that it may be held in, not even zero."""
    is_empty = (miqp.domains[:, 0, 0] > miqp.domains[:, 0, 1]).reshape(len(problems), -1)
    for period in np.flatnonzero(is_empty.any(axis=1)).tolist():
        problem = problems[period]
        for rule in (MinUnits(problem.min_units), MinHeld(problem.min_held)):
            clash = is_empty[period] & (problem.min_units > 0) & (rule.units > problem.max_units)
            if clash.any():
                where = f" in period {period + 1}" * (len(problems) > 1)
                terms = type(rule)(rule.units * clash), MaxUnits(problem.max_units * clash)
                raise InfeasibleError(
                    f"No portfolio exists{where}: {some(problem.tickers[clash])} must be held, but "
                    "the smallest position allowed there is above the largest. Loosen one of the "
                    "two.",
                    (rule.argument, "max_units"),
                    tuple(Conflict(term, int(period)) for term in terms),
                )
        _feasible(problems, range(period + 1), checkpoint)


def feasible_units(
    problems: Sequence[Problem], miqp: MIQP, nearly: np.ndarray, checkpoint: Poll
) -> np.ndarray:
    """Units that meet the limits: these, with each period that breaks one replaced."""
    # A later row that reads trades, or what earlier ones cost, ties the periods together.
    if (miqp.row_period[miqp.rows.row[miqp.rows.feature >= TURNOVER]] > 0).any():
        return _feasible(problems, range(len(problems)), checkpoint)
    units = nearly.reshape(len(problems), -1).copy()
    for period in np.unique(miqp.row_period[broken_rows(miqp, new_portfolio(miqp, nearly))]):
        units[period] = _feasible(problems, range(period, period + 1), checkpoint)
    return nearest_values(miqp.domains, units.ravel())


def _feasible(problems: Sequence[Problem], periods: range, checkpoint: Poll) -> np.ndarray:
    limits = [
        Conflict(side, period)
        for period in periods
        for term in problems[period].terms
        if isinstance(term, Rule | Constraint)
        for side in (term.sides() if isinstance(term, Constraint) else [term])
    ]

    def search(kept: list[Conflict]) -> tuple[int, np.ndarray]:
        return _search(_under(problems, periods, kept), checkpoint)

    status, units = search(limits)
    if status == _FOUND:
        return units
    if status == _UNKNOWN:
        where = f" in period {periods[0] + 1}" * (len(periods) == 1 < len(problems))
        raise NotFoundError(
            f"No portfolio that meets the limits was found{where} within the search's budget, "
            "though one may exist. Widen the narrowest limit, such as the range to invest."
        )
    # Drop limits, many at a time and then fewer, for as long as the rest still conflict.
    batch = len(limits)
    while batch > 1:
        batch, start = -(-batch // 2), 0
        while start < len(limits):
            rest = limits[:start] + limits[start + batch :]
            if rest and search(rest)[0] == _NONE_EXISTS:
                limits = rest
            else:
                start += batch
    raise infeasible(problems, limits)


def _under(problems: Sequence[Problem], periods: range, limits: list[Conflict]) -> MIQP:
    """The MIQP of these periods, with only these of their limits."""
    built, current = [], problems[0].current
    for index in periods:
        problem, kept = problems[index], [term for term, period in limits if period == index]
        terms: list[Term] = []
        for term in problem.terms:
            if isinstance(term, Rule) and term not in kept:
                terms += filter(None, [term.lifted()])
            elif isinstance(term, Constraint):
                terms.append(replace(term, low=-np.inf, high=np.inf))
            elif not isinstance(term, Rule):
                terms.append(term)
        period = period_of(problem, [*terms, *kept])
        if periods[0] > 0:  # alone, a later period is one whose trades meet no limit that can bind
            period.min_trade, period.buy_only = period.min_trade * 0, period.buy_only & False
            period.rows = [
                r for r in period.rows if r.counts_paid or max(r.coefficients()) < TURNOVER
            ]
            period.rows = [
                replace(r, costs=()) if isinstance(r, SelfFinancing) else r for r in period.rows
            ]
        # A size without a limit still needs an end: one far beyond what any other limit asks.
        ends = [abs(end) for row in problem.constraints for end in (row.low, row.high)]
        reach = max([end for end in ends if end < np.inf], default=0) / problem.unit
        sizes = problem.max_units + problem.max_short + problem.min_held + problem.min_units
        far = np.ceil(np.minimum(4 * (reach + sizes + problem.min_trade + abs(current)) + 4, 2e5))
        period.max_units = np.minimum(period.max_units, far)
        period.max_short = np.minimum(period.max_short, far)
        built.append(period)
    return compile_periods(built, current)


def _search(miqp: MIQP, checkpoint: Poll) -> tuple[int, np.ndarray]:
    from scipy.optimize import Bounds, LinearConstraint, milp

    from sbdash.solver.linearised import linearise

    lowest, highest = hull(miqp.domains)
    if (lowest > highest).any() or (miqp.rows.low > miqp.rows.high).any():
        return _NONE_EXISTS, lowest
    tangents: defaultdict[int, set[float]] = defaultdict(set)

    def run_highs(_: int) -> tuple[int, np.ndarray | None]:
        model = linearise(miqp, tangents)
        result = milp(
            np.zeros(len(model.c)),
            integrality=model.whole,
            bounds=Bounds(model.bottom, model.top),
            constraints=LinearConstraint(model.rows, model.low, model.high),
            options={"node_limit": _NODES, "time_limit": _SECONDS},
        )
        return result.status, result.x

    for _ in range(_TANGENT_ROUNDS):
        ((status, found),) = run_tasks(lambda stop: run_highs, range(1), checkpoint, threads=1)
        if found is None:
            return _NONE_EXISTS if status == _NONE_EXISTS else _UNKNOWN, lowest
        if not miqp.whole:
            return _FOUND, found
        units = nearest_values(miqp.domains, found[: len(lowest)])
        if not broken_rows(miqp, new_portfolio(miqp, units)).any():
            return _FOUND, units
        trades = units - np.concatenate([miqp.current, units[: -miqp.assets]])
        new = [(i, trade) for i, trade in enumerate(trades.tolist()) if trade not in tangents[i]]
        if not new or not (miqp.rows.feature == IMPACT).any():
            break
        for i, trade in new:
            tangents[i].add(trade)
    return _UNKNOWN, lowest
