"""Solve at each γ, for each goal that picks a point, and at each number of bits."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.market.dataset import Dataset
from sbdash.messages import Message, Remedy, note
from sbdash.settings.declarations import GAMMA_RANGE
from sbdash.settings.field_types import percent
from sbdash.settings.goals import RELATIVE_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.allocate.composition import estimated_assets
from sbdash.studies.frontier.result import Pick, SolvedFrontier
from sbdash.studies.frontier.sweep import sizing_of, solve_each
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.rebalance import (
    Decision,
    ExAnteStatistics,
    Mandate,
    caveats,
    inputs_of,
    is_hindsight,
    statistics_table,
)
from sbdash.studies.rebalance.audit import failed_audit
from sbdash.studies.rebalance.book import Book
from sbdash.studies.rebalance.formulation import Formulation
from sbdash.studies.rebalance.limits.positions import automatic_cap
from sbdash.studies.rebalance.valuation import open_book
from sbdash.studies.setting_warnings import of_settings
from sbdash.wording import some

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
    """Solve at each γ, for each goal that picks a point, and at each number of bits."""
    progress(0.0, "Estimating returns and risk")
    goal = "active" if settings.goal in RELATIVE_GOALS else "utility"
    snapshot, account, mandate = inputs_of(dataset, settings.changed(goal=goal))
    book = open_book(snapshot, account, mandate)
    chosen = {"goal": goal} | _shared_limits(book, mandate.settings)
    swept = settings.changed(**chosen)
    stated = Formulation.of(book, Mandate.of(swept))
    volatility = book.forecast.volatility(stated.equal_weights)
    at_gamma = {g: (f"γ = {g:g}", swept.changed(gamma=g)) for g in _gammas(stated, volatility)}
    outcomes = dict(solve_each(book, at_gamma, progress, _SWEEP, NotFoundError))
    points = {gamma: each for gamma, each in outcomes.items() if isinstance(each, Decision)}
    if not points:
        raise next(error for error in outcomes.values() if isinstance(error, NotFoundError))
    weights = pd.DataFrame({gamma: point.weights for gamma, point in points.items()}).T
    weights = weights.loc[:, weights.any()].rename_axis(index="gamma", columns=None)
    portfolios = statistics_table({g: point.statistics for g, point in points.items()}, "gamma")
    picks = _picks(book, swept, chosen, volatility, progress)
    decisions = [*points.values(), *filter(None, (pick.solved for pick in picks.values()))]
    return SolvedFrontier(
        settings=settings,
        messages=(
            *(failed_audit(each.breaches) for each in decisions if each.breaches),
            *caveats.of_estimates(snapshot, swept),
            *caveats.of_inputs(snapshot, swept),
            *caveats.of_account(book, decisions[0].shares[0], swept),
            *_notes(stated, chosen, [gamma for gamma in outcomes if gamma not in points]),
            *of_settings(settings, "frontier", dataset),
        ),
        formulation=points[swept.gamma].formulation if swept.gamma in points else stated,
        is_hindsight=is_hindsight(dataset, snapshot),
        portfolios=portfolios.assign(
            names=(weights != 0).sum(axis=1),
            invested=weights.sum(axis=1),
            proven=[point.proven for point in points.values()],
        ),
        optimality={gamma: point.optimality for gamma, point in points.items()},
        weights=weights,
        cash=pd.Series({gamma: point.cash for gamma, point in points.items()}),
        continuous=statistics_table(
            {gamma: _continuous(point.formulation) for gamma, point in points.items()}, "gamma"
        ),
        assets=estimated_assets(book)[book.is_candidate],
        picks=picks,
        bits=_bits(book, swept, progress),
        chosen=chosen,
    )


def _shared_limits(book: Book, settings: Settings) -> Remedy:
    """A goal has its own sizing and automatic cap, but all of a frontier's portfolios share one."""
    shared = sizing_of(settings)
    if settings.max_weight is None and settings.goal == "utility":
        cap = automatic_cap(book, settings.changed(goal="min-risk"))
        shared |= {"max_weight": cap} if cap != automatic_cap(book, settings) else {}
    return shared


