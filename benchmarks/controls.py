"""What the oscillators add over a greedy descent, and what the second core adds."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from math import ceil
from statistics import median

import numpy as np

from benchmarks import risk_terms, tax
from benchmarks.attempts import ALONE, attempt, ours, problems_of, records
from benchmarks.bench import Bench, duration, print_table
from benchmarks.draws import Case, Draw
from benchmarks.families import FAMILIES, HARD
from sbdash import ceilings

_MANY_AGENTS = 256
_FURTHER = {"tax": tax.large_case, "tax-small": tax.small_case, "cvar": risk_terms.cvar_case}


def greedy(bench: Bench) -> None:
    print_table(
        "Oscillators against a greedy descent",
        "The same ladder, ranking of moves, penalties and repair, with no polish. In place of the "
        "oscillators, each step flips the one spin that gains most. In each case it gets more "
        "agents until it takes at least as long. Best is against the full solve.",
        ["Family", "Oscillators: best", "Median gap", "Time", "Greedy: best", "Median gap", "Time"],
        (_greedy_row(bench, family, cases) for family, cases in _greedy_families(bench)),
    )


def _greedy_families(bench: Bench) -> Iterator[tuple[str, list[Case]]]:
    """Those that were asked for; with all of them, the taxable accounts and the least CVaR too."""
    for family in bench.families:
        yield family, bench.cases_of(family)
    for family, drawn in _FURTHER.items() if set(bench.families) == set(FAMILIES) else ():
        streams = (np.random.default_rng([bench.seed, number]) for number in range(bench.cases))
        yield family, [drawn(Draw(bench.dataset, rng, False)) for rng in streams]


def _greedy_row(bench: Bench, family: str, cases: list[Case]) -> list[object]:
    attempts = defaultdict(list)
    for case in cases:
        solve, problems = partial(ours, case, seed=bench.seed), problems_of(case)
        attempts["full"].append(attempt(solve, problems))  # gives the best utility
        oscillators, agents = attempt(partial(solve, **ALONE), problems), 1
        while True:
            descent = attempt(partial(solve, greedy=True, agents=agents, **ALONE), problems)
            if descent.seconds >= oscillators.seconds or agents == ceilings.AGENTS.most:
                break
            agents = min(ceil(agents * oscillators.seconds / descent.seconds), ceilings.AGENTS.most)
        attempts["oscillators"].append(oscillators)
        attempts["greedy"].append(descent)
    _, *both = records(attempts).values()
    cells = [(each.quality, f"{median(each.gaps):.0e}", duration(each.seconds)) for each in both]
    return [family, *cells[0], *cells[1]]


def second_core(bench: Bench) -> None:
    print_table(
        "One core against all",
        "Median times of SB alone, with the default agents and with many.",
        ["Family", "Agents", "One core", "All cores", "Gain", "Same answers"],
        (row for family in bench.families for row in _core_rows(bench, family)),
    )


def _core_rows(bench: Bench, family: str) -> Iterator[list[object]]:
    cases = bench.cases_of(family)
    for agents in (None,) if family in HARD else (None, _MANY_AGENTS):
        attempts = defaultdict(list)
        for case in cases:
            for parallel in (False, True):
                solve = partial(ours, case, seed=bench.seed, agents=agents, parallel=parallel)
                attempts[str(parallel)].append(attempt(partial(solve, **ALONE), problems_of(case)))
        one, every = records(attempts).values()
        same = [a.utility for a in one.attempts] == [a.utility for a in every.attempts]
        times = duration(one.seconds), duration(every.seconds)
        gain = f"{one.seconds / every.seconds:.2f}×"
        yield [family, agents or "default", *times, gain, "yes" if same else "**no**"]
