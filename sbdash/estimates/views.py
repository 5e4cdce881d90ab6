"""Expected returns with the analyst's views: on top of history, or of the market's equilibrium."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates.result import Estimates
from sbdash.market.tickers import view_sides
from sbdash.model.covariance import FactorRisk, RiskModel

# At a volatility of 16% this is He and Litterman's risk aversion of 2.5. Unlike a fixed risk
# aversion, it also suits a benchmark of bonds or of coins.
MARKET_SHARPE = 0.4
_LEAST_VARIANCE = 1e-12  # so that a view on a riskless asset counts too


def expected_returns(
    estimates: Estimates,
    *,
    returns: str = "historical",
    views: Mapping[str, float] | None = None,
    confidence: float = 0.5,
    benchmark: Mapping[str, float] | pd.Series | None = None,
    risk_free: float = 0.0,
) -> pd.Series:
    """Total returns over `estimates.years`. The views and the risk-free rate are yearly.

    A view's key is a ticker, or "AAPL beats KO". One that names an asset without estimates has no
    effect. Without a benchmark, the equilibrium is that of equal weights.
    """
    tickers, years = estimates.tickers, estimates.years
    stated = _Views.among(tickers, views or {}, years)
    if returns == "historical":
        mu = _replaced(estimates.mu.to_numpy(), stated, tickers)
    else:
        implied = implied_returns(estimates.cov, _weights(benchmark, tickers), years)
        mu = _black_litterman(risk_free * years + implied, estimates.cov, stated, confidence)
    return pd.Series(mu, tickers, name="mu")


def implied_returns(cov: RiskModel, weights: np.ndarray, years: float = 1.0) -> np.ndarray:
    """The excess returns under which no portfolio has a better Sharpe ratio than these weights."""
    covariances = cov.times(weights)
    variance = cov.variance(weights)
    return covariances * (MARKET_SHARPE * np.sqrt(years / variance) if variance > 0 else 0.0)


@dataclass(frozen=True, eq=False)
class _Views:
    """P·μ = rates. A row of P has +1 at `first`, and −1 at `second` unless that is −1."""

    first: np.ndarray
    second: np.ndarray
    rates: np.ndarray

    @classmethod
    def among(cls, tickers: pd.Index, views: Mapping[str, float], years: float) -> "_Views":
        found = []
        for key, rate in views.items():
            ticker, other = (key, None) if key in tickers else view_sides(key)
            if ticker == other:
                raise InputError(f"Views: {ticker} cannot beat itself. Remove it.", field="views")
            if ticker in tickers and (other is None or other in tickers):
                second = -1 if other is None else tickers.get_loc(other)
                found.append((tickers.get_loc(ticker), second, rate * years))
        first, second, rates = np.array(found, dtype=float).reshape(-1, 3).T
        return cls(first.astype(int), second.astype(int), rates)

    def of(self, values: np.ndarray) -> np.ndarray:
        """P·values."""
        return values[self.first] - np.where(self.second < 0, 0, values[self.second])

    def spread(self, amounts: np.ndarray, assets: int) -> np.ndarray:
        """Pᵀ·amounts."""
        against = np.bincount(self.second + 1, amounts, assets + 1)[1:]
        return np.bincount(self.first, amounts, assets) - against

    def variances(self, cov: RiskModel) -> np.ndarray:
        """The diagonal of P·Σ·Pᵀ."""
        variances, long_short = cov.variances()[self.first], np.array([1.0, -1.0])
        for view in np.flatnonzero(self.second >= 0):
            pair = np.array([self.first[view], self.second[view]])
            variances[view] = cov.take(pair).variance(long_short)
        return variances.clip(0)


def _replaced(mu: np.ndarray, views: _Views, tickers: pd.Index) -> np.ndarray:
    """The least change to μ that makes every view true."""
    absolute = views.second < 0
    if not absolute.all():
        alike = FactorRisk(tickers, np.zeros((len(mu), 0)), np.ones(len(mu)))
        mu = _black_litterman(mu, alike, views, 1.0)
    mu = mu.copy()
    mu[views.first[absolute]] = views.rates[absolute]
    return mu


def _black_litterman(
    prior: np.ndarray, cov: RiskModel, views: _Views, confidence: float
) -> np.ndarray:
    """π + ΣPᵀ(PΣPᵀ + Ω)⁻¹(q − Pπ), with Ω = diag(PΣPᵀ)·(1 − c)/c, in which τ has cancelled.

    Conjugate gradients need only products with Σ, so a view on each of 10,000 assets is no burden.
    """
    if not len(views.rates):
        return prior
    from scipy.sparse.linalg import LinearOperator, cg  # slow to import, and seldom needed

    def shift(amounts: np.ndarray) -> np.ndarray:
        weights = views.spread(amounts, len(prior))
        return cov.times(weights) + _LEAST_VARIANCE * weights

    variances = views.variances(cov) + _LEAST_VARIANCE
    doubt, shape = variances * (1 - confidence) / confidence, (len(variances),) * 2
    system = LinearOperator(shape, lambda y: views.of(shift(y)) + doubt * y, dtype=float)
    scaling = LinearOperator(shape, lambda y: y / variances, dtype=float)
    surprise = views.rates - views.of(prior)
    with np.errstate(all="ignore"):
        amounts = cg(system, surprise, rtol=1e-12, maxiter=2_000, M=scaling)[0]
        mu = prior + shift(amounts)
        met = np.abs(views.rates - views.of(mu) - doubt * amounts).max() < 1e-7
    if not met:
        raise InputError(
            "These views cannot all be true at once. Remove one that follows from the others, or "
            "use equilibrium returns at a confidence below 100%.",
            field="views",
        )
    return mu


def _weights(benchmark: Mapping[str, float] | pd.Series | None, tickers: pd.Index) -> np.ndarray:
    if benchmark is None:
        return np.full(len(tickers), 1 / len(tickers))
    weights = pd.Series(benchmark, dtype=float).reindex(tickers, fill_value=0.0).to_numpy()
    if not weights.any():
        raise InputError(
            "No asset of the benchmark can be estimated on this date, so it implies no returns. "
            "Choose another benchmark or date, or historical returns.",
            field="benchmark",
        )
    return weights
