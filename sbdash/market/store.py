"""Saved datasets: one zip file each, of `dataset.json` and a Parquet file per table.

A file is only ever replaced whole, so any number of processes can share the folder without a lock.
"""

import io
import json
import logging
import re
import secrets
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from sbdash import folders
from sbdash.errors import InputError
from sbdash.market.atomic import delete, remove_older, replacing, sweep_drafts
from sbdash.market.dataset import Dataset, Entry, Moments, Request
from sbdash.model.moments import checked_covariance

# Format 2 adds `names`, and a last price of 0. A reader of format 1 would drop the names at the
# next rename, and divide by the zero.
FORMAT = 2
_KEY = re.compile(r"(saved|file|preview)-[0-9a-f]{12}")
_SUFFIX = ".sbdash"
_HEADER = "dataset.json"
_DESCRIPTION = ("name", "source", "currency", "simulated", "notice")


def new_key(kind: str = "saved") -> str:
    return f"{kind}-{secrets.token_hex(6)}"


def write(dataset: Dataset) -> None:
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
    }
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_HEADER, json.dumps(header, indent=1))
        for role, table in dataset.tables().items():
            archive.writestr(f"{role}.parquet", _packed(table))
    sweep_drafts(path.parent)


def read(key: str) -> Dataset:
    """The dataset as it is on disk now: the same object until some process changes the file."""
    path = _path(key)
    try:
        status = path.stat()
    except OSError:
        raise _unknown(key) from None
    return _read(path, (status.st_ino, status.st_mtime_ns, status.st_size))


def remove(key: str) -> None:
    delete(_path(key))


def remove_expired(kind: str, seconds: float) -> None:
    """Remove the datasets of one kind that have not been written for so long."""
    remove_older(_folder(), f"{kind}-*{_SUFFIX}", seconds)


def entries() -> list[Entry]:
    """By name. A file that cannot be read is logged, and does not hide the others."""
    found = []
    for path in _folder().glob(f"saved-*{_SUFFIX}"):
        try:
            with _opened(_path(path.stem)) as (_, header):
                listed = ("name", "source", "assets", "first", "last", "simulated")
                found.append(Entry(path.stem, *(header[name] for name in listed)))
        except InputError as error:
            logging.getLogger(__name__).warning("%s", error)
    return sorted(found, key=lambda entry: (entry.name.casefold(), entry.key))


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
            yield archive, _migrated(header)
    except InputError:
        raise
    except FileNotFoundError:
        raise _unknown(path.stem) from None
    except (OSError, EOFError, zipfile.BadZipFile, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"The saved dataset {path.name} is damaged ({error}). Import its data again.",
            field="dataset",
        ) from error


def _migrated(header: dict[str, Any]) -> dict[str, Any]:
    return {**header, "names": {}} if header["format"] == 1 else header


@lru_cache(maxsize=4)
def _read(path: Path, version: tuple[int, ...]) -> Dataset:
    """`version` only keys the cache, so that a changed file is read again."""
    with _opened(path) as (archive, header):
        tables = {
            name.removesuffix(".parquet"): _unpacked(archive.read(name))
            for name in archive.namelist()
            if name != _HEADER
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
            request=asked and Request(**{**asked, "symbols": tuple(asked["symbols"])}),
            **{name: header[name] for name in _DESCRIPTION},
        )


def _packed(table: pd.DataFrame) -> bytes:
    # Unnamed, the row labels cannot clash with a ticker called "Date".
    return table.rename_axis(index=None, columns=None).to_parquet(index=True, use_dictionary=False)


def _unpacked(content: bytes) -> pd.DataFrame:
    table = pd.read_parquet(io.BytesIO(content))
    return table.rename_axis("Date") if isinstance(table.index, pd.DatetimeIndex) else table
