"""What to hold at each rebalance: the very solve that Allocate makes of that date."""

import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates import DEFAULT_WINDOW, Estimator
from sbdash.market.dataset import Dataset
from sbdash.model.blas import MOST_ASSETS_ON_ONE_THREAD, steady_blas
from sbdash.settings.schema import DEFAULT_CASH, Settings
from sbdash.solver.options import Checkpoint
from sbdash.solver.results import SolveProgress
from sbdash.studies.progress import Progress, stage_reporter
from sbdash.studies.rebalance import Position, quoted_prices, rebalance_context, solve_rebalance

_LONGEST_RUN = 64  # neighbouring dates that one thread takes, sharing their estimates' work
_MOST_THREADS = 8  # beyond which they only queue for the GIL
_TICK = 0.1


@dataclass(frozen=True, eq=False)
class Decision:
    """Arrays run over all the replay's tickers."""

    eligible: np.ndarray | None = None  # None where nothing could be estimated
    weights: np.ndarray | None = None  # None where it could not be solved, and `error` says why
    error: InputError | None = None
    why_empty: str = ""
    proven: bool = False
    sb_alone: bool = False
    left_out: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Held:
    weights: np.ndarray
    growth: float  # of the capital, since the start


class Decider:
    """Use one per thread."""

    def __init__(self, dataset: Dataset, prices: pd.DataFrame, settings: Settings) -> None:
        self._dataset, self._settings = dataset, settings
        self._estimator = Estimator(
            prices, model=settings.model, window=settings.window or DEFAULT_WINDOW
        )

    def decide(
        self, date: pd.Timestamp, checkpoint: Checkpoint, held: Held | None = None
    ) -> Decision:
        """With `held`, the solve weighs the cost of trading from those holdings."""
        settings, tickers, known = self._settings, self._estimator.tickers, Decision()
        try:
            estimates = self._estimator.at(date)
            eligible = np.ones(len(tickers), dtype=bool)
            if estimates.left_out:
                eligible = ~tickers.isin(list(estimates.left_out))
            known = Decision(eligible, left_out=estimates.left_out)
            position = None
            if held is not None:
                holdings = pd.Series(held.weights[eligible], estimates.tickers)
                position = _position(self._dataset, settings, date, holdings, held.growth)
            context = rebalance_context(self._dataset, settings, estimates, position)
            # Dates that wait for one another can only share the cores within a solve.
            solved = solve_rebalance(context, settings, checkpoint, parallel=held is not None)
        except InputError as error:
            return replace(known, error=error.with_traceback(None))
        weights = np.zeros(len(tickers))
        weights[eligible] = solved.weights
        return replace(
            known,
            weights=weights,
            why_empty="" if weights.any() else "No asset is expected to earn more than cash.",
            proven=solved.proven,
            sb_alone=solved.sb_alone,
        )


def independent_decisions(
    dataset: Dataset,
    prices: pd.DataFrame,
    settings: Settings,
    dates: pd.DatetimeIndex,
    progress: Progress,
) -> Iterator[Decision]:
    """In order of date, worked out on all cores."""
    stopped, done = threading.Event(), []

    def checkpoint(state: SolveProgress) -> None:
        if stopped.is_set():
            raise _Stopped

    def decide_all(run: pd.DatetimeIndex) -> list[Decision]:
        decider, decisions = Decider(dataset, prices, settings), []
        for date in run:
            checkpoint(SolveProgress("estimate"))
            decisions.append(decider.decide(date, checkpoint))
            done.append(date)
        return decisions

    # The first goes alone, so that a first-ever compilation shows as progress.
    yield Decider(dataset, prices, settings).decide(dates[0], reporter(progress, 0, len(dates)))
    assets = prices.shape[1]
    threads = min(os.cpu_count() or 1, _MOST_THREADS) if assets <= MOST_ASSETS_ON_ONE_THREAD else 1
    length = min(len(dates) // (8 * threads) + 1, _LONGEST_RUN)
    with steady_blas(assets), ThreadPoolExecutor(threads, "replay") as pool:
        try:
            runs = [
                pool.submit(decide_all, dates[i:][:length]) for i in range(1, len(dates), length)
            ]
            while runs:
                reporter(progress, len(done) + 1, len(dates))(SolveProgress("wait"))
                if wait(runs[:1], _TICK).done:
                    yield from runs.pop(0).result()
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)


def reporter(progress: Progress, done: int, total: int) -> Checkpoint:
    """Reports the count of rebalances. Of the solver's stages, only compiling lasts long enough."""

    def checkpoint(state: SolveProgress) -> None:
        if state.stage == "compile":
            stage_reporter(progress, 0, 0)(state)
        else:
            progress(done / total, f"{done:,} of {total:,} rebalances")

    return checkpoint


class _Stopped(BaseException):
    """Ends a thread's work once nobody waits for it."""


def _position(
    dataset: Dataset, settings: Settings, date: pd.Timestamp, held: pd.Series, growth: float
) -> Position:
    value = (settings.cash or DEFAULT_CASH) * growth
    prices = quoted_prices(dataset, date)[held.index]
    return Position(held * value / prices, prices, max(1 - held.sum(), 0.0) * value)
