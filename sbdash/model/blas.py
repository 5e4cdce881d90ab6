"""BLAS on one thread, where its last bits do not depend on the number of cores."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module

from threadpoolctl import ThreadpoolController

# Beyond this many assets, one matrix product is long enough to need every core.
MOST_ASSETS_ON_ONE_THREAD = 1_500
# With fewer, NumPy's routines do: SciPy's would save less time than they take to import.
FEWEST_ASSETS_FOR_SCIPY = 64

_lock = threading.Lock()
_limit = ExitStack()
_limited: set[ThreadpoolController] = set()
_users = 0


@contextmanager
def steady_blas(assets: int) -> Iterator[None]:
    """The limit is the whole process's, so the first user sets it and the last one lifts it."""
    global _users
    if assets > MOST_ASSETS_ON_ONE_THREAD:
        yield
        return
    with _lock:
        if (controller := _controller(assets >= FEWEST_ASSETS_FOR_SCIPY)) not in _limited:
            _limit.enter_context(controller.limit(limits=1, user_api="blas"))
            _limited.add(controller)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
                _limited.clear()


@cache
def _controller(with_scipy: bool) -> ThreadpoolController:
    if with_scipy:
        import_module("scipy.linalg")  # it brings its own BLAS, which must be loaded to be found
    return ThreadpoolController()
