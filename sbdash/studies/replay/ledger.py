"""The books of one strategy: holdings drift with prices, cash earns interest, trades cost money."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.frequency import STALE_DAYS

_SETTLED = 1e-14


@dataclass(frozen=True, eq=False)
class Market:
    """The rows of a replay."""

    closes: np.ndarray  # row by asset: the latest close so far, and 1 before the first
    last_rows: np.ndarray  # of each asset's prices; past the end where they go on
    cash: np.ndarray  # what 1 in cash has grown to
    linear_cost: float
    quadratic_cost: float

    @classmethod
    def of(
        cls, prices: pd.DataFrame, rows: slice, cash: np.ndarray, linear: float, quadratic: float
    ) -> "Market":
        priced = prices.notna().to_numpy()
        last_rows = len(priced) - 1 - priced[::-1].argmax(axis=0)
        on_holiday = prices.index[-1] - prices.index[last_rows] <= pd.Timedelta(days=STALE_DAYS)
        last_rows[on_holiday] = len(priced)
        closes = np.ascontiguousarray(prices.iloc[: rows.stop].ffill().iloc[rows].fillna(1.0))
        return cls(closes, last_rows - rows.start, cash, linear, quadratic)


class Ledger:
    """Starts with 1 in cash. `advance` moves it on, and `trade` acts at the row reached."""

    def __init__(self, market: Market) -> None:
        self._market, self._row = market, 0
        rows, assets = market.closes.shape
        self._shares, self._deposit = np.zeros(assets), 1.0
        self._endings = set(market.last_rows.tolist())
        self.values = np.ones(rows)  # before each row's trades
        self.turnover = np.zeros(rows)  # this and the costs are shares of the row's value
        self.costs = np.zeros(rows)

    def advance(self, row: int) -> None:
        market = self._market
        while self._row < row:
            if self._row in self._endings and self._shares[market.last_rows == self._row].any():
                self._sell_what_ended()
            self._row += 1
            self.values[self._row] = self.value

    @property
    def value(self) -> float:
        market, row = self._market, self._row
        return float(self._shares @ market.closes[row] + self._deposit * market.cash[row])

    @property
    def weights(self) -> np.ndarray:
        return self._shares * self._market.closes[self._row] / self.value

    def trade(self, target: np.ndarray) -> None:
        """Hold these weights of what is left after the costs. What has no more prices is cash."""
        market, row, value, held = self._market, self._row, self.value, self.weights
        target = np.where(market.last_rows > row, target, 0.0)
        impact = market.quadratic_cost * np.square(target - held).sum()
        # The fees shrink the positions, which changes what is traded: iterate until both agree.
        left, before = 1.0, np.inf
        while abs(left - before) > _SETTLED:
            traded = np.abs(left * target - held).sum()
            left, before = self._after_costs(traded, impact), left
        self._shares = left * value * target / market.closes[row]
        self._deposit = left * value * (1 - target.sum()) / market.cash[row]
        self._record(traded, 1 - left, value)

    def _sell_what_ended(self) -> None:
        market, value = self._market, self.value
        ended = market.last_rows == self._row
        sold = self.weights[ended]
        impact = market.quadratic_cost * np.square(sold).sum()
        cost = min(market.linear_cost * sold.sum() + impact, sold.sum())
        self._shares[ended] = 0
        self._deposit += (sold.sum() - cost) * value / market.cash[self._row]
        self._record(sold.sum(), cost, value)

    def _after_costs(self, traded: float, impact: float) -> float:
        left = 1 - self._market.linear_cost * traded - impact
        if left <= 0:
            raise InputError(
                "One rebalance would cost more than the whole portfolio. Lower the quadratic cost.",
                field="quadratic_cost",
            )
        return left

    def _record(self, traded: float, cost: float, value: float) -> None:
        scale = value / self.values[self._row]
        self.turnover[self._row] += traded * scale
        self.costs[self._row] += cost * scale
