"""Tracking an index of 434 stocks, stage by stage, against the best answer known."""

from collections import defaultdict
from functools import partial

import numpy as np

from benchmarks.attempts import ALONE, attempt, ours, problems_of, records
from benchmarks.bench import Bench, duration, print_table
from benchmarks.draws import Draw
from benchmarks.hard_families import track_with
from benchmarks.peers.searches import swap_search

_ASSETS, _NAMES = 434, (10, 20, 30, 50, 75)
_STAGES = {"SB alone": ALONE, "Polished": {"prove": False}, "With its bound": {}}
_LONG_EFFORT, _PEER_RUNS = 5, 3


def run(bench: Bench) -> None:
    print_table(
        "Tracking",
        f"Median times over {bench.cases} dates, each beside the count of best answers. The best "
        f"known is also from a solve with another seed at an effort of {_LONG_EFFORT}, and from "
        f"{_PEER_RUNS} runs of the swap search.",
        ["Holdings", *_STAGES, "Swap search", "To its own best"],
        (_row(bench, names) for names in _NAMES[: 1 if bench.quick else None]),
    )


def _row(bench: Bench, names: int) -> list[object]:
    attempts = defaultdict(list)
    for number in range(bench.cases):
        draw = Draw(bench.dataset, np.random.default_rng([bench.seed, names, number]), False)
        draw.keep(_ASSETS)
        problems = problems_of(case := track_with(draw, names))
        solvers = {"long": partial(ours, case, seed=bench.seed + 1, effort=_LONG_EFFORT)}
        for stage, options in _STAGES.items():
            solvers[stage] = partial(ours, case, seed=bench.seed, **options)
        for run in range(_PEER_RUNS):
            solvers[f"peer {run}"] = partial(swap_search, problems[0], bench.seed + run)
        for name, solver in solvers.items():
            attempts[name].append(attempt(solver, problems))
    found = records(attempts)
    shown = [found[name] for name in (*_STAGES, "peer 0")]
    cells = [f"{duration(each.seconds)}, {each.quality}" for each in shown]
    return [names, *cells, duration(shown[-1].seconds_to_best)]
