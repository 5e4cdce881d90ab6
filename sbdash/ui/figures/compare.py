"""Pins overlaid. Each has the colour of its place in the comparison."""

from collections.abc import Sequence
from typing import Any

from sbdash.reporting.comparison import growth_series, weights_table
from sbdash.reporting.exports.origin import slug
from sbdash.reporting.pins import Pin
from sbdash.ui.figures.style import PALETTE, Figure, axis, empty, escape, figure, note
from sbdash.ui.figures.time_series import iso_days, value_axis

_MOST_BARS = 150
_LONGEST_DATA_NAME = 40


def weights(pins: Sequence[Pin]) -> Figure:
    table = weights_table(pins)
    if table.empty:
        return empty("These pins hold nothing.")
    shown = table[: _MOST_BARS // max(len(pins), 2)]
    traces = [
        {
            "type": "bar",
            "name": escape(pin.label),
            "x": [escape(ticker) for ticker in shown.index],
            "y": shown[at].tolist(),
            "marker": {"color": PALETTE[at]},
            "hovertemplate": "%{y:.2%}",
        }
        for at, pin in enumerate(pins)
    ]
    cut = f"The {len(shown)} largest of {len(table):,}" if len(shown) < len(table) else ""
    return figure(
        traces,
        showlegend=True,
        meta=_origin(pins),
        hovermode="x unified",
        hoverlabel={"namelength": -1},
        xaxis=axis(type="category", tickangle=-90, tickfont={"size": 10}, fixedrange=True),
        yaxis=axis("Weight", ".1~%", fixedrange=True),
        annotations=[note(cut, 1, 0.93, xanchor="right", yanchor="top")],
    )


def growth(pins: Sequence[Pin]) -> Figure:
    series, shared = growth_series(pins)
    if not series:
        return empty("No prices follow the dates of these pins.")
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": escape(pins[at].label),
            "x": iso_days(values.index),
            "y": values.round(5).tolist(),
            "line": {"color": PALETTE[at], "width": 1.6},
            "hovertemplate": "%{y:,.3f}",
        }
        for at, values in series.items()
    ]
    low, high = min(s.min() for s in series.values()), max(s.max() for s in series.values())
    start = "at its own start" if shared is None else f"on {shared:%Y-%m-%d}"
    return figure(
        traces,
        showlegend=True,
        meta=_origin(pins),
        hovermode="x unified",
        hoverlabel={"namelength": -1},
        xaxis=axis(type="date", hoverformat="%Y-%m-%d", showgrid=False),
        yaxis=value_axis(f"Value of 1 {start}", low, high) | {"fixedrange": True},
        margin={"b": 28},
    )


def _origin(pins: Sequence[Pin]) -> dict[str, Any]:
    """What a saved image and its file name say of the data and the dates."""
    names = dict.fromkeys(str(pin.origin.data_name)[:_LONGEST_DATA_NAME] for pin in pins)
    dates = sorted({str(pin.date) for pin in pins if pin.date})
    when = " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))
    label = " · ".join(filter(None, [", ".join(names), when]))
    return {"origin": {"label": label, "stem": slug(f"sbdash compare {next(iter(names))} {when}")}}
