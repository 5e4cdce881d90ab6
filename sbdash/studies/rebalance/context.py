"""What is known at a rebalance: the forecast, the benchmark and the account."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.estimates import Estimates, estimate_dataset
from sbdash.market.dataset import Dataset
from sbdash.market.frequency import STALE_DAYS
from sbdash.settings.schema import Settings
from sbdash.studies.notes import Note
from sbdash.studies.rebalance.account import (
    Account,
    Position,
    has_account,
    open_account,
    stated_position,
)
from sbdash.studies.rebalance.benchmark import benchmark_at, benchmark_prices, benchmark_weights
from sbdash.studies.rebalance.forecast import Forecast, make_forecast
from sbdash.studies.rebalance.names import NO_SECTOR, check_names


@dataclass(frozen=True, eq=False)
class RebalanceContext:
    dataset: Dataset
    forecast: Forecast
    account: Account | None
    benchmark_notes: tuple[Note, ...]

    @property
    def estimates(self) -> Estimates:
        return self.forecast.estimates

    @property
    def tickers(self) -> pd.Index:
        """The candidates."""
        return self.estimates.tickers

    @cached_property
    def holdings(self) -> pd.Series | None:
        """Today's weights by ticker, candidates or not. None where nothing is held."""
        account = self.account
        return account.by_ticker if account is not None and account.weights.any() else None

    @cached_property
    def sectors(self) -> np.ndarray:
        known = self.dataset.sectors
        return np.array([known.get(ticker, NO_SECTOR) for ticker in self.tickers.tolist()])

    def benchmark_members(self, settings: Settings) -> pd.Series | None:
        """Its weights by ticker, candidates or not. None for an index, a ticker or no benchmark."""
        if self.forecast.benchmark is None:
            return None
        weights = benchmark_weights(self.dataset, settings, self.tickers)
        if weights is None or self.estimates.date is None:
            return weights
        listed = weights.index.isin(latest_prices(self.dataset.prices, self.estimates.date).index)
        known = weights[listed & ~weights.index.isin(list(self.estimates.left_out))]
        return known / known.sum()

    def assets(self) -> pd.DataFrame:
        """Each candidate's sector, expected return and volatility."""
        columns = {
            "sector": self.sectors,
            "expected_return": self.forecast.excess.to_numpy() + self.forecast.risk_free,
            "volatility": np.sqrt(self.forecast.risk.variances().clip(0)),
        }
        return pd.DataFrame(columns, self.tickers.rename("ticker"))


def context_at_date(
    dataset: Dataset, settings: Settings, *, trading: bool = False
) -> RebalanceContext:
    """With `trading`, there is an account even if the settings name no cash or holdings."""
    check_names(dataset, settings)
    estimates = estimate_dataset(
        dataset,
        settings.tickers,
        settings.date,
        model=settings.model,
        window=settings.window,
        index=benchmark_prices(dataset, settings),
    )
    position = _own_position(dataset, settings, estimates.date) if trading else None
    return rebalance_context(dataset, settings, estimates, position)


def rebalance_context(
    dataset: Dataset, settings: Settings, estimates: Estimates, position: Position | None = None
) -> RebalanceContext:
    """For a caller that has checked the names and made the estimates.

    Without a `position`, the account is that of the settings, if they name one.
    """
    if position is None and has_account(settings):
        position = _own_position(dataset, settings, estimates.date)
    account = None
    if position is not None:
        account = open_account(settings, position, estimates.tickers, estimates.left_out)
    benchmark, notes = benchmark_at(dataset, settings, estimates)
    forecast = make_forecast(estimates, settings, benchmark)
    return RebalanceContext(dataset, forecast, account, tuple(notes))


def quoted_prices(dataset: Dataset, date: pd.Timestamp) -> pd.Series:
    """What a share costs: its traded price, or else its adjusted one, or else NaN."""
    traded = latest_prices(dataset.traded, date).reindex(dataset.tickers)
    return traded.fillna(latest_prices(dataset.prices, date))


def latest_prices(table: pd.DataFrame | None, date: pd.Timestamp) -> pd.Series:
    """Of the tickers that have a fresh one."""
    recent = None if table is None else table.loc[date - pd.Timedelta(days=STALE_DAYS) : date]
    if recent is None or recent.empty:
        return pd.Series(dtype=float)
    return recent.ffill().iloc[-1].dropna()


def _own_position(dataset: Dataset, settings: Settings, date: pd.Timestamp | None) -> Position:
    if date is None:
        return stated_position(settings, pd.Series(1.0, dataset.tickers))
    return stated_position(settings, quoted_prices(dataset, date))
