"""What stays in Dash's tree, and what is drawn apart from it."""

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from sbdash.ui.browser import Widget
from sbdash.ui.dash_internals import names_in_callbacks
from sbdash.ui.parts.job import job
from sbdash.ui.unwired import set_apart


def outline(children):
    """Each component of Dash's tree by its type, and each run outside it by its length."""
    return [
        len(each["props"]["components"])
        if each["type"] == "Unwired"
        else {each["type"]: outline(each["props"].get("children") or [])}
        for each in children
    ]


def test_only_wired_components_other_libraries_and_what_holds_them_stay():
    children = [
        html.H1("Title"),
        Widget("Plot", id="free"),
        html.Div([html.P("Hint"), html.Div(id="wired"), html.P(id={"row": 1})]),
        html.Div([dcc.Store("store")]),
        html.P("Note"),
    ]
    assert outline(set_apart(children, {"wired"})) == [
        2,
        {"Div": [1, {"Div": []}, {"P": []}]},
        {"Div": [{"Store": []}]},
        1,
    ]


def test_a_component_that_counts_its_children_keeps_each_of_them():
    tabs = dmc.Tabs([html.Div([html.P("One")]), html.Div([html.P("Two")])])
    assert outline(set_apart(tabs, set())) == [{"Tabs": [{"Div": [1]}, {"Div": [1]}]}]


def test_every_part_of_a_callback_counts_as_wired():
    app = Dash("probe")
    job(
        app,
        "toy",
        output=Output("the-output", "children"),
        inputs=[Input("the-input", "title"), State("the-state", "title")],
        running=[(Output("the-busy", "hidden"), True, False)],
    )(lambda *_: None)
    own = {f"the-{role}" for role in ("output", "input", "state", "busy")}
    assert own | {"toy-cancel", "toy-progress", "toy-error"} <= names_in_callbacks(app)
