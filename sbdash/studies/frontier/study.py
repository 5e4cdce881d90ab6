"""Solve at each γ, for each goal that picks a point, and at each number of bits."""

from collections.abc import Iterator, Mapping
from math import floor
from typing import Any

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.market.dataset import Dataset
from sbdash.settings.declarations import GAMMA_RANGE
from sbdash.settings.goals import RELATIVE_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.frontier.result import Pick, SolvedFrontier, in_same_units
from sbdash.studies.notes import Note, Remedy
from sbdash.studies.progress import Progress, no_progress, stage_reporter
from sbdash.studies.rebalance import (
    Figures,
    Rebalance,
    RebalanceContext,
    caveats,
    context_at_date,
    current_figures,
    figures_table,
    solve_rebalance,
)
from sbdash.studies.rebalance.grid import largest_weight
from sbdash.studies.rebalance.sizing import SizedProblem, size

_BITS_TRIED = range(1, 9)
_SWEEP, _PICKS, _BITS = (0.0, 0.55), (0.55, 0.8), (0.8, 1.0)  # shares of the work
# Around the γ at which equal weight's risk offsets a good asset's return. Below it the portfolio
# chases return alone, and above it holds little but cash, or has the least risk allowed.
_BELOW, _ABOVE = 20, 25
_BITS_EFFORT = 0.1  # fine units take long to prove, and leave a gap too small to draw
_ACTIVE_RISK = 0.1  # a tracking variance is about this share of the variance


def solve_frontier(
    dataset: Dataset, settings: Settings, progress: Progress = no_progress
) -> SolvedFrontier:
    progress(0.0, "Estimating returns and risk")
    swept = settings.changed(goal="active" if settings.goal in RELATIVE_GOALS else "utility")
    context = context_at_date(dataset, swept)
    sized = size(context, swept)
    equal_weight = sized.figures(sized.equal_units)
    at_gamma = {g: (f"γ = {g:g}", swept.changed(gamma=g)) for g in _gammas(sized, equal_weight)}
    outcomes = dict(_solve_each(context, at_gamma, progress, _SWEEP, NotFoundError))
    points = {gamma: each for gamma, each in outcomes.items() if isinstance(each, Rebalance)}
    if not points:
        raise next(error for error in outcomes.values() if isinstance(error, NotFoundError))
    missed = [gamma for gamma in outcomes if gamma not in points]
    weights = pd.DataFrame({gamma: point.weights for gamma, point in points.items()}).T
    weights = weights.loc[:, weights.any()].rename_axis(index="gamma", columns=None)
    portfolios = figures_table({gamma: point.figures for gamma, point in points.items()}, "gamma")
    return SolvedFrontier(
        settings=settings,
        sized=sized,
        caveats=(*caveats.of_inputs(context, swept), *_caveats(swept, missed)),
        cautions=context.estimates.warnings,
        portfolios=portfolios.assign(
            names=(weights != 0).sum(axis=1),
            invested=weights.sum(axis=1),
            proven=[point.proven for point in points.values()],
        ),
        optimality={gamma: point.optimality for gamma, point in points.items()},
        weights=weights,
        continuous=figures_table(
            {gamma: _continuous(point.sized) for gamma, point in points.items()}, "gamma"
        ),
        assets=context.assets(),
        equal_weight=equal_weight,
        current=current_figures(sized),
        picks=_picks(context, swept, equal_weight, progress),
        bits=_bits(context, swept, progress),
    )


def _solve_each(
    context: RebalanceContext,
    cases: Mapping[Any, tuple[str, Settings]],
    progress: Progress,
    span: tuple[float, float],
    *survivable: type[InfeasibleError | NotFoundError],
) -> Iterator[tuple[Any, Rebalance | InfeasibleError | NotFoundError]]:
    """Each case has a label for the progress, and its settings."""
    fractions = np.linspace(*span, len(cases), endpoint=False).tolist()
    for fraction, (key, (label, settings)) in zip(fractions, cases.items(), strict=True):

        def report(_: float, stage: str, fraction: float = fraction, label: str = label) -> None:
            progress(fraction, f"{label}: {stage}")

        progress(fraction, label)
        try:
            yield key, solve_rebalance(context, settings, stage_reporter(report))
        except survivable as error:
            yield key, error.with_traceback(None)


