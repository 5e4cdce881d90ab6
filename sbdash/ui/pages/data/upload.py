"""Upload files, and settle what they leave ambiguous."""

from dataclasses import fields
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from sbdash.errors import InputError
from sbdash.market import imports, previews
from sbdash.market.dataset import Dataset
from sbdash.market.files import ChoiceError, Reading, ReadOptions, read_files
from sbdash.market.files.options import without_flags
from sbdash.market.files.wording import listed
from sbdash.studies.progress import Progress
from sbdash.ui.pages.data import stores
from sbdash.ui.parts.job import job, job_alert, job_bar
from sbdash.ui.parts.uploads import uploaded

_JOB = "data-read"
_KINDS = ("prices", "moments")
_NAMES = [option.name for option in fields(ReadOptions)][:8]
_CONTROLS: dict[str, tuple[str, dict[str, str]]] = {
    "dates": (
        "Order in dates",
        {
            "day-first": "Day first (31/01/2024)",
            "month-first": "Month first (01/31/2024)",
            "year-first": "Year first (24/01/31)",
            "year-month": "Year and month (202401)",
        },
    ),
    "decimal": ("Decimal mark", {"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"}),
    "duplicates": ("Two prices for one date", {"first": "Keep the first", "last": "Keep the last"}),
    "values": (
        "The figures are",
        {
            "prices": "Prices",
            "percent-returns": "Returns in percent (1.5)",
            "returns": "Returns as fractions (0.015)",
            "log-returns": "Log returns",
            "gross-returns": "Gross returns (1.015)",
        },
    ),
    "bad_cells": ("Bad cells and rows", {"skip": "Take them as missing"}),
    "sheet": ("Sheet", {}),
    "column": ("Column of prices", {}),
    "encoding": (
        "Text encoding",
        {
            "utf-8": "UTF-8",
            "utf-16": "UTF-16",
            "cp1252": "Western European",
            "mac-roman": "Western European (Mac)",
            "cp1250": "Central European",
            "cp1251": "Cyrillic",
            "cp1253": "Greek",
            "cp1254": "Turkish",
            "cp932": "Japanese",
            "gb18030": "Simplified Chinese",
            "cp950": "Traditional Chinese",
            "cp949": "Korean",
        },
    ),
}
_FROM_THE_FILE = ("sheet", "column")


def prices_panel() -> Component:
    return _drop_zone(
        "prices",
        "CSV, Excel, Parquet or a zip of them. One table, or one file for each ticker, as your "
        "vendor exports it. Nothing is saved until you have seen the preview.",
    )


def moments_panel() -> Component:
    example = html.Pre("ticker  mu    AAA   BBB\nAAA     8%   0.04  0.01\nBBB    12%   0.01  0.09")
    hint = (
        "Yearly expected returns and covariances, as below or in two files. Correlations will do, "
        "with a column of volatilities."
    )
    return html.Div([_drop_zone("moments", hint), example], className="stack tight")


def _drop_zone(kind: str, hint: str) -> Component:
    invitation = html.Button([html.Strong("Choose files"), " or drop them here"])
    zone = dcc.Upload(
        invitation,
        id=f"data-{kind}-files",
        multiple=True,
        className="drop-zone",
        className_active="active",
        style_active={},
    )
    return html.Div([zone, html.P(hint, className="hint")])


def options_panel() -> Component:
    controls = [
        html.Div(
            [
                html.P(id=f"data-{name}-question", className="callout warn", role="alert"),
                dmc.Select(
                    id=f"data-{name}",
                    label=_CONTROLS[name][0],
                    data=_choices(_CONTROLS[name][1]),
                    placeholder="Stop and say so" if name == "bad_cells" else "Not set",
                    clearable=True,
                    checkIconPosition="right",
                ),
            ],
            className="data-option",
        )
        for name in _NAMES
    ]
    every = dmc.Switch(id="data-every-option", label="Show every reading option")
    held = html.Div(
        [html.P(id="data-file-names", className="label"), *controls, every],
        id="data-options",
        hidden=True,
    )
    return html.Div([job_bar(_JOB), job_alert(_JOB), held], className="data-reading")


