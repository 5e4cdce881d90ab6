"""The accounts of a batch that wait, and the answers so far, shared by all who work on them."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sbdash.studies.batch.answer import Answer
from sbdash.studies.batch.solving import Task


class Board:
    """Whatever is taken and not answered goes back, so a helper that fails loses no account."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.total = len(tasks)
        self.answers: dict[str, Answer] = {}
        self.unsent: dict[str, int] = {}  # by helper: accounts solved, whose answers come later
        self._waiting = deque(tasks)
        self._changed = threading.Condition()
        self._closed = False

    @property
    def waiting(self) -> int:
        """How many accounts nobody has taken."""
        return len(self._waiting)

    @property
    def is_over(self) -> bool:
        """Whether every account has its answer, or nobody wants the rest."""
        return self._closed or len(self.answers) == self.total

    @contextmanager
    def taken(self, count: int, patience: float) -> Iterator[list[Task]]:
        """Lend up to `count` tasks. If none waits, allow `patience` seconds for one to return."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self.is_over, patience)
            count = 0 if self._closed else min(count, len(self._waiting))
            tasks = [self._waiting.popleft() for _ in range(count)]
        try:
            yield tasks
        finally:
            with self._changed:
                self._waiting.extendleft(t for t in tasks[::-1] if t.name not in self.answers)
                self._changed.notify_all()

    def close(self) -> None:
        """Lend no more tasks, and wake all who wait for one."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
