"""What waits on the Data page to be saved: uploaded files, and the dataset read from them.

Both stay in the data folder under random keys, so that any server or worker can go on with them.
"""

import re
import secrets
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sbdash import ceilings, folders
from sbdash.errors import InputError
from sbdash.market import catalogue, store
from sbdash.market.atomic import delete, remove_older, replacing, sweep_drafts
from sbdash.market.dataset import Dataset
from sbdash.market.files import Source

_KEPT_SECONDS = 24 * 3600
_PREFIX = "preview"


def hold_files(sources: Sequence[Source]) -> str:
    """Keep an upload, so that it can be read again with other options. Returns its key."""
    ceilings.FILES.check(len(sources), field="file")
    key = secrets.token_hex(16)
    path = _upload_path(key)
    remove_older(path.parent, "*.zip", _KEPT_SECONDS)
    sweep_drafts(path.parent)
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for number, source in enumerate(sources):
            # Two files may share a name, and a name may be anything.
            member = zipfile.ZipInfo(str(number))
            member.comment = source.name[: ceilings.NAME_LENGTH.most].encode(errors="replace")
            archive.writestr(member, source.data)
    return key


def held_files(key: str) -> list[Source]:
    """Return the files of an upload, or raise `InputError` if it has expired."""
    try:
        with zipfile.ZipFile(_upload_path(key)) as archive:
            return [Source(m.comment.decode(), archive.read(m)) for m in archive.infolist()]
    except (OSError, zipfile.BadZipFile):
        raise _expired() from None


def drop_files(key: str) -> None:
    """Delete an upload."""
    delete(_upload_path(key))


def hold(dataset: Dataset) -> Dataset:
    """Keep a dataset under a new key, which the catalogue loads but does not list."""
    store.remove_expired(_PREFIX, _KEPT_SECONDS)
    name = dataset.name[: ceilings.NAME_LENGTH.most]
    dataset = replace(
        dataset, key=store.new_key(_PREFIX), name=name, source=catalogue.source_once_kept(dataset)
    )
    store.write(dataset)
    return dataset


def is_preview(key: str) -> bool:
    """Whether the key is that of a dataset that waits to be saved."""
    return key.startswith(f"{_PREFIX}-")


def save(dataset: Dataset, name: str) -> Dataset:
    """Save a copy of any dataset. A preview is then no longer needed."""
    saved = catalogue.save(replace(dataset, name=name))
    drop(dataset.key)
    return saved


def drop(key: str) -> None:
    """Delete a preview. Any other dataset is left alone."""
    if is_preview(key):
        store.remove(key)


def _upload_path(key: str) -> Path:
    if not re.fullmatch("[0-9a-f]{32}", key):
        raise _expired()
    return folders.user_data() / "uploads" / f"{key}.zip"


def _expired() -> InputError:
    return InputError("The upload is no longer on the server. Choose the file again.")
