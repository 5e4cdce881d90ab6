"""The random choices from which a case is drawn."""

from typing import Any

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset

# The keyword arguments of `sbdash.Problem`, for each period.
Case = list[dict[str, Any]]

_PAPER_ROWS, _PAPER_ASSETS = 4_550, 434  # the size of the paper's market
_WINDOWS = (252, 504, 756)
MONTH = 21


class Draw:
    """If `small`, even a hard case fits the 200 variables of Gurobi's free licence."""

    def __init__(self, dataset: Dataset, rng: np.random.Generator, small: bool) -> None:
        self.rng, self.small = rng, small
        self.prices = dataset.prices.iloc[-_PAPER_ROWS:].dropna(axis=1).iloc[:, :_PAPER_ASSETS]
        first, last = max(_WINDOWS) + 1, len(self.prices) - 4 * MONTH
        if first >= last or self.prices.shape[1] < 60:
            raise SystemExit("The benchmark needs 60 tickers with four years of daily prices.")
        self.row = int(rng.integers(first, last))
        self.window = self.one_of(*_WINDOWS)
        self._sectors = dataset.sectors

    def one_of(self, *choices: Any) -> Any:
        return choices[self.rng.integers(len(choices))]

    def keep(self, assets: int) -> None:
        self.prices = self.prices.iloc[:, self.rng.permutation(self.prices.shape[1])[:assets]]

    def yearly(self, later: int = 0) -> dict[str, Any]:
        end = self.row + later + 1
        returns = self.prices.iloc[end - self.window - 1 : end].pct_change().iloc[1:]
        return {"mu": 252 * returns.mean(), "cov": 252 * returns.cov()}

    def as_in_the_paper(self) -> dict[str, Any]:
        returns = self.prices.pct_change().iloc[1:]
        return {"mu": returns.iloc[self.row], "cov": returns.cov(), "gamma": 1.0}

    def holdings(self, names: int, units: int) -> pd.Series:
        held = self.rng.permutation(self.prices.shape[1]) < names
        return pd.Series(units * held, self.prices.columns)

    def sector_limits(self, low: float, high: float) -> dict[str, tuple[list[str], float, float]]:
        """A price file names no sectors, so its tickers are dealt into eleven groups."""
        groups: dict[str, list[str]] = {}
        for number, ticker in enumerate(self.prices.columns):
            groups.setdefault(self._sectors.get(ticker, f"Group {number % 11}"), []).append(ticker)
        return {name: (members, low, high) for name, members in groups.items()}
