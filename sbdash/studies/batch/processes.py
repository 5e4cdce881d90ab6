"""Child processes that solve accounts. Threads would queue for the GIL between the kernels.

They are plain subprocesses. `multiprocessing` would either fork a process that has threads, or run
the caller's script again in each child.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.solver.threads import CORES
from sbdash.streams import reserve_stdout
from sbdash.studies.batch.board import Board
from sbdash.studies.batch.solving import AccountSolver

PROCESSES_VARIABLE = "SBDASH_PROCESSES"
_BYTES_FOR_COPIES = 2e9  # each child has its own copy of the prices
_COMMAND = f"from {__name__} import serve; serve()"


def most_children(dataset: Dataset) -> int:
    """Return how many may run beside this process, which solves too."""
    typed = os.environ.get(PROCESSES_VARIABLE) or str(CORES)
    if not typed.isdecimal() or int(typed) < 1:
        raise InputError(f"{PROCESSES_VARIABLE} must be a whole number from 1 up, not {typed!r}.")
    size = 8 * sum(table.size for table in dataset.frames().values())
    return min(int(typed) - 1, int(_BYTES_FOR_COPIES / size))


class Child:
    """Takes accounts from the board once it has started up, until it is stopped or dies."""

    def __init__(self, board: Board, solver: AccountSolver) -> None:
        paths = [str(Path(__file__).absolute().parents[3]), *filter(None, sys.path)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._feeder = threading.Thread(
            target=self._feed, args=(board, solver), name="sbdash-batch", daemon=True
        )
        self._feeder.start()

    def stop(self) -> None:
        self._process.kill()
        self._feeder.join()

    def _feed(self, board: Board, solver: AccountSolver) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError), self._process:
            self._ask((solver.dataset, solver.shared))
            while not board.is_over:
                with board.taken(1, patience=1.0) as tasks:
                    for task in tasks:
                        board.answers[task.name] = self._ask(task)

    def _ask(self, question: Any) -> Any:
        assert self._process.stdin and self._process.stdout
        _send(question, self._process.stdin)
        return pickle.load(self._process.stdout)


def serve() -> None:
    """Be a child: answer each task on standard input, until that closes or the parent dies."""
    questions, answers = sys.stdin.buffer, os.fdopen(reserve_stdout(), "wb")
    parent = os.getppid()

    def unless_orphaned(_: object) -> None:
        if os.getppid() != parent:
            os._exit(1)

    solver = AccountSolver(*pickle.load(questions))
    _send("ready", answers)
    with suppress(EOFError):
        while True:
            _send(solver.solve(pickle.load(questions), unless_orphaned, parallel=False), answers)


def _send(value: Any, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
