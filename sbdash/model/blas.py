"""BLAS on one thread, where its last bits do not depend on the number of cores."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module

from threadpoolctl import ThreadpoolController

# Beyond this many assets, one matrix product is long enough to need every core.
MOST_ASSETS_ON_ONE_THREAD = 1_500

_lock = threading.Lock()
_limit = ExitStack()
_users = 0


@contextmanager
def steady_blas(assets: int) -> Iterator[None]:
    """The limit is the whole process's, so the first user sets it and the last one lifts it."""
    global _users
    if assets > MOST_ASSETS_ON_ONE_THREAD:
        yield
        return
    with _lock:
        if not _users:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()


@cache
def _controller() -> ThreadpoolController:
    import_module("scipy.linalg")  # it brings a BLAS of its own, which must be loaded to be found
    return ThreadpoolController()
