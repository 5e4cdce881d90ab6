"""The charts of the Accuracy page."""

from typing import Any

import numpy as np

from sbdash.studies.accuracy import Accuracy, published
from sbdash.ui.figures.style import ACCENT, ORANGE, TEAL, Figure, axis, empty, figure

# Each source's name, colour and marker. The open markers are larger, so equal values all show.
_SOURCES = {
    "published": ("Published", TEAL, "square-open", 12),
    "brute_force": ("Brute force", TEAL, "square", 7),
    "adiabatic": ("Adiabatic", ORANGE, "diamond-open", 9),
    "default": ("Default engine", ACCENT, "circle", 6),
}
_LEGEND = {"yref": "container", "y": 1, "yanchor": "top"}
_SHARE_AXIS = axis("Runs exactly optimal", ".0%", range=[-0.05, 1.07], dtick=0.25, fixedrange=True)


def exact_by_cell(result: Accuracy, draw: str) -> Figure:
    """A panel for each α, with the number of assets along it."""
    table = result.grid.loc[draw]
    bits, assets = (table.index.get_level_values(name).to_numpy() for name in ("bits", "assets"))
    places = np.arange(len(table)) + (bits - 1) * 0.8
    starts = np.flatnonzero(np.diff(bits)) + 1
    labels = [f"{count} assets at α = {alpha}" for alpha, count in table.index]

    def in_panels(values: Any) -> list[Any]:
        """With a gap after each panel, which breaks the line."""
        return [v for panel in np.split(np.array(values), starts) for v in (*panel.tolist(), None)]

    traces = [
        _line(source, in_panels(places), in_panels(shares), "%{text}: %{y:.1%}")
        | {"text": in_panels(labels)}
        for source in ("published", "adiabatic", "default")
        if (shares := table[f"{source}_exact"]).notna().any()
    ]
    panels = {int(alpha): places[bits == alpha] for alpha in np.unique(bits)}
    shading = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    shading |= {"fillcolor": "rgba(141, 150, 167, 0.09)", "line": {"width": 0}}
    return figure(
        traces,
        xaxis=axis(
            "Assets",
            tickvals=places[assets % 2 == 0].tolist(),
            ticktext=assets[assets % 2 == 0].tolist(),
            tickangle=0,
            tickfont={"size": 10},
            range=[-0.7, places[-1] + 0.7],
            showgrid=False,
            zeroline=False,
        ),
        yaxis=_SHARE_AXIS,
        shapes=[{**shading, "x0": x[0] - 0.7, "x1": x[-1] + 0.7} for x in panels.values()],
        annotations=[
            {"text": f"α = {alpha}" if len(x) > 2 else str(alpha), "x": x.mean()}
            | {"y": 1, "yref": "paper", "yanchor": "bottom"}
            for alpha, x in panels.items()
        ],
        legend=_LEGEND,
        margin={"t": 48},
    )


def exact_on_subsets(result: Accuracy) -> Figure:
    if result.subsets.empty:
        return empty(f"This needs {published.SUBSET_SIZES[0]} or more tickers with history.")
    sizes = result.subsets.index.tolist()
    paper = _line("published", sizes, [published.SUBSETS_EXACT] * len(sizes), "All sizes: %{y:.0%}")
    paper |= {"mode": "lines", "line": {"color": TEAL, "width": 1.5, "dash": "dash"}}
    ours = [
        _line(source, sizes, result.subsets[f"{source}_exact"].tolist(), "%{x} assets: %{y:.1%}")
        for source in ("adiabatic", "default")
    ]
    return figure([paper, *ours], xaxis=axis("Assets", dtick=2), yaxis=_SHARE_AXIS, legend=_LEGEND)


def time_by_size(result: Accuracy) -> Figure:
    hover = "%{x} assets: %{y:,.3~r} ms"
    traces = [
        _line(str(source), times.index.tolist(), (1000 * times).tolist(), hover)
        for source, times in result.seconds.items()
    ]
    sizes = [4, 10, 22, 50, 100, 200, 400]
    return figure(
        traces,
        xaxis=axis("Assets, at one bit each", type="log", tickvals=sizes),
        yaxis=axis("Milliseconds", ",~r", type="log", dtick=1),
        legend=_LEGEND,
    )


def _line(source: str, x: list[Any], y: list[Any], hover: str) -> dict[str, Any]:
    name, colour, symbol, size = _SOURCES[source]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "x": x,
        "y": y,
        "line": {"color": colour, "width": 1.5},
        "marker": {"symbol": symbol, "size": size, "line": {"width": 1.5, "color": colour}},
        "hovertemplate": f"{name}<br>{hover}<extra></extra>",
    }
