"""Compile the kernels once, in child processes.

Compiling holds the GIL and cannot be interrupted, so in this process it would freeze the page and
Ctrl-C. Two children also use two cores. They fill the cache, from which this process then loads.
Importing this module does not import numba, so a server can answer while that loads.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sbdash.solver.kernel_cache import cache_folder, is_complete, mark_complete

_PARTS = ("load_sb", "load_the_rest")  # of precompile.py; they take about as long
_PATIENCE = 600  # seconds, after which the kernels compile here instead
# A child ends when its parent does. It must not wait on a pipe for that: on Windows, loading BLAS
# deadlocks while another thread reads standard input. There it ends when its work does.
_CHILD = """
import gc, os, threading, time
def follow(parent=os.getppid()):
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
threading.Thread(target=follow, daemon=True).start()
getattr(os, "nice", int)(5)  # the page comes first
gc.set_threshold(100_000, 50, 1_000)  # compiling makes millions of objects, and keeps most
from sbdash.solver import precompile
precompile.{}()
os._exit(0)  # without taking them apart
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
    """Return once the kernels are in the cache. `while_compiling` may raise, to stop waiting."""
    if _compiled.is_set():
        return
    if (folder := cache_folder()) is not None and is_complete(folder):
        _compiled.set()
        return
    start_warm_up()
    while_compiling()
    while not _compiled.wait(0.25):
        while_compiling()


def _warm_up() -> None:
    try:
        # Without a cache or a child, the kernels compile here when they are first called.
        if (folder := cache_folder()) is None:
            return
        if not is_complete(folder):
            with suppress(OSError, subprocess.TimeoutExpired):
                _compile_in_children(folder)
            return  # a solve is waiting, or soon will be, and loads what it needs
    finally:
        _compiled.set()
    from sbdash.solver import precompile

    for name in _PARTS:
        getattr(precompile, name)()


def _compile_in_children(folder: Path) -> None:
    source = str(Path(__file__).absolute().parents[2])
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([source, *filter(None, sys.path)]),
        "SBDASH_CACHE_DIR": str(folder.parents[1]),
    }
    children, deadline = [], time.monotonic() + _PATIENCE
    try:
        for name in _PARTS:
            command = [sys.executable, "-P", "-c", _CHILD.format(name)]
            quiet = subprocess.DEVNULL
            children.append(
                subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
            )
        exit_codes = [child.wait(deadline - time.monotonic()) for child in children]
        if not any(exit_codes):
            mark_complete(folder)
    finally:
        for child in children:
            child.kill()
            child.wait()
