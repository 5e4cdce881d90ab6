"""Saved datasets: one zip file each, of `dataset.json` and a Parquet file per table.

A file is only ever replaced whole, so readers need no lock. Whoever changes one takes
`sole_writer`.
"""

import io
import json
import re
import secrets
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from sbdash import folders
from sbdash.errors import InputError
from sbdash.market import atomic
from sbdash.market.atomic import delete, remove_older, replacing, sweep_drafts
from sbdash.market.dataset import Dataset, Entry, Moments, Request
from sbdash.market.dated import DatedTable
from sbdash.model.moments import checked_covariance

# Format 2 adds `names`, and a last price of 0. A reader of format 1 would drop the names at the
# next rename, and divide by the zero. Format 3 adds dated `tables`, which an older reader would
# drop likewise.
FORMAT = 3
_KEY = re.compile(r"(saved|file|preview)-[0-9a-f]{12}")
_SUFFIX = ".sbdash"
_HEADER = "dataset.json"
_ZIP64_EXTRA = 28  # bytes, which only a member beyond 2 GB has
_DESCRIPTION = ("name", "source", "currency", "simulated", "notice")


def new_key(kind: str = "saved") -> str:
    """Return a random key for a dataset of this kind."""
    return f"{kind}-{secrets.token_hex(6)}"


def sole_writer() -> AbstractContextManager[None]:
    """Return the lock to hold while changing the saved datasets."""
    return atomic.sole_writer(_folder())


def write(dataset: Dataset) -> None:
    """Store a dataset under its key, in place of any that has that key."""
    path = _path(dataset.key)
    entry = Entry.of(dataset)
    header = {
        "format": FORMAT,
        **{name: getattr(dataset, name) for name in _DESCRIPTION},
        "assets": entry.assets,
        "first": entry.first,
        "last": entry.last,
        "sectors": dict(dataset.sectors),
        "names": dict(dataset.names),
        "request": dataset.request and asdict(dataset.request),
        "tables": [{"name": name, "kind": table.kind} for name, table in dataset.tables.items()],
    }
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_HEADER, json.dumps(header, indent=1))
        for role, table in dataset.frames().items():
            archive.writestr(f"{role}.parquet", _packed(table))
        for number, dated in enumerate(dataset.tables.values()):
            archive.writestr(_dated_member(number), dated.frame.to_parquet(index=False))
    sweep_drafts(path.parent)


def read(key: str) -> Dataset:
    """The dataset as it is on disk now: the same object until some process changes the file."""
    path = _path(key)
    try:
        status = path.stat()
    except OSError:
        raise _unknown(key) from None
    return _read(path, (status.st_ino, status.st_mtime_ns, status.st_size))


def exists(key: str) -> bool:
    """Whether a dataset is stored under this key."""
    return bool(_KEY.fullmatch(key)) and _path(key).exists()


def remove(key: str) -> None:
    """Delete the dataset that is stored under this key, if there is one."""
    delete(_path(key))


def remove_expired(kind: str, seconds: float) -> None:
    """Remove the datasets of one kind that have not been written for so long."""
    remove_older(_folder(), f"{kind}-*{_SUFFIX}", seconds)


def entries() -> list[Entry]:
    """List the saved datasets that can be opened, by name."""
    found = (entry for _, entry in _listing() if isinstance(entry, Entry))
    return sorted(found, key=lambda entry: (entry.name.casefold(), entry.key))


def unreadable() -> dict[str, str]:
    """Return why each of the other saved datasets cannot be opened, by its key."""
    return {key: str(error) for key, error in _listing() if isinstance(error, InputError)}


def _listing() -> Iterator[tuple[str, Entry | InputError]]:
    for path in sorted(_folder().glob(f"saved-*{_SUFFIX}")):
        if not _KEY.fullmatch(path.stem):  # such as a backup copy
            continue
        try:
            with _opened(path) as (_, header):
                listed = ("name", "source", "assets", "first", "last", "simulated")
                entry = Entry(path.stem, *(header[name] for name in listed))
            yield path.stem, entry
        except InputError as error:
            yield path.stem, error


