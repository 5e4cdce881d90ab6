"""An allocation's assets, its weights, and how it compares with equal weight.

Margins are fixed here, because a chart that works out its own is drawn twice. Points carry their
tickers as `ids`, by which assets/allocate.js makes one stand out. On a phone, it also applies the
layout in `meta.narrow`.
"""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from sbdash.reporting.allocate import Allocation
from sbdash.ui.figures.style import ACCENT, FAINT, GREY, Figure, escape, figure, fixed_axis, note
from sbdash.ui.parts.summary import formatted

_MOST_SECTORS = 14
_MOST_DOTS = 120
_MOST_LABELLED_POINTS = 24
_MOST_LABELLED_BARS = 26
_LONGEST_LABEL, _LONGEST_NARROW_LABEL = 22, 13
_NOTHING_LATER = "No prices follow this date.<br>Move it back to see what each really earned."
_SIDES = (("portfolio", "Our portfolio", ACCENT), ("equal_weight", "Equal weight", GREY))


def per(result: Allocation) -> str:
    """The span of time that the estimates are for."""
    return "a year" if result.annualised else "per period"


def selection(result: Allocation) -> Figure:
    """Every candidate by its expected return: against its sector, or else against its risk."""
    assets = result.assets
    held = assets["units"].to_numpy() != 0
    narrow: dict[str, Any] = {"legend": {"font": {"size": 10}}}
    if 1 < assets["sector"].nunique() <= _MOST_SECTORS:
        across, yaxis, left = _sector_rows(assets, held, _LONGEST_LABEL)
        _, narrow["yaxis"], less = _sector_rows(assets, held, _LONGEST_NARROW_LABEL)
        narrow["margin"] = _margin(left=less)
    else:
        across = assets["volatility"].to_numpy()
        yaxis, left = fixed_axis(f"Estimated volatility, {per(result)}", ".2~%"), 64
    size = float(np.interp(len(assets), [20, 500, 5000], [9, 6, 4]))
    facts = assets[["weight", "volatility"]].to_numpy().round(6)
    names = np.array([escape(ticker) for ticker in assets.index.tolist()], dtype=object)
    returns = assets["expected_return"].to_numpy().round(7)
    # A long name at the right edge would be cut off.
    flipped = (assets.index.str.len() > 6) & (returns > returns.max() - 0.2 * np.ptp(returns))
    sides = np.where(flipped, "middle left", "middle right")

    def points(rows: np.ndarray, name: str, colour: str, labelled: bool) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "markers+text" if labelled else "markers",
            "name": f"{name} ({rows.sum():,})",
            "ids": assets.index[rows].tolist(),
            "text": names[rows].tolist(),
            "x": returns[rows].tolist(),
            "y": across[rows].round(6).tolist(),
            "customdata": facts[rows].tolist(),
            "marker": {"color": colour, "size": size},
            "textposition": sides[rows].tolist() if labelled else "middle right",
            "textfont": {"size": 10},
            "cliponaxis": False,
            "hovertemplate": "<b>%{text}</b><br>Weight %{customdata[0]:.2%}<br>"
            "Expected return %{x:.2%}<br>Volatility %{customdata[1]:.2%}<extra></extra>",
        }

    few = _MOST_LABELLED_POINTS
    others = points(~held, "Not held", FAINT, len(assets) <= few)
    shapes, keys = [], []
    if (~held).sum() > _MOST_DOTS:
        # Hundreds of markers are slow to draw, and one path of dashes is not. The trace stays,
        # unseen, to answer the pointer.
        shapes = [_dashes(others, float(np.ptp(across)) / 110)]
        others |= {"mode": "lines", "line": {"width": 0}, "showlegend": False}
        key = {name: others[name] for name in ("type", "name", "marker")}
        keys = [{**key, "mode": "markers", "x": [None], "y": [None]}]
    return figure(
        [others, *keys, points(held, "Held", ACCENT, held.sum() <= few and len(assets) <= 3 * few)],
        shapes=shapes,
        xaxis=fixed_axis(f"Expected return, {per(result)}", ".2~%", range=_padded(returns)),
        yaxis=yaxis,
        legend=_legend(traceorder="reversed", itemsizing="constant"),
        margin=_margin(left=left),
        meta={"narrow": narrow},
    )


