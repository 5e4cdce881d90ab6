"""The dataset that the flags name."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from sbdash.cli.console import progress_line, tell
from sbdash.errors import InputError
from sbdash.market import catalogue, files, imports, quality
from sbdash.market.dataset import Dataset
from sbdash.market.dated import CASH
from sbdash.market.files.wording import figure, remark
from sbdash.messages import Message
from sbdash.settings.table_files import TABLE_FILES

SOURCES = ("prices", "yahoo", "moments", "dataset")
_Read = TypeVar("_Read")
_MOST_WARNINGS = 5
_HEADINGS = {"shares": "shares", "weights": "weight", "amounts": "value"}


def dataset_from(given: Mapping[str, Any], fallback: str | None = None) -> Dataset:
    """Load it, and offer it in the catalogue. `fallback` is the key to use if no flag names one."""
    named = [source for source in SOURCES if given.get(source) is not None]
    if len(named) > 1:
        raise InputError(f"--{named[0]} and --{named[1]} both name the data. Give only one.")
    for flag in ("since", "currency"):
        if given.get(flag) and named != ["yahoo"]:
            raise InputError(f"--{flag} applies only to a download. Add --yahoo, or drop it.")
    options = files.ReadOptions.among(given)
    has_file = named in (["prices"], ["moments"]) or given.get("sectors")
    if options != files.ReadOptions() and not has_file:
        flag = next(name for name, value in vars(options).items() if value is not None)
        raise InputError("This applies only to a file. Add --prices, or drop it.", field=flag)
    match named:
        case ["prices"]:
            dataset = _checked(_read(given["prices"], options.divided()[0]))
        case ["yahoo"]:
            dataset = _checked(_download(given))
        case ["moments"]:
            sources = files.sources_at(*given["moments"])
            dataset = imports.of_moments(_name(given["moments"]), sources, options)
        case _:
            dataset = catalogue.load(given.get("dataset") or fallback or catalogue.default_key())
    if given.get("sectors"):
        dataset = replace(_with_sectors(dataset, given), key="")
    return dataset if dataset.key else catalogue.register(dataset)


def holdings_table(path: str, unit: Any, given: Mapping[str, Any]) -> pd.DataFrame:
    """A file's positions and cash, in a form that reads back the same."""
    source, options = files.Source.from_path(path), files.ReadOptions.among(given)
    held = files.read_holdings(source, options, unit=unit, account=given.get("account"))
    tell_notes(held.notes)
    rows = [*held.positions.items(), *([] if held.cash is None else [(CASH, held.cash)])]
    tickers = pd.Index([ticker for ticker, _ in rows], name="ticker")
    return pd.DataFrame({_HEADINGS[held.unit]: [_exact(number) for _, number in rows]}, tickers)


def lots_table(path: str, given: Mapping[str, Any]) -> pd.DataFrame:
    """A file's lots, with the cost per share."""
    source, options = files.Source.from_path(path), files.ReadOptions.among(given)
    held = files.read_lots(source, options, account=given.get("account"))
    tell_notes(held.notes)
    if held.cash:
        tell(f"The cash, {figure(held.cash)}, is no lot, and is not listed.")
    rows = [(lot.ticker, _exact(lot.shares), _exact(lot.cost), lot.acquired) for lot in held.lots]
    return pd.DataFrame(rows, columns=files.Lot._fields).set_index("ticker")


def _exact(number: float) -> Decimal:
    """Fifteen digits leave out the rounding error of adding up lots."""
    return Decimal(f"{number:.15g}")


def tell_notes(notes: Iterable[Message]) -> None:
    """Print each note on standard error, and mark those that are warnings."""
    for note in notes:
        tell(f"Warning: {note}" if note.is_warning else str(note))


def beside_prices(
    read: Callable[[files.ReadOptions], _Read], own: files.ReadOptions, every: files.ReadOptions
) -> _Read:
    """Read a file with its `own` reading flags, and if that fails, with the price file's too."""
    try:
        return read(own)
    except InputError:
        if every == own:
            raise
        return read(every)


def _read(paths: list[str], options: files.ReadOptions) -> Dataset:
    reading = files.read_files(files.sources_at(*paths), options)
    notes = list(reading.notes)
    dataset = imports.of_prices(_name(paths), reading)
    dataset = imports.with_side_tables(dataset, reading.side_tables, notes)
    for table in reading.side_tables:
        if table.kind != "sectors":
            notes.append(remark(f"To use {table.described}, give it with --{table.kind}."))
    tell_notes(notes)
    return dataset


def _with_sectors(dataset: Dataset, given: Mapping[str, Any]) -> Dataset:
    source, notes = files.Source.from_path(given["sectors"]), list[Message]()
    options = files.ReadOptions.among(given)
    # Flags such as --ticker-column describe the sectors only if no other table by ticker is given.
    first = files.ReadOptions() if any(map(given.get, TABLE_FILES)) else options.divided()[1]
    changed = beside_prices(partial(imports.with_sectors, dataset, source, notes), first, options)
    tell_notes(notes)
    return changed


def _download(given: Mapping[str, Any]) -> Dataset:
    from sbdash.market import yahoo  # importing yfinance takes most of a second

    typed = yahoo.Preset("", tuple(files.parse_tickers(given["yahoo"])), index=None)
    preset = yahoo.presets().get(given["yahoo"], typed)
    start = given.get("since") or preset.start
    with progress_line() as progress:
        download = yahoo.download(
            preset.symbols, start, preset.end, given.get("currency"), progress, index=preset.index
        )
    for note in download.notes:
        tell(note)
    return download.dataset


def _checked(dataset: Dataset) -> Dataset:
    findings = quality.inspect(dataset.prices, crashes=True)
    for finding in findings[:_MOST_WARNINGS]:
        tell(str(finding) if finding.kind == "crash" else f"Warning: {finding}")
    if len(findings) > _MOST_WARNINGS:
        tell(f"The Data page lists {len(findings) - _MOST_WARNINGS:,} more warnings.")
    return dataset


def _name(paths: list[str]) -> str:
    first = Path(paths[0]).resolve().name
    return first if len(paths) == 1 else f"{first} and {len(paths) - 1} more"
