"""The Dash application."""

from dash import Dash

from sbdash import folders
from sbdash.ui import shell
from sbdash.ui.pages import PAGES

# The first script sets the theme before the first paint, so that a dark page does not flash white.
# The others undo Dash's polyfill where it swaps built-ins that charts use for much slower copies.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}
<script>
  const scheme = localStorage.getItem("mantine-color-scheme-value") ?? "auto";
  const dark = scheme === "auto" ? matchMedia("(prefers-color-scheme: dark)").matches : scheme === "dark";
  document.documentElement.dataset.mantineColorScheme = dark ? "dark" : "light";
</script>
</head>
<body>{%app_entry%}<footer>{%config%}
<script>const native = [{ Number, parseFloat, parseInt }, String.prototype.trim];</script>
{%scripts%}
<script>Object.assign(window, native[0]); String.prototype.trim = native[1];</script>
{%renderer%}</footer></body>
</html>"""  # noqa: E501


def create_app() -> Dash:
    app = Dash(
        "sbdash",
        title="sbdash",
        update_title=None,
        assets_folder=str(folders.bundled("assets")),
        suppress_callback_exceptions=True,  # a page's components arrive with its first visit
    )
    app.index_string = _INDEX.replace("ICON", app.get_asset_url("icon.svg"))
    shell.install(app, PAGES)
    return app
