"""The decisions of all the rebalances, in order of date, with the work spread over the cores."""

import os
import threading
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pandas as pd

from sbdash.model.blas import MOST_ASSETS_ON_ONE_THREAD, steady_blas
from sbdash.solver.options import Checkpoint
from sbdash.solver.results import SolveProgress
from sbdash.studies.progress import Progress, stage_reporter
from sbdash.studies.replay.decisions import Decider, Decision, Held

_LONGEST_RUN = 64  # neighbouring dates that one thread takes, sharing their estimates' work
_MOST_THREADS = 8  # beyond which they only queue for the GIL
_TICK = 0.1

Decisions = Generator[Decision, None, None]


def independent_decisions(
    new_decider: Callable[[], Decider],
    dates: pd.DatetimeIndex,
    tradable: np.ndarray,
    progress: Progress,
) -> Decisions:
    """Each from cash. `tradable` has a row for each date."""
    stopped, done, count = threading.Event(), [], len(dates)

    def checkpoint(_: SolveProgress | None = None) -> None:
        if stopped.is_set():
            raise _Stopped

    def decide_all(run: range) -> list[Decision]:
        decider, decisions = new_decider(), []
        for at in run:
            checkpoint()
            decisions.append(decider.decide(decider.day(dates[at], tradable[at]), checkpoint))
            done.append(at)
        return decisions

    # The first goes alone, so that a first-ever compilation shows as progress.
    first = new_decider()
    yield first.decide(first.day(dates[0], tradable[0]), _reporter(progress, 0, count))
    assets = tradable.shape[1]
    threads = min(os.cpu_count() or 1, _MOST_THREADS) if assets <= MOST_ASSETS_ON_ONE_THREAD else 1
    length = min(count // (8 * threads) + 1, _LONGEST_RUN)
    with steady_blas(assets), ThreadPoolExecutor(threads, "replay") as pool:
        try:
            runs = [
                pool.submit(decide_all, range(count)[at:][:length])
                for at in range(1, count, length)
            ]
            while runs:
                _report(progress, len(done) + 1, count)
                if wait(runs[:1], _TICK).done:
                    yield from runs.pop(0).result()
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)


def successive_decisions(
    decider: Decider,
    dates: pd.DatetimeIndex,
    tradable: np.ndarray,
    progress: Progress,
    held: Callable[[], Held],
) -> Decisions:
    """Each from what is `held` when it is asked for. The next date is estimated meanwhile."""
    with steady_blas(tradable.shape[1]), ThreadPoolExecutor(1, "replay") as pool:
        coming = pool.submit(decider.day, dates[0], tradable[0])
        for at in range(len(dates)):
            _report(progress, at, len(dates))
            day = coming.result()
            if at + 1 < len(dates):
                coming = pool.submit(decider.day, dates[at + 1], tradable[at + 1])
            yield decider.decide(day, _reporter(progress, at, len(dates)), held())


def _reporter(progress: Progress, done: int, total: int) -> Checkpoint:
    """Of the solver's stages, only compiling lasts long enough to be worth telling."""

    def checkpoint(solving: SolveProgress) -> None:
        if solving.stage == "compile":
            stage_reporter(progress, 0, 0)(solving)
        else:
            _report(progress, done, total)

    return checkpoint


def _report(progress: Progress, done: int, total: int) -> None:
    progress(done / total, f"{done:,} of {total:,} rebalances")


class _Stopped(BaseException):
    """Ends a thread's work once nobody waits for it."""
