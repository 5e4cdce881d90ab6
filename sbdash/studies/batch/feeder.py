"""A child process at work on a batch's board."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from sbdash.market.dataset import Dataset
from sbdash.studies.batch.board import Board
from sbdash.studies.batch.solving import AccountSolver
from sbdash.studies.processes import Answerer, Child, ChildLostError


class Feeder:
    """Hands accounts to a child once that has started up, until it is stopped or dies."""

    def __init__(self, board: Board, solver: AccountSolver) -> None:
        self._child = Child()
        self._thread = threading.Thread(
            target=self._feed, args=(board, solver), name="sbdash-batch", daemon=True
        )
        self._thread.start()

    def stop(self) -> None:
        """End the child, and put back what it had taken."""
        self._child.stop()
        self._thread.join()

    def _feed(self, board: Board, solver: AccountSolver) -> None:
        with suppress(ChildLostError):
            self._child.prepare(partial(_new_solver, solver.dataset, solver.shared))
            while not board.is_over:
                with board.taken(1, patience=1.0) as tasks:
                    for task in tasks:
                        board.answers[task.name] = self._child.ask(task)


def _new_solver(dataset: Dataset, shared: Mapping[str, Any]) -> Answerer:
    return partial(AccountSolver(dataset, shared).solve, parallel=False)
