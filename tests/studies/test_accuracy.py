from itertools import product

import numpy as np
import pandas as pd
import pytest

from sbdash import Problem, solve
from sbdash.market import catalogue
from sbdash.settings.schema import Settings
from sbdash.studies.accuracy import accuracy, published, study
from sbdash.studies.accuracy.draws import DRAWS, random_problem
from sbdash.studies.accuracy.scoring import score


@pytest.fixture(autouse=True)
def few_timings(monkeypatch):
    monkeypatch.setattr(study, "_TIMED_SIZES", (4, 30))


def run(progress=lambda *_: None, **settings):
    return accuracy(catalogue.load("stocks"), Settings(**{"runs": 1, **settings}), progress)


def test_a_miss_is_scored_as_by_hand():
    # Φ(w) = 2w − w²/2 is 2 at w = 2 and 1.5 at w = 3. E = 2·(1.875 − Φ) is −0.25 and 0.75.
    problem = Problem([2.0], [[1.0]], bits=2)
    assert score(problem, np.array([3]), np.array([2])) == pytest.approx((False, 0.5, 4.0, 0.25))


def test_a_tie_is_exact_and_missing_an_empty_optimum_is_a_full_gap():
    twins = Problem([1.0, 1.0], [[1.0, 1.0], [1.0, 1.0]])
    assert score(twins, np.array([0, 1]), np.array([1, 0])) == (True, 1, 0, 0)
    assert score(Problem([-1.0], [[1.0]]), np.array([1]), np.array([0])).utility_gap == 1


def test_the_hard_draw_has_its_optima_inside_the_range_and_the_papers_at_a_wall():
    rng = np.random.default_rng(0)

    def share_inside(draw):
        problems = [random_problem(draw, 2, 3, rng) for _ in range(30)]
        best = np.array([max(product(range(8), repeat=2), key=p.utility) for p in problems])
        return np.mean((best > 0) & (best < 7))

    assert share_inside("paper") < 0.2
    assert share_inside("hard") > 0.9


def test_at_one_bit_the_adiabatic_engine_misses_where_rounding_does():
    rng = np.random.default_rng(0)
    exact = {True: [], False: []}  # by whether rounding the continuous optimum is right
    for _ in range(80):
        problem = random_problem("hard", 8, 1, rng)
        best = solve(problem).units.to_numpy()
        rounded = np.linalg.solve(problem.cov, problem.mu).round()
        found = solve(problem, engine="adiabatic", polish=False, prove=False).units.to_numpy()
        exact[np.array_equal(rounded, best)].append(np.array_equal(found, best))
    assert np.mean(exact[True]) > 0.9
    assert np.mean(exact[False]) < 0.5


def test_the_study_covers_the_papers_grid_on_both_draws_and_repeats_with_its_seed():
    fractions = []
    result = run(lambda fraction, _: fractions.append(fraction))
    assert result.grid.index.tolist() == [(d, *cell) for d in DRAWS for cell in published.CELLS]
    assert result.grid.loc[("paper", 7, 2), "published_exact"] == 0.04
    assert result.grid.loc["hard", "published_exact"].isna().all()
    assert result.subsets.index.tolist() == list(range(6, 19))
    assert result.seconds.isna().to_numpy().tolist() == [[False] * 3, [True, False, False]]
    assert fractions == sorted(fractions)
    assert 0.9 < fractions[-1] <= 1

    again, other = run(), run(seed=1)
    pd.testing.assert_frame_equal(result.grid, again.grid)
    pd.testing.assert_frame_equal(result.subsets, again.subsets)
    assert not result.grid.equals(other.grid)


def test_the_default_engine_alone_is_exact_in_99_percent_of_runs_in_every_cell(monkeypatch):
    monkeypatch.delitem(study.ENGINES, "adiabatic")
    monkeypatch.setattr(published, "CELLS", list(published.EXACT))  # 14 bits at most
    grid = run(runs=100, tickers=["AAPL"]).grid
    assert grid["default_exact"][grid["default_exact"] < 0.99].to_dict() == {}


def test_neither_the_polish_nor_the_proof_helps(monkeypatch):
    solve, seen = study.solve_with_report, set()

    def spy(problem, options, *rest):
        seen.add((options.engine, options.polish, options.prove))
        return solve(problem, options, *rest)

    monkeypatch.setattr(study, "solve_with_report", spy)
    result = run(tickers=["AAPL", "KO"])
    assert seen == {("adiabatic", False, False), ("ballistic", False, False)}
    assert result.subsets.empty