def _gammas(stated: Formulation, volatility: float) -> list[float]:
    """Short numbers, so that one typed into Allocate gives the very same portfolio."""
    settings, snapshot = stated.mandate.settings, stated.book.snapshot
    mu = snapshot.forecast.excess[: len(snapshot.candidates)]
    variance = volatility**2 * stated.grid.utility_scale
    variance *= _ACTIVE_RISK if settings.goal == "active" else 1
    reward = np.abs(mu).mean() + mu.std()
    middle = reward / variance if reward > 0 and variance > 0 else settings.gamma
    low = settings.gamma_low or min(middle, settings.gamma_high or np.inf) / _BELOW
    high = settings.gamma_high or max(middle, low) * _ABOVE
    sweep = np.geomspace(low, high, settings.points).clip(*GAMMA_RANGE)
    digits = 2 if (high / low) ** (1 / settings.points) > 1.15 else 4
    return sorted({settings.gamma, *(float(f"{gamma:.{digits}g}") for gamma in sweep)})


def _continuous(formulation: Formulation) -> ExAnteStatistics | None:
    """None where the relaxation does not converge, which must not cost the analyst the frontier."""
    from sbdash.solver.continuous import continuous_optimum  # numba, which start-up does without

    linear = tuple(limit for limit in formulation.stated if limit.is_linear)
    untaxed = replace(formulation.mandate, weighs_tax=False)
    try:
        weights = continuous_optimum(replace(formulation, stated=linear, mandate=untaxed).problem)
    except InfeasibleError:
        return None
    return formulation.statistics(weights.to_numpy())


def _picks(
    book: Book, settings: Settings, shared: Remedy, volatility: float, progress: Progress
) -> dict[str, Pick]:
    target = settings.target_volatility
    if target is None:  # equal weight's, as a number short enough to type
        scale = 1e3 if book.forecast.years == 1 else 1e5
        target = min(floor(volatility * scale) / scale, 3.0)
    # Left to itself, `track` would drop the automatic cap, and so leave this frontier.
    cap = settings.max_weight or automatic_cap(book, settings)
    goals: dict[str, Remedy] = {"track": {"max_weight": cap}}
    if settings.goal == "utility":
        goals = {"min-risk": {}, "max-sharpe": {}, "target-risk": {"target_volatility": target}}
    changes = {goal: shared | {"goal": goal} | own for goal, own in goals.items()}
    cases = {goal: (f"Goal {goal}", settings.changed(**changes[goal])) for goal in goals}
    outcomes = solve_each(book, cases, progress, _PICKS, InfeasibleError, NotFoundError)
    return {goal: Pick(changes[goal], outcome) for goal, outcome in outcomes}


def _bits(book: Book, settings: Settings, progress: Progress) -> pd.DataFrame:
    if settings.sizing == "best-k":
        settings = settings.changed(max_weight=1 / settings.k, max_names=settings.k)
    if settings.sizing != "paper":
        settings = settings.changed(sizing="capped")
    tried, effort = sorted({*_BITS_TRIED, settings.bits}), settings.effort * _BITS_EFFORT
    cases = {bits: (f"α = {bits}", settings.changed(bits=bits, effort=effort)) for bits in tried}
    rows = {}
    for bits, solved in solve_each(book, cases, progress, _BITS, InfeasibleError, NotFoundError):
        # Some units are too coarse for the limits.
        if isinstance(solved, Decision) and (fractional := _continuous(solved.formulation)):
            utility, best = solved.optimality.value, fractional.utility or 0.0
            gap = max(best - utility, 0.0) / abs(best) if best else 0.0
            rows[bits] = (utility, best, gap, solved.proven)
    columns = ["utility", "continuous_utility", "gap", "proven"]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="bits"), columns)


def _notes(stated: Formulation, chosen: Remedy, missed: list[float]) -> Iterator[Message]:
    if "max_weight" in chosen:
        yield note(
            "shared-cap",
            f"Every portfolio here has an automatic largest position of "
            f"{percent(chosen['max_weight'])}, which lets so few holdings be fully invested.",
        )
    if not stated.mandate.settings.applies("bits"):
        text = "This sizing sets its own bits, so what bits buy is shown under Capped."
        yield note("bits-under-capped", text)
    if stated.book.costs.fee or any(
        limit.is_discrete or not limit.is_linear for limit in stated.stated
    ):
        yield note(
            "continuous-ignores",
            "The continuous optimum ignores the limits on holdings and trades, the smallest sizes, "
            "the fee per order, tax and the limits on risk, so part of the gap to it is the price "
            "of those.",
        )
    if missed:
        gammas = some(f"{gamma:g}" for gamma in missed)
        yield note("gammas-missed", f"No portfolio within the limits was found at γ = {gammas}.")
