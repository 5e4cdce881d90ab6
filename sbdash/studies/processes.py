"""Child processes that solve. Threads would queue for the GIL between the kernels.

They are plain subprocesses. `multiprocessing` would either fork a process that has threads, or run
the caller's script again in each child.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Self

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.solver.options import Checkpoint
from sbdash.solver.threads import CORES
from sbdash.streams import reserve_stdout

PROCESSES_VARIABLE = "SBDASH_PROCESSES"
_BYTES_FOR_COPIES = 2e9  # each child has its own copy of the prices
_COMMAND = f"from {__name__} import serve; serve()"

Answerer = Callable[[Any, Checkpoint], Any]


def most_children(dataset: Dataset) -> int:
    """Return how many may run beside this process, which solves too."""
    typed = os.environ.get(PROCESSES_VARIABLE) or str(CORES)
    if not typed.isdecimal() or int(typed) < 1:
        raise InputError(f"{PROCESSES_VARIABLE} must be a whole number from 1 up, not {typed!r}.")
    size = 8 * sum(table.size for table in dataset.frames().values())
    return min(int(typed) - 1, int(_BYTES_FOR_COPIES / size))


class ChildLostError(Exception):
    """The child has died or been stopped, so its work is for another to do."""


class Child:
    """One thread at a time may `prepare` it and then `ask` it. Any thread may `stop` it."""

    def __init__(self) -> None:
        paths = [str(Path(__file__).absolute().parents[2]), *filter(None, sys.path)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )

    def prepare(self, new_answerer: Callable[[], Answerer]) -> None:
        """Wait until it has started up, and has called this, which must be able to be pickled."""
        self.ask(new_answerer)

    def ask(self, question: Any) -> Any:
        """Return what its answerer makes of the question."""
        assert self._process.stdin and self._process.stdout
        try:
            _send(question, self._process.stdin)
            return pickle.load(self._process.stdout)
        except Exception as error:  # a broken pipe, or whatever half a pickle raises
            self.stop()
            raise ChildLostError from error

    def stop(self) -> None:
        """End it at once, whatever it is doing."""
        with suppress(OSError), self._process:
            self._process.kill()


class Children:
    """Answers in a child where one is idle, and otherwise here, so that none is needed."""

    def __init__(self, here: Answerer) -> None:
        self._here = here
        self._started: list[tuple[Child, threading.Thread]] = []
        self._idle: deque[Child] = deque()

    def start(self, count: int, new_answerer: Callable[[], Answerer]) -> None:
        """Start this many, without waiting for them."""

        def prepare(child: Child) -> None:
            with suppress(ChildLostError):
                child.prepare(new_answerer)
                self._idle.append(child)

        with suppress(OSError):  # such as no memory for another process
            for _ in range(count):
                child = Child()
                thread = threading.Thread(target=prepare, args=(child,), name="solves", daemon=True)
                self._started.append((child, thread))
                thread.start()

    def answer(self, question: Any, checkpoint: Checkpoint) -> Any:
        """Several threads may call it."""
        with suppress(IndexError, ChildLostError):
            child = self._idle.popleft()
            answer = child.ask(question)
            self._idle.append(child)
            return answer
        return self._here(question, checkpoint)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for child, thread in self._started:
            child.stop()
            thread.join()


def serve() -> None:
    """Be a child: answer each question on standard input, until that closes or the parent dies."""
    questions, answers = sys.stdin.buffer, os.fdopen(reserve_stdout(), "wb")
    parent = os.getppid()

    def unless_orphaned(_: object) -> None:
        if os.getppid() != parent:
            os._exit(1)

    answer = pickle.load(questions)()
    _send("ready", answers)
    with suppress(EOFError):
        while True:
            _send(answer(pickle.load(questions), unless_orphaned), answers)


def _send(value: Any, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
