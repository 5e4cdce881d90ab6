"""The Data page: bring in data, see what was understood, and look after the saved datasets."""

import dash_mantine_components as dmc
from dash import Dash, html
from dash.development.base_component import Component

from sbdash.ui.pages.data import (
    actions,
    download,
    library,
    pointing,
    sectors,
    side_tables,
    stores,
    upload,
    view,
)
from sbdash.ui.parts.cards import card
from sbdash.ui.parts.page import Page

_TABS = {"files": "Files", "yahoo": "Yahoo", "moments": "μ and Σ"}


def _adding() -> Component:
    panels = [upload.prices_panel(), download.panel(), upload.moments_panel()]
    tabs = [dmc.TabsTab(title, value=tab, id=f"data-tab-{tab}") for tab, title in _TABS.items()]
    return card(
        "Add data",
        dmc.Tabs(
            [
                dmc.TabsList(tabs, grow=True),
                *(
                    dmc.TabsPanel(panel, value=tab, pt="sm")
                    for tab, panel in zip(_TABS, panels, strict=True)
                ),
            ],
            value="files",
            id="data-tabs",
        ),
        upload.options_panel(),
    )


def _register(app: Dash) -> None:
    for part in (upload, download, library, view, actions, sectors, pointing, side_tables):
        part.register(app)


PAGE = Page(
    name="data",
    title="Data",
    body=[
        html.Div(html.H1("Data"), className="page-head"),
        html.Div(
            [
                html.Div([_adding(), library.layout()], className="data-side"),
                html.Div(
                    [
                        pointing.layout(),
                        view.layout(actions.layout(), side_tables.layout(), sectors.layout()),
                    ],
                    className="data-main",
                ),
            ],
            className="data-columns",
        ),
        *stores.layout(),
    ],
    register=_register,
)
