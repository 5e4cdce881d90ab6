"""Compile the kernels once, in child processes.

Compiling holds the GIL and cannot be interrupted, so in this process it would freeze the page and
Ctrl-C. Two children also use two cores. They fill the cache, from which this process then loads.
"""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from sbdash.model.problem import Problem
from sbdash.solver.brute_force import enumerate_best
from sbdash.solver.form import Form, build_form
from sbdash.solver.jit import CACHE_FOLDER
from sbdash.solver.options import Options
from sbdash.solver.proof.core import whole_box
from sbdash.solver.proof.root import new_estimate
from sbdash.solver.proof.search import Search
from sbdash.solver.sb.agents import run_ladders
from sbdash.solver.sb.paper import run_paper

_COMPILED = CACHE_FOLDER / "compiled"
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
    if _COMPILED.exists():
        _compiled.set()
        return
    start_warm_up()
    while_compiling()
    while not _compiled.wait(0.25):
        while_compiling()


def _warm_up() -> None:
    try:
        if not _COMPILED.exists():
            # Without a cache or a child, the kernels compile here when they are first called.
            with suppress(OSError):
                _compile_in_children()
            return  # a solve is waiting, or soon will be, and loads what it needs
    finally:
        _compiled.set()
    _exercise_sb()
    _exercise_proof()


def _compile_in_children() -> None:
    CACHE_FOLDER.mkdir(parents=True, exist_ok=True)
    source = str(Path(__file__).absolute().parents[2])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([source, *filter(None, sys.path)])}
    children = [
        subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as warmup; warmup.{part.__name__}()"],
            env=environment,
            stdin=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for part in (_exercise_sb, _exercise_proof)
    ]
    for child in children:
        atexit.register(child.kill)
    if not any([child.wait() for child in children]):  # noqa: C419 (wait for every one)
        _COMPILED.touch()


def _example() -> tuple[Problem, Form]:
    """A problem that reaches every kernel: the best real portfolio is far from a whole one."""
    mu, cov = np.array([1.0, 1.1, 1.2]), np.eye(3) + 0.5
    problem = Problem(mu, cov, bits=4, unit=[0.03, 0.05, 0.07], invested=(0.95, 1), names=(1, 2))
    return problem, build_form([problem])


def _exercise_sb() -> None:
    _, form = _example()
    run_ladders(form, Options(agents=1), np.zeros(3), lambda: None)


def _exercise_proof() -> None:
    problem, form = _example()
    units = np.array([0.0, 6.0, 10.0])
    estimate = new_estimate(form, units, np.zeros(2))
    search = Search(form, whole_box(form), estimate, units, -1.0, np.array([1e7]), lambda: None)
    search.relax()
    search.run()
    enumerate_best(form, problem.bits)
    run_paper(problem, Options(steps=1), lambda: None)