def _folder() -> Path:
    return folders.user_data() / "datasets"


def _path(key: str) -> Path:
    if not _KEY.fullmatch(key):
        raise _unknown(key)
    return _folder() / f"{key}{_SUFFIX}"


def _unknown(key: str) -> InputError:
    return InputError(
        f"There is no dataset {key[:60]!r} here: it was deleted, or belongs to another "
        "installation. Choose another, or import it on the Data page.",
        field="dataset",
    )


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    try:
        with zipfile.ZipFile(path) as archive:
            header = json.loads(archive.read(_HEADER))
            if header["format"] > FORMAT:
                raise InputError(
                    f"{path.name} was saved in format {header['format']}, and this sbdash reads "
                    f"up to format {FORMAT}. Upgrade sbdash to open it.",
                    field="dataset",
                )
            # We write no comment or long extra field. One appears only where a damaged length
            # has swallowed the directory's next entry.
            if any(
                member.comment or len(member.extra) > _ZIP64_EXTRA for member in archive.infolist()
            ):
                raise zipfile.BadZipFile("its list of contents is garbled")
            yield archive, _migrated(header)
    except InputError:
        raise
    except FileNotFoundError:
        raise _unknown(path.stem) from None
    except MemoryError:
        raise
    except PermissionError:
        raise InputError(
            f"The saved dataset {path.name} may not be read. Make it readable, or close the "
            "program that holds it.",
            field="dataset",
        ) from None
    # zipfile and its codecs raise a dozen kinds of error, depending on the bit that is wrong.
    except Exception as error:
        raise InputError(
            f"The saved dataset {path.name} is damaged ({error}). Import its data again.",
            field="dataset",
        ) from error


def _migrated(header: dict[str, Any]) -> dict[str, Any]:
    if header["format"] < 2:
        header["names"] = {}
    if header["format"] < 3:
        header["tables"] = []
    return header


def _dated_member(number: int) -> str:
    return f"dated/{number}.parquet"  # by number, since a table's name may be anything


@lru_cache(maxsize=4)
def _read(path: Path, version: tuple[int, ...]) -> Dataset:
    """`version` only keys the cache, so that a changed file is read again."""
    with _opened(path) as (archive, header):
        members = [_dated_member(number) for number in range(len(header["tables"]))]
        tables = {
            name.removesuffix(".parquet"): _unpacked(archive.read(name))
            for name in archive.namelist()
            if name not in (_HEADER, *members)
        }
        dated = {
            entry["name"]: DatedTable(entry["kind"], _unpacked(archive.read(member)))
            for entry, member in zip(header["tables"], members, strict=True)
        }
        moments = None
        if "mu" in tables:
            # Checked again, since the proof must know what rounding took from Σ.
            moments = Moments(tables["mu"]["mu"], checked_covariance(tables["cov"]))
        asked = header["request"]
        return Dataset(
            key=path.stem,
            prices=tables.get("prices"),
            moments=moments,
            traded=tables.get("traded"),
            index=tables["index"].iloc[:, 0] if "index" in tables else None,
            sectors=header["sectors"],
            names=header["names"],
            tables=dated,
            request=asked and Request(**{**asked, "symbols": tuple(asked["symbols"])}),
            **{name: header[name] for name in _DESCRIPTION},
        )


def _packed(table: pd.DataFrame) -> bytes:
    # Unnamed, the row labels cannot clash with a ticker called "Date".
    return table.rename_axis(index=None, columns=None).to_parquet(index=True, use_dictionary=False)


def _unpacked(content: bytes) -> pd.DataFrame:
    table = pd.read_parquet(io.BytesIO(content))
    return table.rename_axis("Date") if isinstance(table.index, pd.DatetimeIndex) else table
