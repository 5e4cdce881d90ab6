"""The settings' trading costs, as the model's terms."""

from collections.abc import Callable

import numpy as np

from sbdash.model.objective import Cost, FixedCost, LinearCost, QuadraticCost
from sbdash.model.terms import Step
from sbdash.settings.schema import Settings

BASIS_POINT = 1e-4


def cost_terms(settings: Settings, capital: float, scale: float = 1.0) -> tuple[Cost, ...]:
    """For an account worth `capital` in money, whose weights add up to `scale` in the model."""
    terms = (
        LinearCost(settings.cost_bps * BASIS_POINT),
        QuadraticCost((settings.quadratic_cost or 0.0) / scale),
        FixedCost(settings.fee / capital * scale),
    )
    return tuple(term for term in terms if term.rate)


def trading_costs(settings: Settings, capital: float) -> Callable[[np.ndarray], np.ndarray]:
    """From trades to the cost of each, both as shares of the capital."""
    terms = cost_terms(settings, capital)

    def costs(trades: np.ndarray) -> np.ndarray:
        step = Step(np.zeros_like(trades), trades)
        return sum((term.by_asset(step) for term in terms), step.weights)

    return costs
