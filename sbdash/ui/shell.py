"""The frame around the pages: the header, the sidebar and the date bar."""

from collections.abc import Sequence

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from sbdash.ui import help_pages, state, theme
from sbdash.ui.browser import in_browser
from sbdash.ui.controls import examples, imports, sidebar, tickers, typed_dates
from sbdash.ui.dash_internals import names_in_callbacks
from sbdash.ui.markup import attributes, when
from sbdash.ui.parts.glossary import term
from sbdash.ui.parts.page import Page
from sbdash.ui.unwired import set_apart


def install(app: Dash, pages: Sequence[Page]) -> None:
    in_browser(app, "start", Input("setup", "data"))
    state.register(app)
    tickers.register(app)
    imports.register(app)
    typed_dates.register(app)
    for page in pages:
        body, visit = Output(f"{page.name}-page", "children"), Input(f"{page.name}-visited", "data")
        in_browser(app, "bodyOf", body, visit, first=page.name, prevent_initial_call=True)
        page.register(app)

    wired = names_in_callbacks(app)
    setup = {
        **state.declarations(),
        "pages": {
            page.name: {
                "title": page.title,
                "body": set_apart(page.body, wired),
                "settings": state.settings_on(page.name),
                "own": dict(page.own_settings),
            }
            for page in pages
        },
    }
    frame = html.Div([_sidebar(pages), _main(pages)], className="frame")
    visits = [dcc.Store(f"{page.name}-visited") for page in pages]
    app.layout = dmc.MantineProvider(
        [
            *set_apart([_header(pages), frame], wired),
            dcc.Store("setup", data=setup),
            imports.layout(),
            *visits,
            *state.layout(),
        ],
        theme=theme.MANTINE,
        defaultColorScheme="auto",
    )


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
    tools = [examples.menu(), guide, toggle]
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
    hint = "Go back to the settings that your dataset opened on. Back undoes it."
    reset = html.Button("Reset", id="reset", className="link", title=hint)
    footers = [when(*page.footer, page=[page.name]) for page in pages if page.footer]
    return html.Aside(
        [
            html.Button(
                "Settings", className="sidebar-toggle opens", **attributes(aria_expanded="false")
            ),
            html.Div(sidebar.sections(), className="sidebar-scroll"),
            html.Div([*footers, reset], className="sidebar-footer"),
        ],
        className="sidebar",
        **attributes(data_pages=" ".join(sidebar.PAGES_WITH_SETTINGS), aria_label="Settings"),
    )


def _main(pages: Sequence[Page]) -> Component:
    return html.Main(
        [
            html.Div(id="connection-alert", className="alert", role="alert"),
            sidebar.date_bar(),
            html.Div(id="shell-alert", className="alert", role="alert"),
            *(when(html.Div(id=f"{p.name}-page", className="page"), page=[p.name]) for p in pages),
            html.Div(id="toast", role="status"),
        ],
        id="main",
        tabIndex=-1,
    )
