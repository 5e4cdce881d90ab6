"""What all figures share. They are plain dicts, since Plotly's validation costs more than a solve.

Figures carry the light theme, in which they are also exported. The colours of the data suit both
themes, and assets/charts.css recolours text and grid lines for the dark one.
"""

import html
from functools import lru_cache
from typing import Any

from sbdash.ui.theme import FONT

Figure = dict[str, Any]

ACCENT = "#4670ee"  # our portfolio, on every chart
GREY = "#8d96a7"  # equal weight
ORANGE = "#e08427"  # what is dropped, sold or lost
TEAL = "#15a091"  # a third series, such as an index
FAINT = "rgba(141, 150, 167, 0.4)"  # what is not held, and cash
PINK = "#cc79a7"  # the analyst's own holdings
COLOURS = {"portfolio": ACCENT, "current": PINK, "benchmark": TEAL, "equal_weight": GREY}
# For series with no meaning of their own, after Okabe and Ito and after Tol.
PALETTE = (ACCENT, ORANGE, TEAL, PINK, "#56b4e9", "#c9b227", "#8f6fd8", "#d55e00", "#6a9f3a")

_INK, _GRID = "#4b5568", "#e8ebf1"
_AXIS = {
    "automargin": True,
    "gridcolor": _GRID,
    "linecolor": "#cdd3de",
    "zerolinecolor": "#b9c1cf",
    "zerolinewidth": 1,
    "ticklabelstandoff": 4,
    "title": {"font": {"size": 12}},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": _INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": PALETTE,
        "margin": {"l": 56, "r": 12, "t": 28, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": "#1b2230",
            "bordercolor": "#3a4356",
            "font": {"family": FONT, "color": "#f3f5f9"},
            "align": "left",
        },
        "annotationdefaults": {"showarrow": False},
        "barcornerradius": 2,
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    return {"data": traces, "layout": {"template": _TEMPLATE, **layout}}


def axis(title: str = "", tickformat: str = "", **options: Any) -> dict[str, Any]:
    # Plotly measures the labels of any axis with a standoff, even if it has no title.
    heading = {"text": title, "standoff": 8} if title else {"text": ""}
    return {"title": heading, "tickformat": tickformat, **options}


def fixed_axis(title: str = "", tickformat: str = "", **options: Any) -> dict[str, Any]:
    """An axis that never measures its labels, which halves its cost. Leave it a margin."""
    unmeasured = {"automargin": False, "ticklabeloverflow": "allow", "tickangle": 0}
    return axis(title, tickformat, **(unmeasured | options))


def empty(message: str = "") -> Figure:
    hidden = {"visible": False, "fixedrange": True}
    return figure([], xaxis=hidden, yaxis=hidden, annotations=[note(message, 0.5, 0.5)])


def note(text: str, x: float, y: float, **options: Any) -> dict[str, Any]:
    """An annotation placed by fractions of the plot."""
    return {"text": text or " ", "x": x, "y": y, "xref": "paper", "yref": "paper", **options}


def escape(text: object) -> str:
    """A user's text, which Plotly would otherwise read as markup, a template or TeX."""
    return _escaped(str(text))


@lru_cache(maxsize=1 << 15)  # the same tickers come several times with each result
def _escaped(text: str) -> str:
    return html.escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")
