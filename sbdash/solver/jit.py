"""How kernels are compiled and cached.

Kernels never allocate: their callers hand them named tuples of arrays. That lets numba drop its
reference counting, which would cost an atomic operation per array per call.
"""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name

from sbdash.folders import user_cache

Function = TypeVar("Function", bound=Callable)

_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    # Sums may be reordered, so that they vectorise. Infinities keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz"},
}


def _cache_folder() -> Path:
    """Named after all the solver's source: numba notices a change in a kernel's own file alone."""
    digest = hashlib.sha256(
        f"{__file__} {sys.version} {numba.__version__} {get_host_cpu_name()}".encode()
    )
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return user_cache() / "kernels" / digest.hexdigest()[:16]


CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It releases the GIL, and is cached on disk."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE_FOLDER)  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **_OPTIONS)(function))  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = users_folder  # type: ignore[attr-defined]


def routine(function: Function) -> Function:
    """A compiled function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))  # type: ignore[call-overload]


def inlined(function: Function) -> Function:
    """A small routine in a hot loop, where passing its arguments would cost more than its work."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))  # type: ignore[call-overload]
