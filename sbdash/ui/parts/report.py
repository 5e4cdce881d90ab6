"""A page's result as one HTML file, with no script and no link to anything outside it."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from dash.development.base_component import Component

from sbdash import folders
from sbdash.market.dataset import Dataset
from sbdash.reporting.excel import settings_table
from sbdash.settings.schema import Settings
from sbdash.ui.parts.cards import Chart, Part, Text
from sbdash.ui.parts.grid import Table
from sbdash.ui.parts.summary import formatted
from sbdash.ui.theme import FONT

_SVG = "data:image/svg+xml,"
_STYLE = f"""
body {{ max-width: 1120px; margin: 32px auto; padding: 0 20px; color: var(--ink);
  font: 14px/1.5 {FONT}; print-color-adjust: exact; }}
h1 {{ margin: 0; font-size: 24px; }}
.headline {{ margin: 6px 0 18px; }}
img {{ width: 100%; }}
table {{ width: 100%; border-collapse: collapse; font-size: 12px; }}
th, td {{ padding: 4px 8px; border-bottom: 1px solid var(--line); text-align: left; }}
th {{ color: var(--muted); }}
.number {{ text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }}
.card {{ overflow-x: auto; }}
tr, .stats, .card:has(img) {{ break-inside: avoid; }}
.card > header {{ break-after: avoid; }}
@page {{ margin: 14mm; }}
@media print {{ body {{ margin: 0; padding: 0; zoom: 0.75; }} .card {{ overflow: visible; }} }}
"""


def report_html(
    title: str,
    headline: Any,
    parts: Sequence[Part],
    result: Any,
    charts: Mapping[str, str],
    settings: Settings,
    dataset: Dataset,
) -> str:
    """`charts` holds the browser's pictures of the charts as they were on screen, by id."""
    heading = escape(f"{title}: {dataset.name}")
    cards = "\n".join(_section(part, result, charts) for part in parts)
    theme = (folders.bundled("assets") / "theme.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{heading}</title><link rel="icon" href="data:,"><style>{theme}{_STYLE}</style></head>
<body><h1>{heading}</h1><div class="headline">{_markup(headline)}</div>
<div class="cards">{cards}{_settings(settings, dataset)}</div>
<p class="hint">Made with sbdash. Estimates are not forecasts, and this is not investment advice.
</p></body></html>"""


def _section(part: Part, result: Any, charts: Mapping[str, str]) -> str:
    if isinstance(part, Text):
        return f'<div class="wide text">{_markup(part.build(result))}</div>'
    # In an <img>, an SVG can neither run a script nor load anything.
    if isinstance(part, Chart) and str(picture := charts.get(part.id)).startswith(_SVG):
        image = f'<img alt="{escape(part.title)}" src="{escape(str(picture))}">'
        return _card(part.title, part.hint, image, part.wide)
    columns, rows = part.content(result) if isinstance(part, Table) else ((), None)
    if isinstance(part, Table) and rows:
        kinds = ["number" if column.spec else "words" for column in columns]
        body = [[formatted(row[c.name], c.spec) for c in columns] for row in rows]
        table = _table([column.title for column in columns], kinds, body)
        return _card(part.title, "", table, part.wide)
    return ""


def _settings(settings: Settings, dataset: Dataset) -> str:
    values: dict[str, list[str]] = {}
    for name, subject, value in settings_table(settings, dataset).itertuples():
        entry = f"{subject}: {value}" if isinstance(subject, str) else str(value)
        values.setdefault(name, []).append(entry)
    rows = [[name, "; ".join(entries)] for name, entries in values.items()]
    return _card("Settings", "", _table(["Setting", "Value"], ["words"] * 2, rows), True)


def _card(title: str, hint: str, content: str, wide: bool) -> str:
    header = f'<div><h2>{escape(title)}</h2><p class="hint">{escape(hint)}</p></div>'
    return f'<section class="card{" wide" * wide}"><header>{header}</header>{content}</section>'


def _table(titles: list[str], kinds: list[str], rows: list[list[str]]) -> str:
    def line(tag: str, cells: list[str]) -> str:
        pairs = zip(kinds, cells, strict=True)
        return f"<tr>{''.join(f'<{tag} class={k}>{escape(c)}</{tag}>' for k, c in pairs)}</tr>\n"

    body = "".join(line("td", row) for row in rows)
    return f"<table><thead>{line('th', titles)}</thead><tbody>{body}</tbody></table>"


def _markup(node: Any) -> str:
    """Components as plain HTML. Buttons and links would do nothing in a file, so they go."""
    if isinstance(node, list | tuple):
        return "".join(map(_markup, node))
    if not isinstance(node, Component):
        return "" if node is None else escape(str(node))
    described = node.to_plotly_json()
    tag, props = described["type"].lower(), described["props"]
    if tag == "button":
        return ""
    inside = _markup(props.get("children"))
    if described["namespace"] != "dash_html_components" or tag == "a":
        return inside
    return f'<{tag} class="{escape(props.get("className", ""))}">{inside}</{tag}>'
