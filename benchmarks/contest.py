"""sbdash and its peers, taking turns on the same problems."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

from benchmarks.attempts import ALONE, Answer, Record, attempt, ours, problems_of, records
from benchmarks.bench import Bench, duration, figure, print_table, verdict
from benchmarks.families import FAMILIES, WITHOUT_LIMITS, Case, draw_cases
from benchmarks.peers import exact, heuristics
from benchmarks.peers.program import program

_WITH_LIMITS = [family for family in FAMILIES if family not in WITHOUT_LIMITS]
# The family, our stage, the peer, and how many times faster we mean to be.
_TARGETS = [
    ("subset", "SB alone", "simulated-bifurcation", 200),
    ("subset", "polished", "annealing", 50),
    ("multibit", "SB alone", "simulated-bifurcation", 500),
    *((family, "proven", "relax and round", 1) for family in WITHOUT_LIMITS),
    *((family, "polished", "Gurobi", 5) for family in _WITH_LIMITS),
    *((family, "proven", "Gurobi", 2) for family in _WITH_LIMITS),
]
_PAUSE_SECONDS = 0.03  # lets the last solver's threads stop spinning


def run(bench: Bench) -> None:
    results: dict[str, dict[str, Record]] = {}

    def rows() -> Iterator[list[str]]:
        for family in bench.families:
            results[family] = _contest(bench, family)
            yield from (_row(family, *entry) for entry in results[family].items())

    print_table(
        "Beside the peers",
        f"Median times over {bench.cases} cases. Best counts the answers within 1e-9 of the best "
        "that any solver found. Our time includes building the `Problem`. Gurobi and SCIP get "
        f"their matrices ready made, and are stopped after {bench.limit:g} s; "
        f"simulated-bifurcation is stopped after {heuristics.TORCH_LIMIT_SECONDS} s.",
        ["Family", "Solver", "Time", "Best", "Proven", "Time to its best answer"],
        rows(),
    )
    print_table(
        "Ratios",
        "The peer's median time over ours; Gurobi's includes its proof. A target is met only at no "
        "worse quality. ≥ marks a median that the time limit cut short.",
        ["Family", "Ours", "Peer", "Times faster", "Target", "Best: ours, peer's", "Result"],
        (_ratio(results[target[0]], *target) for target in _TARGETS if target[0] in results),
    )


def _solvers(bench: Bench, family: str, case: Case) -> dict[str, Callable[[], Answer]]:
    problems = problems_of(case)
    solvers = {
        "SB alone": partial(ours, case, seed=bench.seed, **ALONE),
        "polished": partial(ours, case, seed=bench.seed, prove=False),
        "proven": partial(ours, case, seed=bench.seed),
    }
    if family in WITHOUT_LIMITS:
        (problem,) = problems
        solvers["relax and round"] = partial(heuristics.relax_and_round, problem)
        solvers["simulated-bifurcation"] = partial(
            heuristics.torch_bifurcation, problem, bench.seed
        )
        if problem.bits == 1:
            solvers["annealing"] = partial(heuristics.annealing, problem, bench.seed)
    else:
        solvers["Gurobi"] = partial(exact.gurobi, program(problems), bench.limit)
        solvers["SCIP"] = partial(exact.scip, program(problems), bench.limit)
    return solvers


def _contest(bench: Bench, family: str) -> dict[str, Record]:
    cases = draw_cases(bench.dataset, family, bench.cases, bench.seed)
    # An untimed first run loads each solver. The slow ones need that for one family only.
    for name, solver in _solvers(bench, family, cases[0]).items():
        if name != "SCIP" and (family, name) != ("multibit", "simulated-bifurcation"):
            solver()
    attempts = defaultdict(list)
    for number, case in enumerate(cases):
        turns, problems = list(_solvers(bench, family, case).items()), problems_of(case)
        first = number % len(turns)
        for name, solver in turns[first:] + turns[:first]:
            time.sleep(_PAUSE_SECONDS)
            attempts[name].append(attempt(solver, problems))
    return records(attempts)


def _row(family: str, solver: str, record: Record) -> list[str]:
    to_best = [s for each in record.attempts if (s := each.answer.seconds_to_best) is not None]
    # The other heuristics have no limit, and an exact solver's shows as a missing proof.
    stopped = sum(each.seconds >= heuristics.TORCH_LIMIT_SECONDS for each in record.attempts)
    cut = f" ({stopped} stopped early)" if stopped and solver == "simulated-bifurcation" else ""
    proves = solver in ("proven", "Gurobi", "SCIP")
    return [
        family,
        f"**sbdash**, {solver}" if solver in ("SB alone", "polished", "proven") else solver,
        duration(record.seconds),
        record.quality + cut,
        f"{record.proofs}/{len(record.attempts)}" if proves else "",
        duration(median(to_best)) if to_best else "",
    ]


def _ratio(
    results: dict[str, Record], family: str, stage: str, peer: str, target: float
) -> list[object]:
    mine, theirs = results[stage], results[peer]
    ratio = theirs.seconds / mine.seconds
    as_good = mine.hits >= theirs.hits and (stage != "proven" or mine.proofs >= theirs.proofs)
    cut_short = peer == "Gurobi" and 2 * theirs.proofs <= len(theirs.attempts)
    return [
        family,
        stage,
        peer,
        ("≥ " if cut_short else "") + figure(ratio),
        target,
        f"{mine.hits}, {theirs.hits}",
        verdict(ratio >= target and as_good) + ("" if as_good else " on quality"),
    ]
