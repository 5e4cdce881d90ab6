"""Paste or upload a table of holdings or of views, in place of the one in the settings."""

from collections.abc import Callable
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from sbdash.errors import InputError
from sbdash.market.files import Source, read_holdings, read_views
from sbdash.settings.schema import Settings
from sbdash.ui.controls.fields import attributes
from sbdash.ui.parts.uploads import uploaded
from sbdash.ui.state import CHANGE, chosen_dataset

Reader = Callable[[Source, list[str]], dict[str, Any]]


def _holdings(source: Source, known: list[str]) -> dict[str, Any]:
    held = read_holdings(source, known=known)
    return {"holdings": held.shares} | ({} if held.cash is None else {"cash": held.cash})


def _views(source: Source, known: list[str]) -> dict[str, Any]:
    return {"views": read_views(source, known=known)}


_TABLES: dict[str, tuple[Reader, str]] = {
    "holdings": (_holdings, "AAPL 40\nKO 120\nCash 5000"),
    "views": (_views, "AAPL 12%\nKO 5%"),
}


def layout(name: str) -> Component:
    box = dmc.Textarea(
        id=f"{name}-text",
        placeholder=f"Or paste a table:\n{_TABLES[name][1]}",
        autosize=True,
        maxRows=6,
        minRows=_TABLES[name][1].count("\n") + 2,
        **attributes(aria_label=f"Paste {name}"),
    )
    read = dmc.Button("Use this table", id=f"{name}-read", variant="light")
    upload = dcc.Upload(dmc.Button("Upload a file…", variant="default"), id=f"{name}-upload")
    return html.Div([box, html.Div([read, upload], className="buttons")], className="stack tight")


def register(app: Dash) -> None:
    for name, (reader, _) in _TABLES.items():
        _register(app, name, reader)


def _register(app: Dash, name: str, reader: Reader) -> None:
    @app.callback(
        CHANGE,
        Output(f"{name}-text", "error"),
        Output(f"{name}-text", "value"),
        Output(f"{name}-upload", "contents"),  # emptied, so that the same file can come again
        Input(f"{name}-read", "n_clicks"),
        Input(f"{name}-upload", "contents"),
        State(f"{name}-upload", "filename"),
        State(f"{name}-text", "value"),
        State("settings", "data"),
        prevent_initial_call=True,
    )
    def read(
        _: int, contents: str | None, filename: str, text: str | None, settings: dict[str, Any]
    ) -> tuple[Any, ...]:
        try:
            source = uploaded(contents, filename) if contents else Source.from_text(str(text or ""))
            change = reader(source, chosen_dataset(settings).tickers.tolist())
            Settings(**change)
        except InputError as error:
            return no_update, str(error), no_update, None
        return change, None, "", None
