"""Limits that clash, as the analyst set them. The solver knows them only in its own units."""

import re

import numpy as np

from sbdash.errors import InfeasibleError
from sbdash.settings.field_types import percent
from sbdash.settings.schema import Settings
from sbdash.studies.sizing import Sized, position_limits

_NUMBER = r"\d+(?:\.\d+)?(?:e[+-]\d+)?"
_UNITS = re.compile(
    rf"(units of|position of|at least|at most) ({_NUMBER})(?: to ({_NUMBER}))?"
    r"(?=[;)]|\. | in | invested| cannot)"
)
_POSITION = re.compile(rf"a (smallest|largest) position of ({_NUMBER}%(?: to {_NUMBER}%)?)")


def as_set(error: InfeasibleError, settings: Settings, sized: Sized) -> InfeasibleError:
    """The same clash in shares of the capital, with positions as they were before rounding."""
    problem = sized.problem
    smallest, largest = position_limits(settings, problem.tickers)
    if settings.sizing in ("paper", "best-k"):  # their units are caps too
        largest = np.minimum(largest, sized.weights(2**problem.bits - 1))
    asked = {"smallest": (smallest[problem.min_held > 1], "up"), "largest": (largest, "down")}
    whole = "shares" if settings.sizing == "shares" else "units"

    def in_shares(found: re.Match[str]) -> str:
        amounts = np.array([float(amount) for amount in found.groups()[1:] if amount])
        return f"{found[1]} {_spread(amounts / sized.capital)}"

    def before_rounding(found: re.Match[str]) -> str:
        weights, way = asked[found[1]]
        if (typed := _spread(weights)) == found[2]:
            return found[0]
        return f"a {found[1]} position of {typed} (rounded {way} to whole {whole})"

    message = _POSITION.sub(before_rounding, _UNITS.sub(in_shares, str(error)))
    return InfeasibleError(message, error.clashing)


def _spread(weights: np.ndarray) -> str:
    low, high = percent(weights.min()), percent(weights.max())
    return low if low == high else f"{low} to {high}"
