"""Fetching many symbols politely: a few at a time, and with pauses when Yahoo pushes back."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import partial
from typing import TypeAlias

import pandas as pd

from sbdash.market.yahoo import arrivals, client
from sbdash.market.yahoo.failures import Failure

AT_A_TIME = 4
# Seconds to wait before each further try.
PAUSES = {
    Failure.RATE_LIMITED: (2.0, 5.0, 15.0, 30.0),
    Failure.UNAVAILABLE: (1.0, 3.0),
    Failure.OFFLINE: (0.5,),
    Failure.BAD_REPLY: (0.5,),
}
_PATIENCE = 2  # batches in a row that fail outright before the rest is given up
_TICK = 0.2  # seconds between chances to cancel

Outcome: TypeAlias = pd.DataFrame | Failure


class Fetcher:
    """The requests of one download. `progress(fraction, message)` may raise to cancel."""

    def __init__(
        self, start: str, progress: Callable[[float, str], None], *, resume: bool = True
    ) -> None:
        self._start, self._progress, self._resume = start, progress, resume
        self._outcomes: dict[str, Outcome] = {}
        self._given_up: Failure | None = None
        self._fraction = 0.0

    def fetch(self, symbols: Sequence[str]) -> dict[str, Outcome]:
        """Return each symbol's closes, or why they did not arrive."""
        wanted = [symbol for symbol in dict.fromkeys(symbols) if symbol not in self._outcomes]
        if self._resume:
            self._outcomes |= arrivals.recall(wanted, self._start)
        waiting = [symbol for symbol in wanted if symbol not in self._outcomes]
        failed_batches = 0
        while waiting and not self._given_up:
            batch, waiting = waiting[:AT_A_TIME], waiting[AT_A_TIME:]
            done = len(wanted) - len(waiting) - len(batch)
            self._fraction = max(self._fraction, 0.95 * done / len(wanted))
            failures = self._request_with_retries(batch, f"{done:,} of {len(wanted):,} done")
            failed_batches = failed_batches + 1 if len(failures) == len(batch) else 0
            if Failure.RATE_LIMITED in failures.values():
                self._given_up = Failure.RATE_LIMITED
            elif failed_batches >= _PATIENCE:
                self._given_up = failures[batch[-1]]
        if self._given_up:
            self._outcomes |= dict.fromkeys(waiting, self._given_up)
        return {symbol: self._outcomes[symbol] for symbol in symbols}

    def finish(self) -> None:
        """Forget what arrived, unless there is something to resume."""
        if not self._transient_failures(list(self._outcomes)):
            arrivals.forget(self._outcomes, self._start)

    def _request_with_retries(self, batch: list[str], status: str) -> dict[str, Failure]:
        """Try until the pauses run out, and return the transient failures."""
        pauses = {kind: iter(seconds) for kind, seconds in PAUSES.items()}
        while True:
            self._request(batch, f"Downloading {', '.join(batch)} ({status})")
            failures = self._transient_failures(batch)
            worst = next((kind for kind in pauses if kind in failures.values()), None)
            if worst is None or (pause := next(pauses[worst], None)) is None:
                return failures
            cause = "limits the rate" if worst is Failure.RATE_LIMITED else "did not answer"
            until = time.monotonic() + pause
            while (left := until - time.monotonic()) > 0:
                message = f"Yahoo {cause}: trying again in {left:.0f} s ({status})"
                self._progress(self._fraction, message)
                time.sleep(min(_TICK, left))
            batch = list(failures)

    def _request(self, batch: list[str], message: str) -> None:
        self._progress(self._fraction, message)
        futures = {symbol: _in_background(partial(self._fetch_one, symbol)) for symbol in batch}
        while wait(futures.values(), _TICK).not_done:
            self._progress(self._fraction, message)
        self._outcomes |= {symbol: future.result() for symbol, future in futures.items()}

    def _fetch_one(self, symbol: str) -> Outcome:
        outcome = client.fetch(symbol, self._start)
        if self._resume and not isinstance(outcome, Failure):
            arrivals.keep(symbol, self._start, outcome)
        return outcome

    def _transient_failures(self, symbols: list[str]) -> dict[str, Failure]:
        outcomes = {symbol: self._outcomes[symbol] for symbol in symbols}
        return {s: o for s, o in outcomes.items() if isinstance(o, Failure) and o.transient}


def _in_background(work: Callable[[], Outcome]) -> Future[Outcome]:
    """On a daemon thread: a pool's threads would hold up Ctrl-C until a dead request timed out."""
    future: Future[Outcome] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="yahoo", daemon=True).start()
    return future
