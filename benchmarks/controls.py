"""What the oscillators add over coin flips, and what the second core adds."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.attempts import ALONE, attempt, ours, problems_of, records
from benchmarks.bench import Bench, duration, print_table
from benchmarks.families import draw_cases
from sbdash import ceilings

_MANY_AGENTS = 256


def coin_flips(bench: Bench) -> None:
    print_table(
        "Oscillators against coin flips",
        "The same ladder and repair with random spins, and no polish. In each case, the flips "
        "get twice the agents until they take at least as long as the oscillators.",
        ["Family", "Oscillators: best", "Time", "Coin flips: best", "Time", "Their agents"],
        (_coin_flip_row(bench, family) for family in bench.families),
    )


def _coin_flip_row(bench: Bench, family: str) -> list[object]:
    attempts, agents_used = defaultdict(list), []
    for case in draw_cases(bench.dataset, family, bench.cases, bench.seed):
        solve, problems = partial(ours, case, seed=bench.seed), problems_of(case)
        attempts["full"].append(attempt(solve, problems))  # gives the best utility
        oscillators = attempt(partial(solve, **ALONE), problems)
        agents = 1
        while True:
            flips = attempt(partial(solve, coin_flips=True, agents=agents, **ALONE), problems)
            if flips.seconds >= oscillators.seconds or 2 * agents > ceilings.AGENTS.most:
                break
            agents *= 2
        attempts["oscillators"].append(oscillators)
        attempts["flips"].append(flips)
        agents_used.append(agents)
    _, *both = records(attempts).values()
    cells = [cell for record in both for cell in (record.quality, duration(record.seconds))]
    return [family, *cells, f"{median(agents_used):.0f}"]


def second_core(bench: Bench) -> None:
    print_table(
        "One core against all",
        "Median times of SB alone, with the default agents and with many.",
        ["Family", "Agents", "One core", "All cores", "Gain", "Same answers"],
        (row for family in bench.families for row in _core_rows(bench, family)),
    )


def _core_rows(bench: Bench, family: str) -> Iterator[list[object]]:
    cases = draw_cases(bench.dataset, family, bench.cases, bench.seed)
    for agents in (None, _MANY_AGENTS):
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
