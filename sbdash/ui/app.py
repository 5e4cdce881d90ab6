"""The Dash application."""

from dash import Dash

from sbdash import folders
from sbdash.ui import help_pages, shell, theme
from sbdash.ui.pages import PAGES
from sbdash.ui.parts import glossary

# The scripts around Dash's own undo its polyfill, which swaps built-ins that charts use for much
# slower copies.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}
<script>SCHEME</script>
</head>
<body>{%app_entry%}DEFINITIONS<footer>{%config%}
<script>const native = [{ Number, parseFloat, parseInt }, String.prototype.trim];</script>
{%scripts%}
<script>Object.assign(window, native[0]); String.prototype.trim = native[1];</script>
<script>if (!window.DashRenderer) document.getElementById("react-entry-point").textContent =
  "The page's scripts did not load. If a proxy serves sbdash under a path, " +
  "give that path with --url-prefix or SBDASH_URL_PREFIX. Otherwise, reload the page.";</script>
{%renderer%}</footer></body>
</html>"""


def create_app(prefix: str = "/") -> Dash:
    """`prefix` is the path under which the browser sees the app."""
    app = Dash(
        "sbdash",
        title="sbdash",
        update_title=None,
        requests_pathname_prefix=None if prefix == "/" else prefix,  # None heeds Dash's variables
        assets_folder=str(folders.bundled("assets")),
        suppress_callback_exceptions=True,  # a page's components arrive with its first visit
    )
    app.index_string = (
        _INDEX.replace("SCHEME", theme.SCHEME_SCRIPT)
        .replace("DEFINITIONS", glossary.definitions())
        .replace("ICON", app.get_asset_url("icon.svg"))
    )
    help_pages.register(app)
    shell.install(app, PAGES)
    return app
