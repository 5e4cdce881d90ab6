"""Several portfolios side by side, each as one bar of stacked weights."""

from typing import Any

import pandas as pd

from sbdash.ui.figures.style import FAINT, GREY, PALETTE, Figure, axis, escape, figure

_OPACITIES = (1.0, 0.55)  # the palette goes round twice
_NAMED = len(PALETTE) * len(_OPACITIES)


def stacked_weights(weights: pd.DataFrame, labels: list[str], title: str, **bar: Any) -> Figure:
    """One bar for each row. The largest holdings are named, and the rest are drawn together."""
    order = weights.sum().sort_values(ascending=False, kind="stable").index
    layers = [
        (escape(ticker), weights[ticker], PALETTE[at % len(PALETTE)], at // len(PALETTE))
        for at, ticker in enumerate(order[:_NAMED])
    ]
    if len(rest := order[_NAMED:]):
        name = f"{len(rest):,} others" if len(rest) > 1 else escape(rest[0])
        layers.append((name, weights[rest].sum(axis=1), GREY, 0))
    layers.append(("Cash", (1 - weights.sum(axis=1)).clip(lower=0), FAINT, 1))
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": labels,
            "y": shares.round(6).tolist(),
            "marker": {"color": colour, "opacity": _OPACITIES[lap], "line": {"width": 0}},
            "hovertemplate": f"<b>{name}</b> %{{y:.1%}}<br>{title} %{{x}}<extra></extra>",
            **bar,
        }
        for name, shares, colour, lap in layers
    ]
    return figure(
        traces,
        barmode="stack",
        bargap=0.15,
        barcornerradius=0,
        xaxis=axis(title, type="category", fixedrange=True),
        yaxis=axis("Share of the capital", ".0%", range=[0, 1], fixedrange=True),
        legend={"traceorder": "normal", "font": {"size": 11}, "maxheight": 0.35},
    )
