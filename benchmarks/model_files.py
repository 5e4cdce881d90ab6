"""Other solvers read the LP files that the command line writes, and check our optima."""

import json
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from io import StringIO
from math import inf
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench, print_table
from benchmarks.mandates import MANDATES, draw_mandate
from benchmarks.peers import readers
from benchmarks.peers.readers import Reading
from sbdash.cli import main
from sbdash.market import catalogue, samples
from sbdash.market.dataset import Dataset
from sbdash.model.problem import steps, total_utility
from sbdash.reporting.allocate import Allocation, allocate_study
from sbdash.reporting.exports.model_file import answer_in_units, model_problems
from sbdash.reporting.plan import Plan, plan_study
from sbdash.reporting.records import Record
from sbdash.settings.schema import Settings
from sbdash.solver.lp.syntax import distinct_words

_READERS = {"Gurobi": readers.gurobi, "SCIP": readers.scip}
_TOLERANCE = 1e-6  # what each of them allows by default, absolutely
_ROUNDING = 1e-8
SAME, UNFINISHED = "same", "same without a proof"
LOWER, SHORT_OF_TIME, TOO_LARGE = "lower", "lower when time ran out", "beyond the licence"
REJECTED = "DISAGREES ABOUT OUR ANSWER"
OVER_A_LIMIT, OVERSTATED = "higher by breaking a limit", "higher by rounding"
HIGHER, DISPROVEN = "higher than our unproven answer", "HIGHER THAN OUR PROVEN ANSWER"


def run(bench: Bench) -> None:
    dataset = catalogue.load(samples.STOCKS.key)
    seeds = range(bench.seed * bench.cases, (bench.seed + 1) * bench.cases)
    totals = [Counter[str]() for _ in range(1 + len(_READERS))]
    odd: list[str] = []

    def rows(folder: Path) -> Iterator[list[str]]:
        for family in MANDATES:
            counts = [Counter[str]() for _ in totals]
            for seed in seeds:
                outcomes = _check(dataset, family, seed, folder, bench.hard_limit)
                for count, total, outcome in zip(counts, totals, outcomes, strict=False):
                    count[outcome] += 1
                    total[outcome] += 1
                if set(outcomes[1:]) - {SAME}:
                    odd.append(f"- {family}, seed {seed}: {', '.join(outcomes)}")
            yield [family, *map(_tally, counts)]
        yield ["All", *map(_tally, totals)]

    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "Model files",
            f"Random settings on 5 to 10 bundled stocks. Each solver has {bench.hard_limit:g} "
            f"s, and its defaults but for a gap of 0. “{SAME}” means that it finished within "
            f"{_TOLERANCE:g} of the JSON's utility. Where it is lower, it must still accept our "
            "answer at that utility. Settings that no portfolio meets have no file.",
            ["Family", "sbdash", *_READERS],
            rows(Path(folder)),
        )
    print("", *odd, sep="\n")


def _tally(count: Counter[str]) -> str:
    return ", ".join(f"{number} {outcome}" for outcome, number in count.most_common())


def _check(dataset: Dataset, family: str, seed: int, folder: Path, limit: float) -> list[str]:
    """Our outcome, and then each reader's."""
    settings = Settings(**draw_mandate(dataset, family, seed))
    run_file, model = folder / "run.json", folder / "model.lp"
    run_file.write_text(json.dumps(settings.as_json()))
    command = "plan" if family == "Plans" else "solve"
    with redirect_stdout(StringIO()) as printed, redirect_stderr(StringIO()):
        try:
            main([command, "--settings", str(run_file), "--json", "--out", str(model)])
        except SystemExit as stop:
            if stop.code:
                return ["refused"]
    record = json.loads(printed.getvalue())
    study = partial(plan_study if command == "plan" else allocate_study, dataset, settings)
    verdicts = (verdict(partial(read, model, limit), record, study) for read in _READERS.values())
    return ["proven" if record["proven"] else "unproven", *verdicts]


def verdict(
    read: Callable[..., Reading | None], record: Record, study: Callable[[], Allocation | Plan]
) -> str:
    """Where the two differ, each side's portfolio is put to the other."""
    if (reading := read()) is None:
        return TOO_LARGE
    excess = _excess(reading, record)
    if excess > _ROUNDING:
        gain = _gain(reading, record, study())
        if gain is not None and gain > _ROUNDING:
            return DISPROVEN if record["proven"] else HIGHER
        if excess > _TOLERANCE:
            return OVER_A_LIMIT if gain is None else OVERSTATED
    if excess < -_TOLERANCE:
        result = study()
        ours = zip(_names_of_units(result).flat, answer_in_units(result).flat, strict=True)
        if abs(_excess(read(ours), record)) > _TOLERANCE:
            return REJECTED
        return LOWER if reading.finished else SHORT_OF_TIME
    return SAME if reading.finished else UNFINISHED


def _excess(reading: Reading, record: Record) -> float:
    return -inf if reading.objective is None else reading.objective - record["utility"]


def _names_of_units(result: Allocation | Plan) -> np.ndarray:
    """By period and asset."""
    words, count = distinct_words(result.formulation.book.tickers), len(result.formulation.periods)
    periods = [f"p{number + 1}_" for number in range(count)] if count > 1 else [""]
    return np.array([[f"units_{period}{word}" for word in words] for period in periods], object)


def _gain(reading: Reading, record: Record, result: Allocation | Plan) -> float | None:
    """What its portfolio has over ours by our own model; None if it breaks a limit."""
    problems, current = model_problems(result), result.formulation.problem.current
    found = np.vectorize(reading.values.get)(_names_of_units(result))
    # Each is whole, or a whole trade from today's holding, but for the reader's tolerance.
    whole, traded = found.round(), current + (found - current).round()
    units = np.where(np.abs(found - whole) <= np.abs(found - traded), whole, traded)
    before = [current, *units[:-1]]
    for problem, held, start, step in zip(
        problems, units, before, steps(problems, units), strict=True
    ):
        if problem.violations(held, start, step.paid):
            return None
    is_target_risk = isinstance(result, Allocation) and result.settings.goal == "target-risk"
    return total_utility(problems, units) - record["goal_value" if is_target_risk else "utility"]
