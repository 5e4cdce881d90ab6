"""Parts that share a place on the page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from dash import Output, html
from dash.development.base_component import Component

from sbdash.ui.browser import Widget
from sbdash.ui.parts.cards import Part


@dataclass(frozen=True)
class Tabs(Part):
    """`build` gives a label for each panel, or None where it has nothing to show."""

    build: Callable[[Any], list[str | None]]
    panels: Sequence[Sequence[Part]]

    def layout(self) -> Component:
        panels = [html.Div([p.layout() for p in parts], className="cards") for parts in self.panels]
        return Widget("Tabs", id=self.id, labels=[None] * len(panels), children=panels)

    def inner(self) -> list[Part]:
        return [part for parts in self.panels for part in parts]

    def outputs(self) -> list[Output]:
        return []

    def later(self, result: Any) -> dict[str, dict[str, Any]]:
        return {self.id: {"labels": self.build(result)}}
