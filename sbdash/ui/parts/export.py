"""The export menu of a study's page. Files describe the result on screen, even a stale one."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.reporting.csv import csv_bytes
from sbdash.reporting.exports.model_file import model_bytes
from sbdash.reporting.exports.origin import Origin, slug
from sbdash.reporting.exports.summary import Summary
from sbdash.reporting.exports.workbook import workbook_bytes
from sbdash.reporting.sheets import main_sheet
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.goals import SEARCHED_GOALS
from sbdash.settings.run_file import write_run
from sbdash.ui.jobs.work import Progress
from sbdash.ui.markup import attributes
from sbdash.ui.parts import on_demand
from sbdash.ui.parts.cards import Part
from sbdash.ui.parts.job import job, job_alert, job_bar
from sbdash.ui.parts.menu import menu_button
from sbdash.ui.parts.recent import Recent, shown_inputs
from sbdash.ui.parts.report import report_of_images

_MENU = {
    "This result": {
        "html": ("Report", "HTML"),
        "title": ("Set its title…", ""),
        "xlsx": ("Summary and all tables", "Excel"),
        "csv": ("Main table, or the trades", "CSV"),
        "png": ("Every chart", "PNG"),
        "svg": ("Every chart", "SVG"),
    },
    "To run it again": {
        "link": ("Copy the link", ""),
        "json": ("Save the run file", "JSON"),
        "load": ("Load a run file…", ""),
    },
}
_NO_FORM = {"risk-parity": "Risk parity has no such form."}
# The pages whose result is one problem, and what the menu says of its file under some goals.
_MODEL_REMARKS = {
    "allocate": {
        "max-sharpe": "This goal is a search. The file is one of its solves.",
        "target-risk": "This goal is a search. The file states it as one problem.",
        **_NO_FORM,
    },
    "plan": {
        **dict.fromkeys(SEARCHED_GOALS, "This goal is a search, which only chose the plan's γ."),
        **_NO_FORM,
    },
}


def menu(name: str) -> Component:
    items: list[Component] = []
    for heading, entries in _MENU.items():
        items.append(dmc.MenuLabel(heading))
        items += [
            dmc.MenuItem(
                label,
                id=f"{name}-export-{kind}",
                rightSection=html.Small(suffix),
                **attributes(data_export=kind),
            )
            for kind, (label, suffix) in entries.items()
            if kind != "title" or _takes_title(name)
        ]
    return dropdown(name, items + (_model_items(name) if name in _MODEL_REMARKS else []))


def _model_items(name: str) -> list[Component]:
    remark = html.Small(id=f"{name}-export-lp-remark")
    return [
        dmc.MenuLabel("To check the proof"),
        dmc.MenuItem(
            [html.Div("Problem for another solver"), remark],
            id=f"{name}-export-lp",
            rightSection=html.Small("LP"),
            **attributes(data_export="lp"),
        ),
    ]


def dropdown(name: str, items: list[Any], width: int = 250) -> Component:
    """A page's Export button, which opens these items."""
    return menu_button("Export", f"{name}-export-menu", items, width)


def origin(dataset: Dataset, page: str, result: Any = None) -> dict[str, str]:
    """What assets/export.js writes on a chart's image, and starts its file's name with."""
    found = Origin.of(dataset, result)
    return {"label": found.label, "stem": found.stem(page)}


def layout(name: str) -> list[Component]:
    return [
        job_bar(f"{name}-export"),
        job_alert(f"{name}-export"),
        dcc.Store(f"{name}-export-request"),
        dcc.Download(f"{name}-download"),
        html.Div(json.dumps(_MODEL_REMARKS.get(name)), id=f"{name}-model-remarks", hidden=True),
    ]


def register(
    app: Dash,
    name: str,
    parts: Sequence[Part],
    summary: Callable[[Any], Summary],
    sheets: Callable[[Any], dict[str, pd.DataFrame]],
    recent: Recent,
) -> None:
    @job(
        app,
        f"{name}-export",
        output=Output(f"{name}-download", "data"),
        inputs=[Input(f"{name}-export-request", "data")],
        long=lambda request: request["kind"] != "json" and recent.is_long_to_recall(request),
    )
    def export(progress: Progress, request: dict[str, Any]) -> dict[str, Any]:
        dataset, settings = shown_inputs(request)
        kind, stem = request["kind"], slug(request["origin"]["stem"])
        # A new title starts no run, so it comes apart from the result's settings.
        title = request.get("title") if _takes_title(name) else None
        if kind == "json":
            return dcc.send_bytes(
                write_run(settings.changed(title=title), dataset), f"{stem}-run.json"
            )
        result = recent.recall(dataset, settings, progress)
        if kind == "lp" and name in _MODEL_REMARKS:
            return dcc.send_bytes(model_bytes(result, Origin.of(dataset, result)), f"{stem}.lp")
        if kind != "csv":
            told, source = summary(result), Origin.of(dataset, result)
            told = replace(told, settings=told.settings.changed(title=title))
            if kind == "xlsx":
                return dcc.send_bytes(workbook_bytes(told, source, sheets(result)), f"{stem}.xlsx")
            page = report_of_images(parts, result, told, source, progress, request["charts"])
            return dcc.send_bytes(page.encode(), f"{stem}-report.html")
        tables = sheets(result)
        sheet = request.get("sheet") or main_sheet(tables)
        if sheet not in tables:
            tables = on_demand.sheet_named(sheet, parts, result, progress)
        if sheet not in tables:
            raise InputError(f"This result has no table called “{sheet}”.")
        return dcc.send_bytes(csv_bytes(tables[sheet]), f"{stem}-{slug(sheet)}.csv")


def _takes_title(page: str) -> bool:
    return page in SETTINGS["title"].section.pages
