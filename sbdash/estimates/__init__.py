"""μ and Σ at a date, from the prices up to it. docs/estimates.md states the rules."""

from sbdash.estimates.api import checked_prices, estimate, estimate_dataset
from sbdash.estimates.cautions import Caution, DataWarning, warn
from sbdash.estimates.estimator import Estimator
from sbdash.estimates.models import MODELS
from sbdash.estimates.result import Estimates
from sbdash.estimates.views import expected_returns
from sbdash.estimates.window import default_window

__all__ = [
    "MODELS",
    "Caution",
    "DataWarning",
    "Estimates",
    "Estimator",
    "checked_prices",
    "default_window",
    "estimate",
    "estimate_dataset",
    "expected_returns",
    "warn",
]