def _dashes(trace: dict[str, Any], reach: float) -> dict[str, Any]:
    places = zip(trace["x"], trace["y"], strict=True)
    return {
        "type": "path",
        "path": "".join(f"M{x:.6f},{y - reach:.5f}V{y + reach:.5f}" for x, y in places),
        "line": {"color": FAINT, "width": 4},
        "layer": "below",  # Plotly never clears the layer "between"
    }


def _padded(values: np.ndarray) -> list[float]:
    """A range with room on the right for a label."""
    span = float(np.ptp(values)) or 0.02
    return [values.min() - 0.06 * span, values.max() + 0.12 * span]


def _sector_rows(
    assets: pd.DataFrame, held: np.ndarray, letters: int
) -> tuple[np.ndarray, dict[str, Any], int]:
    rows, sectors = pd.factorize(assets["sector"], sort=True)
    sizes, picked = np.bincount(rows), np.bincount(rows, weights=held)
    # Neighbours in return go to different heights of their row, so that they do not overlap.
    rank = assets["expected_return"].groupby(rows).rank(method="first").to_numpy()
    levels = np.minimum(sizes[rows], 3)
    stepped = (rank % levels - (levels - 1) / 2) * 0.31
    offset = np.where(sizes[rows] > 12, 0.6 * ((rank * 0.618) % 1 - 0.5), stepped)
    labels = [
        f"{_short(name, letters)}  {count:.0f}/{size}"
        for name, count, size in zip(sectors, picked, sizes, strict=True)
    ]
    yaxis = {
        "tickvals": list(range(len(sectors))),
        "ticktext": [escape(label) for label in labels],
        "tickfont": {"size": 11},
        "range": [len(sectors) - 0.5, -0.5],
        "zeroline": False,
        "fixedrange": True,
        **fixed_axis(),
    }
    return rows + offset, yaxis, _room(labels, 5.8)


def weights(result: Allocation) -> Figure:
    """A bar for each holding, under a strip that splits the capital into invested and cash."""
    held = result.held
    tickers = held.index.tolist()
    every = max(ceil(len(held) / _MOST_LABELLED_BARS), 1)
    ticks = list(range(0, len(held), every))
    labels = [_short(tickers[at]) for at in ticks]
    longest_word = max((len(word) for label in labels for word in label.split()), default=0)
    upright = longest_word * len(labels) > 48
    on_phone = {"tickangle": -90} if len(labels) > 8 else {}
    bars = {
        "type": "bar",
        "ids": tickers,
        "x": list(range(len(held))),
        "y": held["weight"].round(8).tolist(),
        "hovertext": [escape(ticker) for ticker in tickers],
        "customdata": held["units"].tolist(),
        "marker": {"color": ACCENT, "line": {"width": 0}},
        "hovertemplate": "<b>%{hovertext}</b><br>%{y:.2%} of the capital<br>"
        "Units: %{customdata:,}<extra></extra>",
    }
    invested = 1 - result.cash
    pad = max(4 - len(held), 0) / 2  # a few bars should not be as wide as the chart
    return figure(
        [bars],
        shapes=[_strip(0, invested, ACCENT), _strip(invested, 1, FAINT)],
        bargap=0.25 if len(held) < 100 else 0.1,
        showlegend=False,
        meta={"narrow": {"xaxis": {"tickfont": {"size": 9}, **on_phone}}},
        xaxis=fixed_axis(
            f"{len(held):,} holdings, largest first; one in {every} is named" if every > 1 else "",
            tickvals=ticks,
            ticktext=[escape(label).replace(" ", " " if upright else "<br>") for label in labels],
            tickangle=-90 if upright else 0,
            tickfont={"size": 10 if len(ticks) > 16 else 11},
            range=[-0.6 - pad, len(held) - 0.4 + pad],
            showgrid=False,
            zeroline=False,
        ),
        yaxis=fixed_axis(
            "Share of the capital",
            ".2~%",
            domain=[0, 0.87],
            range=[0, 1.05 * held["weight"].max() if len(held) else 0.1],
            fixedrange=True,
        ),
        annotations=[
            note(f"Invested <b>{invested:.1%}</b>", 0, 1, xanchor="left", yanchor="bottom"),
            note(f"Cash <b>{result.cash:.1%}</b>", 1, 1, xanchor="right", yanchor="bottom"),
        ],
        margin=_margin(left=64, bottom=max(44, upright * (_room(labels, 7) + 22 * (every > 1)))),
    )


