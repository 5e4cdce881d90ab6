"""When SB finds no feasible portfolio: find one with HiGHS, or name the limits that clash."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.model.checks import some
from sbdash.model.problem import Problem
from sbdash.solver.form import weight_row

_NODES = 5_000
_FOUND, _NONE_EXISTS = 0, 2


class Limit(NamedTuple):
    argument: str
    text: str
    low: float = 0.0
    high: float = np.inf
    members: np.ndarray | None = None  # of a limit on Σx


def require_positions_fit(problem: Problem, where: str) -> None:
    """Refuse an asset that must be held, and has no size that it may be held in."""
    for argument, smallest in (("min_units", problem.min_units), ("min_held", problem.min_held)):
        if (clash := (problem.min_units > 0) & (smallest > problem.max_units)).any():
            raise InfeasibleError(
                f"No portfolio exists{where}: {some(problem.tickers[clash])} must be held, but the "
                "smallest position allowed there is above the largest. Loosen one of the two.",
                (argument, "max_units"),
            )


def feasible_units(problem: Problem, where: str, checkpoint: Callable[[], None]) -> np.ndarray:
    """Any units that meet the limits. `where` names the period in messages."""
    limits = _limits(problem)
    status, units = _search(problem, limits)
    if status == _FOUND and not problem.violations(units):
        return units
    if status != _NONE_EXISTS:
        raise NotFoundError(
            f"No portfolio that meets the limits was found{where} within the search's budget, "
            "though one may exist. Widen the narrowest limit, such as the range to invest."
        )
    clashing = _irreducible(problem, limits, checkpoint)
    texts = [limit.text for limit in clashing]
    if len(texts) > 8:
        texts[7:] = [f"{len(texts) - 7} more limits of that kind"]
    if len(texts) == 1:
        cause = (
            f"{texts[0]} cannot be met with the assets chosen ({len(problem.tickers)}). Loosen it."
        )
    else:
        cause = f"these limits cannot all be met: {'; '.join(texts)}. Loosen one of them."
    arguments = tuple(dict.fromkeys(limit.argument for limit in clashing))
    raise InfeasibleError(f"No portfolio exists{where}: {cause}", arguments)


def _irreducible(
    problem: Problem, limits: list[Limit], checkpoint: Callable[[], None]
) -> list[Limit]:
    """Drop limits, many at a time and then fewer, for as long as the rest still clash."""
    batch = len(limits)
    while batch > 1:
        batch, start = -(-batch // 2), 0
        while start < len(limits):
            checkpoint()
            rest = limits[:start] + limits[start + batch :]
            if rest and _search(problem, rest)[0] == _NONE_EXISTS:
                limits = rest
            else:
                start += batch
    return limits


def _limits(problem: Problem) -> list[Limit]:
    """Every limit in the analyst's words. Those listed first are the last to be blamed."""
    unit, tickers = problem.unit, problem.tickers

    def amount(weight: float) -> str:
        return f"{100 * weight:.4g}%" if unit.max() < 1 else f"{weight:.6g}"

    def spread(weights: np.ndarray) -> str:
        low, high = amount(weights.min()), amount(weights.max())
        return low if low == high else f"{low} to {high}"

    limits = [Limit("unit", f"whole units of {spread(unit)}")]
    if (lumpy := problem.min_held > 1).any():
        smallest = spread((unit * problem.min_held)[lumpy])
        limits.append(Limit("min_held", f"a smallest position of {smallest}"))
    limits.append(Limit("max_units", f"a largest position of {spread(unit * problem.max_units)}"))
    if (forced := problem.min_units > 0).any():
        least = spread((unit * problem.min_units)[forced])
        limits.append(Limit("min_units", f"must hold {some(tickers[forced])} (at least {least})"))

    fewest, most = problem.names
    if fewest > 0:
        limits.append(Limit("names", f"at least {_names(fewest)}", low=fewest))
    if most < len(tickers):
        limits.append(Limit("names", f"at most {_names(most)}", high=most))
    sums = [("invested", "invested", np.arange(len(tickers)), *problem.invested)]
    sums += [("groups", f"in {label}", *group) for label, group in problem.groups.items()]
    for argument, place, members, low, high in sums:
        if low > 0:
            limits.append(Limit(argument, f"at least {amount(low)} {place}", low, np.inf, members))
        if high < np.inf:
            limits.append(Limit(argument, f"at most {amount(high)} {place}", 0.0, high, members))
    return limits


def _names(count: float) -> str:
    return "1 name" if count == 1 else f"{count:g} names"


def _search(problem: Problem, limits: list[Limit]) -> tuple[int, np.ndarray]:
    """A mixed-integer search over units w and flags y, with least·y ≤ w ≤ most·y."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    size, given = len(problem.unit), {limit.argument for limit in limits}
    must_hold = problem.min_units * ("min_units" in given)
    least = np.maximum(problem.min_held * ("min_held" in given), 1)
    most = problem.max_units
    if "max_units" not in given:
        floor = max((limit.low for limit in limits if limit.members is not None), default=0)
        most = np.maximum(most, np.ceil(floor / problem.unit) + least + must_hold)

    eye = sparse.eye_array(size)
    rows = [
        LinearConstraint(sparse.hstack([eye, -sparse.diags_array(least)]), lb=0),
        LinearConstraint(sparse.hstack([eye, -sparse.diags_array(most)]), ub=0),
    ]
    for limit in limits:
        weights = np.zeros(2 * size)
        if limit.argument == "names":
            weights[size:] = 1
            rows.append(LinearConstraint(weights, limit.low, limit.high))
        elif limit.members is not None:
            whole = "unit" in given
            row = weight_row(limit.members, problem.unit, most, limit.low, limit.high, whole=whole)
            if row is not None:
                if row.low > row.high:
                    return _NONE_EXISTS, must_hold
                weights[row.members] = row.weights
                rows.append(LinearConstraint(weights, row.low, row.high))
    result = milp(
        np.zeros(2 * size),
        integrality=np.repeat(["unit" in given, True], size),
        bounds=Bounds(np.append(must_hold, np.zeros(size)), np.append(most, np.ones(size))),
        constraints=rows,
        options={"node_limit": _NODES},
    )
    return result.status, must_hold if result.x is None else np.abs(result.x[:size].round())
