"""Run one study from its flags, then print the result and write the files asked for."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import filterfalse
from pathlib import Path
from typing import Any, NamedTuple

from sbdash.cli.console import progress_line, tell
from sbdash.cli.flags import as_flags
from sbdash.cli.inputs import read_inputs
from sbdash.cli.outputs import FORMATS, output_path, refuse_shared_files, report_bytes, write
from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.reporting import records, sheets
from sbdash.reporting.allocate import Allocation, allocate_study
from sbdash.reporting.csv import csv_bytes
from sbdash.reporting.display import Block, as_text
from sbdash.reporting.exports.allocate import allocation_summary
from sbdash.reporting.exports.frontier import frontier_summary
from sbdash.reporting.exports.model_file import model_bytes, require_model_form
from sbdash.reporting.exports.origin import Origin
from sbdash.reporting.exports.plan import plan_summary
from sbdash.reporting.exports.replay import replay_summary
from sbdash.reporting.exports.summary import Summary
from sbdash.reporting.exports.workbook import workbook_bytes
from sbdash.reporting.frontier import frontier_study
from sbdash.reporting.plan import Plan, plan_study
from sbdash.reporting.replay import Replay, replay_study
from sbdash.reporting.replay.record import replay_record
from sbdash.reporting.replay.sheets import replay_sheets
from sbdash.settings.goals import SEARCHED_GOALS
from sbdash.settings.run_file import run_record
from sbdash.settings.schema import Settings
from sbdash.studies.progress import Progress
from sbdash.studies.rebalance import has_account


class _Study(NamedTuple):
    run: Callable[[Dataset, Settings, Progress], Any]
    blocks: Callable[[Any], list[Block]]
    record: Callable[[Any], records.Record]
    sheets: Callable[[Any], sheets.Sheets]
    summary: Callable[[Any], Summary]
    is_one_problem: bool = False


_STUDIES = {
    "solve": _Study(
        allocate_study,
        Allocation.blocks,
        records.allocation_record,
        sheets.allocation_sheets,
        allocation_summary,
        is_one_problem=True,
    ),
    "replay": _Study(replay_study, Replay.blocks, replay_record, replay_sheets, replay_summary),
    "plan": _Study(
        plan_study,
        Plan.blocks,
        records.plan_record,
        sheets.plan_sheets,
        plan_summary,
        is_one_problem=True,
    ),
    "frontier": _Study(
        frontier_study,
        lambda result: result.blocks(as_flags),
        records.frontier_record,
        sheets.frontier_sheets,
        frontier_summary,
    ),
}


def run_study(command: str, given: Mapping[str, Any]) -> None:
    """Run the study that a command names, print its result and write the files."""
    study = _STUDIES[command]
    if not study.is_one_problem and any(map(_is_model_file, given["out"] or ())):
        raise InputError(
            f"A {command} is many problems, and an LP file holds one. Write the one that you want "
            "to check with `sbdash solve`.",
            field="out",
        )
    formats = (*FORMATS, ".lp") if study.is_one_problem else FORMATS
    outputs = [output_path(path, "out", formats, given) for path in given["out"] or ()]
    lists = {
        flag: output_path(given[flag], flag, (".csv",), given)
        for flag in ("trades", "lots_sold")
        if given.get(flag)
    }
    refuse_shared_files([*(("out", path) for path in outputs), *lists.items()])
    dataset, settings, messages = read_inputs(given)
    if "trades" in lists and not has_account(settings):
        raise InputError("A trade list needs --cash or --holdings. Give either.", field="trades")
    if "lots_sold" in lists and not settings.tax_lots:
        raise InputError("No lots are known. Give them with --tax-lots.", field="lots_sold")
    if model_files := [*filter(_is_model_file, outputs)]:
        require_model_form(settings)
    run = study.run
    if command == "solve":  # only a report draws the trajectories
        run = partial(allocate_study, trace=any(p.suffix.lower() == ".html" for p in outputs))
    with progress_line() as progress:
        result = run(dataset, settings, progress)
    result = replace(result, messages=(*messages, *result.messages))

    def as_json() -> str:
        return records.json_text(study.record(result) | run_record(settings, dataset))

    def as_workbook() -> bytes:
        return workbook_bytes(
            study.summary(result), Origin.of(dataset, result), study.sheets(result)
        )

    def as_report() -> bytes:
        return report_bytes(result, study.summary(result), Origin.of(dataset, result))

    writers = {
        ".csv": lambda: csv_bytes(next(iter(study.sheets(result).values()))),
        ".xlsx": as_workbook,
        ".html": as_report,
        ".json": lambda: as_json().encode(),
    }
    for path in filterfalse(_is_model_file, outputs):
        write(path, writers[path.suffix.lower()]())
    for flag, path in lists.items():
        write(path, csv_bytes(result.trades.orders if flag == "trades" else result.trades.lots))
    if given["json"]:
        sys.stdout.write(as_json())
    else:
        print(dataset.name, as_text(study.blocks(result), as_flags), sep="\n")
    for path in model_files:  # last, so that the result is not lost if it has no such form
        write(path, model_bytes(result, Origin.of(dataset, result)))
        if settings.goal in SEARCHED_GOALS:
            tell(f"Note: this goal is a search over γ. The top of {path} says what the file holds.")


def _is_model_file(path: str | Path) -> bool:
    return Path(path).suffix.lower() == ".lp"
