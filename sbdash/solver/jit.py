"""How kernels are compiled and cached.

Kernels never allocate: their callers hand them named tuples of arrays. That lets numba drop its
reference counting, which would cost an atomic operation per array per call.

The classes below extend parts of numba that are not documented, so its minor version is held.
"""

from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import Linkage
from numba.core.caching import CompileResultCacheImpl, FunctionCache, _CacheLocator
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types import unliteral

from sbdash.solver.kernel_cache import cache_folder, source_key

Function = TypeVar("Function", bound=Callable)

_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    # Sums may be reordered, so that they vectorise. NaN and infinities keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz"},
}


class _RoutineLibrary(JITCodeLibrary):
    """Left as LLVM code. numba would optimise and assemble it again in every caller above it."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)  # it has no address to set

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelLibrary(JITCodeLibrary):
    """Its routines are private, so LLVM drops the many arrays of a tuple that they never read."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.linkonce_odr:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _compiler(library_class: type) -> type:
    class WithLibrary(Compiler):
        def compile_extra(self, function: Callable) -> Any:
            self.state.library = library_class(self.state.targetctx.codegen(), function.__name__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return WithLibrary


class _Locator(_CacheLocator):
    """An entry is named after its source, so it is good wherever that is installed."""

    def __init__(self, function: Callable) -> None:
        self._module = function.__module__

    @classmethod
    def from_function(cls, function: Callable, file: str) -> "_Locator":
        return cls(function)

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return ""

    def get_disambiguator(self) -> str:
        return f"{self._module}-{source_key(self._module)}"


class _ForgivingCache(FunctionCache):
    """A damaged entry is compiled again, and a full or read-only disk only loses the cache."""

    class _impl_class(CompileResultCacheImpl):
        _locator_classes: Any = (_Locator,)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba's own would first import all that it needs to compile, which takes 0.4 s.
            return self._load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


_KERNEL = {"nogil": True, "pipeline_class": _compiler(_KernelLibrary), **_OPTIONS}
_ROUTINE = {"no_cpython_wrapper": True, "pipeline_class": _compiler(_RoutineLibrary), **_OPTIONS}


def _compiled(function: Callable, **options: Any) -> Any:
    """It is compiled once for all constants that it is passed; numba would do it for each."""
    dispatcher: Any = numba.njit(**options)(function)
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: template_for(
        tuple(map(unliteral, types)), named
    )
    return dispatcher


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = _compiled(function, **_KERNEL)
    if cache_folder() is not None:
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """A compiled function that only kernels and other routines call."""
    return cast(Function, _compiled(function, **_ROUTINE))


def inlined(function: Function) -> Function:
    """A small routine in a hot loop, where passing its arguments would cost more than its work."""
    return cast(Function, _compiled(function, forceinline=True, **_ROUTINE))
