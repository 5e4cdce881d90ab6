"""The docs as web pages, from this server, so that help needs no network.

Addresses mirror the files' own paths, so the docs' relative links work as they are written.
"""

from html import escape
from pathlib import Path

from dash import Dash
from flask import Response, abort, send_file
from werkzeug.security import safe_join

from sbdash import folders
from sbdash.ui import theme

GUIDE = "help/docs/user-guide.md"
_READING_ORDER = [
    "user-guide",
    "dashboard",
    "portfolios",
    "results",
    "taxes",
    "accounts",
    "replay",
    "estimates",
    "data",
    "yahoo",
    "python-and-cli",
    "model-files",
    "formats",
    "deployment",
    "method",
    "tax-method",
    "performance",
    "architecture",
    "pages",
]

_STYLE = f"""
:root[data-mantine-color-scheme="dark"] {{ color-scheme: dark; }}
body {{ max-width: 860px; margin: 0 auto; padding: 0 20px 60px; background: var(--surface);
  color: var(--ink); font: 15px/1.6 {theme.FONT}; }}
nav {{ display: flex; flex-wrap: wrap; gap: 2px 16px; padding: 14px 0; font-size: 13px;
  border-bottom: 1px solid var(--line); }}
a {{ color: var(--accent); }}
a[aria-current] {{ color: var(--ink); font-weight: 600; text-decoration: none; }}
h2 {{ margin-top: 2em; }}
img {{ max-width: 100%; border: 1px solid var(--line); border-radius: 8px; }}
table {{ width: 100%; border-collapse: collapse; font-size: 14px; }}
th, td {{ padding: 6px 10px 6px 0; border-bottom: 1px solid var(--line); text-align: left;
  vertical-align: top; }}
code {{ font-size: 13px; overflow-wrap: anywhere; }}
pre {{ padding: 12px; border-radius: 8px; background: var(--sunken); white-space: pre-wrap; }}
"""


def register(app: Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}help/<any(docs, data):folder>/<path:name>"
    app.server.add_url_rule(route, "help", _serve)


def _serve(folder: str, name: str) -> Response:
    path = Path(safe_join(str(folders.bundled(folder)), name) or abort(404))
    if not path.is_file():
        abort(404)
    if path.suffix == ".md":
        return Response(_page(path))
    return send_file(path, mimetype=None if path.suffix else "text/plain")  # such as a LICENSE


def _page(path: Path) -> str:
    # Imported here, so that start-up does without them.
    from markdown_it import MarkdownIt
    from mdit_py_plugins.anchors import anchors_plugin

    markdown = MarkdownIt("js-default").use(anchors_plugin, max_level=4)
    links = "".join(
        f'<a href="../docs/{page.name}"{" aria-current=page" * (page == path)}>{_title(page)}</a>'
        for page in sorted(folders.bundled("docs").glob("*.md"), key=_reading_order)
    )
    colours = (folders.bundled("assets") / "theme.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{_title(path)} · sbdash</title><link rel="icon" href="../../assets/icon.svg">
<style>{colours}{_STYLE}</style><script>{theme.SCHEME_SCRIPT}</script></head>
<body><nav aria-label="Help">{links}</nav>
<main>{markdown.render(path.read_text(encoding="utf-8"))}</main></body></html>"""


def _title(path: Path) -> str:
    with path.open(encoding="utf-8") as lines:
        return escape(lines.readline().lstrip("#").strip())


def _reading_order(path: Path) -> int:
    """A page that is not listed comes last."""
    return [*_READING_ORDER, path.stem].index(path.stem)
