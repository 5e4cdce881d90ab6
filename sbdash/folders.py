"""Where sbdash finds its own files, and where it keeps the user's."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def bundled(name: str) -> Path:
    """`assets`, `data` or `docs`: inside the package in a wheel, beside it in a checkout."""
    packaged = _PACKAGE / f"_{name}"
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


def user_data() -> Path:
    """Return the folder of the user's saved datasets and uploads."""
    return Path(os.environ.get("SBDASH_DATA_DIR") or platformdirs.user_data_dir("sbdash"))


def user_cache() -> Path:
    """Return the folder of what can be made again, such as compiled kernels."""
    return Path(os.environ.get("SBDASH_CACHE_DIR") or platformdirs.user_cache_dir("sbdash"))
