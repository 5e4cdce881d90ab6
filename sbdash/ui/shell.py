"""The frame around the pages: the header, the sidebar and the date bar."""

from collections.abc import Iterator, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from sbdash.settings.schema import Settings, implied_defaults
from sbdash.ui import help_pages, state, theme
from sbdash.ui.browser import Widget, in_browser
from sbdash.ui.controls import imports, sidebar, tickers
from sbdash.ui.controls.fields import attributes, setting, when
from sbdash.ui.parts.glossary import term
from sbdash.ui.parts.page import Page


def install(app: Dash, pages: Sequence[Page]) -> None:
    frame = html.Div([_sidebar(pages), _main(pages)], className="frame")
    setup = {
        "defaults": Settings().as_json(),
        "paper": implied_defaults({"model": "paper"}),
        "pages": {
            page.name: {
                "title": page.title,
                "body": list(page.body),
                "hides": list(page.hides),
                "settings": list(_settings_on(page, frame)),
            }
            for page in pages
        },
    }
    visits = [dcc.Store(f"{page.name}-visited") for page in pages]
    app.layout = dmc.MantineProvider(
        [_header(pages), frame, dcc.Store("setup", data=setup), *visits, *state.layout()],
        theme=theme.MANTINE,
        defaultColorScheme="auto",
    )
    in_browser(app, "start", Input("setup", "data"))
    state.register(app)
    tickers.register(app)
    imports.register(app)
    for page in pages:
        body, visit = Output(f"{page.name}-page", "children"), Input(f"{page.name}-visited", "data")
        in_browser(app, "bodyOf", body, visit, first=page.name, prevent_initial_call=True)
        page.register(app)


def _settings_on(page: Page, node: Any) -> Iterator[str]:
    """The settings that `page` shows. A change to any other leaves its results fresh."""
    name = getattr(node, "name", None) or getattr(node, "data-field", None)
    conditions = getattr(node, "data-when", "").split()
    if name in page.hides or ("page" in conditions and f"page:{page.name}" not in conditions):
        return
    if name in Settings.model_fields:
        yield name
    children = getattr(node, "children", None)
    for child in children if isinstance(children, list) else [children] if children else []:
        yield from _settings_on(page, child)


def _header(pages: Sequence[Page]) -> Component:
    links = [
        html.A(
            page.title,
            href=f"./{page.name}",
            id=f"nav-{page.name}",
            **attributes(data_page=page.name),
        )
        for page in pages
    ]
    toggle = dmc.ColorSchemeToggle(
        id="theme-toggle",
        lightIcon=html.Span(className="icon sun"),
        darkIcon=html.Span(className="icon moon"),
        variant="subtle",
        color="gray",
        size="lg",
        **attributes(aria_label="Switch between the light and the dark theme"),
    )
    guide = html.A(
        "?",
        href=f"./{help_pages.GUIDE}",
        target="_blank",
        id="help",
        title="Open the user guide",
        **attributes(aria_label="Help: open the user guide in a new tab"),
    )
    tools = [guide, toggle]
    purpose = html.P(["Optimal portfolios by ", term("sb", "Simulated Bifurcation")])
    return html.Header(
        [
            html.A("Skip to the results", href="#main", className="skip"),
            html.Div([html.Strong("sbdash"), purpose], className="brand"),
            html.Nav(links, **attributes(aria_label="Pages")),
            html.Div(tools, className="top-tools"),
        ],
        className="top",
    )


def _sidebar(pages: Sequence[Page]) -> Component:
    own = [
        when(html.Div(list(page.controls), className="group stack"), page=[page.name])
        for page in pages
        if page.controls
    ]
    controls = [sidebar.universe(), sidebar.interval(), *own, *sidebar.sections()]
    footers = [when(*page.footer, page=[page.name]) for page in pages if page.footer]
    return html.Aside(
        [
            html.Button(
                "Settings", className="sidebar-toggle opens", **attributes(aria_expanded="false")
            ),
            html.Div(controls, className="sidebar-scroll"),
            html.Div(footers, className="sidebar-footer"),
        ],
        className="sidebar",
        **attributes(data_field="sidebar", aria_label="Settings"),
    )


def _main(pages: Sequence[Page]) -> Component:
    return html.Main(
        [
            setting("date", Widget("DatasetDateBar")),
            html.Div(id="shell-alert", className="alert", role="alert"),
            *(when(html.Div(id=f"{p.name}-page", className="page"), page=[p.name]) for p in pages),
            html.Div(id="toast", role="status"),
        ],
        id="main",
        tabIndex=-1,
    )
