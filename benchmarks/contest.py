"""sbdash and its peers, taking turns on the same problems."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.attempts import ALONE, Answer, Record, attempt, ours, problems_of, records
from benchmarks.bench import Bench, duration, figure, print_table
from benchmarks.draws import Case
from benchmarks.families import HARD, WITHOUT_LIMITS
from benchmarks.peers import exact, searches
from benchmarks.peers.program import program_of

STAGES = ("SB alone", "no proof", "with proof")
_EXACT = ("Gurobi", "SCIP")
_PAUSE_SECONDS = 0.03  # lets the last solver's threads stop spinning


def run(bench: Bench) -> None:
    results: dict[str, dict[str, Record]] = {}

    def rows() -> Iterator[list[str]]:
        for family in bench.families:
            results[family] = contest(bench, family, bench.cases_of(family))
            yield from (_row(family, *entry) for entry in results[family].items())

    print_table(
        "Beside the peers",
        "Median times. Best counts the answers within 1e-9 of the best that any solver found. Our "
        "time includes building the `Problem`. Gurobi (every core) and SCIP (one) get their "
        f"matrices ready made, and are stopped after {bench.limit:g} s, or {bench.hard_limit:g} s "
        f"in the hard families. Gurobi runs where a case fits its free {exact.GUROBI_VARIABLES} "
        "variables.",
        ["Family", "Solver", "Time", "To its best", "Best", "Proven"],
        rows(),
    )
    print_table(
        "Like with like",
        "The peer's median time over ours. An answer: its time to its best answer, against our "
        "whole time without the proof. A proof: its whole time against ours. ≥ marks a median that "
        "the time limit cut short.",
        ["Family", "Peer", "An answer", "Best: ours, peer's", "A proof", "Proven: ours, peer's"],
        (
            _ratios(family, peer, found)
            for family, found in results.items()
            for peer in found
            if peer not in STAGES
        ),
    )


def _solvers(bench: Bench, family: str, case: Case) -> dict[str, Callable[[], Answer]]:
    problems, seed = problems_of(case), bench.seed
    limit = bench.hard_limit if family in HARD else bench.limit
    options = ALONE, {"prove": False}, {}
    solvers: dict[str, Callable[[], Answer]] = {
        stage: partial(ours, case, seed=seed, **chosen)
        for stage, chosen in zip(STAGES, options, strict=True)
    }
    if family in WITHOUT_LIMITS:
        from benchmarks.peers import heuristics  # PyTorch, which no other family needs

        (problem,) = problems
        solvers["relax and round"] = partial(heuristics.relax_and_round, problem)
        solvers["simulated-bifurcation"] = partial(heuristics.torch_bifurcation, problem, seed)
        if problem.bits == 1:
            solvers["annealing"] = partial(heuristics.annealing, problem, seed)
        return solvers
    program = program_of(problems)
    if len(program.c) <= exact.GUROBI_VARIABLES:
        solvers["Gurobi"] = partial(exact.gurobi, program, limit)
    solvers["SCIP"] = partial(exact.scip, program, limit)
    if family == "track":
        solvers["swap search"] = partial(searches.swap_search, problems[0], seed)
    if family == "hedged-plan":
        solvers["tabu search"] = partial(searches.pair_tabu_search, problems, seed, limit)
    return solvers


def contest(bench: Bench, family: str, cases: list[Case]) -> dict[str, Record]:
    """A solver that cannot take every case takes none."""
    by_case = [_solvers(bench, family, case) for case in cases]
    names = [name for name in by_case[0] if all(name in solvers for solvers in by_case)]
    for name in ("with proof", "relax and round", "annealing"):  # an untimed run loads each
        by_case[0].get(name, lambda: None)()
    attempts = defaultdict(list)
    for number, (case, solvers) in enumerate(zip(cases, by_case, strict=True)):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            time.sleep(_PAUSE_SECONDS)
            attempts[name].append(attempt(solvers[name], problems_of(case)))
    return records(attempts)


def _row(family: str, solver: str, record: Record) -> list[str]:
    goes_on = any(each.answer.history for each in record.attempts)
    return [
        family,
        f"**sbdash**, {solver}" if solver in STAGES else solver,
        duration(record.seconds),
        duration(record.seconds_to_best) if goes_on else "",
        record.quality,
        f"{record.proofs}/{len(record.attempts)}" if solver in ("with proof", *_EXACT) else "",
    ]


def _ratios(family: str, peer: str, found: dict[str, Record]) -> list[str]:
    quick, proven, theirs = found["no proof"], found["with proof"], found[peer]
    answer = figure(theirs.seconds_to_best / quick.seconds), f"{quick.hits}, {theirs.hits}"
    if peer not in _EXACT:
        return [family, peer, *answer, "", ""]
    half = len(theirs.attempts) / 2
    ratio = "≥ " * (theirs.proofs <= half) + figure(theirs.seconds / proven.seconds)
    proof = ratio if proven.proofs > half else "", f"{proven.proofs}, {theirs.proofs}"
    return [family, peer, *answer, *proof]
