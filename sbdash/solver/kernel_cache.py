"""Where the compiled kernels are kept, and what makes one out of date.

numba notices a change in a kernel's own file alone. But a kernel also holds the routines that it
calls and the constants that it reads, so its entry is named after all of those.
"""

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
from enum import EnumType
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from types import FunctionType, ModuleType

from sbdash.folders import user_cache

_SOURCE = Path(__file__).parents[2]
_SOLVER = "sbdash.solver"
_IMPORT = re.compile(r"^from (sbdash[\w.]*) import (\([^)]*\)|[^#\n]*)", re.MULTILINE)


@cache
def cache_folder() -> Path | None:
    """In the user's cache; failing that in a temporary folder; None if nothing can be written.

    It is named after the compiler and the processor, since machines may share a home folder.
    """
    name = _digest([sys.version, version("numba"), *_processor()])
    for root in (user_cache, _temporary):
        try:
            folder = root() / "kernels" / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _processor() -> list[str]:
    """Its name and its features. A virtual machine may hide features that the name implies."""
    from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

    try:
        features = get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell, so numba compiles for none
        features = ""
    overrides = [
        os.environ.get(f"NUMBA_{n}", "") for n in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")
    ]
    return [get_host_cpu_name(), features, *overrides]


@cache
def source_key(module: str) -> str:
    """Changes with a module of the solver, those that it imports, and constants from outside."""
    text = _text(module)
    parts = [text]
    for origin, listed in _IMPORT.findall(text):
        names = re.findall(r"(\w+)(?: as \w+)?", listed)
        if origin.startswith(_SOLVER):
            parts += [source_key(origin), *(source_key(f"{origin}.{name}") for name in names)]
        else:
            parts += [_frozen(_imported(origin, name)) for name in names]
    return _digest(parts) if text else ""


def _text(module: str) -> str:
    try:
        return _SOURCE.joinpath(*module.split(".")).with_suffix(".py").read_text("utf-8")
    except OSError:  # a package, or a name within a module
        return ""


def _imported(origin: str, name: str) -> object:
    module = import_module(origin)
    return getattr(module, name) if hasattr(module, name) else import_module(f"{origin}.{name}")


def _frozen(value: object) -> str:
    """What a kernel could keep of a value. It cannot call Python's functions and classes."""
    if isinstance(value, EnumType):
        return repr(list(value.__members__.items()))
    if isinstance(value, ModuleType):
        return _text(value.__name__)
    return "" if isinstance(value, type | FunctionType) else repr(value)


def _digest(parts: list[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def _temporary() -> Path:
    """Private to this process and its children: a cache holds code, so it must not be shared."""
    folder, owner = tempfile.mkdtemp(prefix="sbdash-"), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:  # and not a forked child
            shutil.rmtree(folder, ignore_errors=True)

    return Path(folder)


def is_complete(folder: Path) -> bool:
    """Whether the kernels were compiled into it, and no file has been cut short or lost since."""
    try:
        listed = [line.split(" ", 1) for line in _manifest(folder).read_text().splitlines()]
        return bool(listed) and all((folder / name).stat().st_size >= int(n) for n, name in listed)
    except (OSError, ValueError):
        return False


def mark_complete(folder: Path) -> None:
    """List the folder's files and their sizes, for `is_complete`."""
    files = sorted(folder.rglob("*.nb[ci]"))
    lines = [f"{path.stat().st_size} {path.relative_to(folder)}" for path in files]
    _manifest(folder).write_text("\n".join(lines))


def _manifest(folder: Path) -> Path:
    return folder / f"compiled-{source_key(f'{_SOLVER}.precompile')}"
