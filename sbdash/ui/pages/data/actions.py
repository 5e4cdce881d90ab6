"""Save, discard, rename, refresh, export and delete the dataset on show."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from sbdash.errors import InputError
from sbdash.market import catalogue, previews, quality, yahoo
from sbdash.reporting.csv import csv_bytes
from sbdash.reporting.exports.origin import Origin
from sbdash.studies.progress import Progress
from sbdash.ui.markup import attributes
from sbdash.ui.pages.data import side_tables, stores, tables
from sbdash.ui.parts.export import dropdown
from sbdash.ui.parts.job import job, job_alert, job_bar
from sbdash.ui.parts.menu import menu_button
from sbdash.ui.state import CHANGE

_EXPORTS = {
    "csv": ("All figures", "CSV", ""),
    "parquet": ("All figures", "Parquet", ""),
    "assets": ("Assets and sectors", "CSV", ""),
    "warnings": ("Warnings", "CSV", "if-warned"),
}
_CHANGES = ("save-and-allocate", "save", "discard", "rename", "delete")


def layout() -> Component:
    """Each `if-` class names the state of the view in which the control shows."""

    def button(label: str, action: str, when: str, variant: Any = "default") -> Component:
        return dmc.Button(label, id=f"data-{action}", className=when, variant=variant)

    name = dmc.TextInput(
        id="data-name", className="data-name", **attributes(aria_label="The dataset's name")
    )
    allocate = dmc.Button(
        "Allocate", className="if-listed", **attributes(data_change='{"page": "allocate"}')
    )
    controls = [
        name,
        button("Rename", "rename", "if-saved"),
        button("Save and allocate", "save-and-allocate", "if-unsaved", "filled"),
        button("Save", "save", "if-unsaved"),
        button("Discard", "discard", "if-unsaved"),
        allocate,
        button("Refresh", "refresh", "if-saved if-yahoo"),
        _export_menu(),
        _delete_button(),
    ]
    jobs = [part(f"data-{name}") for name in ("refresh", "export") for part in (job_bar, job_alert)]
    return html.Div(
        [html.Div(controls, className="buttons data-actions"), *jobs, dcc.Download("data-file")],
        className="contents",
    )


def _export_menu() -> Component:
    items = [
        dmc.MenuItem(label, id=f"data-export-{kind}", rightSection=html.Small(form), className=when)
        for kind, (label, form, when) in _EXPORTS.items()
    ]
    return dropdown("data", items, width=230)


def _delete_button() -> Component:
    confirmation = [
        dmc.MenuLabel("Links and run files that use this dataset will stop working."),
        dmc.MenuItem("Delete it for good", id="data-delete", color="red"),
    ]
    menu = menu_button("Delete", "data-ask-delete", confirmation, width=230)
    return html.Div(menu, className="if-saved")


def register(app: Dash) -> None:
    shown = State(stores.SHOWN, "data")
    app.callback(
        CHANGE,
        stores.output(stores.PREVIEW),
        stores.output(stores.UPLOAD),
        Output("data-name", "error"),
        shown,
        State("data-name", "value"),
        State(stores.UPLOAD, "data"),
        *side_tables.CHOSEN,
        *(Input(f"data-{action}", "n_clicks") for action in _CHANGES),
        prevent_initial_call=True,
    )(_change)
    job(
        app,
        "data-refresh",
        output=[CHANGE, stores.output(stores.NEWS)],
        inputs=[Input("data-refresh", "n_clicks"), shown],
        long=True,
    )(_refresh)
    job(
        app,
        "data-export",
        output=Output("data-file", "data"),
        inputs={"_": [Input(f"data-export-{kind}", "n_clicks") for kind in _EXPORTS], "key": shown},
    )(_export)


def _change(
    key: Any, name: Any, upload: Any, ticked: Any, offers: Any, *clicks: Any
) -> tuple[Any, ...]:
    stores.require_action(any(clicks))
    key, name, action = str(key), str(name or ""), str(ctx.triggered_id).removeprefix("data-")
    try:
        if action == "rename":
            return {"dataset": catalogue.rename(key, name).key}, no_update, no_update, None
        if action == "delete":
            catalogue.delete(key)
            return {"dataset": catalogue.default_key()}, no_update, no_update, None
        change: Any = no_update
        if action == "discard":
            previews.drop(key)
        else:
            page = {"page": "allocate"} if action == "save-and-allocate" else {}
            dataset, settings = side_tables.applied(catalogue.load(key), ticked, offers)
            change = {"dataset": previews.save(dataset, name).key, **settings, **page}
        if upload:
            previews.drop_files(str(upload["key"]))
    except InputError as error:
        return no_update, no_update, no_update, str(error)
    return change, None, None, None


def _refresh(progress: Progress, clicks: Any, key: Any) -> list[Any]:
    stores.require_action(clicks)
    with stores.no_setting_at_fault():
        fetched = yahoo.refresh(catalogue.load(str(key)), progress)
        dataset = catalogue.overwrite(str(key), fetched.dataset)
    notes = [f"Refreshed, up to {dataset.dates[-1]:%Y-%m-%d}.", *fetched.notes]
    return [{"dataset": key}, {"key": key, "notes": notes, "incomplete": bool(fetched.failures)}]


def _export(progress: Progress, _: Any, key: Any) -> dict[str, Any]:
    kind = str(ctx.triggered_id).removeprefix("data-export-")
    progress(0.1, "Writing the file")
    with stores.no_setting_at_fault():
        dataset = catalogue.load(str(key))
    stem = Origin.of(dataset).stem()
    if kind == "parquet":
        return dcc.send_bytes(tables.figures(dataset).to_parquet(), f"{stem}.parquet")
    if kind == "csv":
        return dcc.send_bytes(csv_bytes(tables.figures(dataset)), f"{stem}.csv")
    if kind == "assets":
        return dcc.send_bytes(csv_bytes(tables.assets(dataset)), f"{stem}-assets.csv")
    findings = [] if dataset.prices is None else quality.inspect(dataset.prices)
    return dcc.send_bytes(csv_bytes(tables.warnings(findings)), f"{stem}-warnings.csv")
