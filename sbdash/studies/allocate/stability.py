"""How much of the portfolio is owed to the luck of its window: resample that, and solve again."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.settings.goals import RETURNLESS_GOALS
from sbdash.settings.schema import Settings
from sbdash.solver.options import Checkpoint
from sbdash.studies.parallel import in_parallel
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.rebalance import Decision, MarketData, Need, rebalance

RESAMPLES = 100
_SLIGHT_EFFORT = 0.1
RANGE = (0.05, 0.95)  # the quantiles that are `low` and `high`


@dataclass(frozen=True, eq=False)
class Stability:
    """The portfolios of resampled windows, under the same account, goal and limits."""

    # By ticker, for what the portfolio or any resample holds: weight (the portfolio's own), held
    # (the share of the solved resamples that hold it), and the low, median and high of its weight.
    # Nine resamples in ten lie between low and high.
    assets: pd.DataFrame
    weights: pd.DataFrame  # by solved resample and ticker
    resamples: int
    proven: int

    @property
    def unsolved(self) -> int:
        """How many resamples had no solution, as when a limit on risk was out of their reach."""
        return self.resamples - len(self.weights)

    @property
    def moved(self) -> float:
        """The share of the capital that the median resample places elsewhere, cash included."""
        changes = self.weights - self.assets["weight"]
        return float((changes.abs().sum(axis=1) + changes.sum(axis=1).abs()).median()) / 2


def why_no_stability(dataset: Dataset, settings: Settings) -> str | None:
    """Say why resampling the window would show nothing, or return None if it would."""
    if settings.goal == "target":
        return "A target's weights are given, not estimated, so there is nothing to resample."
    if dataset.prices is None:
        return "μ and Σ are given outright, so there is no window of returns to resample."
    is_mu_used = settings.goal not in RETURNLESS_GOALS
    is_mu_estimated = settings.alphas is None and settings.returns != "equilibrium"
    has_cvar = settings.goal == "min-cvar" or settings.max_cvar is not None
    if dataset.risk_models is not None and not (has_cvar or (is_mu_used and is_mu_estimated)):
        return "Σ is given outright and no mean is estimated, so the window plays no part."
    return None


def stability(
    dataset: Dataset,
    decision: Decision,
    progress: Progress = no_progress,
    resamples: int = RESAMPLES,
) -> Stability:
    """Draw the window's rows with replacement. The settings' seed decides the draws."""
    book, mandate = decision.book, decision.formulation.mandate
    snapshot, settings = book.snapshot, mandate.settings
    needs_benchmark, estimates = mandate.needs(Need.BENCHMARK), snapshot.estimates
    estimator = MarketData(dataset, settings, needs_benchmark=needs_benchmark).estimator
    assert estimator is not None
    dates = estimator.dates[estimator.dates.slice_indexer(estimates.first, estimates.date)]
    if settings.frequency == "weekly" and len(dates) > estimates.rows + 1:
        dates = pd.date_range(end=estimates.date, periods=estimates.rows + 1, freq="7D")
    day = settings.date or dataset.dates[-1]  # on which the dated inputs are read
    benchmark = snapshot.forecast.benchmark
    has_series = benchmark is not None and benchmark.series is not None  # made of any tickers
    window = _Window(dataset, dates, None if has_series else snapshot.forecast.tickers)
    settings = settings.changed(window=estimates.window)
    mandate = replace(mandate, gamma=None)  # a goal that searches over γ must search again
    # Where one proof ran out of budget, a hundred more would each spend a whole one for little.
    effort = settings.effort * (1 if decision.proven else _SLIGHT_EFFORT)
    options = replace(settings.solver_options(), effort=effort, parallel=False, thorough=effort > 1)
    held = [] if settings.keep_others or book.account is None else book.account.shares.index

    def solve(number: int, checkpoint: Checkpoint) -> tuple[pd.Series, bool] | None:
        rows = np.random.default_rng([settings.seed, number]).choice(len(dates) - 1, len(dates) - 1)
        data = MarketData(window.resampled(rows), settings, needs_benchmark=needs_benchmark)
        with suppress(InputError):  # such as a limit that these estimates put out of reach
            drawn = data.at(day, list(held), quotes=snapshot.quotes, inspect=False)
            found = rebalance(drawn, book.account, mandate, options=options, checkpoint=checkpoint)
            return None if found.breaches else (found.weights, found.proven)
        return None

    def report(done: int) -> None:
        progress(done / resamples, f"{done:,} of {resamples:,} resamples")

    outcomes = in_parallel(solve, range(resamples), len(book.tickers), report)
    solved = {number: outcome for number, outcome in enumerate(outcomes, start=1) if outcome}
    own = decision.weights.rename_axis("ticker")
    weights = pd.DataFrame(
        [each.reindex(own.index, fill_value=0.0).to_numpy() for each, _ in solved.values()],
        pd.Index(solved, name="resample"),
        own.index,
        dtype=float,
    )
    low, median, high = weights.quantile([RANGE[0], 0.5, RANGE[1]]).to_numpy()
    columns = {"held": (weights != 0).mean(), "low": low, "median": median, "high": high}
    assets = pd.DataFrame({"weight": own, **columns})[(own != 0) | weights.any()]
    assets = assets.loc[assets.abs().sort_values(["weight", "held"], ascending=False).index]
    proven = sum(is_proven for _, is_proven in solved.values())
    return Stability(assets, weights[assets.index], resamples, proven)


class _Window:
    """A dataset cut to one window. Resampling its prices serves every estimator and benchmark."""

    def __init__(self, dataset: Dataset, dates: pd.DatetimeIndex, used: pd.Index | None) -> None:
        """Only the `used` tickers are resampled; with None, all are, and the index too."""
        assert dataset.prices is not None
        self._dataset, self._dates = dataset, dates
        span = slice(dates[0] - (dates[1] - dates[0]), dates[-1])
        table = dataset.prices.loc[span]
        if dataset.index is not None:
            table = pd.concat([table, dataset.index.loc[span]], axis=1, sort=True)
        # A row has the last price since the row before it, whatever day that was dated.
        rows = dates.searchsorted(table.index)
        self._closes = table.groupby(rows).last().reindex(range(len(dates))).to_numpy(dtype=float)
        filled = pd.DataFrame(self._closes).ffill().bfill().to_numpy()
        is_drawn = (filled > 0).all(axis=0)  # what became worthless stays as it was
        self._drawn = np.flatnonzero(is_drawn & (used is None or table.columns.isin(used)))
        filled = filled[:, self._drawn]
        self._last, self._growth = filled[-1], filled[1:] / filled[:-1]
        self._is_missing = np.isnan(self._closes[:, self._drawn])

    def resampled(self, rows: np.ndarray) -> Dataset:
        """Return prices that have these rows' returns, and the real ones' gaps and last close."""
        dataset, closes = self._dataset, self._closes.copy(order="F")
        paths = np.vstack([np.ones(len(self._last)), self._growth[rows]]).cumprod(axis=0)
        closes[:, self._drawn] = np.where(self._is_missing, np.nan, paths * self._last / paths[-1])
        prices = pd.DataFrame(
            closes[:, : len(dataset.tickers)], self._dates, dataset.tickers, copy=False
        )
        index = dataset.index
        if index is not None:
            index = pd.Series(closes[:, -1], self._dates, name=index.name)
        return replace(dataset, prices=prices, index=index, traded=None)
