"""The pieces of a study's page. Each has a layout, and a function that fills it from a result."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from dash import Output, dcc, html
from dash.development.base_component import Component

from sbdash.ui.browser import Widget
from sbdash.ui.markup import attributes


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

    def outputs(self) -> list[Output]:
        return [Output(self.id, "data")]

    def values(self, result: Any) -> list[Any]:
        return [self.build(result) for _ in self.outputs()]

    def later(self, result: Any) -> dict[str, dict[str, Any]]:
        """Properties by id, which assets/parts.js sets where they changed, those in sight first."""
        return {}


@dataclass(frozen=True)
class Text(Part):
    """Components from `summary`, or any other of `dash.html`, across the page."""

    def layout(self) -> Component:
        return html.Div(id=self.id, className="wide text result")

    def outputs(self) -> list[Output]:
        return [Output(self.id, "children")]


@dataclass(frozen=True)
class LazyText(Text):
    """Text that assets/parts.js sets."""

    def outputs(self) -> list[Output]:
        return []

    def later(self, result: Any) -> dict[str, dict[str, Any]]:
        return {self.id: {"children": self.build(result)}}


@dataclass(frozen=True)
class Chart(Part):
    """A figure in a card. `id` is that of its `Plot` (assets/plot.js)."""

    title: str
    hint: str = ""
    _: KW_ONLY
    wide: bool = False
    height: int = 320
    footer: Sequence[Any] = ()
    printed: bool = True  # in the report
    caption: str = ""  # there, in place of the hint, which may speak of clicks
    scripted: bool = False  # `build` fills the store `<id>-data`, and a script draws from that

    def layout(self) -> Component:
        graph = chart_card(self.id, self.title, self.hint, self.wide, self.height, self.footer)
        store = [dcc.Store(f"{self.id}-data")] if self.scripted else []
        return html.Div([graph, *store], className="contents")

    def outputs(self) -> list[Output]:
        return [Output(f"{self.id}-data", "data") if self.scripted else Output(self.id, "figure")]


@dataclass(frozen=True)
class LazyChart(Chart):
    """A chart that assets/parts.js draws. Its card is hidden while `build` returns None."""

    _: KW_ONLY
    has_views: bool = False  # `build` gives figures by name, and a switch chooses among them
    optional: bool = False  # hidden until a result has it
    retitle: Callable[[Any], str] | None = None  # where the title depends on the result

    def layout(self) -> Component:
        place = (self.wide, self.height, self.footer)
        switch = Widget("ViewSwitch", id=f"{self.id}-views", chart=self.id, views=[])
        tools = [switch] if self.has_views else []
        return chart_card(self.id, self.title, self.hint, *place, tools, self.optional)

    def outputs(self) -> list[Output]:
        return []

    def later(self, result: Any) -> dict[str, dict[str, Any]]:
        chart = self.build(result)
        parts: dict[str, dict[str, Any]] = {f"{self.id}-card": {"hidden": chart is None}}
        if self.retitle:
            parts[f"{self.id}-title"] = {"children": self.retitle(result)}
        if self.has_views:
            chart = {name: view for name, view in chart.items() if view is not None}
            parts[f"{self.id}-views"] = {"views": list(chart)}
        return parts | {self.id: {"chart": chart}}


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
    graph = Widget("Plot", id=graph_id, height=height, figure=None, clickData=None)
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
