"""Small pieces of HTML that every part of the page uses."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component


def attributes(**values: Any) -> dict[str, Any]:
    """HTML attributes whose names are no Python names: `data_field` becomes `data-field`."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def when(*children: Any, page: Sequence[str]) -> Component:
    """Shown only on these pages."""
    return html.Div(list(children), className="stack", **attributes(data_pages=" ".join(page)))


def row(*children: Any, hint: str = "") -> Component:
    """Inputs side by side, over one hint."""
    line = html.Div(list(children), className="field-row")
    return html.Div([line, html.P(hint, className="hint")]) if hint else line
