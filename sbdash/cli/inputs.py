"""The dataset and the settings that a study's flags describe."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from sbdash.cli.console import tell
from sbdash.cli.data import SOURCES, dataset_from
from sbdash.cli.flags import flag_for
from sbdash.errors import InputError
from sbdash.market import catalogue, files
from sbdash.market.dataset import Dataset
from sbdash.settings.run_file import Run, read_run
from sbdash.settings.schema import Settings

# These name tickers or sectors, so reading them waits for the dataset.
_NAMING = ("tickers", "must_hold", "asset_limits", "sector_limits", "holdings", "views")


def read_inputs(given: Mapping[str, Any]) -> tuple[Dataset, Settings, list[str]]:
    """The dataset, the settings, and any warning that the result must carry."""
    values = {name: given[name] for name in Settings.model_fields if given.get(name) is not None}
    for name, value in values.items():
        if isinstance(value, str) and not value.strip():
            raise InputError(f"{flag_for(name)} is empty. Give it a value, or leave it out.")
    plain = {name: value for name, value in values.items() if name not in _NAMING}
    # A mistake in these is found before a long read or download.
    if given["settings"] is None:
        run, dataset_key = Run(Settings(**plain)), None
        settings = run.settings
    else:
        run = read_run(files.Source.from_path(given["settings"]).data)
        settings = run.settings.changed(**plain)
        dataset_key = _run_dataset(run, given)

    dataset = dataset_from(given, dataset_key)
    settings = settings.changed(dataset=dataset.key, **_named(values, dataset))
    warnings = [*filter(None, [run.difference(dataset)])]
    for warning in warnings:
        tell(f"Warning: {warning}")
    return dataset, settings, warnings


def _run_dataset(run: Run, given: Mapping[str, Any]) -> str:
    key = run.settings.dataset
    is_named = any(given.get(source) for source in SOURCES)
    if not is_named and all(entry.key != key for entry in catalogue.entries()):
        raise InputError(
            f"The run used the data “{run.data_name or key}”, which are not saved here. "
            "Give them with --prices.",
            field="settings",
        )
    return key


def _named(values: Mapping[str, Any], dataset: Dataset) -> dict[str, Any]:
    known = dataset.tickers.tolist()
    named: dict[str, Any] = {
        name: files.parse_tickers(values[name], known)
        for name in ("tickers", "must_hold")
        if name in values
    }
    for name, labels in (("asset_limits", known), ("sector_limits", dataset.sectors.values())):
        if name in values:
            named[name] = _pairs(name, values[name], labels)
    if "index" in values:
        named["index"] = _spelling(known).get(values["index"].casefold(), values["index"])
    if _is_list(views := values.get("views", "")):
        named["views"] = _pairs("views", views.split(","), known)
    elif views:
        named["views"] = files.read_views(files.Source.from_path(views), known=known)
    if _is_list(holdings := values.get("holdings", "")):
        named["holdings"] = _pairs("holdings", holdings.split(","), known)
    elif holdings:
        account = files.read_holdings(files.Source.from_path(holdings), known=known)
        named["holdings"] = account.shares
        if "cash" not in values and account.cash is not None:
            named["cash"] = account.cash
    return named


def _is_list(text: str) -> bool:
    # Unlike Path.exists, this does not raise on a list too long to be a file's name.
    return "=" in text and not os.path.exists(text)  # noqa: PTH110


def _pairs(name: str, entries: Iterable[str], labels: Iterable[str]) -> dict[str, str]:
    spelling, pairs = _spelling(labels), {}
    for entry in filter(str.strip, entries):
        label, _, value = (part.strip() for part in entry.rpartition("="))  # as in EURUSD=X=10
        label = spelling.get(label, spelling.get(label.casefold(), label))
        if not (label and value):
            raise InputError(f"{entry!r} must be written as NAME=VALUE.", field=name)
        if label in pairs:
            raise InputError(f"{label} is given twice. Keep one.", field=name)
        pairs[label] = value
    return pairs


def _spelling(labels: Iterable[str]) -> dict[str, str]:
    """Each label, under itself and under its lower-case form."""
    exact = {label: label for label in labels}
    return {label.casefold(): label for label in exact} | exact
