"""Eight kinds of problem, drawn afresh from a market's prices."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset

# The keyword arguments of `sbdash.Problem`, for each period.
Case = list[dict[str, Any]]

_PAPER_ROWS, _PAPER_ASSETS = 4_550, 434  # the size of the paper's market
_WINDOWS = (252, 504, 756)
_MONTH = 21


class Draw:
    """One case's random choices. With limits, a case fits Gurobi's free 200 variables."""

    def __init__(self, dataset: Dataset, rng: np.random.Generator) -> None:
        self.rng = rng
        self.prices = dataset.prices.iloc[-_PAPER_ROWS:].dropna(axis=1).iloc[:, :_PAPER_ASSETS]
        first, last = max(_WINDOWS) + 1, len(self.prices) - 4 * _MONTH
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

    def sector_caps(self, cap: float) -> dict[str, tuple[list[str], float, float]]:
        """A price file names no sectors, so its tickers are dealt into eleven groups."""
        groups: dict[str, list[str]] = {}
        for number, ticker in enumerate(self.prices.columns):
            groups.setdefault(self._sectors.get(ticker, f"Group {number % 11}"), []).append(ticker)
        return {name: (members, 0.0, cap) for name, members in groups.items()}


def subset(draw: Draw) -> Case:
    if draw.rng.random() < 0.25:
        return [draw.as_in_the_paper()]
    return [dict(draw.yearly(), gamma=draw.one_of(0.05, 0.2, 1.0))]


def multibit(draw: Draw) -> Case:
    bits = draw.one_of(2, 3, 4, 6, 8)
    if draw.rng.random() < 0.5:
        return [dict(draw.as_in_the_paper(), bits=bits)]
    gamma = draw.one_of(0.05, 0.2, 0.5, 1.0)
    return [dict(draw.yearly(), gamma=gamma, bits=bits, unit=1 / (2**bits - 1))]


def names(draw: Draw) -> Case:
    """Exactly K of 200, equally weighted."""
    draw.keep(200)
    k = draw.one_of(5, 10, 20, 30, 50)
    return [dict(draw.yearly(), gamma=draw.one_of(3, 20, 100, 1000), unit=1 / k, names=(k, k))]


def mandate(draw: Draw) -> Case:
    """Fully invested in steps of 1%, with limits on names and sectors."""
    draw.keep(100)
    limits = {
        "invested": (1, 1),
        "names": draw.one_of((0, 8), (0, 12), (15, 25)),
        "groups": draw.sector_caps(draw.one_of(0.2, 0.3)),
    }
    return [dict(draw.yearly(), gamma=draw.one_of(3, 10, 30), bits=4, unit=0.01, **limits)]


def shares(draw: Draw) -> Case:
    """Whole shares for 98% to 100% of the cash, with at most 15% in each."""
    draw.keep(150)
    unit = draw.prices.iloc[draw.row] / draw.one_of(2_000, 10_000, 50_000)
    sizing = {"bits": 10, "unit": unit, "max_units": np.floor(0.15 / unit).clip(upper=1023)}
    return [dict(draw.yearly(), gamma=draw.one_of(3, 10, 30), invested=(0.98, 1), **sizing)]


def costs(draw: Draw) -> Case:
    """A rebalance of 20 holdings, under both kinds of cost."""
    draw.keep(100)
    sizing = {"bits": 4, "unit": 0.01, "invested": (1, 1), "current": draw.holdings(20, 5)}
    fees = {"linear_cost": draw.one_of(0.005, 0.02, 0.05), "quadratic_cost": draw.one_of(0, 0.5)}
    return [dict(draw.yearly(), gamma=draw.one_of(3, 10, 30), **sizing, **fees)]


def plan(draw: Draw) -> Case:
    """Four months of 50 assets, under a quadratic cost."""
    draw.keep(50)
    draw.window = 252
    shared = {"gamma": draw.one_of(3, 10), "bits": 2, "unit": 0.05, "invested": (0, 1)}
    shared["quadratic_cost"] = draw.one_of(0.2, 1.0)
    periods = [dict(draw.yearly(month * _MONTH), **shared) for month in range(4)]
    periods[0]["current"] = draw.holdings(10, 2)
    return periods


def ten_names(draw: Draw) -> Case:
    """Like the OR-Library's problems: weekly returns, exactly 10 names, any weight in 1% steps."""
    draw.keep(draw.one_of(85, 89, 98))
    weekly = draw.prices.iloc[draw.row % 5 : draw.row + 1 : 5].pct_change().iloc[1:].iloc[-290:]
    gamma = float(np.exp(draw.rng.uniform(np.log(2), np.log(300))))
    limits = {"max_units": 100, "invested": (1, 1), "names": (10, 10)}
    return [dict(mu=weekly.mean(), cov=weekly.cov(), gamma=gamma, bits=7, unit=0.01, **limits)]


FAMILIES: dict[str, Callable[[Draw], Case]] = {
    family.__name__.replace("_", "-"): family
    for family in (subset, multibit, names, mandate, shares, costs, plan, ten_names)
}
WITHOUT_LIMITS = ("subset", "multibit")


def draw_cases(dataset: Dataset, family: str, count: int, seed: int) -> list[Case]:
    stream = list(FAMILIES).index(family)
    return [
        FAMILIES[family](Draw(dataset, np.random.default_rng([seed, stream, number])))
        for number in range(count)
    ]
