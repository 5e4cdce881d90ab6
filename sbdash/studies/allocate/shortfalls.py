"""Why an optimum can disappoint: it is the best within limits, some of which nobody chose."""

from collections.abc import Iterator

import numpy as np

from sbdash.model.constraints import Constraint, SelfFinancing
from sbdash.model.rules import MaxUnits, MinTrade, Rule, WholeUnits
from sbdash.studies.notes import Limit, Note
from sbdash.studies.rebalance import Figures, Rebalance
from sbdash.studies.rebalance.grid import most_invested, tracked_ticker
from sbdash.studies.rebalance.limits import limit_of
from sbdash.studies.rebalance.remedies import finer_units, more_effort, wider_cap
from sbdash.studies.rebalance.sizing import SizedProblem

_SAME = 1e-6  # scores this close, relatively, are level
_IDLE, _COARSE = 0.05, 0.25  # of the capital


def shortfalls(solved: Rebalance) -> list[Note]:
    """A note has remedies unless the analyst's own limits are the cause."""
    if (empty := solved.why_empty) is not None:
        return [*_idle_cash(solved), empty]
    found = [*_idle_cash(solved), *_rivals_ahead(solved)]
    return found if any(note.remedies for note in found) else [*found, *_one_bit(solved)]


def _rivals_ahead(solved: Rebalance) -> Iterator[Note]:
    sized, settings = solved.sized, solved.sized.settings
    account, ours = sized.context.account, _score(solved.figures, sized)
    # Equal weight must pay its fees out of the capital too.
    rivals = {"equal_weight": sized.equal_units * sized.grid.after_fees}
    if account is not None and account.held.any() and account.sold_off.empty:
        rivals["current"] = sized.problem.current
    for rival, units in rivals.items():
        if sized.weights(units)[tracked_ticker(sized.context, settings)].any():
            continue  # holding the benchmark itself is no way of tracking it
        if _score(sized.figures(units), sized) <= ours + _SAME * abs(ours) + 1e-12:
            continue
        broken = _broken_by(units, sized, is_held=rival == "current")
        if chosen := [limit for limit in broken if not limit.automatic]:
            yield Note("rival-barred", rival=rival, limits=chosen)
        elif broken:
            widest = float(sized.weights(units).max())
            is_cap = any(limit.argument == MaxUnits.argument for limit in broken)
            remedies = [wider_cap(settings, widest)] if is_cap else []
            yield Note("rival-barred", remedies, rival=rival, limits=broken)
        elif rival == "equal_weight" and (np.abs(units - units.round()) > _SAME).any():
            unit = limit_of(WholeUnits(), sized)
            yield Note("rival-finer", finer_units(settings), rival=rival, unit=unit)
        elif not solved.proven:
            yield Note("rival-missed", more_effort(settings), rival=rival)


def _idle_cash(solved: Rebalance) -> Iterator[Note]:
    """Where one share of a good asset costs more than an automatic cap allows."""
    sized, settings, grid = solved.sized, solved.sized.settings, solved.sized.grid
    idle = most_invested(settings) - float(solved.weights.sum())
    if grid.lots is None or settings.max_weight is not None or idle < _IDLE:
        return
    tickers = sized.context.tickers
    barred = (
        (grid.unit > grid.largest) & (grid.largest > 0) & ~tickers.isin(list(settings.asset_limits))
    )
    wanted = barred & (grid.unit < 1) & (solved.sensitivity.add_unit > 0)
    if wanted.any():
        cap = float(grid.largest[barred].max())
        remedy = wider_cap(settings, max(2 * cap, float(np.median(grid.unit[wanted]))))
        yield Note(
            "idle-cash",
            [remedy],
            idle=idle,
            cap=cap,
            lot=settings.lot,
            barred=barred.sum(),
            of=len(tickers),
        )


def _one_bit(solved: Rebalance) -> Iterator[Note]:
    """Among a few assets the automatic cap is wide, and at one bit it is the only size."""
    settings, largest = solved.sized.settings, float(solved.sized.grid.largest.max())
    is_default = (settings.sizing, settings.bits, settings.max_weight) == ("capped", 1, None)
    if is_default and largest > _COARSE and not settings.asset_limits:
        yield Note("one-bit", finer_units(settings), size=largest)


def _score(figures: Figures, sized: SizedProblem) -> float:
    """By the goal's own measure, after the cost of trading there."""
    settings, scale = sized.settings, sized.grid.scale
    assert figures.utility is not None
    if settings.goal not in ("max-sharpe", "target-risk"):
        return figures.utility
    reward = figures.utility / scale + sized.problem.gamma * scale / 2 * figures.volatility**2
    if settings.goal == "max-sharpe":
        return reward / figures.volatility if figures.volatility else 0.0
    return reward if figures.volatility <= (settings.target_volatility or 0.0) else -np.inf


def _broken_by(units: np.ndarray, sized: SizedProblem, *, is_held: bool) -> list[Limit]:
    problem, candidates = sized.problem, len(sized.grid.unit)
    step, broken = problem.step(units), []
    # Rounding to units tightens a position's limits, which is the units' doing and not theirs.
    outside = ~sized.grid.within_limits(sized.weights(units))
    for term in problem.terms:
        if isinstance(term, Rule):
            at = ~term.allows(units, problem.current)[:candidates]
            if term.argument in ("max_units", "max_short", "min_held", "min_units"):
                at &= outside
            if at.any() and (sized.settings.min_order or not isinstance(term, MinTrade)):
                broken.append(limit_of(term, sized, at if is_held else None))
        elif isinstance(term, Constraint) and (is_held or not isinstance(term, SelfFinancing)):
            sides = [side for side in term.sides() if not side.admits(side.level(step))]
            broken += [limit_of(side, sized) for side in sides]
    return broken
