"""The three stages in order: SB, the polish, and the proof."""

from collections.abc import Callable, Sequence
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from sbdash import ceilings
from sbdash.errors import NotFoundError
from sbdash.model.problem import Problem
from sbdash.solver.feasibility import feasible_units, require_positions_fit
from sbdash.solver.form import Form, build_form
from sbdash.solver.options import Checkpoint, Options
from sbdash.solver.polish import polish
from sbdash.solver.proof.core import whole_box
from sbdash.solver.proof.root import new_estimate
from sbdash.solver.proof.search import Search
from sbdash.solver.results import Round, SolveProgress
from sbdash.solver.sb.agents import Answer, run_ladders
from sbdash.solver.sb.paper import run_paper

# Budgets count multiplications, not time, so that a seed gives the same answer on any machine load.
_ROOT_WORK = 4e9
_PROOF_WORK = 6e8


class Outcome(NamedTuple):
    """Units are stacked by period."""

    sb_units: np.ndarray
    polished_units: np.ndarray
    units: np.ndarray
    gap: float | None  # how much better a portfolio could be; 0 if proven
    nodes: int
    seconds: dict[str, float]
    rounds: list[Round]


def optimise(problems: Sequence[Problem], options: Options, checkpoint: Checkpoint) -> Outcome:
    began = perf_counter()
    form = build_form(problems)
    answer, rounds = _bifurcate(problems, form, options, partial(checkpoint, SolveProgress("sb")))
    after_sb = perf_counter()

    search = Search(
        form,
        whole_box(form),
        new_estimate(form, answer.units, answer.prices),
        answer.units,
        answer.utility,
        np.array([_ROOT_WORK]),
        partial(checkpoint, SolveProgress("polish")),
    )
    if options.polish or options.prove:
        search.relax()
    if options.polish:
        polish(search)
    polished_units, after_polish = search.units, perf_counter()

    gap = None
    if options.prove:
        search.work[0] = _PROOF_WORK * options.effort
        search.checkpoint = partial(checkpoint, SolveProgress("proof"))
        if search.utility > answer.utility and not search.is_closed:
            search.relax()  # a better portfolio rules out more
        search.run()
        gap = 0.0 if search.is_closed else search.bound - search.utility
    seconds = {
        "sb": after_sb - began,
        "polish": after_polish - after_sb,
        "proof": perf_counter() - after_polish,
    }
    return Outcome(answer.units, polished_units, search.units, gap, search.nodes, seconds, rounds)


def _bifurcate(
    problems: Sequence[Problem], form: Form, options: Options, checkpoint: Callable[[], None]
) -> tuple[Answer, list[Round]]:
    places = [f" in period {t + 1}" for t in range(len(problems))] if len(problems) > 1 else [""]
    for problem, place in zip(problems, places, strict=True):
        require_positions_fit(problem, place)
    if options.engine == "adiabatic" and _is_the_papers_problem(problems, form):
        ceilings.ADIABATIC_ASSETS.check(form.assets, field="engine")
        units, run = run_paper(problems[0], options, checkpoint)
        return Answer(0.0, run.utility, 0, units, np.empty(0)), [run] * options.trace

    answer, rounds = run_ladders(form, options, form.least * form.forced, checkpoint)
    if answer.violation > 0:
        start = answer.units.reshape(len(problems), -1)
        for units, problem, place in zip(start, problems, places, strict=True):
            if problem.violations(units):
                units[:] = feasible_units(problem, place, checkpoint)
        answer, rounds = run_ladders(form, options, start.ravel(), checkpoint)
    if answer.violation > 0:
        raise NotFoundError(
            "The only portfolios found meet the limits to within rounding. Widen the narrowest "
            "limit a little, such as the range to invest."
        )
    return answer, rounds


def _is_the_papers_problem(problems: Sequence[Problem], form: Form) -> bool:
    """One period with no limits and no costs, where every pattern of bits is a portfolio."""
    first = problems[0]
    return bool(
        len(problems) == 1
        and len(form.row_low) == 0
        and first.linear_cost == first.quadratic_cost == 0
        and (form.most == 2**first.bits - 1).all()
        and (form.least == 1).all()
        and not form.forced.any()
    )
