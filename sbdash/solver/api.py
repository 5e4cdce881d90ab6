"""`solve` and `plan`: problems in, labelled portfolios out."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.model.constraints import SelfFinancing
from sbdash.model.problem import Problem, refuse_lots, reordered, total_utility, with_terms
from sbdash.solver.options import Checkpoint, Options
from sbdash.solver.results import Report, Solution, SolveProgress
from sbdash.solver.warmup import ensure_compiled
from sbdash.wording import some


def solve(
    problem: Problem,
    *,
    engine: str = "ballistic",
    seed: int = 0,
    polish: bool = True,
    prove: bool = True,
    agents: int | None = None,
    steps: int | None = None,
    effort: float = 1.0,
) -> Solution[pd.Series]:
    """The best whole-unit portfolio that Simulated Bifurcation finds, polished and proven.

    Args:
        engine: "ballistic", "discrete", or the paper's "adiabatic".
        seed: the same seed gives the same answer, on any number of cores.
        polish, prove: with both off, the answer is SB's alone.
        agents: independent runs of SB. More never make SB's answer worse.
        steps: the length of one run of the oscillators.
        effort: multiplies the work of the proof, or of the search where a proof is out of reach.
            More never gives a worse answer or bound.

    Raises:
        InputError: if the limits cannot be met, or an option is out of range.
    """
    options = Options(engine, seed, polish, prove, agents, steps, effort)
    return solve_with_report(problem, options).solution


def plan(
    problems: Iterable[Problem],
    *,
    engine: str = "ballistic",
    seed: int = 0,
    polish: bool = True,
    prove: bool = True,
    agents: int | None = None,
    steps: int | None = None,
    effort: float = 1.0,
) -> Solution[pd.DataFrame]:
    """The best holdings in each of several periods, found together. The options are `solve`'s.

    The first problem's `current` is the start, and each problem pays for the trade into it.
    """
    options = Options(engine, seed, polish, prove, agents, steps, effort)
    return plan_with_report(problems, options).solution


def solve_with_report(
    problem: Problem, options: Options, checkpoint: Checkpoint | None = None
) -> Report[pd.Series]:
    """`checkpoint` hears the stage between slices of work, and may raise to cancel."""

    def label(values: np.ndarray) -> pd.Series:
        return pd.Series(values[0], problem.tickers, copy=False)

    return _report(_periods([problem]), options, checkpoint, label)


def plan_with_report(
    problems: Iterable[Problem], options: Options, checkpoint: Checkpoint | None = None
) -> Report[pd.DataFrame]:
    """`solve_with_report`, for several periods."""
    periods = _periods(problems)
    refuse_lots(periods)

    def label(values: np.ndarray) -> pd.DataFrame:
        index = pd.RangeIndex(len(periods), name="period")
        return pd.DataFrame(values, index, periods[0].tickers, copy=False)

    return _report(periods, options, checkpoint, label)


def _periods(problems: Iterable[Problem]) -> list[Problem]:
    """The problems, each with the first one's order of tickers."""
    periods = list(problems) if isinstance(problems, Iterable) else []
    if not periods or not all(isinstance(problem, Problem) for problem in periods):
        raise InputError(
            "Give `solve` one sbdash.Problem, and `plan` a list with one for each period.",
            field="problems",
        )
    tickers = periods[0].tickers
    ceilings.PERIODS.check(len(periods), field="periods")
    ceilings.PLAN_POSITIONS.check(len(periods) * len(tickers), field="periods")
    for index, problem in enumerate(periods):
        if problem.tickers.equals(tickers):
            continue
        if odd := set(problem.tickers) ^ set(tickers):
            raise InputError(
                f"Periods 1 and {index + 1} differ in {some(sorted(map(str, odd)))}. List every "
                "ticker in every period, with max_units=0 where it may not be held.",
                field="problems",
            )
        periods[index] = reordered(problem, tickers)
    has_paid = False
    for index, problem in enumerate(periods):
        pays = any(isinstance(term, SelfFinancing) for term in problem.terms)
        if has_paid and not pays:  # what earlier periods paid is gone from this one's budget too
            periods[index] = with_terms(problem, SelfFinancing((), high=problem.invested[1]))
        has_paid |= pays
    return periods


def _report(
    periods: Sequence[Problem],
    options: Options,
    checkpoint: Checkpoint | None,
    label: Callable[[np.ndarray], Any],
) -> Report[Any]:
    from sbdash.solver.risk.pipeline import optimise_any  # numba, which a server loads once up

    checkpoint = checkpoint or (lambda stage: None)
    ensure_compiled(lambda: checkpoint(SolveProgress("compile")))
    outcome, stand_in = optimise_any(periods, options, checkpoint)

    stages = outcome.sb_units, outcome.polished_units, outcome.units
    distinct = {id(units): units for units in stages}
    utilities = {key: total_utility(periods, units) for key, units in distinct.items()}
    sb_utility, polished_utility, utility = (utilities[id(units)] for units in stages)

    def labelled_units(units: np.ndarray) -> Any:
        return label(units.copy() if (units % 1).any() else units.astype(np.int64))

    solution = Solution(
        units=labelled_units(outcome.units),
        weights=label(outcome.units * [problem.unit for problem in periods] + 0.0),
        utility=utility,
        bound=None if outcome.gap is None else utility + outcome.gap,
        status=outcome.status,
        sb_utility=sb_utility,
    )
    sb_units = labelled_units(outcome.sb_units)
    return Report(
        solution,
        sb_units,
        outcome.polished_units,
        polished_utility,
        outcome.nodes,
        outcome.seconds,
        outcome.rounds,
        stand_in,
    )
