"""Which assets have prices when."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sbdash.market.quality import KINDS, Finding
from sbdash.ui.figures.style import ACCENT, ORANGE, Figure, axis, escape, figure, note
from sbdash.ui.figures.time_series import iso_days

MOST_BARS = 24
_STEPS = 600  # about one for each pixel or two
_LONGEST_LABEL = 16


def coverage(prices: pd.DataFrame, findings: Sequence[Finding], simulated: bool) -> Figure:
    """A bar through time for each asset; or, where there are too many, how many have a price."""
    starts = np.arange(0, len(prices), -(-len(prices) // _STEPS))
    # A step is covered if any of its rows is, so a holiday does not break a long bar.
    covered = np.logical_or.reduceat(prices.notna().to_numpy(), starts, axis=0)
    last = prices.index[-1] + pd.Timedelta(days=1)
    edges = prices.index[starts].append(pd.DatetimeIndex([last]))
    drawn = (
        _bars(prices.columns, covered, edges, findings)
        if prices.shape[1] <= MOST_BARS
        else _count(covered, edges)
    )
    if simulated:
        drawn["layout"]["annotations"] = [note("Simulated prices", 1, 1, yanchor="bottom")]
    return drawn


def _bars(
    tickers: pd.Index, covered: np.ndarray, edges: pd.DatetimeIndex, findings: Sequence[Finding]
) -> Figure:
    assets, steps = np.nonzero(np.diff(covered.T, prepend=False, append=False))
    assets, begins, ends = assets[::2], edges[steps[::2]], edges[steps[1::2]]
    lasts = ends - pd.Timedelta(days=1)
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "Has prices",
        "y": assets.tolist(),
        "base": iso_days(begins),
        "x": ((ends - begins) / pd.Timedelta(milliseconds=1)).tolist(),
        "width": 0.55,
        "marker": {"color": ACCENT, "opacity": 0.75},
        "hovertext": [
            f"<b>{escape(tickers[asset])}</b><br>{begin} to {last}"
            for asset, begin, last in zip(assets, iso_days(begins), iso_days(lasts), strict=True)
        ],
        "hoverinfo": "text",
    }
    marks = {
        "type": "scatter",
        "mode": "markers",
        "name": "Warning",
        "x": [finding.date for finding in findings],
        "y": [tickers.get_loc(finding.ticker) for finding in findings],
        "marker": {"color": ORANGE, "symbol": "diamond", "size": 10},
        "hovertext": [f"<b>{escape(f.ticker)}</b><br>{KINDS[f.kind]}, {f.date}" for f in findings],
        "hoverinfo": "text",
    }
    labels = [t if len(t) <= _LONGEST_LABEL else t[: _LONGEST_LABEL - 1] + "…" for t in tickers]
    # A few bars keep to a sensible thickness, in the middle of the plot.
    spare = max(0, 8 - len(tickers)) / 2 + 0.6
    return figure(
        [bars, marks] if findings else [bars],
        barmode="overlay",
        showlegend=bool(findings),
        margin={"b": 28},
        xaxis=axis(type="date"),
        yaxis=axis(
            tickvals=list(range(len(tickers))),
            ticktext=[escape(label) for label in labels],
            tickfont={"size": 11},
            range=[len(tickers) - 1 + spare, -spare],
            showgrid=False,
            zeroline=False,
            fixedrange=True,
        ),
    )


def _count(covered: np.ndarray, edges: pd.DatetimeIndex) -> Figure:
    counts = covered.sum(axis=1).tolist()
    area = {
        "type": "scatter",
        "mode": "lines",
        "x": iso_days(edges),
        "y": [*counts, counts[-1]],
        "line": {"color": ACCENT, "shape": "hv"},
        "fill": "tozeroy",
        "fillcolor": f"{ACCENT}30",
        "hovertemplate": "%{x|%Y-%m-%d}<br>%{y:,} assets<extra></extra>",
    }
    return figure(
        [area],
        hovermode="x",
        margin={"b": 28},
        xaxis=axis(type="date"),
        yaxis=axis("Assets with a price", ",d", range=[0, covered.shape[1] * 1.05]),
    )
