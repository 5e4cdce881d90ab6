"""SB alone against brute force: on random problems, on real subsets, and in time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.model.problem import Problem
from sbdash.settings.schema import Settings
from sbdash.solver.api import solve_with_report
from sbdash.solver.options import Options
from sbdash.studies.accuracy import published
from sbdash.studies.accuracy.draws import DRAWS, random_problem, real_subsets
from sbdash.studies.accuracy.scoring import Score, score
from sbdash.studies.progress import Progress, no_progress, stage_reporter

ENGINES = {"adiabatic": "adiabatic", "default": Options.engine}

_TIMED_SIZES = (4, 7, 10, 14, 18, 22, 50, 100, 200, 400)
_LARGEST_TIMED_BRUTE_FORCE = 22
_TIMED_REPEATS = 3
_GRID_ENDS, _SUBSETS_END = 0.7, 0.9  # as shares of the progress bar


@dataclass(frozen=True, eq=False)
class Accuracy:
    """`grid` and `subsets` hold `runs`, and the mean of each `Score` as `<engine>_<measure>`."""

    settings: Settings
    # By draw, bits and assets. `inside` is the share of optimal holdings that are neither full
    # nor empty; `published_<measure>` is NaN where we have no figure from the paper.
    grid: pd.DataFrame
    subsets: pd.DataFrame  # by assets; empty where the data have too few
    seconds: pd.DataFrame  # by assets, for "brute_force" and each engine; these vary between runs


def accuracy(dataset: Dataset, settings: Settings, progress: Progress = no_progress) -> Accuracy:
    """Run the three checks. The dataset gives the real subsets."""
    # Any first compilation happens here, where it can be reported and is not timed.
    first = random_problem("hard", 2, 1, np.random.default_rng(0))
    for engine in ENGINES.values():
        solve_with_report(first, _alone(engine, 0), stage_reporter(progress, 0, 0))
    return Accuracy(
        settings,
        _grid(settings, progress),
        _subsets(dataset, settings, progress),
        _seconds(settings.seed, progress),
    )


def overall(table: pd.DataFrame, column: str) -> float:
    """A column's mean over all the runs of a table."""
    return float(np.average(table[column], weights=table["runs"]))


def _grid(settings: Settings, progress: Progress) -> pd.DataFrame:
    cells = [(draw, *cell) for draw in DRAWS for cell in published.CELLS]
    rows = []
    for number, (draw, bits, assets) in enumerate(cells):
        rng = np.random.default_rng([settings.seed, 0, number])
        for run in range(settings.runs):
            done = (number + run / settings.runs) / len(cells)
            progress(done * _GRID_ENDS, f"{DRAWS[draw]}: {assets} assets at α = {bits}")
            trial = _trial(random_problem(draw, assets, bits, rng), rng)
            rows.append({"draw": draw, "bits": bits, "assets": assets, **trial})
    table = _means(rows, ["draw", "bits", "assets"])
    for measure, figures in (
        ("exact", published.EXACT),
        ("bits_right", published.BITS_RIGHT),
        ("utility_gap", published.UTILITY_GAP),
    ):
        table[f"published_{measure}"] = [
            figures.get((bits, assets), np.nan) if draw == "paper" else np.nan
            for draw, bits, assets in table.index
        ]
    return table


def _subsets(dataset: Dataset, settings: Settings, progress: Progress) -> pd.DataFrame:
    rng = np.random.default_rng([settings.seed, 1])
    rows = []
    for run in range(settings.runs):
        done = _GRID_ENDS + (_SUBSETS_END - _GRID_ENDS) * run / settings.runs
        for problem in real_subsets(dataset, settings.tickers, rng):
            progress(done, "Subsets of the dataset")
            rows.append({"assets": len(problem.tickers), **_trial(problem, rng)})
    if not rows:
        return pd.DataFrame(index=pd.Index([], name="assets"))
    return _means(rows, ["assets"]).sort_index()


def _trial(problem: Problem, rng: np.random.Generator) -> dict[str, float]:
    best = _best_units(problem)
    seed = int(rng.integers(2**32))
    row = {"inside": float(np.mean((best > 0) & (best < problem.max_units)))}
    for name, engine in ENGINES.items():
        units = solve_with_report(problem, _alone(engine, seed)).solution.units.to_numpy()
        marks = score(problem, units, best)
        row |= {f"{name}_{measure}": float(getattr(marks, measure)) for measure in Score._fields}
    return row


def _best_units(problem: Problem) -> np.ndarray:
    from sbdash.solver.brute_force import brute_force  # numba, which start-up does without

    return brute_force(problem).units.to_numpy()


def _alone(engine: str, seed: int) -> Options:
    return Options(engine=engine, seed=seed, polish=False, prove=False, parallel=False)


def _means(rows: list[dict[str, Any]], keys: list[str]) -> pd.DataFrame:
    groups = pd.DataFrame(rows).groupby(keys, sort=False)
    return pd.concat([groups.size().rename("runs"), groups.mean()], axis=1)


def _seconds(seed: int, progress: Progress) -> pd.DataFrame:
    rng = np.random.default_rng([seed, 2])
    rows = []
    for number, assets in enumerate(_TIMED_SIZES):
        done = _SUBSETS_END + (1 - _SUBSETS_END) * number / len(_TIMED_SIZES)
        report = partial(progress, done, f"Timing {assets} assets")
        problem = random_problem("hard", assets, 1, rng)
        solvers: dict[str, Callable[[], object]] = {
            name: partial(solve_with_report, problem, _alone(engine, seed))
            for name, engine in ENGINES.items()
        }
        if assets <= _LARGEST_TIMED_BRUTE_FORCE:
            solvers["brute_force"] = partial(_best_units, problem)
        rows.append({name: _timed(solver, report) for name, solver in solvers.items()})
    return pd.DataFrame(rows, pd.Index(_TIMED_SIZES, name="assets"), ["brute_force", *ENGINES])


def _timed(solver: Callable[[], object], report: Callable[[], None]) -> float:
    times = []
    for _ in range(_TIMED_REPEATS):
        report()
        start = perf_counter()
        solver()
        times.append(perf_counter() - start)
    return median(times)
