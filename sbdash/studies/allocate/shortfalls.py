"""Why an optimum can disappoint: it is the best within limits, some of which nobody chose."""

from collections.abc import Iterator, Sequence

import numpy as np

from sbdash.messages import Message, Offer, Remedy, note, warning
from sbdash.model.rules import WholeUnits
from sbdash.settings.field_types import percent
from sbdash.settings.goals import SEARCHED_GOALS
from sbdash.settings.offers import offers
from sbdash.studies.rebalance import Decision
from sbdash.studies.rebalance.audit import audit
from sbdash.studies.rebalance.formulation import Formulation
from sbdash.studies.rebalance.grid import ShareGrid, sizes_of
from sbdash.studies.rebalance.limits import Statement
from sbdash.studies.rebalance.limits.positions import MaxWeight, TrackedTicker
from sbdash.studies.rebalance.limits.totals import Budget
from sbdash.studies.rebalance.limits.trading import WholeShares
from sbdash.studies.rebalance.remedies import finer_units, more_effort, wider_cap

_SAME = 1e-6  # scores this close, relatively, are level
_IDLE, _COARSE = 0.05, 0.25  # of the capital
_CASH_LIKE, _TOO_GOOD = 0.02, 1.0  # a yearly volatility, and a Sharpe ratio at so little risk
_AHEAD = {
    "equal_weight": "Equal weight scores better than this portfolio",
    "current": "Your holdings score better than this portfolio",
}


def shortfalls(decision: Decision) -> list[Message]:
    """Each is a warning with remedies, unless the analyst's own limits are the cause."""
    if not decision.units.any():
        return [*_idle_cash(decision), decision.sensitivity.why_empty()]
    if decision.formulation.mandate.goal == "target":
        return []
    found = [*_idle_cash(decision), *_baselines_ahead(decision), *_cash_as_an_asset(decision)]
    return found if any(each.offers for each in found) else [*found, *_one_bit(decision)]


def _with_remedies(kind: str, text: str, remedies: Sequence[Remedy]) -> Message:
    return warning(kind, text, *offers(remedies)) if remedies else note(kind, text)


def _baselines_ahead(decision: Decision) -> Iterator[Message]:
    formulation, book = decision.formulation, decision.book
    settings, ours = formulation.mandate.settings, _score(formulation, decision.weights.to_numpy())
    equal = formulation.equal_weights
    # Equal weight must pay its fees out of the capital too.
    baselines = {"equal_weight": equal * (1 - min(book.fees(equal - book.weights).sum(), 0.5))}
    if book.shares.any() and decision.shares[0, ~book.is_candidate & (book.shares != 0)].all():
        baselines["current"] = book.weights
    tracked = [each for each in formulation.stated if isinstance(each, TrackedTicker)]
    # Whether a baseline can be held in whole units is checked separately, below.
    limits = [each for each in formulation.limits[0] if not isinstance(each, WholeShares | Budget)]
    for name, weights in baselines.items():
        shares = np.where(
            weights == book.weights, book.shares, weights * book.capital / book.prices
        )
        if audit(book, [tracked], shares[None]):
            continue
        if _score(formulation, weights) <= ours + _SAME * abs(ours) + 1e-12:
            continue
        broken, units = audit(book, [limits], shares[None]), formulation.units(weights)
        if name == "equal_weight":
            broken = tuple(each._replace(tickers=()) for each in broken)
        if chosen := [limit for limit in broken if not limit.source.automatic]:
            yield note("rival-barred", _barred(name, chosen))
        elif broken:
            is_cap = any(limit.source.setting == "max_weight" for limit in broken)
            remedies = [wider_cap(settings, float(weights.max()))] * is_cap
            yield _with_remedies("rival-barred", _barred(name, broken), remedies)
        elif name == "equal_weight" and not _is_whole(equal / formulation.stated_grid.unit, units):
            text = f"{_AHEAD[name]}, because {_too_coarse(formulation)}."
            yield _with_remedies("rival-finer", text, finer_units(settings))
        elif not decision.proven:
            text = f"{_AHEAD[name]}: the search stopped short of the optimum."
            yield _with_remedies("rival-missed", text, more_effort(settings))


def _is_whole(*ways: np.ndarray) -> bool:
    return any((np.abs(units - units.round()) <= _SAME).all() for units in ways)


