"""The model's terms, read back as the limits that the analyst set, or left to be set for them."""

from dataclasses import replace
from math import inf

import numpy as np

from sbdash.model.constraints import (
    Cardinality,
    Constraint,
    Exposure,
    GroupLimit,
    Invested,
    SelfFinancing,
)
from sbdash.model.rules import Rule, WholeUnits
from sbdash.model.terms import LIMIT_TOLERANCE
from sbdash.settings.schema import Settings
from sbdash.studies.notes import Limit
from sbdash.studies.rebalance.grid import SELF_CAPPED_SIZINGS
from sbdash.studies.rebalance.sizing import (
    BETA,
    Ends,
    SizedProblem,
    exposure_range,
    invested_range,
    sector_range,
)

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
    low, high = _range_as_set(term, settings)
    is_exact = low is not None and low == high  # one limit, whichever end is asked about
    is_floor = is_exact or term.high == inf
    setting = setting_of(term.argument, "min" if is_floor else "max")
    automatic = getattr(settings, setting) is None
    if isinstance(term, Invested):
        automatic &= not is_exact or settings.max_invested is None
        automatic &= settings.sizing != "invested" or settings.goal != "utility"
    elif isinstance(term, GroupLimit):
        own_floor, own_cap = settings.sector_limits.get(term.label, (None, None))
        setting = "sector_cap" if (own_floor if is_floor else own_cap) is None else setting
    elif isinstance(term, Cardinality) and settings.sizing == "best-k":
        setting, automatic = "k", False
    elif term.label == BETA:
        setting = "beta"

    value = low if is_floor else high
    if value is None:
        value = getattr(settings, setting)
    if value is None:  # automatic, so only the term knows it
        scale = 1 if term.measure == "count" else sized.grid.scale
        value = (term.low if is_floor else term.high) / scale
    return Limit(
        argument=term.argument,
        setting=setting,
        template=term.phrase,
        measure=term.measure,
        side="exact" if is_exact else "min" if is_floor else "max",
        value=value,
        subject=term.label,
        automatic=automatic,
    )


def _range_as_set(term: Constraint, settings: Settings) -> Ends:
    """A term's own ends allow for fees, drift and sales outside the problem. These do not.

    Neither is given for a term that one setting states alone.
    """
    match term:
        case Invested():
            return invested_range(settings)
        case SelfFinancing():
            return None, 1.0
        case Cardinality() if settings.sizing == "best-k":
            return settings.k, settings.k
        case Cardinality():
            return settings.min_names, settings.max_names
        case GroupLimit():
            return sector_range(settings, term.label)
        case Exposure():
            return exposure_range(settings, term.label)
    return None, None


def _rule(term: Rule, sized: SizedProblem, at: np.ndarray | None) -> Limit:
    settings, grid, tickers = sized.settings, sized.grid, sized.context.tickers
    rounded = np.broadcast_to(term.stated(), sized.problem.unit.shape)[: len(tickers)] * grid.unit
    named = ~np.isnan(rounded) if at is None else at
    largest = grid.largest
    if settings.sizing in SELF_CAPPED_SIZINGS:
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
