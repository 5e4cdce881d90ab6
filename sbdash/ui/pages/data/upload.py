"""Receive uploaded files, and read them into a preview."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from sbdash.errors import InputError
from sbdash.market import imports, previews
from sbdash.market.dataset import Dataset
from sbdash.market.files import (
    ChoiceError,
    NoPricesError,
    Reading,
    ReadOptions,
    SideTable,
    Source,
    read_files,
)
from sbdash.market.files.options import without_flags
from sbdash.market.files.wording import listed
from sbdash.studies.progress import Progress
from sbdash.ui.pages.data import pointing, reading_options, stores
from sbdash.ui.pages.data.reading_options import FROM_THE_FILE, OPTIONS
from sbdash.ui.parts.job import job, job_alert, job_bar
from sbdash.ui.parts.uploads import labelled, uploaded

_JOB = "data-read"
_KINDS = ("prices", "moments")


def prices_panel() -> Component:
    return _drop_zone(
        "prices",
        "Prices as your vendor exports them: CSV, Excel, Parquet or a zip. Sectors, a fund's "
        "holdings, a broker's statement or views may come with them, or alone. Nothing is used "
        "until you have seen the preview.",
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
    return html.Div([labelled(zone), html.P(hint, className="hint")])


def options_panel() -> Component:
    return html.Div(
        [job_bar(_JOB), job_alert(_JOB), reading_options.layout()], className="data-reading"
    )


def register(app: Dash) -> None:
    zones = [f"data-{kind}-files" for kind in _KINDS]
    app.callback(
        output={
            "upload": stores.output(stores.UPLOAD),
            "error": stores.output(f"{_JOB}-error"),
            "options": [Output(f"data-{name}", "value") for name in OPTIONS],
            "pointed": Output(pointing.ROWS, "pointed"),
            "kinds": stores.output(stores.KINDS),
            "tables": stores.output(stores.TABLES),
            "rows": Output(pointing.SWITCH, "checked", allow_duplicate=True),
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
            "tables": stores.output(stores.TABLES),
            "questions": [Output(f"data-{name}-question", "children") for name in OPTIONS],
            "choices": [Output(f"data-{name}", "data") for name in FROM_THE_FILE],
        },
        inputs={
            "upload": Input(stores.UPLOAD, "data"),
            "options": {name: Input(f"data-{name}", "value") for name in OPTIONS},
            "pointed": Input(pointing.ROWS, "pointed"),
            "kinds": Input(stores.KINDS, "data"),
            "earlier": State(stores.PREVIEW, "data"),
        },
    )(_read)

    @app.callback(
        Output("data-options", "hidden"),
        Output("data-file-names", "children"),
        Output("data-rows-offer", "hidden"),
        Input(stores.UPLOAD, "data"),
        prevent_initial_call=True,
    )
    def name_files(upload: dict[str, Any] | None) -> tuple[bool, str, bool]:
        return (False, upload["names"], upload["kind"] != "prices") if upload else (True, "", True)

    @app.callback(
        Output(pointing.SWITCH, "checked", allow_duplicate=True),
        Input(f"{_JOB}-error", "data"),
        Input("data-column-question", "children"),
        prevent_initial_call=True,
    )
    def offer_to_point(failure: dict[str, Any] | None, question: str | None) -> bool:
        stores.require_action(question or (failure or {}).get("kind") == "input")
        return True


def _receive(contents: list[Any], names: list[Any], earlier: dict[str, Any] | None) -> Any:
    """Put the files on the server, so that no job and no later request has to carry them."""
    zone = int(ctx.triggered_id == f"data-{_KINDS[1]}-files")
    if not contents[zone]:
        return no_update
    fresh: dict[str, Any] = {"pointed": {}, "kinds": None, "tables": None, "rows": False}
    answer = {"options": [None] * len(OPTIONS), "zones": [None] * len(_KINDS), **fresh}
    try:
        if not all(contents[zone]):  # A browser gives up silently on a few hundred megabytes.
            raise InputError("The browser could not read that much. Zip the file, or use --prices.")
        sources = [uploaded(*file) for file in zip(contents[zone], names[zone], strict=False)]
        key = previews.hold_files(sources)
        if earlier:
            previews.drop_files(str(earlier["key"]))
    except InputError as error:
        unchanged = dict.fromkeys([*fresh, "upload"], no_update)
        failure = {"kind": "input", "message": str(error)}
        return answer | unchanged | {"options": [no_update] * len(OPTIONS), "error": failure}
    upload = {"key": key, "kind": _KINDS[zone], "names": listed((s.name for s in sources), 3)}
    return answer | {"upload": upload, "error": None}


def _read(
    progress: Progress,
    upload: dict[str, Any] | None,
    options: dict[str, Any],
    pointed: dict[str, Any],
    kinds: dict[str, Any] | None,
    earlier: dict[str, Any] | None,
) -> dict[str, Any]:
    """A question that a control can answer stands beside that control. Any other is an error."""
    questions = dict.fromkeys(OPTIONS)
    choices: dict[str, Any] = dict.fromkeys(FROM_THE_FILE, no_update)
    preview: Any = no_update
    tables = None

    def held(side: Sequence[SideTable], joined: str | None) -> dict[str, Any]:
        entries = [
            {
                "file": t.source.name,
                "kind": t.kind,
                "sheet": t.sheet,
                "options": pointed.get(t.source.name, {}),
            }
            for t in side
        ]
        return {
            "upload": (upload or {})["key"],
            "tables": entries,
            "joined": joined,
            "options": options,
        }

    if upload:
        progress(0.1, f"Reading {upload['names']}")
        try:
            dataset, reading = _dataset(upload, options, pointed, kinds)
        except NoPricesError as error:
            tables = held(error.tables, None)
            if earlier and earlier.get("upload") == upload["key"]:
                stores.drop_preview(earlier)
                preview = None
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
            preview = stores.new_preview(dataset, reading.notes if reading else [], earlier)
            preview["upload"] = upload["key"]
            tables = held(reading.side_tables if reading else [], preview["key"])
            for name in FROM_THE_FILE:
                if options[name] is None:
                    choices[name] = list(getattr(reading, f"{name}s", ()))
    answers = {"questions": [*questions.values()], "choices": [*choices.values()]}
    return {"preview": preview, "tables": tables, **answers}


def _dataset(
    upload: dict[str, Any], options: dict[str, Any], pointed: dict[str, Any], kinds: Any
) -> tuple[Dataset, Reading | None]:
    sources = previews.held_files(str(upload["key"]))
    if upload["kind"] == "moments":
        return imports.of_moments(_name(sources), sources, ReadOptions(**options)), None
    reading = read_files(
        sources, ReadOptions.among(options | pointed.get(pointing.PRICES, {})), kinds
    )
    aside = {table.source.name for table in reading.side_tables}
    name = _name([source for source in sources if source.name not in aside] or sources)
    notes = list(reading.notes)
    own = {file: ReadOptions.among(o) for file, o in pointed.items() if o}
    dataset = imports.with_side_tables(
        imports.of_prices(name, reading), reading.side_tables, notes, own
    )
    return dataset, replace(reading, notes=tuple(notes))


def _name(sources: list[Source]) -> str:
    return listed((source.stem for source in sources), 3)
