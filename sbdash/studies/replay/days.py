"""What is known at each rebalance of a replay, whatever is held."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.model.parity import risk_parity
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance import MarketData, Quotes, Snapshot
from sbdash.studies.replay.market import Market


class BaselineWeights(NamedTuple):
    """What each baseline trades to. Arrays run over all the replay's tickers."""

    benchmark: pd.Series | None = None  # by ticker, where it is a table or a target
    equal_weight: np.ndarray | None = None
    risk_parity: np.ndarray | None = None


class Day(NamedTuple):
    """A date's snapshot, or why it has none, and the baselines' weights."""

    snapshot: Snapshot | InputError
    baselines: BaselineWeights


class Days:
    """Neighbouring dates share work, and several threads may call `at`."""

    def __init__(self, dataset: Dataset, settings: Settings, *, needs_benchmark: bool) -> None:
        self.data = MarketData(_laid_out(dataset), settings, needs_benchmark=needs_benchmark)
        assert self.data.estimator is not None
        self.estimator, self.tickers = self.data.estimator, self.data.estimator.tickers
        self._places = {ticker: place for place, ticker in enumerate(self.tickers)}
        self._in_money = pd.Series(1.0, self.tickers)
        self._in_shares = settings.sizing == "shares"

    def at(self, market: Market, row: int) -> Day:
        """Return the day of this row of the market."""
        date, table, tradable = market.dates[row], None, market.tradable[row]
        try:
            if benchmark := self.data.benchmark_on(date):
                table = benchmark.table
            snapshot = self.data.at(date, quotes=self._quotes(market, row), inspect=False)
        except InputError as error:
            return Day(error.with_traceback(None), BaselineWeights(table))
        places = self.places(snapshot.candidates)
        members, risk = tradable[places], snapshot.estimates.cov
        if not members.any():
            return Day(snapshot, BaselineWeights(table))
        equal = self.spread(members / members.sum(), places)
        if len(risk.tickers) < len(places):  # a target's young fund has no estimate
            places = self.places(risk.tickers)
        parity = risk_parity(risk.times, risk.variances(), tradable[places])
        parity = None if parity is None else self.spread(parity, places)
        return Day(snapshot, BaselineWeights(table, equal, parity))

    def places(self, some: pd.Index) -> np.ndarray:
        """Return the place of each among the tickers, or −1, sooner than `get_indexer` would."""
        return np.array([self._places.get(ticker, -1) for ticker in some.tolist()], dtype=int)

    def spread(self, weights: np.ndarray, places: np.ndarray) -> np.ndarray:
        """Return the weights of some of the tickers as those of all."""
        spread = np.zeros(len(self.tickers))
        spread[places] = weights
        return spread

    def _quotes(self, market: Market, row: int) -> Quotes:
        prices, closes = self._in_money, market.closes[row]
        if self._in_shares:
            if self.data.dataset.traded is not None:
                traded = Quotes.of(self.data.dataset, market.dates[row]).prices
                closes = traded.reindex(self.tickers).to_numpy()
            # What has no price is halted, and is counted in money.
            prices = pd.Series(np.where(closes > 0, closes, 1.0), self.tickers)
        return Quotes(prices, self.tickers[~market.tradable[row]].tolist())


def _laid_out(dataset: Dataset) -> Dataset:
    """Return the same dataset, in the form that is quickest to read at thousands of dates.

    Each asset's prices lie together in memory. The tickers are Python's strings, since pandas would
    convert Arrow's at every look-up.
    """
    assert dataset.prices is not None
    values = np.asfortranarray(dataset.prices.to_numpy(dtype=np.float64))
    tickers = dataset.tickers.astype(object)
    return replace(dataset, prices=pd.DataFrame(values, dataset.dates, tickers, copy=False))
