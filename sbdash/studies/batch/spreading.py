"""Solve every account, here and with whatever help is worth starting."""

import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from time import monotonic

from sbdash.solver.results import SolveProgress
from sbdash.studies.batch.answer import Answer
from sbdash.studies.batch.board import Board
from sbdash.studies.batch.feeder import Feeder
from sbdash.studies.batch.solving import AccountSolver, Task
from sbdash.studies.processes import most_children
from sbdash.studies.progress import Progress, stage_reporter

# Takes accounts from the board to solve them elsewhere, and returns when the board is over.
Helper = Callable[[Board, AccountSolver], None]

START_SECONDS = 3.0  # about what a new process needs to load the solver
_TICK = 0.1


def solve_all(
    solver: AccountSolver, tasks: Sequence[Task], progress: Progress, helpers: Iterable[Helper] = ()
) -> dict[str, Answer]:
    """This thread solves too, and takes up what a helper drops, so it never depends on one."""
    board = Board(tasks)
    with ExitStack() as on_exit:
        crew = _Crew(board, solver, list(helpers), on_exit)

        def report() -> None:
            done = min(len(board.answers) + sum(board.unsent.copy().values()), board.total)
            progress(done / board.total, f"{done:,} of {board.total:,} accounts")
            crew.grow()

        def checkpoint(solving: SolveProgress) -> None:
            if solving.stage == "compile":
                crew.restart_clock()
                stage_reporter(progress, 0, 0)(solving)
            else:
                report()

        try:
            while not board.is_over:
                report()
                with board.taken(1, _TICK) as taken:
                    for task in taken:
                        alone = not crew.children
                        board.answers[task.name] = solver.solve(task, checkpoint, parallel=alone)
                        crew.count_one()
        finally:
            board.close()
    return board.answers


class _Crew:
    """Starts help once the pace so far shows that it will arrive in time to be of use."""

    def __init__(
        self, board: Board, solver: AccountSolver, helpers: list[Helper], on_exit: ExitStack
    ) -> None:
        self._board, self._solver, self._helpers, self._on_exit = board, solver, helpers, on_exit
        self._most, self.children = most_children(solver.dataset), 0
        self._solved, self._began = 0, monotonic()

    def restart_clock(self) -> None:
        self._began = monotonic()

    def count_one(self) -> None:
        self._solved += 1
        if self._solved == 1:  # which also loaded the kernels and made the estimates
            self.restart_clock()

    def grow(self) -> None:
        seconds, waiting = monotonic() - self._began, self._board.waiting
        if seconds < START_SECONDS * (0.1 if self._solved else 1):
            return
        seconds_left = waiting * seconds / max(self._solved, 1)
        if not waiting or seconds_left < START_SECONDS:
            return
        while self._helpers:
            work = self._helpers.pop()
            threading.Thread(target=work, args=(self._board, self._solver), daemon=True).start()
        while self.children < min(self._most, waiting) and (
            seconds_left >= START_SECONDS * (self.children + 1)
        ):
            self.children += 1
            with suppress(OSError):  # such as no memory for another process
                self._on_exit.callback(Feeder(self._board, self._solver).stop)
