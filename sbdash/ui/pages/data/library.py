"""The list of datasets. Choosing one here chooses it for every page."""

import json
from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from sbdash.market import catalogue, previews
from sbdash.market.dataset import Entry
from sbdash.ui.markup import attributes
from sbdash.ui.pages.data import stores
from sbdash.ui.parts.cards import card
from sbdash.wording import counted

RETURN_TO_PREVIEW = "data-to-preview"
SOURCES = {"sample": "Sample", "file": "Command line", "upload": "Saved", "yahoo": "Yahoo"}


def layout() -> Component:
    back = html.Button(
        [html.Strong("Back to the preview"), html.Small("Not saved yet")],
        id=RETURN_TO_PREVIEW,
        hidden=True,
    )
    entries = html.Div([back, html.Div(id="data-list", className="contents")], className="datasets")
    return card("Datasets", entries, hint="Every page uses the one that you choose.")


def register(app: Dash) -> None:
    @app.callback(
        Output("data-list", "children"),
        Output(RETURN_TO_PREVIEW, "hidden"),
        Input(stores.SHOWN, "data"),
        Input(stores.PREVIEW, "data"),
    )
    def list_datasets(shown: str | None, preview: Any) -> tuple[list[Component], bool]:
        buttons = [_button(entry, entry.key == shown) for entry in catalogue.entries()]
        return buttons, not preview or previews.is_preview(str(shown))


def _button(entry: Entry, current: bool) -> Component:
    span = f"{entry.first[:4]}–{entry.last[:4]}" if entry.first and entry.last else "μ and Σ"
    origin = "Simulated" if entry.simulated else SOURCES[entry.source]
    return html.Button(
        [
            html.Strong(entry.name),
            html.Small(f"{origin} · {counted(entry.assets, 'asset')} · {span}"),
        ],
        **attributes(
            data_change=json.dumps({"dataset": entry.key}), aria_current=str(current).lower()
        ),
    )