def _choices(labels: dict[str, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def register(app: Dash) -> None:
    zones = [f"data-{kind}-files" for kind in _KINDS]
    app.callback(
        output={
            "upload": stores.output(stores.UPLOAD),
            "error": stores.output(f"{_JOB}-error"),
            "options": [Output(f"data-{name}", "value") for name in _NAMES],
            # Emptied, so that the same file can come again once it is mended.
            "zones": [Output(zone, "contents") for zone in zones],
        },
        inputs={
            "contents": [Input(zone, "contents") for zone in zones],
            "names": [State(zone, "filename") for zone in zones],
            "earlier": State(stores.UPLOAD, "data"),
        },
        prevent_initial_call=True,
    )(_receive)
    job(
        app,
        _JOB,
        output={
            "preview": stores.output(stores.PREVIEW),
            "questions": [Output(f"data-{name}-question", "children") for name in _NAMES],
            "choices": [Output(f"data-{name}", "data") for name in _FROM_THE_FILE],
        },
        inputs={
            "upload": Input(stores.UPLOAD, "data"),
            "options": {name: Input(f"data-{name}", "value") for name in _NAMES},
            "earlier": State(stores.PREVIEW, "data"),
        },
    )(_read)

    @app.callback(
        Output("data-options", "hidden"),
        Output("data-file-names", "children"),
        Input(stores.UPLOAD, "data"),
        prevent_initial_call=True,
    )
    def name_files(upload: dict[str, Any] | None) -> tuple[bool, str]:
        return not upload, upload["names"] if upload else ""


def _receive(contents: list[Any], names: list[Any], earlier: dict[str, Any] | None) -> Any:
    """Put the files on the server, so that no job and no later request has to carry them."""
    zone = int(ctx.triggered_id == f"data-{_KINDS[1]}-files")
    if not contents[zone]:
        return no_update
    answer = {"options": [None] * len(_NAMES), "zones": [None] * len(_KINDS)}
    try:
        if not all(contents[zone]):  # A browser gives up silently on a few hundred megabytes.
            raise InputError("The browser could not read that much. Zip the file, or use --prices.")
        sources = [uploaded(*file) for file in zip(contents[zone], names[zone], strict=False)]
        key = previews.hold_files(sources)
        if earlier:
            previews.drop_files(str(earlier["key"]))
    except InputError as error:
        unchanged = {"upload": no_update, "options": [no_update] * len(_NAMES)}
        return answer | unchanged | {"error": {"kind": "input", "message": str(error)}}
    upload = {"key": key, "kind": _KINDS[zone], "names": listed((s.name for s in sources), 3)}
    return answer | {"upload": upload, "error": None}


def _read(
    progress: Progress,
    upload: dict[str, Any] | None,
    options: dict[str, Any],
    earlier: dict[str, Any] | None,
) -> dict[str, Any]:
    """A question that a control can answer stands beside that control. Any other is an error."""
    questions = dict.fromkeys(_NAMES)
    choices: dict[str, Any] = dict.fromkeys(_FROM_THE_FILE, no_update)
    preview: Any = no_update
    if upload:
        progress(0.1, f"Reading {upload['names']}")
        try:
            dataset, reading = _dataset(upload, ReadOptions(**options))
        except InputError as error:
            if error.field not in questions:
                raise InputError(without_flags(str(error))) from None
            questions[error.field] = without_flags(str(error))
            if isinstance(error, ChoiceError):
                choices[error.field] = list(dict.fromkeys(filter(None, error.choices)))
            stores.drop_preview(earlier)
            preview = None
        else:
            progress(0.8, "Preparing the preview")
            notes = [without_flags(note) for note in reading.notes] if reading else []
            preview = stores.new_preview(dataset, notes, earlier)
            for name in _FROM_THE_FILE:
                if options[name] is None:
                    choices[name] = list(getattr(reading, f"{name}s", ()))
    return {"preview": preview, "questions": [*questions.values()], "choices": [*choices.values()]}


def _dataset(upload: dict[str, Any], options: ReadOptions) -> tuple[Dataset, Reading | None]:
    sources = previews.held_files(str(upload["key"]))
    name = listed((source.stem for source in sources), 3)
    if upload["kind"] == "moments":
        return imports.of_moments(name, sources, options), None
    reading = read_files(sources, options)
    return imports.of_prices(name, reading), reading
