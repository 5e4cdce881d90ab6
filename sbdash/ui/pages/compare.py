"""The Compare page. The browser keeps the pins, and the server only checks and draws them."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from sbdash.errors import InputError
from sbdash.reporting import comparison
from sbdash.reporting.pins import Pin, pins_record, read_pins
from sbdash.ui.browser import Widget
from sbdash.ui.figures import compare as figures
from sbdash.ui.figures.style import PALETTE, empty
from sbdash.ui.parts.cards import card, chart_card
from sbdash.ui.parts.page import Page
from sbdash.ui.parts.pin import PIN_FORMAT
from sbdash.ui.parts.summary import formatted


def compare(text: str) -> list[Any]:
    """The chosen pins, as text in the form of a file."""
    try:
        pins, fault = read_pins(str(text))[: comparison.MOST_COMPARED], None
    except InputError as error:
        pins, fault = [], str(error)
    if not pins:
        return [True, fault, empty(), empty(), None, None]
    differences = comparison.differing_settings(pins)
    same = "Choose another pin to compare with." if len(pins) == 1 else "No setting differs."
    return [
        False,
        None,
        figures.weights(pins),
        figures.growth(pins),
        _table(pins, "Figure", comparison.figure_rows(pins)),
        _table(pins, "Setting", {"": differences}) if differences else html.P(same),
    ]


def check_file(request: dict[str, Any]) -> dict[str, Any]:
    try:
        return {"record": pins_record(read_pins(str(request["text"]))), "asked": request["asked"]}
    except InputError as error:
        return {"fault": f"Nothing was loaded. {error}", "asked": request["asked"]}


def _table(
    pins: Sequence[Pin], corner: str, groups: Mapping[str, list[comparison.Row]]
) -> Component:
    names = [
        html.Th([html.I(style={"background": PALETTE[at]}), pin.label], scope="col")
        for at, pin in enumerate(pins)
    ]
    bodies = []
    for heading, rows in groups.items():
        lines = [
            html.Tr([html.Th(title, scope="row"), *(html.Td(formatted(v, spec)) for v in values)])
            for title, spec, values in rows
        ]
        group = html.Th(heading, colSpan=len(pins) + 1, scope="rowgroup")
        bodies.append(html.Tbody([html.Tr(group), *lines] if heading else lines))
    return html.Table([html.Thead(html.Tr([html.Th(corner, scope="col"), *names])), *bodies])


def _register(app: Dash) -> None:
    outputs = [
        Output("compare-results", "hidden"),
        Output("compare-fault", "children"),
        Output("compare-weights", "figure"),
        Output("compare-growth", "figure"),
        Output("compare-figures", "children"),
        Output("compare-settings", "children"),
    ]
    app.callback(outputs, Input("compare-pins", "chosen"), prevent_initial_call=True)(compare)
    checked, file = Output("compare-pins", "checked"), Input("compare-pins", "file")
    app.callback(checked, file, prevent_initial_call=True)(check_file)


PAGE = Page(
    name="compare",
    title="Compare",
    body=[
        Widget(
            "PinList",
            id="compare-pins",
            colours=PALETTE[: comparison.MOST_COMPARED],
            stored=PIN_FORMAT,
            chosen=None,
            file=None,
            checked=None,
        ),
        html.Div(id="compare-fault", className="alert", role="alert"),
        html.Div(
            [
                chart_card(
                    "compare-weights", "Weights", "A replay's are those of its last rebalance."
                ),
                chart_card(
                    "compare-growth", "Growth", "An allocation's is before costs, for up to a year."
                ),
                card("Figures", html.Div(id="compare-figures", className="sides", tabIndex=0)),
                card(
                    "Settings that differ",
                    html.Div(id="compare-settings", className="sides", tabIndex=0),
                    hint="A dash marks one that played no part.",
                ),
            ],
            id="compare-results",
            className="cards",
            hidden=True,
        ),
    ],
    register=_register,
)
