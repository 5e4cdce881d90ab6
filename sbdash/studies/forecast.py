"""Estimates as the analyst wants them: with their own views, and net of the risk-free rate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates import Estimates
from sbdash.market.dataset import Dataset
from sbdash.model.checks import some
from sbdash.model.covariance import Covariance
from sbdash.settings.schema import Settings, title
from sbdash.studies.sizing import NO_SECTOR


@dataclass(frozen=True, eq=False)
class Outlook:
    """Returns are over `estimates.years`."""

    estimates: Estimates
    excess: pd.Series  # expected returns, less the risk-free rate
    risk_free: float

    @property
    def cov(self) -> Covariance:
        return self.estimates.cov

    def risk_parts(self, weights: np.ndarray) -> np.ndarray:
        """Σx, from the held assets' rows alone."""
        held = weights.nonzero()[0]
        return weights[held] @ self.cov.matrix[held]


def outlook(estimates: Estimates, settings: Settings) -> Outlook:
    mu, risk_free = estimates.mu, settings.risk_free * estimates.years
    if settings.views:
        mu = (pd.Series(settings.views) * estimates.years).reindex(mu.index).fillna(mu)
    return Outlook(estimates, mu - risk_free, risk_free)


def check_names(dataset: Dataset, settings: Settings) -> None:
    """Refuse a ticker or sector that the dataset lacks: a misspelt limit must not be ignored."""
    for name in ("must_hold", "asset_limits", "views"):
        if unknown := [each for each in getattr(settings, name) if each not in dataset.tickers]:
            raise InputError(
                f"{title(name)}: the dataset has no {some(unknown)}. Check the spelling, or "
                "remove it.",
                field=name,
            )
    if not dataset.sectors and (settings.sector_cap is not None or settings.sector_limits):
        raise InputError(
            "This dataset has no sectors to limit. Add them on the Data page or with --sectors, "
            "or clear the sector limits.",
            field="sector_limits" if settings.sector_limits else "sector_cap",
        )
    sectors = {*dataset.sectors.values(), NO_SECTOR}
    if unknown := [sector for sector in settings.sector_limits if sector not in sectors]:
        raise InputError(
            f"The dataset has no sector {some(unknown)}. Choose from {some(sorted(sectors), 15)}.",
            field="sector_limits",
        )
