"""The oscillators' paths in every round, packed small. assets/allocate.js draws one at a time."""

import base64
from typing import Any

import numpy as np

from sbdash.solver.results import Round
from sbdash.studies.results import Allocation
from sbdash.ui.figures.style import ACCENT, GREY, ORANGE, empty, escape, figure, fixed_axis, note

_MOST_SAMPLES = 80
_MOST_LINES = 600  # in a round; more would only thicken the bundle
_LINES_IN_ALL = 4_000  # keeps a long ladder under half a megabyte
_LEVELS = 127  # positions travel as signed bytes


def trajectories(result: Allocation) -> dict[str, Any]:
    rounds = result.report.rounds
    if not rounds:
        return {
            "rounds": [],
            "figure": empty("The limits leave the oscillators nothing to choose."),
        }
    most = min(_MOST_LINES, max(_LINES_IN_ALL // len(rounds), 24))
    packed = [_packed(one, most) for one in rounds]
    tickers = result.assets.index
    shown = sorted({asset for one in packed for asset in one["assets"]})
    frame = figure(
        [],
        xaxis=fixed_axis("Step", zeroline=False, showgrid=False),
        yaxis=fixed_axis("Oscillator position x", nticks=6),
        yaxis2=fixed_axis(
            "Pump",
            overlaying="y",
            side="right",
            showgrid=False,
            zeroline=False,
            rangemode="tozero",
            tickmode="auto",
            nticks=4,
        ),
        legend={"x": 1, "xanchor": "right"},
        margin={"l": 52, "r": 48, "autoexpand": False},
    )
    return {
        "figure": frame,
        "rounds": packed,
        "tickers": {at: tickers[at] for at in shown},
        "names": {at: escape(tickers[at]) for at in shown},
        "absent": note("The picked asset has no line in this round.", 0.5, 0.6),
        "colours": {"held": ACCENT, "dropped": ORANGE, "pump": GREY},
    }


def _packed(one: Round, most: int) -> dict[str, Any]:
    samples = _evenly(len(one.steps), _MOST_SAMPLES)
    up = one.positions[-1] > 0
    # Where there are too many to draw, the rarer side of the fork is kept whole for longest.
    rare, common = sorted((np.flatnonzero(up), np.flatnonzero(~up)), key=len)
    rare = rare[_evenly(len(rare), most // 2)]
    spins = np.concatenate([rare, common[_evenly(len(common), most - len(rare))]])
    positions = np.nan_to_num(one.positions[np.ix_(samples, spins)].T)
    scale = float(np.abs(positions).max(initial=0)) / _LEVELS or 1.0
    return {
        "steps": one.steps[samples].tolist(),
        "pump": one.pump[samples].astype(float).round(4).tolist(),
        "positions": base64.b64encode(
            np.rint(positions / scale).astype(np.int8).tobytes()
        ).decode(),
        "scale": scale,
        "assets": one.assets[spins].tolist(),
        "moves": one.moves[spins].tolist(),
        "bits": None if one.bits is None else one.bits[spins].tolist(),
        "up": up[spins].astype(int).tolist(),
        "spins": len(up),
        "utility": one.utility,
    }


def _evenly(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