def _barred(baseline: str, limits: Sequence[Statement]) -> str:
    lines = [*map(str, limits[:3]), *[f"and {len(limits) - 3} more"] * (len(limits) > 3)]
    breaks = "they break" if baseline == "current" else "it breaks"
    which = "a limit" if len(limits) == 1 else "limits"
    unset = " that you never set" * all(limit.source.automatic for limit in limits)
    return f"{_AHEAD[baseline]}, but {breaks} {which}{unset}: {'; '.join(lines)}."


def _too_coarse(formulation: Formulation) -> str:
    unit, settings = formulation.grid.unit, formulation.mandate.settings
    if settings.applies("bits") and settings.bits == 1 and unit.min() == unit.max():
        return f"with one bit each position is either {percent(unit[0])} or nothing"
    *_, whole = (term for term in formulation.problem.terms if isinstance(term, WholeUnits))
    return f"it cannot be held in {formulation.statement(whole)}"


def _idle_cash(decision: Decision) -> Iterator[Message]:
    """Warn where one share of a good asset costs more than an automatic cap allows."""
    formulation, book = decision.formulation, decision.book
    settings, grid = formulation.mandate.settings, formulation.grid
    idle = formulation.total.ends[1] - float(decision.weights.sum())
    if not isinstance(grid, ShareGrid) or settings.max_weight is not None or idle < _IDLE:
        return
    largest = sizes_of(book, formulation.stated, MaxWeight)
    barred = (grid.unit > largest) & (largest > 0) & ~book.tickers.isin(list(settings.asset_limits))
    wanted = barred & (grid.unit < 1) & (decision.sensitivity.add_unit > 0)
    if wanted.any():
        cap, one = float(largest[barred].max()), "share" if settings.lot == 1 else "lot"
        yield warning(
            "idle-cash",
            f"{idle:.0%} of the capital is idle: one {one} of {barred.sum():,} of the "
            f"{book.is_candidate.sum():,} assets costs more than the automatic cap of "
            f"{percent(cap)} a position.",
            *offers([wider_cap(settings, max(2 * cap, float(np.median(grid.unit[wanted]))))]),
        )


def _cash_as_an_asset(decision: Decision) -> Iterator[Message]:
    """Against a risk-free rate that is too low, bills have the best Sharpe ratio of all."""
    book, forecast, weights = decision.book, decision.book.forecast, decision.weights.to_numpy()
    if decision.formulation.mandate.goal != "max-sharpe":
        return
    excess = forecast.excess[: len(weights)] / forecast.years
    risks = np.sqrt(book.risk.variances() / forecast.years)
    is_cash = (weights > 0) & (risks < _CASH_LIKE) & (excess > _TOO_GOOD * risks)
    if is_cash.any() and weights[is_cash].sum() >= _COARSE:
        at = np.argmin(np.where(is_cash, risks, np.inf))
        rate = round(float(excess[at] + forecast.risk_free / forecast.years), 4)
        yield warning(
            "cash-like-asset",
            f"{book.tickers[at]} behaves like cash, yet earns {percent(rate)} a year against a "
            f"risk-free rate of {percent(forecast.risk_free / forecast.years)}. That alone gives "
            "it the best Sharpe ratio.",
            Offer(f"Use {percent(rate)} as the risk-free rate", {"risk_free": rate}),
        )


def _one_bit(decision: Decision) -> Iterator[Message]:
    """Among a few assets the automatic cap is wide, and at one bit it is the only size."""
    settings, size = decision.formulation.mandate.settings, decision.formulation.stated_grid.unit[0]
    is_default = (settings.sizing, settings.bits, settings.max_weight) == ("capped", 1, None)
    if is_default and size > _COARSE and not settings.asset_limits:
        yield warning(
            "one-bit",
            f"With one bit each position is either {percent(size)} or nothing, which is too coarse "
            "to spread the risk.",
            *offers(finer_units(settings)),
        )


def _score(formulation: Formulation, weights: np.ndarray) -> float:
    """By the goal's own measure, after the cost of trading there."""
    settings, estimated = formulation.mandate.settings, formulation.statistics(weights)
    assert estimated.utility is not None
    if settings.goal not in SEARCHED_GOALS:
        return estimated.utility
    reward = estimated.utility + formulation.problem.gamma / 2 * estimated.volatility**2
    if settings.goal == "max-sharpe":
        return reward / estimated.volatility if estimated.volatility else 0.0
    return reward if estimated.volatility <= (settings.target_volatility or 0.0) else -np.inf
