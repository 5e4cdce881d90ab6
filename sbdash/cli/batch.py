"""`sbdash batch`: rebalance every account of a file, and write one file of orders."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from sbdash.cli.console import progress_line, tell
from sbdash.cli.flags import as_flags
from sbdash.cli.inputs import read_inputs
from sbdash.cli.outputs import FORMATS, output_path, refuse_shared_files, report_bytes, write
from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.market.files import ReadOptions, Source
from sbdash.reporting import records
from sbdash.reporting.batch import Batch, batch_study, file_beside
from sbdash.reporting.csv import csv_bytes
from sbdash.reporting.display import as_text
from sbdash.reporting.exports.batch import (
    batch_record,
    batch_sheets,
    batch_summary,
    rounded_summary,
)
from sbdash.reporting.exports.origin import Origin
from sbdash.reporting.exports.workbook import workbook_bytes
from sbdash.settings.run_file import run_record
from sbdash.settings.schema import Settings
from sbdash.studies.batch import (
    BookTables,
    Roster,
    Table,
    TableError,
    read_roster,
    without_one_account,
)
from sbdash.studies.batch.own_settings import OF_ONE_ACCOUNT

# By the flag that writes each as CSV.
_TABLES: dict[str, Callable[[Batch], pd.DataFrame | None]] = {
    "out": lambda result: result.orders.set_index("account"),
    "summary": rounded_summary,
    "lots_sold": lambda result: None if result.lots is None else result.lots.set_index("account"),
}


def run_batch(given: Mapping[str, Any]) -> None:
    """Rebalance the accounts that the flags describe, print the result and write the files."""
    if not given["holdings"]:
        raise InputError("Name the file of all the accounts' holdings.", field="holdings")
    outputs = _outputs(given)
    shared = {name: value for name, value in given.items() if name not in OF_ONE_ACCOUNT}
    if not (given["prices"] or given["moments"]):  # The reading flags are then the book's alone.
        shared |= dict.fromkeys(option.name for option in fields(ReadOptions))
    dataset, settings, messages = read_inputs(shared)
    settings = without_one_account(settings)
    with progress_line() as progress:
        progress(0.0, "Reading the accounts")
        result = batch_study(dataset, settings, _roster(given, dataset, settings), progress)
    result = replace(result, messages=(*messages, *result.messages))

    def as_json() -> str:
        return records.json_text(batch_record(result) | run_record(settings, dataset))

    has_orders = len(result.errors) < len(result.answers)
    for flag, path in outputs if has_orders else ():
        if path.suffix.lower() == ".xlsx":
            origin = Origin.of(dataset, result)
            write(path, workbook_bytes(batch_summary(result), origin, batch_sheets(result)))
        elif path.suffix.lower() == ".html":
            write(path, report_bytes(result, batch_summary(result), Origin.of(dataset, result)))
        elif path.suffix.lower() == ".json":
            write(path, as_json().encode())
        elif (table := _TABLES[flag](result)) is not None:
            write(path, csv_bytes(table))
        else:
            tell(f"Warning: {path} was not written, because the holdings have no lots.")
    if given["json"]:
        sys.stdout.write(as_json())
    else:
        print(dataset.name, as_text(result.blocks(), as_flags), sep="\n")
    if not has_orders:
        raise InputError("No account could be rebalanced, so no file was written.")
    if given["json"] or not sys.stdout.isatty():  # so that a job's log shows them
        for alarm in result.alarms:
            tell(f"Warning: {alarm}")


def _outputs(given: Mapping[str, Any]) -> list[tuple[str, Path]]:
    """Return each file to write, after the flag that names it."""
    outputs = [("out", output_path(name, "out", FORMATS, given)) for name in given["out"] or ()]
    outputs += [
        (flag, output_path(given[flag], flag, (".csv",), given))
        for flag in _TABLES
        if flag != "out" and given[flag]
    ]
    refuse_shared_files(outputs)
    return outputs


def _roster(given: Mapping[str, Any], dataset: Dataset, settings: Settings) -> Roster:
    """Read the book's tables. The prices' reading flags are tried only if that fails."""
    every = ReadOptions.among(given)
    own = every.divided()[1] if given["prices"] or given["moments"] else every
    of_numbers = ReadOptions(decimal=every.decimal, dates=every.dates, encoding=every.encoding)

    def table(path: str | None, options: ReadOptions) -> Table | None:
        return Table(Source.from_path(path), options) if path else None

    def read(of_holdings: ReadOptions, of_others: ReadOptions) -> Roster:
        tables = BookTables(
            holdings=Table(Source.from_path(given["holdings"]), of_holdings),
            accounts=table(given["accounts"], of_others),
            models=[Table(Source.from_path(path), of_others) for path in given["models"] or ()],
            recent_trades=table(given["recent_trades"], of_others),
            holdings_in=given["holdings_in"],
            open_file=partial(file_beside, given["accounts"]),
        )
        return read_roster(tables, dataset, settings.date)

    try:
        return read(replace(own, dates=every.dates), ReadOptions())
    except TableError:
        if every == ReadOptions():
            raise
        return read(every, of_numbers)
