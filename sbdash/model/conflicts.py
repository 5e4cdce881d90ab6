"""The error for limits that cannot hold together, built from the terms themselves."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.model.constraints import Constraint
from sbdash.model.problem import Problem
from sbdash.model.rules import Rule
from sbdash.wording import plural, some

_MOST_LISTED = 8


class Conflict(NamedTuple):
    term: Rule | Constraint  # a constraint has only the end that conflicts
    period: int  # from 0


def describe(term: Rule | Constraint, problem: Problem, weight: Callable[[float], str]) -> str:
    """The limit with its number, such as "at most 5 holdings". `weight` words an amount of x."""
    if isinstance(term, Constraint):
        word, end = ("at least", term.low) if term.high == inf else ("at most", term.high)
        word = "exactly" if term.low == term.high else word
        amount = weight(end) if term.measure == "weight" else f"{end:g}"
        return f"{word} {term.phrase.format(amount=amount, s=plural(end), label=term.label)}"
    sizes = term.stated() * problem.unit
    named = ~np.isnan(sizes)
    ends = dict.fromkeys(weight(end(sizes[named])) for end in (np.min, np.max) if named.any())
    return term.phrase.format(amount=" to ".join(ends), tickers=some(problem.tickers[named]))


def infeasible(problems: Sequence[Problem], conflicts: Sequence[Conflict]) -> InfeasibleError:
    periods = {conflict.period for conflict in conflicts}

    def text(conflict: Conflict) -> str:
        problem = problems[conflict.period]
        as_percent = problem.unit.max() < 1
        words = describe(
            conflict.term, problem, lambda x: f"{100 * x:.4g}%" if as_percent else f"{x:.6g}"
        )
        return words + f" in period {conflict.period + 1}" * (len(periods) > 1)

    where = f" in period {min(periods) + 1}" if len(periods) == 1 < len(problems) else ""
    message = clash_message(list(map(text, conflicts)), len(problems[0].tickers), where)
    arguments = tuple(dict.fromkeys(conflict.term.argument for conflict in conflicts))
    return InfeasibleError(message, arguments, tuple(conflicts))


def not_found(
    problems: Sequence[Problem], period: int | None = None, nearest: np.ndarray | None = None
) -> NotFoundError:
    """The search gave up. If these units miss only one limit, the error offers their level."""
    where = f" in period {period + 1}" if period is not None and len(problems) > 1 else ""
    remedy = "Widen the narrowest limit, such as the range to invest."
    if nearest is not None and period is not None:
        problem = problems[period]
        step = problem.step(nearest)
        missed = [row for row in problem.constraints if not row.admits(row.level(step))]
        if len(missed) == 1:
            level, row = missed[0].level(step), missed[0]
            as_percent = row.measure == "weight" and problem.unit.max() < 1
            amount = f"{100 * level:.12g}%" if as_percent else f"{level:.12g}"
            reached = row.phrase.format(amount=amount, s=plural(level), label=row.label)
            remedy = f"The nearest has {reached}. Widen that limit to take it in."
    return NotFoundError(
        f"No portfolio that meets the limits was found{where} within the search's budget, though "
        f"one may exist. {remedy}"
    )


def clash_message(texts: list[str], assets: int, where: str = "") -> str:
    if len(texts) > _MOST_LISTED:
        more = f"{len(texts) - _MOST_LISTED + 1} more limits of that kind"
        texts = [*texts[: _MOST_LISTED - 1], more]
    if len(texts) == 1:
        cause = f"{texts[0]} cannot be met with the assets chosen ({assets}). Loosen it."
    else:
        cause = f"these limits cannot all be met: {'; '.join(texts)}. Loosen one of them."
    return f"No portfolio exists{where}: {cause}"
