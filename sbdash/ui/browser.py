"""The bridge to the scripts in assets/, which all live under `window.sbdash`."""

import json
from typing import Any

from dash import Dash
from dash.dependencies import DashDependency
from dash.development.base_component import Component


def in_browser(
    app: Dash, function: str, *dependencies: DashDependency, first: Any = None, **options: Any
) -> None:
    """Register `sbdash.<function>` as a callback. `first` goes before the dependencies' values."""
    leading = "" if first is None else f"{json.dumps(first)}, "
    app.clientside_callback(
        f"(...values) => sbdash.{function}({leading}...values)", *dependencies, **options
    )


class Widget(Component):
    """The React component `sbdash.<kind>`, for controls that must answer without a callback."""

    _namespace = "sbdash"
    _children_props: list[str] = []  # noqa: RUF012 - as Dash declares it

    def __init__(self, kind: str, **props: Any) -> None:
        self._type = kind
        self._prop_names = list(props)
        self._valid_wildcard_attributes: list[str] = []
        super().__init__(**props)
