"""Every dataset that the user can choose, by key. A key is looked up, and never names a path."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain, count

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market import samples, store
from sbdash.market.dataset import Dataset, Entry, Source

_registered: dict[str, Dataset] = {}


def entries() -> list[Entry]:
    """The files given on the command line, then the samples, then the saved datasets."""
    return [*map(Entry.of, _registered.values()), *samples.LOADERS, *store.entries()]


def default_key() -> str:
    """Return the key of the last file given on the command line, or else of the sample stocks."""
    return next(reversed(_registered), samples.STOCKS.key)


def load(key: str) -> Dataset:
    """Return the dataset with this key, wherever it is kept."""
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
    """Keep a copy in the user's data folder, under a new key. A name that is taken is numbered."""
    wanted = _checked_name(dataset.name)
    with store.sole_writer():
        taken, stem = _names(), wanted[: ceilings.NAME_LENGTH.most - 8]
        numbered = (f"{stem} ({number})" for number in count(2))
        name = next(name for name in chain([wanted], numbered) if name.casefold() not in taken)
        dataset = replace(dataset, key=store.new_key(), name=name, source=source_once_kept(dataset))
        store.write(dataset)
    return dataset


def source_once_kept(dataset: Dataset) -> Source:
    """Return the source of a stored copy: a download stays one, and all else is an upload."""
    return "yahoo" if dataset.source == "yahoo" else "upload"


def update(key: str, change: Callable[[Dataset], Dataset]) -> Dataset:
    """Apply a change to a saved dataset as it is now, so that no other change is undone."""
    _require_changeable(key)
    with store.sole_writer():
        dataset = change(store.read(key))
        store.write(dataset)
    return dataset


def rename(key: str, name: str) -> Dataset:
    """Give a saved dataset a name that no other has."""
    name = _checked_name(name)

    def renamed(dataset: Dataset) -> Dataset:
        if name != dataset.name and name.casefold() in _names(but=key):
            raise InputError(
                f"Another dataset is called {name}. Choose another name.", field="name"
            )
        return replace(dataset, name=name)

    return update(key, renamed)


def delete(key: str) -> None:
    """Remove a saved dataset. Samples and files given on the command line are refused."""
    _require_changeable(key)
    with store.sole_writer():
        store.remove(key)


def _names(but: str = "") -> set[str]:
    return {entry.name.casefold() for entry in entries() if entry.key != but}


def _require_changeable(key: str) -> None:
    if key.startswith("file-") or any(entry.key == key for entry in samples.LOADERS):
        raise InputError(
            "Only saved datasets can be changed. Save a copy of this one first.", field="dataset"
        )


def _checked_name(typed: str) -> str:
    name = " ".join(typed.split())
    if not name:
        raise InputError("The dataset has no name. Give it one.", field="name")
    ceilings.NAME_LENGTH.check(len(name), field="name")
    return name
