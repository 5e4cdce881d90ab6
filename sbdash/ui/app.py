"""The Dash application."""

from dash import Dash

from sbdash.ui import help_pages, shell
from sbdash.ui.index_page import BundledDash
from sbdash.ui.pages import PAGES


def create_app(prefix: str = "/") -> Dash:
    """`prefix` is the path under which the browser sees the app."""
    app = BundledDash(
        "sbdash",
        title="sbdash",
        update_title=None,
        requests_pathname_prefix=None if prefix == "/" else prefix,  # None heeds Dash's variables
        suppress_callback_exceptions=True,  # a page's components arrive with its first visit
    )
    help_pages.register(app)
    shell.install(app, PAGES)
    return app