def _strip(start: float, end: float, colour: str) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x0": start, "x1": end, "y0": 0.95, "y1": 0.99}
    return {"type": "rect", "fillcolor": colour, "line": {"width": 0}, **place}


def comparison(result: Allocation) -> Figure:
    """The estimates as pairs of bars, and below them what both portfolios went on to earn."""
    share = ".1%" if result.annualised else ".2%"
    measures = {
        "expected_return": ("Est. return", share),
        "volatility": ("Est. risk", share),
        "utility": ("Est. utility", ".3g"),
    }
    places, heights, texts = [], [], []
    for at, (name, (_, spec)) in enumerate(measures.items()):
        values = [getattr(getattr(result, side), name) for side, _, _ in _SIDES]
        largest = max(map(abs, values)) or 1  # each pair has a scale of its own
        places += [at - 0.21, at + 0.21]
        heights += [value / largest for value in values]
        texts += [formatted(value, spec if abs(value) < 1000 else ",.0f") for value in values]
    bars = {
        "type": "bar",
        "xaxis": "x2",
        "yaxis": "y2",
        "x": places,
        "y": heights,
        "width": 0.38,
        "text": texts,
        "hovertext": [label for _, label, _ in _SIDES] * len(measures),
        "textposition": "outside",
        "textfont": {"size": 11},
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {"color": [ACCENT, GREY] * len(measures), "line": {"width": 0}},
        "showlegend": False,
        "hovertemplate": "%{hovertext}: %{text}<extra></extra>",
    }

    later, hidden = result.realised, {"visible": False, "fixedrange": True}
    low, high = min(0, *heights), max(0, *heights)
    room = (high - low or 1) * (0.45 if later else 0.15)
    below: dict[str, Any] = {"xaxis": hidden, "yaxis": hidden}
    if later is not None:
        earned = fixed_axis("Really earned", ".1~%", domain=[0, 0.53])
        below = {"xaxis": _dates(later.growth.index), "yaxis": earned}
    elif result.date is not None:
        below["annotations"] = [note(_NOTHING_LATER, 0.5, 0, yanchor="middle")]
    return figure(
        [*_earned(result), bars],
        xaxis2=fixed_axis(
            tickvals=list(range(len(measures))),
            ticktext=[label for label, _ in measures.values()],
            range=[-0.5, len(measures) - 0.5],
            anchor="y2",
            zeroline=False,
            fixedrange=True,
        ),
        yaxis2={
            **hidden,
            "domain": [0.66 if later else 0.22, 0.98],
            "range": [low - room * (low < 0), high + room],
            "anchor": "x2",
        },
        legend=_legend(),
        margin=_margin(left=64 if later else 12, bottom=28) | {"r": 30},  # half a date's label
        **below,
    )


def _earned(result: Allocation) -> list[dict[str, Any]]:
    growth = result.realised.growth if result.realised else None
    days = [None] if growth is None else growth.index.to_numpy("datetime64[D]").astype(str).tolist()
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "name": label,
            "x": days,
            "y": [None] if growth is None else (growth[side] - 1).round(6).tolist(),
            "line": {"color": colour, "width": 2},
            "hovertemplate": f"{label}<br>%{{y:+.2%}} by %{{x|%Y-%m-%d}}<extra></extra>",
        }
        for side, label, colour in _SIDES
    ]


def _dates(dates: pd.DatetimeIndex) -> dict[str, Any]:
    """Ticks of one line each, and never between two days."""
    days = (dates[-1] - dates[0]).days
    ticks = {"tickvals": dates.strftime("%Y-%m-%d").tolist()[::2]} if days < 10 else {"nticks": 5}
    style = "%b %Y" if days > 200 else "%-d %b"
    return fixed_axis("", style, type="date", showgrid=False, **ticks)


def _legend(**options: Any) -> dict[str, Any]:
    return {"x": 1, "xanchor": "right", **options}


def _margin(left: int, bottom: int = 44) -> dict[str, Any]:
    return {"l": left, "r": 18, "b": bottom, "autoexpand": False}


def _short(label: str, letters: int = _LONGEST_LABEL) -> str:
    return label if len(label) <= letters else f"{label[: letters - 1]}…"


def _room(labels: list[str], pixels_per_letter: float) -> int:
    return round(14 + pixels_per_letter * max(map(len, labels), default=0))
