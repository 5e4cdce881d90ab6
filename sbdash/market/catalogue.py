"""Every dataset that the user can choose, by key. A key is looked up, and never names a path."""

from dataclasses import replace

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market import samples, store
from sbdash.market.dataset import Dataset, Entry, Source

_registered: dict[str, Dataset] = {}


def entries() -> list[Entry]:
    """The files given on the command line, then the samples, then the saved datasets."""
    return [*map(Entry.of, _registered.values()), *samples.LOADERS, *store.entries()]


def default_key() -> str:
    return next(reversed(_registered), samples.STOCKS.key)


def load(key: str) -> Dataset:
    if key in _registered:
        return _registered[key]
    for entry, loader in samples.LOADERS.items():
        if entry.key == key:
            return loader()
    return store.read(key)


def register(dataset: Dataset) -> Dataset:
    """Offer a `--prices` file as the default, in this process only.

    Its key follows from its content, so a link works again whenever the same file is served.
    """
    dataset = replace(dataset, key=f"file-{dataset.fingerprint[:12]}", source="file")
    _registered[dataset.key] = dataset
    return dataset


def share_registered() -> None:
    """Let other processes load the registered files by key. They are not listed there."""
    for dataset in _registered.values():
        store.write(dataset)


def save(dataset: Dataset) -> Dataset:
    """Keep a copy in the user's data folder, under a new key."""
    return _write(replace(dataset, key=store.new_key(), source=source_once_kept(dataset)))


def source_once_kept(dataset: Dataset) -> Source:
    return "yahoo" if dataset.source == "yahoo" else "upload"


def overwrite(key: str, dataset: Dataset) -> Dataset:
    """Put new data in the place of a saved dataset, which keeps its key and name."""
    old = _saved(key)
    return _write(replace(dataset, key=key, name=old.name, source=old.source))


def rename(key: str, name: str) -> Dataset:
    return _write(replace(_saved(key), name=name))


def delete(key: str) -> None:
    _require_changeable(key)
    store.remove(key)


def _saved(key: str) -> Dataset:
    _require_changeable(key)
    return store.read(key)


def _require_changeable(key: str) -> None:
    if key.startswith("file-") or any(entry.key == key for entry in samples.LOADERS):
        raise InputError(
            "Only saved datasets can be changed. Save a copy of this one first.", field="dataset"
        )


def _write(dataset: Dataset) -> Dataset:
    name = " ".join(dataset.name.split())
    if not name:
        raise InputError("The dataset has no name. Give it one.", field="name")
    ceilings.NAME_LENGTH.check(len(name), field="name")
    dataset = replace(dataset, name=name)
    store.write(dataset)
    return dataset
