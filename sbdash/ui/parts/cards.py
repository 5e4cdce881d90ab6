"""The pieces of a study's page. Each has a layout, and a function that fills it from a result."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from sbdash.ui.browser import Widget
from sbdash.ui.markup import attributes

Properties = dict[str, dict[str, Any]]  # by the id of their component


@dataclass(frozen=True)
class Part:
    """The base of all parts. By itself it is unseen data, for the page's own scripts."""

    id: str
    build: Callable[[Any], Any]

    def layout(self) -> Component:
        return dcc.Store(self.id)

    def inner(self) -> Sequence["Part"]:
        """The parts that this one lays out within itself."""
        return ()

    def properties(self, result: Any) -> Properties:
        """What assets/parts.js sets to show this result."""
        return {self.id: {"data": self.build(result)}}


@dataclass(frozen=True)
class Text(Part):
    """Components from `summary`, or any other of `dash.html`, across the page."""

    def layout(self) -> Component:
        return html.Div(id=self.id, className="wide text result")

    def properties(self, result: Any) -> Properties:
        return {self.id: {"children": self.build(result)}}


@dataclass(frozen=True)
class Chart(Part):
    """A figure in a card, which is hidden while `build` returns None.

    `id` is that of its `Plot` (assets/plot.js). Where a script has put a painter for it in
    `sbdash.painters`, `build` gives whatever that painter makes the figure from.
    """

    title: str
    hint: str = ""
    _: KW_ONLY
    wide: bool = False
    height: int = 320
    footer: Sequence[Any] = ()
    printed: bool = True  # in the report
    caption: str = ""  # there, in place of the hint, which may speak of clicks
    eager: bool = False  # drawn at once even out of sight, since its painter fills other parts too
    has_views: bool = False  # `build` gives figures by name, and a switch chooses among them
    optional: bool = False  # hidden until a result has it
    retitle: Callable[[Any], str] | None = None  # where the title depends on the result

    def layout(self) -> Component:
        place = (self.wide, self.height, self.footer)
        switch = Widget("ViewSwitch", id=f"{self.id}-views", chart=self.id, views=[])
        tools = [switch] if self.has_views else []
        return chart_card(self.id, self.title, self.hint, *place, tools, self.optional)

    def title_for(self, result: Any) -> str:
        return self.retitle(result) if self.retitle else self.title

    def properties(self, result: Any) -> Properties:
        chart, title = self.build(result), self.title_for(result)
        parts: Properties = {f"{self.id}-card": {"hidden": chart is None}}
        if self.retitle:
            parts[f"{self.id}-title"] = {"children": title}
        if self.has_views:
            chart = chart and {name: view for name, view in chart.items() if view is not None}
            parts[f"{self.id}-views"] = {"views": list(chart or ())}
        return parts | {self.id: {"chart": chart, "title": title, "eager": self.eager}}


def flattened(parts: Sequence[Any]) -> list[Part]:
    """The parts among these, each followed by those within it."""
    return [one for part in parts if isinstance(part, Part) for one in (part, *part.inner())]


def chart_card(
    graph_id: str,
    title: str,
    hint: str = "",
    wide: bool = False,
    height: int = 320,
    footer: Sequence[Any] = (),
    tools: Sequence[Any] = (),
    hidden: bool = False,
) -> Component:
    graph = Widget("Plot", id=graph_id, height=height, figure=None)
    tools = [*tools, *(export_button(kind, title, data_chart=graph_id) for kind in ("png", "svg"))]
    ids = {"id": f"{graph_id}-card", "title_id": f"{graph_id}-title"}
    return card(title, graph, *footer, hint=hint, wide=wide, tools=tools, hidden=hidden, **ids)


def card(
    title: str,
    *children: Any,
    hint: str = "",
    wide: bool = False,
    tools: Sequence[Any] = (),
    title_id: str | None = None,
    **props: Any,
) -> Component:
    h2 = html.H2(title, id=title_id) if title_id else html.H2(title)
    heading = html.Div([h2, *([html.P(hint, className="hint")] if hint else [])])
    return html.Section(
        [html.Header([heading, html.Div(list(tools), className="card-tools")]), *children],
        className="card result wide" if wide else "card result",
        **props,
    )


def export_button(kind: str, title: str, **target: str) -> Component:
    label = f"Save “{title}” as {kind.upper()}"
    extra = attributes(data_export=kind, aria_label=label, **target)
    return html.Button(kind.upper(), className="tool", title=label, **extra)
