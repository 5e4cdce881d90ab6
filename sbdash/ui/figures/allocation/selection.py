"""Every candidate, held or not."""

from typing import Any

import numpy as np
import pandas as pd

from sbdash.reporting.allocate import Allocation
from sbdash.ui.figures.allocation.common import (
    LONGEST_LABEL,
    LONGEST_NARROW_LABEL,
    described,
    fit_in_rows,
    legend,
    margin,
    per,
    room,
    row_axis,
    short,
)
from sbdash.ui.figures.style import ACCENT, FAINT, ORANGE, Figure, escape, figure, fixed_axis

_MOST_DOTS = 120
_MOST_LABELLED_POINTS = 24


def selection(result: Allocation) -> Figure:
    """Every candidate by its expected return: against its sector, or else against its risk."""
    assets = result.assets
    weights = assets["weight"].to_numpy()
    held = weights != 0
    narrow: dict[str, Any] = {"legend": {"font": {"size": 10}}}
    if fit_in_rows(assets["sector"]):
        across, yaxis, left = _sector_rows(assets, held, LONGEST_LABEL)
        _, narrow["yaxis"], less = _sector_rows(assets, held, LONGEST_NARROW_LABEL)
        narrow["margin"] = margin(left=less)
    else:
        across = assets["volatility"].to_numpy()
        yaxis, left = fixed_axis(f"Estimated volatility, {per(result)}", ".2~%"), 64
    size = float(np.interp(len(assets), [20, 500, 5000], [9, 6, 4]))
    facts = assets.filter(["weight", "volatility", "historical_return"]).to_numpy().round(6)
    historical = "<br>Historical mean %{customdata[2]:.2%}" * ("historical_return" in assets)
    titles = np.array(described(result, assets.index), dtype=object)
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
            "text": [escape(ticker) for ticker in assets.index[rows]] if labelled else "",
            "hovertext": titles[rows].tolist(),
            "x": returns[rows].tolist(),
            "y": across[rows].round(6).tolist(),
            "customdata": facts[rows].tolist(),
            "marker": {"color": colour, "size": size},
            "textposition": sides[rows].tolist() if labelled else "middle right",
            "textfont": {"size": 10},
            "cliponaxis": False,
            "hovertemplate": "%{hovertext}<br>Weight %{customdata[0]:.2%}<br>Est. return %{x:.2%}"
            + historical
            + "<br>Est. risk %{customdata[1]:.2%}<extra></extra>",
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
    labelled, is_short = held.sum() <= few and len(assets) <= 3 * few, weights < 0
    shorts = [points(is_short, "Short", ORANGE, labelled)] if is_short.any() else []
    if shorts:  # the legend has room for two keys
        others["showlegend"], keys = False, []
    return figure(
        [
            others,
            *keys,
            *shorts,
            points(weights > 0, "Long" if shorts else "Held", ACCENT, labelled),
        ],
        shapes=shapes,
        xaxis=fixed_axis(f"Estimated return, {per(result)}", ".2~%", range=_padded(returns)),
        yaxis=yaxis,
        legend=legend(traceorder="reversed", itemsizing="constant"),
        margin=margin(left=left),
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
        f"{short(name, letters)}  {count:.0f}/{size}"
        for name, count, size in zip(sectors, picked, sizes, strict=True)
    ]
    return rows + offset, row_axis(labels), room(labels)
