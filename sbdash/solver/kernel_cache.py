"""Where the compiled kernels are kept."""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

from sbdash.folders import user_cache


@cache
def cache_folder() -> Path | None:
    """In the user's cache; failing that in a temporary folder; None if nothing can be written.

    It is named after all the solver's source: numba notices a change in a kernel's own file alone.
    """
    from llvmlite.binding import get_host_cpu_name

    source = Path(__file__).parent
    digest = hashlib.sha256(f"{sys.version} {version('numba')}".encode())
    digest.update(get_host_cpu_name().encode())
    for path in sorted(source.rglob("*.py")):
        digest.update(path.read_bytes())
    for root in (user_cache, _temporary):
        try:
            folder = root() / "kernels" / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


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
        listed = [line.split(" ", 1) for line in (folder / "compiled").read_text().splitlines()]
        return bool(listed) and all((folder / name).stat().st_size >= int(n) for n, name in listed)
    except (OSError, ValueError):
        return False


def mark_complete(folder: Path) -> None:
    files = sorted(folder.rglob("*.nb[ci]"))
    lines = [f"{path.stat().st_size} {path.relative_to(folder)}" for path in files]
    (folder / "compiled").write_text("\n".join(lines))
