"""The benchmark: the dataset's index, equal weight, a ticker, or a table of weights.

Whatever part of it is not among the chosen tickers is estimated as one more asset, from one series
of prices. So a benchmark changes no estimate of the candidates.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates import Estimates
from sbdash.market.dataset import Dataset
from sbdash.market.tickers import Spelling
from sbdash.settings.goals import RELATIVE_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.notes import Note
from sbdash.wording import some

EQUAL_WEIGHT = "Equal weight"
_TABLE = "Benchmark"


@dataclass(frozen=True, eq=False)
class Benchmark:
    """Arrays run over `estimates.tickers`: the candidates, and perhaps one asset after them."""

    name: str
    estimates: Estimates
    weights: np.ndarray
    has_members: bool  # False for an index or a fund, whose holdings are not known

    @cached_property
    def betas(self) -> np.ndarray:
        covariances = self.estimates.cov.times(self.weights)
        variance = covariances @ self.weights
        return covariances / variance if variance > 0 else np.zeros(len(self.weights))

    def padded(self, weights: np.ndarray) -> np.ndarray:
        return np.pad(weights, (0, len(self.weights) - len(weights)))

    def tracking_error(self, weights: np.ndarray) -> float:
        return max(self.estimates.cov.variance(self.padded(weights) - self.weights), 0.0) ** 0.5

    def beta(self, weights: np.ndarray) -> float:
        return float(self.betas[: len(weights)] @ weights)

    def active_share(self, weights: np.ndarray) -> float | None:
        """Half the sum of the differences in weight, with cash as one of the holdings."""
        active = self.padded(weights) - self.weights
        return float(np.abs(active).sum() + abs(active.sum())) / 2 if self.has_members else None


def benchmark_name(dataset: Dataset, settings: Settings) -> str | None:
    choice = _choice(dataset, settings)
    if isinstance(choice, pd.Series):
        return _TABLE
    if choice == "index":
        assert dataset.index is not None
        return str(dataset.index.name or "Index")
    return EQUAL_WEIGHT if choice == "equal" else choice


def benchmark_weights(dataset: Dataset, settings: Settings, tickers: pd.Index) -> pd.Series | None:
    """Equal weights in `tickers`, or a table's in the dataset's. None for an index or a ticker."""
    choice = _choice(dataset, settings)
    if isinstance(choice, pd.Series):
        return choice
    return pd.Series(1 / len(tickers), tickers) if choice == "equal" else None


def benchmark_prices(dataset: Dataset, settings: Settings) -> pd.Series | None:
    """The prices of an index or a ticker, or of the part of a table outside the chosen tickers."""
    choice, prices = _choice(dataset, settings), dataset.prices
    if isinstance(choice, pd.Series):
        outside = _outside(choice, settings)
        return None if prices is None or outside.empty else _mix(prices, outside)
    if choice == "index":
        return dataset.index
    return None if prices is None or choice in (None, "equal") else prices[choice]


def benchmark_at(
    dataset: Dataset, settings: Settings, estimates: Estimates
) -> tuple[Benchmark | None, list[Note]]:
    """`estimates` must have been made with `index=benchmark_prices(...)`."""
    choice, name = _choice(dataset, settings), benchmark_name(dataset, settings)
    tickers = estimates.tickers
    if name is None:
        return None, []
    if isinstance(choice, pd.Series):
        return _from_table(dataset, settings, estimates, choice)
    if choice == "equal":
        return Benchmark(name, estimates, np.full(len(tickers), 1 / len(tickers)), True), []
    if choice != "index" and choice in tickers:
        return Benchmark(name, estimates, (tickers == choice).astype(float), False), []
    if estimates.with_index is None:
        return _unusable(settings, name, estimates.left_out_index)
    return Benchmark(name, estimates.with_index, np.append(np.zeros(len(tickers)), 1), False), []


def _from_table(
    dataset: Dataset, settings: Settings, estimates: Estimates, table: pd.Series
) -> tuple[Benchmark | None, list[Note]]:
    weights = table.reindex(estimates.tickers, fill_value=0.0).to_numpy()
    missing = table[table.index.isin(list(estimates.left_out))]
    outside = _outside(table, settings)
    if len(outside) and estimates.with_index is not None:
        weights, estimates = np.append(weights, outside.sum()), estimates.with_index
    elif len(outside):
        missing = pd.concat([missing, outside])
    if weights.sum() <= 0:
        return _unusable(settings, _TABLE, "none of its members can be estimated")

    assert isinstance(settings.benchmark, dict)
    spelling, notes = Spelling(dataset.tickers), []
    unknown = {t: weight for t, weight in settings.benchmark.items() if spelling.find(t) is None}
    if lost := [*unknown, *missing.index]:
        known = 1 - sum(unknown.values()) / (sum(settings.benchmark.values()) or 1.0)
        notes.append(Note("benchmark-partial", tickers=lost, weight=1 - known * weights.sum()))
    return Benchmark(_TABLE, estimates, weights / weights.sum(), True), notes


def _unusable(settings: Settings, name: str, reason: str | None) -> tuple[None, list[Note]]:
    reason = reason or "it is not among the chosen tickers"
    if _is_needed(settings) or settings.returns == "equilibrium":
        raise InputError(
            f"The benchmark ({name}) cannot be estimated: {reason}. Choose another benchmark, "
            "date or window.",
            field="benchmark",
        )
    return None, [Note("benchmark-unusable", name=name, reason=reason)]


def _is_needed(settings: Settings) -> bool:
    return settings.goal in RELATIVE_GOALS or any(end is not None for end in settings.beta or ())


def _choice(dataset: Dataset, settings: Settings) -> pd.Series | str | None:
    """A table as weights that add up to 1, "index", "equal", a ticker of the dataset, or None."""
    choice = settings.benchmark or None
    if isinstance(choice, dict):
        return _table(dataset, choice)
    if choice is None and _is_needed(settings):
        choice = "equal" if dataset.index is None and settings.index is None else "index"
    if choice == "index":
        choice = settings.index or choice
    if choice is None or choice == "equal":
        return choice
    if choice != "index" and (ticker := Spelling(dataset.tickers).find(choice)):
        return ticker
    if dataset.index is not None and choice in ("index", dataset.index.name):
        return "index"
    raise InputError(
        f"The dataset has no {choice} to use as the benchmark. Choose equal weight or one of its "
        "tickers, or give a table of weights.",
        field="benchmark",
    )


def _table(dataset: Dataset, given: dict[str, float]) -> pd.Series:
    spelling, weights = Spelling(dataset.tickers), dict[str, float]()
    for label, weight in given.items():
        if weight and (ticker := spelling.find(label)):
            weights[ticker] = weights.get(ticker, 0.0) + weight
    if sum(weights.values()) <= 0:
        raise InputError(
            f"The benchmark ({some(given)}) has no weight in any of the dataset's tickers. Check "
            "their spelling, or choose another benchmark.",
            field="benchmark",
        )
    return pd.Series(weights) / sum(weights.values())


def _outside(table: pd.Series, settings: Settings) -> pd.Series:
    return table[:0] if settings.tickers is None else table[~table.index.isin(settings.tickers)]


def _mix(prices: pd.DataFrame, weights: pd.Series) -> pd.Series:
    """The value of these weights, restored at every row among the members that are listed."""
    members = prices[weights.index].dropna(how="all")
    returns = members.ffill().pct_change().where(members.notna())
    listed = returns.notna().astype(float)
    mean = (returns.fillna(0.0) @ weights) / (listed @ weights)
    return (1 + mean.fillna(0.0)).cumprod().rename(_TABLE)
