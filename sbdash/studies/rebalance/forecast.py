"""Expected returns and risk as the analyst wants them: with their views, and net of cash."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from sbdash.model.covariance import RiskModel
from sbdash.model.risk_measures import TailLoss

_RELATIVE = ("tracking_error", "beta", "active_share")
_LATER = ("cvar", "drift")


@dataclass(frozen=True)
class ExAnteStatistics:
    """A portfolio as estimated. Return and volatility are on the whole capital, cash included."""

    expected_return: float  # after the cost of borrowing shares, and before trading costs
    volatility: float
    sharpe: float | None  # None without risk
    utility: float | None  # after costs; None for a benchmark
    tracking_error: float | None = None  # this and the next two need a benchmark
    beta: float | None = None
    active_share: float | None = None
    cvar: float | None = None  # the mean return of the window's worst rows, so a loss is negative
    drift: float | None = None  # half the sum of the distances from a target, cash included


def statistics_table(
    rows: Mapping[Any, ExAnteStatistics | None], index: str, *, in_full: bool = False
) -> pd.DataFrame:
    """Leave out the rows that are None, and the columns that need a benchmark if there is none.

    CVaR and drift come only `in_full`, since other tables' own columns follow these in their CSV.
    """
    known = {label: asdict(statistics) for label, statistics in rows.items() if statistics}
    columns = [
        field.name for field in fields(ExAnteStatistics) if in_full or field.name not in _LATER
    ]
    table = pd.DataFrame(known.values(), pd.Index(known, name=index), columns, dtype=float)
    return table.loc[:, table.notna().any() | ~table.columns.isin(_RELATIVE + _LATER)]


@dataclass(frozen=True, eq=False)
class Benchmark:
    name: str
    weights: np.ndarray  # over the forecast's assets; what they leave of 1 is cash
    # The weights by ticker, candidates or not. None for an index or a fund, whose are not known.
    members: pd.Series | None = None
    series: str | None = None  # the last asset, where it stands for all or part of the benchmark
    is_target: bool = False


@dataclass(frozen=True, eq=False)
class Forecast:
    """The assets are the candidates, any other holdings, and perhaps the benchmark's series.

    A portfolio's weights may stop short of the last of them. Returns are over `years`.
    """

    excess: np.ndarray  # each asset's expected return, less the risk-free rate
    risk: RiskModel
    risk_free: float
    years: float
    benchmark: Benchmark | None = None
    scenarios: np.ndarray | None = None  # the window's returns, asset by row
    tail: float = 0.05  # the share of those rows that CVaR averages

    @property
    def tickers(self) -> pd.Index:
        return self.risk.tickers

    @cached_property
    def betas(self) -> np.ndarray:
        assert self.benchmark is not None
        covariances = self.risk.times(self.benchmark.weights)
        variance = covariances @ self.benchmark.weights
        return covariances / variance if variance > 0 else np.zeros(len(covariances))

    def with_benchmark(self, tickers: pd.Index) -> pd.Index:
        """Return these assets, and then any others that the benchmark has weight in."""
        if self.benchmark is None:
            return tickers
        # On Arrow's strings, `isin` would convert every one in Python.
        others = self.tickers[
            (self.benchmark.weights != 0) & (tickers.get_indexer(self.tickers) < 0)
        ]
        return tickers.append(others) if len(others) else tickers

    def over(self, tickers: pd.Index) -> Self:
        """Return the forecast of these assets. One that has no estimate counts as cash."""
        if tickers.equals(self.tickers):
            return self
        unknown = tickers.difference(self.tickers, sort=False)
        risk = self.risk.extended(unknown) if len(unknown) else self.risk
        order, benchmark = risk.tickers.get_indexer(tickers), self.benchmark

        def arranged(values: np.ndarray) -> np.ndarray:
            return np.concatenate([values, np.zeros((len(unknown), *values.shape[1:]))])[order]

        benchmark = benchmark and replace(benchmark, weights=arranged(benchmark.weights))
        return replace(
            self,
            excess=arranged(self.excess),
            risk=risk if risk.tickers.equals(tickers) else risk.take(order),
            benchmark=benchmark,
            scenarios=None if self.scenarios is None else arranged(self.scenarios),
        )

    def padded(self, weights: np.ndarray) -> np.ndarray:
        missing = len(self.excess) - len(weights)
        return np.append(weights, np.zeros(missing)) if missing else weights

    def volatility(self, weights: np.ndarray) -> float:
        return max(self.risk.variance(self.padded(weights)), 0.0) ** 0.5

    def tracking_error(self, weights: np.ndarray) -> float | None:
        if self.benchmark is None:
            return None
        return self.volatility(self.padded(weights) - self.benchmark.weights)

    def cvar(self, weights: np.ndarray) -> float | None:
        if self.scenarios is None:
            return None
        held = weights.nonzero()[0]
        returns = np.einsum("i,is->s", weights[held], self.scenarios[held])
        return -TailLoss(returns[:, None], self.tail).of(np.ones(1)) + 0.0

    def statistics(
        self, weights: np.ndarray, utility: float | None, carry: float = 0.0
    ) -> ExAnteStatistics:
        """`carry` is what holding these weights costs."""
        weights = self.padded(weights)
        excess, volatility = float(weights @ self.excess) - carry, self.volatility(weights)
        sharpe = excess / volatility if volatility > 0 else None
        own = ExAnteStatistics(
            self.risk_free + excess, volatility, sharpe, utility, cvar=self.cvar(weights)
        )
        if self.benchmark is None:
            return own
        active = weights - self.benchmark.weights
        # Cash is one of the holdings that may differ.
        share = float(np.abs(active).sum() + abs(active.sum())) / 2
        return replace(
            own,
            tracking_error=self.tracking_error(weights),
            beta=float(self.betas @ weights),
            active_share=None if self.benchmark.members is None else share,
            drift=share if self.benchmark.is_target else None,
        )

    def benchmark_statistics(self) -> ExAnteStatistics | None:
        if self.benchmark is None:
            return None
        return replace(self.statistics(self.benchmark.weights, None), beta=1.0)
