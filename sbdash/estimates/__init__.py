"""μ and Σ at a date, from the prices up to it. docs/estimates.md states the rules."""

from sbdash.estimates.api import checked_prices, estimate, estimate_dataset
from sbdash.estimates.estimator import DEFAULT_WINDOW, MODELS, Estimates, Estimator

__all__ = [
    "DEFAULT_WINDOW",
    "MODELS",
    "Estimates",
    "Estimator",
    "checked_prices",
    "estimate",
    "estimate_dataset",
]
