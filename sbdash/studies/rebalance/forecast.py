"""Estimates as the analyst wants them: with their own views, and net of the risk-free rate."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from sbdash.estimates import Estimates, expected_returns
from sbdash.model.covariance import RiskModel
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.benchmark import Benchmark

_RELATIVE = ("tracking_error", "beta", "active_share")


@dataclass(frozen=True)
class Figures:
    """A portfolio as estimated. Return and volatility are on the whole capital, cash included."""

    expected_return: float  # after the cost of borrowing shares, and before trading costs
    volatility: float
    sharpe: float | None  # None without risk
    utility: float | None  # in the problem's own units, after costs; None if it cannot be held
    tracking_error: float | None = None  # this and the next two need a benchmark
    beta: float | None = None
    active_share: float | None = None


def figures_table(rows: Mapping[Any, Figures | None], index: str) -> pd.DataFrame:
    """Without the rows that are None, or the columns that need a benchmark if there is none."""
    known = {label: asdict(figures) for label, figures in rows.items() if figures}
    columns = [field.name for field in fields(Figures)]
    table = pd.DataFrame(known.values(), pd.Index(known, name=index), columns, dtype=float)
    return table.loc[:, table.notna().any() | ~table.columns.isin(_RELATIVE)]


@dataclass(frozen=True, eq=False)
class Forecast:
    """Returns are over `estimates.years`."""

    estimates: Estimates
    excess: pd.Series  # each candidate's expected return, less the risk-free rate
    risk_free: float
    benchmark: Benchmark | None = None
    benchmark_excess: float = 0.0

    @property
    def risk(self) -> RiskModel:
        return self.estimates.cov

    def figures(self, weights: np.ndarray, utility: float | None, carry: float = 0.0) -> Figures:
        """`carry` is what holding these weights costs."""
        excess = float(weights @ self.excess.to_numpy()) - carry
        relative = []
        if (benchmark := self.benchmark) is not None:
            measures = (benchmark.tracking_error, benchmark.beta, benchmark.active_share)
            relative = [measure(weights) for measure in measures]
        return self._figures(excess, self.risk.variance(weights), utility, *relative)

    def benchmark_figures(self) -> Figures | None:
        if (benchmark := self.benchmark) is None:
            return None
        variance = benchmark.estimates.cov.variance(benchmark.weights)
        active_share = 0.0 if benchmark.has_members else None
        return self._figures(self.benchmark_excess, variance, None, 0.0, 1.0, active_share)

    def _figures(self, excess: float, variance: float, *rest: float | None) -> Figures:
        volatility = max(variance, 0.0) ** 0.5
        sharpe = excess / volatility if volatility > 0 else None
        return Figures(self.risk_free + excess, volatility, sharpe, *rest)


def make_forecast(
    estimates: Estimates, settings: Settings, benchmark: Benchmark | None
) -> Forecast:
    full = estimates if benchmark is None else benchmark.estimates
    risk_free = settings.risk_free * estimates.years
    excess = -risk_free + expected_returns(
        full,
        returns=settings.returns,
        views=settings.views,
        confidence=settings.view_confidence,
        benchmark=None if benchmark is None else pd.Series(benchmark.weights, full.tickers),
        risk_free=settings.risk_free,
    )
    own = pd.Series(excess.to_numpy()[: len(estimates.tickers)], estimates.tickers)
    if benchmark is None:
        return Forecast(estimates, own, risk_free)
    return Forecast(estimates, own, risk_free, benchmark, float(excess @ benchmark.weights))
