"""Mending yfinance's own SQLite caches, of time zones, cookies and ISINs.

yfinance opens them once in a process and has no public way to begin again, so one damaged file
would fail every download until somebody found it.
"""

import tempfile
import threading
from pathlib import Path

_FILES = ("tkr-tz.db*", "cookies.db*", "isin-tkr.db*")
_lock = threading.Lock()
_resets = 0


def resets() -> int:
    """Return how often this process has reset yfinance's caches."""
    return _resets


def is_damage(error: Exception) -> bool:
    """Whether the error comes from the database behind yfinance's caches."""
    return type(error).__module__ in ("peewee", "sqlite3")


def reset(since: int) -> None:
    """`since` is `resets()` before the failed call: threads that fail together reset only once."""
    global _resets
    from yfinance import cache

    with _lock:
        if _resets != since:
            return
        folder = Path(cache._TzDBManager.get_location())
        reopen(folder)
        try:
            for path in [path for pattern in _FILES for path in folder.glob(pattern)]:
                path.unlink(missing_ok=True)
        except OSError:  # such as a file that Windows holds open
            reopen(Path(tempfile.mkdtemp(prefix="sbdash-yfinance-")))
        _resets += 1


def reopen(folder: Path) -> None:
    """Closes the caches. Their next use opens or makes the files in `folder`."""
    from yfinance import cache

    cache.set_cache_location(str(folder))
    cache._TzCacheManager._tz_cache = None
    cache._CookieCacheManager._Cookie_cache = None
    cache._ISINCacheManager._isin_cache = None
