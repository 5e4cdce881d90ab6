"""Writing a file so that readers see all of it or none, whatever happens to the writer."""

import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from sbdash.errors import InputError

_ABANDONED_SECONDS = 3_600
_LOCK_SECONDS = 60
# Windows refuses to replace or delete a file that a virus scanner or another reader has open.
_PAUSES_SECONDS = (0.02, 0.05, 0.1, 0.3, 0.5, 1.0)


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
        _patiently(lambda: draft.replace(path), path)
    except OSError as error:
        raise _unwritable(path.parent, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Keep every other thread and process that asks for this waiting until the block has ended."""
    lock = FileLock(folder / ".lock", timeout=_LOCK_SECONDS)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another sbdash has been writing to {folder} for a minute. Try again when it is done."
        ) from None
    except OSError as error:
        raise _unwritable(folder, error) from error
    try:
        yield
    finally:
        lock.release()


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"Could not write to {folder} ({error.strerror}). Free some space there, or set "
        "SBDASH_DATA_DIR to a folder that you can write to."
    )


def _patiently(change: Callable[[], object], path: Path) -> None:
    for pause in (0, *_PAUSES_SECONDS):
        time.sleep(pause)
        with suppress(PermissionError):
            change()
            return
    raise InputError(
        f"Could not change {path}: another program has it open, or it is read-only. Close that "
        "program or make the file and its folder writable, and try again."
    )


def delete(path: Path) -> None:
    """Delete a file if it exists, and wait a little if another program has it open."""
    try:
        _patiently(lambda: path.unlink(missing_ok=True), path)
    except OSError as error:
        raise InputError(
            f"Could not delete from {path.parent} ({error.strerror}). Make that folder writable, "
            "and try again."
        ) from error


def remove_older(folder: Path, pattern: str, seconds: float) -> None:
    """Remove the files that match the pattern and have not been written for so long."""
    for path in folder.glob(pattern):
        with suppress(OSError):  # another process may be sweeping too
            if time.time() - path.stat().st_mtime > seconds:
                path.unlink()


def sweep_drafts(folder: Path) -> None:
    """Remove what killed writers left behind. A young draft may still have its writer."""
    remove_older(folder, ".*.draft", _ABANDONED_SECONDS)
