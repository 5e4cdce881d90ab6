"""Compile the kernels once, in child processes.

Compiling holds the GIL and cannot be interrupted, so in this process it would freeze the page and
Ctrl-C. Two children also use two cores. They fill the cache, from which this process then loads.
Importing this module does not import numba, so a server can answer while that loads.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

_EXERCISES = ("exercise_sb", "exercise_proof")
# A child ends when its standard input closes, which is when this process ends, however it does.
_CHILD = """
import os, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
from sbdash.solver import exercises
exercises.{}()
"""
_lock = threading.Lock()
_compiled = threading.Event()
_thread: threading.Thread | None = None


def start_warm_up() -> None:
    """Begin to compile the kernels, or to load them, and return at once."""
    global _thread
    with _lock:
        if _thread is None or not (_thread.is_alive() or _compiled.is_set()):
            _thread = threading.Thread(target=_warm_up, name="sbdash-warm-up", daemon=True)
            _thread.start()


def ensure_compiled(while_compiling: Callable[[], None]) -> None:
    if _compiled.is_set():
        return
    if _marker().exists():
        _compiled.set()
        return
    start_warm_up()
    while_compiling()
    while not _compiled.wait(0.25):
        while_compiling()


def _marker() -> Path:
    from sbdash.solver.jit import CACHE_FOLDER

    return CACHE_FOLDER / "compiled"


def _warm_up() -> None:
    try:
        if not _marker().exists():
            # Without a cache or a child, the kernels compile here when they are first called.
            with suppress(OSError):
                _compile_in_children()
            return  # a solve is waiting, or soon will be, and loads what it needs
    finally:
        _compiled.set()
    from sbdash.solver import exercises

    for name in _EXERCISES:
        getattr(exercises, name)()


def _compile_in_children() -> None:
    _marker().parent.mkdir(parents=True, exist_ok=True)
    source = str(Path(__file__).absolute().parents[2])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([source, *filter(None, sys.path)])}
    with ExitStack() as stack:
        children = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", "-c", _CHILD.format(name)],
                    env=environment,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
            )
            for name in _EXERCISES
        ]
        statuses = [child.wait() for child in children]
    if not any(statuses):
        _marker().touch()
