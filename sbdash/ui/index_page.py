"""The HTML page, and the scripts and styles that it loads."""

import mimetypes
from collections.abc import Callable
from functools import cache, partial
from hashlib import sha1
from importlib.resources import files
from typing import Any

import plotly
from dash import Dash
from flask import Response

from sbdash import folders
from sbdash.ui import theme
from sbdash.ui.dash_internals import without_unused_scripts
from sbdash.ui.parts import glossary

_A_YEAR = 365 * 24 * 3600
# Python asks Windows' registry, where a program may have made any of these plain text. The browser
# would then refuse the file.
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}
# Our newest needs are these two. It is in old syntax, so that an old browser can run it.
_BROWSER_CHECK = """if (![].toSorted || !CSS.supports("selector(:has(a))")) {
  var note = document.createElement("p");
  note.className = "alert";
  note.textContent = "This browser is too old for sbdash, which needs Chrome or Edge 112, " +
    "Firefox 121, Safari 16.5, or a later one.";
  document.body.insertBefore(note, document.body.firstChild);
}"""


def _joined(pattern: str) -> str:
    """One request in place of dozens."""
    paths = sorted(folders.bundled("assets").glob(pattern))
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def plotly_script() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")


_BUNDLES: dict[str, tuple[Callable[[], str], str]] = {
    "sbdash.css": (partial(_joined, "*.css"), "text/css"),
    "sbdash.js": (partial(_joined, "*.js"), "text/javascript"),
    "plotly.js": (plotly_script, "text/javascript"),
}


@cache
def _content(name: str) -> bytes:
    return _BUNDLES[name][0]().encode()


@cache
def _fingerprint(name: str) -> str:
    """It lets browsers keep the bundle. The page should not wait for 5 MB to be read."""
    source = plotly.__version__.encode() if name == "plotly.js" else _content(name)
    return sha1(source, usedforsecurity=False).hexdigest()[:12]


def _serve(name: str) -> Response:
    response = Response(_content(name), mimetype=_BUNDLES[name][1])
    response.cache_control.max_age = _A_YEAR
    return response


class BundledDash(Dash):
    def __init__(self, name: str, **options: Any) -> None:
        for suffix, kind in _TYPES.items():
            mimetypes.add_type(kind, suffix)
        assets = str(folders.bundled("assets"))
        super().__init__(name, assets_folder=assets, include_assets_files=False, **options)
        for bundle in _BUNDLES:  # beside the assets, which the styles name by relative addresses
            route = f"{self.config.routes_pathname_prefix}assets/{bundle}"
            self.server.add_url_rule(route, view_func=_serve, defaults={"name": bundle})

    def _address(self, name: str) -> str:
        return f"{self.get_asset_url(name)}?v={_fingerprint(name)}"

    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        return f"""<!DOCTYPE html>
<html lang="en">
<head>
{parts["metas"]}<title>{parts["title"]}</title>
<link rel="icon" href="{self.get_asset_url("icon.svg")}">
{parts["css"]}<link rel="stylesheet" href="{self._address("sbdash.css")}">
<link rel="preload" as="script" fetchpriority="low" href="{self._address("plotly.js")}">
<script>{theme.SCHEME_SCRIPT}</script>
</head>
<body>{parts["app_entry"]}{glossary.definitions()}<footer>{parts["config"]}
<script>{_BROWSER_CHECK}</script>
{without_unused_scripts(parts["scripts"])}
<script src="{self._address("sbdash.js")}" data-plotly="{self._address("plotly.js")}"></script>
<script>if (!window.DashRenderer) document.getElementById("react-entry-point").textContent =
  "The page's scripts did not load. If a proxy serves sbdash under a path, " +
  "give that path with --url-prefix or SBDASH_URL_PREFIX. Otherwise, reload the page.";</script>
{parts["renderer"]}</footer></body>
</html>"""
