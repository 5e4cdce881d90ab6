"""The Accuracy page: the paper's own checks, run live."""

from functools import partial
from typing import Any

import pandas as pd

from sbdash.reporting.accuracy import accuracy_sheets, caveats, checked
from sbdash.reporting.exports.accuracy import accuracy_summary
from sbdash.studies.accuracy import Accuracy, accuracy, published
from sbdash.studies.accuracy.draws import DRAWS
from sbdash.studies.accuracy.study import ENGINES, overall
from sbdash.ui.figures.accuracy import exact_by_cell, exact_on_subsets, time_by_size
from sbdash.ui.parts.cards import Chart, Text
from sbdash.ui.parts.grid import Column, Table
from sbdash.ui.parts.study import StudyPage
from sbdash.ui.parts.summary import badge, notes, stat, stats

_ASSETS = Column("assets", "Assets", "d", width=80)
_MEASURES = [
    Column("exact", "Exact", ".1%", hint="The share of runs that found the optimum"),
    Column("bits_right", "Bits right", ".1%", hint="The mean share that match the optimum's"),
    Column(
        "energy_gap", "Energy gap", ".2%", hint="The mean distance from the lowest Ising energy"
    ),
    Column("utility_gap", "Utility gap", ".2%", hint="The mean shortfall from the best utility"),
]
_SOURCE = Column("source", "Engine", width=120)


def _by_source(table: pd.DataFrame) -> pd.DataFrame | None:
    """For each cell, a row of measures from the paper, where it has any, and from each engine."""
    rows = []
    for cell in table.reset_index().to_dict("records"):
        for source in ("published", *ENGINES):
            measures = {each.name: cell.get(f"{source}_{each.name}") for each in _MEASURES}
            if any(map(pd.notna, measures.values())):
                rows.append({**cell, **measures, "source": source.capitalize()})
    return pd.DataFrame(rows) if rows else None


def _headline(result: Accuracy) -> list[Any]:
    return [checked(result), badge("SB alone")]


def _summary(result: Accuracy) -> Any:
    def tile(label: str, table: pd.DataFrame, paper: float | None) -> Any:
        if table.empty:
            return stat(label, "–", "Too few tickers")
        others = f"Adiabatic {overall(table, 'adiabatic_exact'):.1%}"
        others += "" if paper is None else f" · published {paper:.0%}"
        return stat(label, f"{overall(table, 'default_exact'):.1%}", others)

    grid = result.grid
    exact = grid["default_exact"]
    draw, bits, assets = exact.idxmin()
    worst = f"{DRAWS[draw]}, {assets} assets at α = {bits}"
    return stats(
        tile("Exact on the paper's draw", grid.loc["paper"], grid["published_exact"].mean()),
        tile("Exact on the harder draw", grid.loc["hard"], None),
        tile("Exact on subsets of the data", result.subsets, published.SUBSETS_EXACT),
        stat("Worst cell", f"{exact.min():.1%}", worst if exact.min() < 1 else "No run missed"),
    )


def _notes(result: Accuracy) -> Any:
    return notes(["The large figures are the default engine's.", *caveats(result)])


PAGE = StudyPage(
    name="accuracy",
    title="Accuracy",
    study=accuracy,
    headline=_headline,
    sheets=accuracy_sheets,
    summary=accuracy_summary,
    parts=[
        Text("accuracy-summary", _summary),
        Chart(
            "accuracy-paper",
            partial(exact_by_cell, draw="paper"),
            DRAWS["paper"],
            "Random problems with μ near 0.01 and Σ near 0.0001, by bits α and assets.",
            wide=True,
            height=300,
        ),
        Chart(
            "accuracy-hard",
            partial(exact_by_cell, draw="hard"),
            DRAWS["hard"],
            "The same kind of Σ, with μ set so that the continuous optimum lies inside the range. "
            "The adiabatic engine's oscillators settle near that fractional optimum, and reading "
            "only their signs loses it: at one bit that is rounding, and at more it is worse.",
            wide=True,
            height=300,
        ),
        Chart(
            "accuracy-subsets",
            exact_on_subsets,
            "Subsets of the data",
            "Random tickers and dates, at one bit, with the paper's estimator.",
        ),
        Chart(
            "accuracy-time",
            time_by_size,
            "Time against size",
            "On one core. Each asset doubles the work of brute force.",
        ),
        Text("accuracy-notes", _notes),
        Table(
            "accuracy-grid-table",
            lambda result: _by_source(result.grid.rename(index=DRAWS, level="draw")),
            "Random problems, cell by cell",
            [
                Column("draw", "Draw", width=150),
                Column("bits", "Bits α", "d", width=80),
                _ASSETS,
                _SOURCE,
                *_MEASURES,
            ],
            rows=12,
            sheet="Random problems",
        ),
        Table(
            "accuracy-subsets-table",
            lambda result: _by_source(result.subsets),
            "Subsets, size by size",
            [_ASSETS, Column("runs", "Runs", "d", width=80), _SOURCE, *_MEASURES],
            f"Over all sizes, the paper reports {published.SUBSETS_EXACT:.0%} exact and "
            f"{published.SUBSETS_BITS_RIGHT:.0%} of bits right.",
            sheet="Subsets",
        ),
    ],
).page()