def _gammas(sized: SizedProblem, equal_weight: Figures) -> list[float]:
    """Short numbers, so that one typed into Allocate gives the very same portfolio."""
    settings, mu = sized.settings, sized.context.forecast.excess.to_numpy()
    variance = equal_weight.volatility**2 * sized.grid.scale
    variance *= _ACTIVE_RISK if settings.goal == "active" else 1
    reward = np.abs(mu).mean() + mu.std()
    middle = reward / variance if reward > 0 and variance > 0 else settings.gamma
    low = settings.gamma_low or min(middle, settings.gamma_high or np.inf) / _BELOW
    high = settings.gamma_high or max(middle, low) * _ABOVE
    sweep = np.geomspace(low, high, settings.points).clip(*GAMMA_RANGE)
    digits = 2 if (high / low) ** (1 / settings.points) > 1.15 else 4
    return sorted({settings.gamma, *(float(f"{gamma:.{digits}g}") for gamma in sweep)})


def _continuous(sized: SizedProblem) -> Figures | None:
    """None where the relaxation does not converge, which must not cost the analyst the frontier."""
    from sbdash.solver.continuous import continuous_optimum  # numba, which start-up does without

    try:
        weights = continuous_optimum(sized.problem)
    except InfeasibleError:
        return None
    return sized.figures(weights.to_numpy() / sized.problem.unit)


def _picks(
    context: RebalanceContext, settings: Settings, equal_weight: Figures, progress: Progress
) -> dict[str, Pick]:
    target = settings.target_volatility
    if target is None:  # equal weight's, as a number short enough to type
        scale = 1e3 if context.estimates.years == 1 else 1e5
        target = min(floor(equal_weight.volatility * scale) / scale, 3.0)
    # Left to itself, `track` would drop the automatic cap, and so leave this frontier.
    goals: dict[str, Remedy] = {"track": {"max_weight": largest_weight(context, settings)}}
    if settings.goal == "utility":
        goals = {"min-risk": {}, "max-sharpe": {}, "target-risk": {"target_volatility": target}}
    changes = {goal: in_same_units(settings, goal=goal, **own) for goal, own in goals.items()}
    cases = {goal: (f"Goal {goal}", settings.changed(**changes[goal])) for goal in goals}
    outcomes = _solve_each(context, cases, progress, _PICKS, InfeasibleError, NotFoundError)
    return {goal: Pick(changes[goal], outcome) for goal, outcome in outcomes}


def _bits(context: RebalanceContext, settings: Settings, progress: Progress) -> pd.DataFrame:
    if settings.sizing == "best-k":
        settings = settings.changed(max_weight=1 / settings.k, max_names=settings.k)
    if settings.sizing != "paper":
        settings = settings.changed(sizing="capped")
    tried, effort = sorted({*_BITS_TRIED, settings.bits}), settings.effort * _BITS_EFFORT
    cases = {bits: (f"α = {bits}", settings.changed(bits=bits, effort=effort)) for bits in tried}
    rows = {}
    for bits, solved in _solve_each(
        context, cases, progress, _BITS, InfeasibleError, NotFoundError
    ):
        # Some units are too coarse for the limits.
        if isinstance(solved, Rebalance) and (fractional := _continuous(solved.sized)):
            utility, best = solved.optimality.value, fractional.utility or 0.0
            gap = max(best - utility, 0.0) / abs(best) if best else 0.0
            rows[bits] = (utility, best, gap, solved.proven)
    columns = ["utility", "continuous_utility", "gap", "proven"]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="bits"), columns)


def _caveats(settings: Settings, missed: list[float]) -> Iterator[Note]:
    if not settings.applies("bits"):
        yield Note("bits-under-capped")
    counts = (settings.min_names, settings.max_names, settings.max_trades)
    sizes = (settings.min_weight, settings.min_order, settings.fee)
    if settings.sizing == "best-k" or any(sizes) or any(count is not None for count in counts):
        yield Note("continuous-ignores")
    if missed:
        yield Note("gammas-missed", gammas=missed)
