"""Run kernels on all cores, while the caller stays free to hear Cancel and Ctrl-C."""

import os
import threading
from collections.abc import Callable
from typing import TypeVar

import numpy as np

Result = TypeVar("Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_TICK = 0.05  # seconds between checkpoints


def run_tasks(
    new_worker: Callable[[np.ndarray], Callable[[int], Result]],
    tasks: range,
    checkpoint: Callable[[], None],
    *,
    threads: int,
    brief: bool = False,
) -> list[Result]:
    """Each task's result, in order. If the tasks are `brief`, the caller is one of the threads.

    Each thread calls `new_worker` once, with a flag that its kernels poll. If the checkpoint
    raises, the flag is set, and they return at once.
    """
    stop, waiting = np.zeros(1, dtype=bool), iter(tasks)
    results: dict[int, Result] = {}
    errors: list[BaseException] = []

    def work(between_tasks: Callable[[], None] = lambda: None) -> None:
        try:
            run = new_worker(stop)
            for task in waiting:
                if not stop[0]:
                    results[task] = run(task)
                    between_tasks()
        except BaseException as error:
            errors.append(error)
            stop[0] = True

    checkpoint()
    workers = [
        threading.Thread(target=work, name="sbdash-solver", daemon=True)
        for _ in range(min(threads, len(tasks)) - brief)
    ]
    try:
        for worker in workers:
            worker.start()
        if brief:
            work(checkpoint)
        for worker in workers:
            worker.join(_TICK)
            while worker.is_alive():
                checkpoint()
                worker.join(_TICK)
    finally:
        stop[0] = True
    if errors:
        raise errors[0]
    return [results[task] for task in tasks]
