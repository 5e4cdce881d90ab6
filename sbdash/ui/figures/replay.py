"""A replay's charts through time. assets/replay.js lays the date's cursor over them."""

from typing import Any

import numpy as np
import pandas as pd

from sbdash.studies.replay import Replay
from sbdash.ui.figures.style import ACCENT, GREY, ORANGE, TEAL, Figure, axis, empty, escape, figure

_LINES = {
    "portfolio": {"color": ACCENT, "width": 1.8},
    "equal_weight": {"color": GREY, "width": 1.4},
    "index": {"color": TEAL, "width": 1},
}
_WASH = "rgba(70, 112, 238, 0.14)"
_LOG_FROM = 4  # the ratio of highest to lowest value beyond which early years would look flat
_MOST_ROWS = 22  # of the heat map
_MOST_BARS = 150


def growth(result: Replay) -> Figure:
    low, high = result.value.min(axis=None), result.value.max(axis=None)
    y_axis = value_axis("Value of 1 invested", low, high)
    return _through_time(result, _lines(result, result.value, ",.3f"), y_axis)


def value_axis(title: str, low: float, high: float) -> dict[str, Any]:
    if low <= 0 or high / low <= _LOG_FROM:
        return axis(title)
    ticks = [m * 10.0**power for power in range(-4, 9) for m in (1, 2, 5)]
    return axis(f"{title} (log scale)", ",~g", type="log", tickvals=ticks)


def drawdown(result: Replay) -> Figure:
    traces = _lines(result, result.drawdown, ".1%")
    for trace in traces:
        trace["line"] = {**trace["line"], "width": 1}
    traces[-1] |= {"fill": "tozeroy", "fillcolor": _WASH}
    return _through_time(result, traces, axis("Fall from the peak", ".0%"))


def weights(result: Replay) -> Figure:
    if not len(result.weights.columns):
        return empty("Nothing was held at any rebalance.")
    rows = _weight_rows(result)
    # The scale is that of single assets, which the row that sums the others would wash out.
    top = float(result.weights.max(axis=None))
    cash = (1 - result.rebalances["invested"]).clip(lower=0).rename("(cash)")
    rows = pd.concat([rows, cash], axis=1)
    heat = {
        "type": "heatmap",
        # One more than the columns, so these are their edges.
        "x": iso_days(result.weights.index.append(result.value.index[-1:])),
        "y": [escape(label) for label in rows],
        "z": rows.T.round(4).to_numpy().tolist(),
        "zmin": 0,
        "zmax": top,
        "ygap": 1,
        "colorscale": [[0, "rgba(70, 112, 238, 0.04)"], [1, ACCENT]],
        "colorbar": {"thickness": 8, "outlinewidth": 0, "tickformat": ".0%", "xpad": 4},
        "hovertemplate": "%{y}: %{z:.1%}<extra></extra>",
    }
    y_axis = axis(type="category", autorange="reversed", dtick=1, showgrid=False)
    chart = _through_time(result, [heat], y_axis | {"tickfont": {"size": 10}})
    chart["layout"] |= {"hovermode": "closest", "margin": {"t": 6, "b": 28}}
    return chart


def turnover(result: Replay) -> Figure:
    table = result.rebalances[["turnover", "equal_weight_turnover"]]
    equal, ours = _lines(result, table.set_axis(["portfolio", "equal_weight"], axis=1), ".1%")
    if len(table) <= _MOST_BARS:
        del ours["line"], ours["mode"]
        ours |= {"type": "bar", "marker": {"color": ACCENT}}
    else:
        ours |= {"line": {"color": ACCENT, "width": 0.6, "shape": "hvh"}, "fill": "tozeroy"}
    y_axis = axis("Bought plus sold, of the value", ".0%", rangemode="tozero")
    return _through_time(result, [ours, equal], y_axis)


def yearly_lead(result: Replay) -> Figure:
    lead = result.yearly["portfolio"] - result.yearly["equal_weight"]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": years.index.tolist(),
            "y": years.tolist(),
            "marker": {"color": colour},
            "hovertemplate": "%{x}: %{y:+.1%}<extra></extra>",
        }
        for name, colour, years in (
            ("Ahead", ACCENT, lead[lead >= 0]),
            ("Behind", ORANGE, lead[lead < 0]),
        )
    ]
    return figure(
        traces,
        barmode="overlay",
        showlegend=True,
        xaxis=axis(tickformat="d", dtick=len(lead) // 8 + 1, fixedrange=True),
        yaxis=axis("Return less equal weight's", ".1~%", fixedrange=True),
        margin={"b": 28},
    )


def _weight_rows(result: Replay) -> pd.DataFrame:
    """By ticker where they fit, else by sector; the heaviest first."""
    rows = result.weights
    if len(rows.columns) > _MOST_ROWS and len(set(result.sectors.values())) > 1:
        rows = rows.T.groupby(result.sectors).sum().T
    rows = rows[rows.mean().sort_values(ascending=False, kind="stable").index]
    if len(rows.columns) <= _MOST_ROWS:
        return rows
    rest = rows.iloc[:, _MOST_ROWS - 1 :]
    others = rest.sum(axis=1).rename(f"({len(rest.columns):,} others)")
    return pd.concat([rows.iloc[:, : _MOST_ROWS - 1], others], axis=1)


def _lines(result: Replay, table: pd.DataFrame, spec: str) -> list[dict[str, Any]]:
    """The portfolio is drawn last, on top, and listed first."""
    days = iso_days(table.index)
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": escape(result.labels[strategy]),
            "x": days,
            "y": table[strategy].round(5).tolist(),
            "line": _LINES[strategy],
            "legendrank": rank,
            "hovertemplate": f"%{{y:{spec}}}",
        }
        for rank, strategy in enumerate(table)
    ]
    return traces[::-1]


def _through_time(result: Replay, traces: list[dict[str, Any]], y_axis: dict[str, Any]) -> Figure:
    first, last = result.value.index[[0, -1]]
    if traces[0]["type"] == "bar":
        first -= (last - first) / (2 * len(result.weights))  # room for half of the first bar
    span = [f"{first:%Y-%m-%d %H:%M}", f"{last:%Y-%m-%d %H:%M}"]
    x_axis = axis(type="date", range=span, hoverformat="%Y-%m-%d", showgrid=False)
    return figure(
        traces,
        xaxis=x_axis,
        yaxis={**y_axis, "fixedrange": True},
        hovermode="x unified",
        legend={"traceorder": "normal"},
        margin={"b": 28},
    )


def iso_days(dates: pd.Index) -> list[str]:
    return np.datetime_as_string(dates.to_numpy(), "D").tolist()
