"""The key with which several servers sign job ids, so that each accepts the others'."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from sbdash import folders
from sbdash.errors import InputError
from sbdash.ui.jobs.work import REDIS_VARIABLE

KEY_VARIABLE = "DASH_SECRET_KEY"  # Dash prefers it to ours


def require_shared_key() -> None:
    """Dash would pass over the failure, and give each server a key that the others refuse."""
    if os.environ.get(REDIS_VARIABLE) and not os.environ.get(KEY_VARIABLE):
        shared_signing_key()


def shared_signing_key() -> bytes:
    """Kept in the shared data folder, so that servers agree on it even while Redis is down."""
    path = folders.user_data() / "signing-key"
    try:
        if not path.exists():
            _create(path)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Servers that use Redis share a signing key in {path}, which this one cannot create "
            f"or read ({error.strerror}). Set SBDASH_DATA_DIR to a shared folder that it can write "
            f"to, or give every server the same secret in {KEY_VARIABLE}."
        ) from None


def _create(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".signing-key-{secrets.token_hex(8)}")
    draft.touch(mode=0o600)
    try:
        draft.write_bytes(secrets.token_bytes(32))
        with suppress(FileExistsError):  # another server was first
            os.link(draft, path)
    finally:
        draft.unlink()
