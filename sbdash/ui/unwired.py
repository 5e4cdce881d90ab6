"""Keeps the components that no callback reads or writes out of Dash's tree.

Dash visits every component of its tree several times for each property that is set, and some twenty
times for each callback. assets/unwired.js draws these with React alone, and the page is the same.
"""

from collections.abc import Container
from itertools import groupby
from typing import Any

from dash.development.base_component import Component

# The other libraries' components ask Dash about themselves and their children.
_HTML, _OURS = "dash_html_components", "sbdash"


def set_apart(children: Any, wired: Container[str]) -> list[Any]:
    """Return these children as JSON, with each run of unwired ones as a single component."""
    kept: list[Any] = []
    for is_unwired, run in groupby(_as_json(children), lambda child: _is_unwired(child, wired)):
        if is_unwired:
            kept.append({"namespace": _OURS, "type": "Unwired", "props": {"components": [*run]}})
        else:
            kept += [_within(child, wired) for child in run]
    return kept


def _as_json(children: Any) -> list[Any]:
    several = children if isinstance(children, list | tuple) else [children]
    return [each.to_plotly_json() if isinstance(each, Component) else each for each in several]


def _is_unwired(child: Any, wired: Container[str]) -> bool:
    if not isinstance(child, dict):
        return True
    name, inner = child["props"].get("id", ""), _as_json(child["props"].get("children"))
    is_free = child["namespace"] in (_HTML, _OURS) and isinstance(name, str) and name not in wired
    return is_free and all(_is_unwired(each, wired) for each in inner)


def _within(child: Any, wired: Container[str]) -> Any:
    if not isinstance(child, dict) or not (children := child["props"].get("children")):
        return child
    if isinstance(children, str):
        return child
    if child["namespace"] == _HTML:
        inner = set_apart(children, wired)
    else:  # It may count its children, or look for those of some type.
        inner = [_within(each, wired) for each in _as_json(children)]
    only = not isinstance(children, list | tuple)
    return child | {"props": child["props"] | {"children": inner[0] if only else inner}}
