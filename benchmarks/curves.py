"""Quality against time on the hard families, at sizes that Gurobi's free licence takes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.attempts import Record
from benchmarks.bench import Bench
from benchmarks.contest import STAGES, contest
from benchmarks.families import HARD

_SECONDS = np.geomspace(1e-3, 30, 300)
_OPTIMAL, _UNSOLVED = 1e-6, 1.0  # the chart's ends
_COLOURS = {"sbdash": "#4670ee", "Gurobi": "#c2410c", "SCIP": "#4b5568"}
_SEARCH_COLOUR = "#15803d"


def run(bench: Bench) -> None:
    families = [family for family in bench.families if family in HARD] or list(HARD)
    figure = Figure(figsize=(2.6 * len(families) + 0.6, 3.3), layout="constrained")
    panels = figure.subplots(1, len(families), sharey=True, squeeze=False)[0]
    for axes, family in zip(panels, families, strict=True):
        found = contest(bench, family, bench.cases_of(family, small=True))
        _draw(axes, "sbdash", [found[stage] for stage in STAGES])
        for peer in found.keys() - set(STAGES):
            _draw(axes, peer, [found[peer]])
        axes.set(title=family, xscale="log", yscale="log", xlabel="Seconds")
        axes.set(xlim=(_SECONDS[0], 1.5 * bench.hard_limit), ylim=(_OPTIMAL / 2, 2 * _UNSOLVED))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.grid(color="#e8ebf1")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Mean shortfall from the best found")
    panels[0].set_yticks([_OPTIMAL, 1e-4, 1e-2, _UNSOLVED], ["none", "0.01%", "1%", "no answer"])
    lines = {line.get_label(): line for axes in panels for line in axes.lines}
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=5, frameon=False)
    print(f"\nThe chart of quality against time is in {bench.save(figure, 'quality.png')}.")


def _draw(axes: Axes, solver: str, runs: list[Record]) -> None:
    """The geometric mean over the cases of the least gap reached so far, by any of these runs."""
    gaps = np.full((len(runs[0].best), len(_SECONDS)), _UNSOLVED)
    for record in runs:
        for row, each, best in zip(gaps, record.attempts, record.best, strict=True):
            for seconds, utility in each.answer.history or [(each.seconds, each.utility)]:
                gap = max((best - min(utility, each.utility)) / (abs(best) or 1.0), _OPTIMAL)
                np.minimum(row, gap, out=row, where=seconds <= _SECONDS)
    label = solver if solver in _COLOURS else "plain swap or tabu search"
    mean = np.exp(np.log(gaps).mean(axis=0))
    axes.step(_SECONDS, mean, where="post", label=label, c=_COLOURS.get(solver, _SEARCH_COLOUR))
