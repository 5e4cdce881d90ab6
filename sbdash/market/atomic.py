"""Writing a file so that readers see all of it or none, whatever happens to the writer."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sbdash.errors import InputError

_ABANDONED_SECONDS = 3_600


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended without an error."""
    draft = path.with_name(f".{secrets.token_hex(8)}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"Could not write to {path.parent} ({error.strerror}). Free some space there, or set "
            "SBDASH_DATA_DIR to a folder that you can write to."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def delete(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Could not delete from {path.parent} ({error.strerror}). Make that folder writable, "
            "and try again."
        ) from error


def remove_older(folder: Path, pattern: str, seconds: float) -> None:
    for path in folder.glob(pattern):
        with suppress(OSError):  # another process may be sweeping too
            if time.time() - path.stat().st_mtime > seconds:
                path.unlink()


def sweep_drafts(folder: Path) -> None:
    """Remove what killed writers left behind. A young draft may still have its writer."""
    remove_older(folder, ".*.draft", _ABANDONED_SECONDS)
