"""Limits that clash, as the analyst knows them. The solver knows them only in its own units."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from sbdash.errors import InfeasibleError
from sbdash.model.rules import MaxUnits, WholeUnits
from sbdash.studies.notes import ClashError, Limit, Remedy
from sbdash.studies.rebalance.limits import limit_of
from sbdash.studies.rebalance.remedies import finer_units, wider_cap
from sbdash.studies.rebalance.sizing import SizedProblem, invested_range


@contextmanager
def conflicts_as_limits(sized: SizedProblem) -> Iterator[None]:
    """Turns the solver's `InfeasibleError` for this problem into a `ClashError`."""
    try:
        yield
    except InfeasibleError as error:
        if not error.conflicts:
            raise
        terms = [conflict.term for conflict in error.conflicts]
        limits = [limit_of(term, sized) for term in terms]
        remedies = tuple(remedy for limit in limits for remedy in _remedies(limit, sized))
        if sized.settings.sizing == "capped" and any(isinstance(t, WholeUnits) for t in terms):
            # The cap is what the bits divide into units.
            limits.insert(1, limit_of(MaxUnits(sized.problem.max_units), sized))
        raise ClashError(
            error, tuple(dict.fromkeys(limits)), remedies, len(sized.grid.unit)
        ) from None


def _remedies(limit: Limit, sized: SizedProblem) -> list[Remedy]:
    settings = sized.settings
    if limit.argument == "unit" and settings.sizing != "best-k":
        return finer_units(settings)
    if limit.argument == "max_units" and limit.automatic:
        names = min(settings.max_names or np.inf, len(sized.grid.unit))
        held = sized.weights(sized.problem.current).max()
        needed = max(2 * (limit.value or 0.0), invested_range(settings)[0] / names, held)
        return [wider_cap(settings, float(needed))]
    return []
