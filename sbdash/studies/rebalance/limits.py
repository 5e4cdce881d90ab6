"""The model's terms, read back as the limits that the analyst set, or left to be set for them."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from sbdash.model.constraints import Constraint, GroupLimit, Invested, SelfFinancing
from sbdash.model.rules import Rule, WholeUnits
from sbdash.model.terms import LIMIT_TOLERANCE
from sbdash.settings.schema import Settings
from sbdash.studies.notes import Limit
from sbdash.studies.rebalance.sizing import BETA, SizedProblem, invested_range

# Any other term's setting has the name of its argument, perhaps after "min_" or "max_".
_SETTINGS = {
    "max_units": "max_weight",
    "min_held": "min_weight",
    "min_units": "must_hold",
    "min_trade": "min_order",
    "groups": "sector_limits",
    "exposures": "exposure_limits",
    "self_financing": "cost_bps",
    "frozen": "holdings",
}
_UNIT_SETTINGS = {"capped": "bits", "paper": "bits", "best-k": "k", "invested": "step"}


def limits_in_force(sized: SizedProblem) -> tuple[Limit, ...]:
    found = []
    for term in sized.problem.terms:
        if isinstance(term, Rule):
            found.append(limit_of(term, sized))
        elif isinstance(term, Constraint):
            found += [limit_of(side, sized) for side in term.sides()]
    # One line for the cap on every sector, and none for a cap that caps nothing.
    return tuple(
        dict.fromkeys(
            replace(limit, subject="every sector") if limit.setting == "sector_cap" else limit
            for limit in found
            if not (limit.argument == "max_units" and limit.value == 1)
        )
    )


def limit_of(term: Rule | Constraint, sized: SizedProblem, at: np.ndarray | None = None) -> Limit:
    """A rule, as it applies to the candidates `at`; or a constraint that has only one end."""
    return _rule(term, sized, at) if isinstance(term, Rule) else _constraint(term, sized)


def _constraint(term: Constraint, sized: SizedProblem) -> Limit:
    settings = sized.settings
    side: Any = "min" if term.high == inf else "max"
    value = term.low if side == "min" else term.high
    if term.measure != "count":
        value /= sized.grid.scale
    setting = setting_of(term.argument, side)
    automatic = getattr(settings, setting) is None
    if isinstance(term, Invested):
        low, high = invested_range(settings)
        side, value = "exact" if low == high else side, high if side == "max" else low
        if side == "exact":  # one limit, whichever end is asked about
            setting = "min_invested"
            automatic = settings.min_invested is None and settings.max_invested is None
        automatic &= settings.sizing != "invested" or settings.goal != "utility"
    elif isinstance(term, SelfFinancing):
        value = 1.0
    elif isinstance(term, GroupLimit):
        own = settings.sector_limits.get(term.label, (None, None))[side == "max"]
        setting = "sector_cap" if own is None else setting
    elif term.argument == "names" and settings.sizing == "best-k":
        side, setting, automatic = "exact", "k", False
    elif term.label == BETA:
        setting = "beta"
    elif term.label is None and not automatic:
        value = getattr(settings, setting)  # the term's is less by what is sold outside the problem
    return Limit(
        argument=term.argument,
        setting=setting,
        template=term.phrase,
        measure=term.measure,
        side=side,
        value=value,
        subject=term.label,
        automatic=automatic,
    )


def _rule(term: Rule, sized: SizedProblem, at: np.ndarray | None) -> Limit:
    settings, grid, tickers = sized.settings, sized.grid, sized.context.tickers
    rounded = np.broadcast_to(term.stated(), sized.problem.unit.shape)[: len(tickers)] * grid.unit
    named = ~np.isnan(rounded) if at is None else at
    largest = grid.largest
    if settings.sizing in ("paper", "best-k"):  # their units are caps too
        largest = np.minimum(largest, grid.unit * (2**grid.bits - 1))
    as_set = {"max_units": largest, "min_held": grid.smallest, "max_short": grid.largest_short}
    sizes = as_set.get(term.argument, rounded)[named]
    low, high = (float(end(sizes)) if len(sizes) else None for end in (np.min, np.max))
    is_rounded = not np.allclose(sizes, rounded[named], 1 - grid.after_fees, LIMIT_TOLERANCE)

    if isinstance(term, WholeUnits):
        setting = _UNIT_SETTINGS.get(settings.sizing, "sizing")
        automatic = setting == "bits" and settings.bits == Settings.model_fields["bits"].default
    else:
        setting = setting_of(term.argument, "max")
        automatic = setting in ("max_weight", "min_order") and not getattr(settings, setting)
        if term.argument in as_set and tickers[named].isin(list(settings.asset_limits)).all():
            setting, automatic = "asset_limits", False
    in_money = setting == "min_order" and not automatic
    if in_money:
        low = high = settings.min_order
    return Limit(
        argument=term.argument,
        setting=setting,
        template=term.phrase,
        measure="money" if in_money else "weight",
        value=low,
        up_to=high,
        tickers=tuple(tickers[named]) if at is not None or "{tickers}" in term.phrase else (),
        automatic=automatic and not (setting == "max_weight" and largest is not grid.largest),
        rounded_to=("units" if grid.lots is None else "shares") if is_rounded else None,
        bits=settings.bits if setting == "bits" else None,
        lot=settings.lot if setting == "sizing" else None,
    )


def setting_of(argument: str, side: str) -> str:
    name = _SETTINGS.get(argument, argument)
    return name if name in Settings.model_fields else f"{side}_{name}"
