"""An account, valued on a date. Every limit is a share of that value, the capital."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.market.tickers import is_among
from sbdash.model.covariance import RiskModel
from sbdash.model.tax import Lots
from sbdash.studies.rebalance.account import Account
from sbdash.studies.rebalance.costs import TradingCosts
from sbdash.studies.rebalance.forecast import Forecast
from sbdash.studies.rebalance.lots import LotQueue, TaxRules
from sbdash.studies.rebalance.snapshot import Snapshot

# With fractions of shares, an order below one share is dust, within these shares of the capital.
_DUST = (5e-4, 0.01)


@dataclass(frozen=True, eq=False)
class Book:
    """Arrays run over the candidates, the other holdings, and perhaps the benchmark's series.

    Without an account, the book is 1 in cash, and trading is free.
    """

    snapshot: Snapshot
    account: Account | None
    tickers: pd.Index
    prices: np.ndarray
    shares: np.ndarray
    capital: float
    costs: TradingCosts
    rules: TaxRules
    locked: np.ndarray  # halted, or held without an estimate: neither bought nor sold
    unsellable: np.ndarray  # those, and whatever the mandate forbids to sell
    outside: tuple[str, ...]  # holdings that are neither traded nor counted

    @cached_property
    def weights(self) -> np.ndarray:
        return self.shares * self.prices / self.capital

    @cached_property
    def is_candidate(self) -> np.ndarray:
        return np.arange(len(self.tickers)) < len(self.snapshot.candidates)

    @cached_property
    def forecast(self) -> Forecast:
        """Over the book's assets, and then whatever else the benchmark holds."""
        forecast = self.snapshot.forecast
        return forecast.over(forecast.with_benchmark(self.tickers))

    @cached_property
    def risk(self) -> RiskModel:
        """Over the book's assets alone."""
        if self.tickers.equals(self.snapshot.estimates.tickers):
            return self.snapshot.estimates.cov
        risk, count = self.forecast.risk, len(self.tickers)
        return risk if len(risk.tickers) == count else risk.take(np.arange(count))

    @cached_property
    def is_estimated(self) -> np.ndarray:
        """An asset without an estimate counts as cash in the forecast."""
        known, unknown = self.snapshot.forecast.tickers, self.snapshot.unestimated
        return is_among(self.tickers, known) & ~is_among(self.tickers, unknown)

    @property
    def benchmark_weights(self) -> np.ndarray:
        assert self.forecast.benchmark is not None
        return self.forecast.benchmark.weights[: len(self.tickers)]

    @cached_property
    def lots(self) -> LotQueue | None:
        account, date = self.account, self.snapshot.date
        if account is None or account.lots is None or date is None:
            return None
        prices = pd.Series(self.prices, self.tickers)
        return LotQueue.of(account.lots, account.recent, prices, date, self.rules)

    @cached_property
    def model_lots(self) -> Lots:
        """The lots as the model takes them, with every size as a share of the capital."""
        assert self.lots is not None
        queue, prices = self.lots, self.prices[self.lots.asset]
        weights = queue.lots.shares * prices / self.capital
        return Lots(
            queue.asset, weights, queue.gain / prices, queue.rate, np.ones(len(self.prices))
        )

    @cached_property
    def sectors(self) -> np.ndarray:
        return self.snapshot.sectors_of(self.tickers)

    @property
    def dust(self) -> np.ndarray:
        """The weight below which an order in fractions of shares is not worth placing."""
        return (self.prices / self.capital).clip(*_DUST)

    @property
    def unchanged(self) -> "Outcome":
        return next(self.outcomes(self.shares[None]))

    def fees(self, trades: np.ndarray) -> np.ndarray:
        """Return the cost of each of these changes in weight, as a share of the capital."""
        return self.costs.paid(trades * self.capital, self.capital) / self.capital

    def outcomes(self, path: np.ndarray) -> Iterator["Outcome"]:
        """Trade to these shares, by period and asset."""
        before, paid = self.shares, 0.0
        for after in path:
            fees = self.costs.paid((after - before) * self.prices, self.capital)
            paid += float(fees.sum())
            yield Outcome(self, before, after, fees, paid)
            before = after


@dataclass(frozen=True, eq=False)
class Outcome:
    """One period's trades, in shares and money. Arrays run over the book's assets."""

    book: Book
    before: np.ndarray
    after: np.ndarray
    fees: np.ndarray
    paid: float  # the fees of this period and of all before it

    @property
    def values(self) -> np.ndarray:
        return self.after * self.book.prices

    @property
    def orders(self) -> np.ndarray:
        """Negative for a sale."""
        return (self.after - self.before) * self.book.prices

    @property
    def weights(self) -> np.ndarray:
        return self.values / self.book.capital
