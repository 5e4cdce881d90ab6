"""`sbdash worker`: a process for each lane, so that a replay shares no GIL with a solve."""

import multiprocessing
import os
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from sbdash.errors import InputError
from sbdash.ui.server.process import start_app, stop, stop_on_signals

if TYPE_CHECKING:
    from dash import Dash

    from sbdash.ui.jobs.work import Lane


def work(create_app: Callable[[], "Dash"] = start_app) -> None:
    """Run jobs from Redis until Ctrl-C, which ends the process."""
    from sbdash.ui.jobs.callbacks import cluster_queue
    from sbdash.ui.jobs.work import REDIS_VARIABLE

    if not os.environ.get(REDIS_VARIABLE):
        raise InputError(
            f"A worker takes its jobs from Redis. Set {REDIS_VARIABLE}, here and for the servers, "
            "to an address such as redis://127.0.0.1:6379/0."
        )
    cluster_queue().require_redis()
    child = multiprocessing.get_context("spawn").Process(target=_work_in_child, args=(create_app,))
    child.start()
    # Half a worker is worse than none, which a supervisor would restart.
    _stop_after(child.join, lambda: 1 if child.exitcode else 0)
    _consume(create_app, "short")


def _work_in_child(create_app: Callable[[], "Dash"]) -> None:
    if parent := multiprocessing.parent_process():
        _stop_after(parent.join, lambda: 0)
    _consume(create_app, "long")


def _stop_after(wait: Callable[[], None], status: Callable[[], int]) -> None:
    def watch() -> None:
        wait()
        stop(status())

    threading.Thread(target=watch, daemon=True).start()


def _consume(create_app: Callable[[], "Dash"], lane: "Lane") -> None:
    from sbdash.ui.jobs.callbacks import queue_of
    from sbdash.ui.jobs.cluster import ClusterQueue

    stop_on_signals()
    queue = queue_of(create_app())
    assert isinstance(queue, ClusterQueue)
    print(f"sbdash is working on {lane} jobs (Ctrl-C stops it)", flush=True)
    queue.consume(lane)
    stop(1)
