"""The rounds whose spins are swaps of names."""

import itertools

import numpy as np
import pytest

import sbdash
from sbdash.solver.api import solve_with_report
from sbdash.solver.miqp.compile import compile_problems
from sbdash.solver.options import Options
from sbdash.solver.sb.name_search import NameSearch, Plan
from sbdash.solver.sb.refit import name_choice
from sbdash.solver.vectors import new_stream
from tests.support.problems import market

ALONE = {"polish": False, "prove": False}


def searched(problem, start, seed, length):
    miqp, stop = compile_problems([problem]), np.zeros(1, dtype=bool)
    search = NameSearch(miqp, name_choice(miqp, start), start, new_stream(seed), stop)
    return search.run(Plan.of(Options(), length))


def tracking(assets, names):
    mu, cov = market(assets)
    limits = {"invested": (1, 1), "names": (0, names), "benchmark": 1 / assets}
    return sbdash.Problem(0 * mu, cov, 2, 14, 1e-4, **limits)


def test_it_goes_on_searching_where_the_smallest_positions_leave_no_room_for_another_name():
    """Five names of 17% fit and six do not, although a sixth would always lower the risk."""
    for seed in range(12):
        rng = np.random.default_rng(seed)
        loadings = rng.normal(0, 1, (16, 6))
        cov = loadings @ loadings.T + np.diag(rng.uniform(3, 6, 16))
        sizes = {"bits": 10, "unit": 0.001, "min_held": 170, "max_units": 400}
        problem = sbdash.Problem(np.zeros(16), cov, invested=(1, 1), **sizes)
        found = searched(problem, np.where(np.arange(16) < 5, 200.0, 0.0), seed, 6)
        equal = min(cov[np.ix_(s, s)].sum() for s in itertools.combinations(range(16), 5)) / 25
        assert -2 * problem.utility(found) <= equal * (1 + 1e-3), seed


@pytest.mark.parametrize("engine", ["ballistic", "discrete", "adiabatic"])
def test_sb_alone_finds_the_best_of_all_sets_of_names(engine):
    assets, names = 30, 3
    cov = np.asarray(market(assets)[1])
    pull, least = cov.mean(axis=1), {}
    for held in map(list, itertools.combinations(range(assets), names)):
        system = np.block([[cov[np.ix_(held, held)], np.ones((names, 1))], [np.ones(names), 0]])
        active = np.full(assets, -1 / assets)
        active[held] += np.linalg.solve(system, [*pull[held], 1])[:names]
        least[tuple(held)] = active @ cov @ active
    best = min(least, key=least.get)
    found = sbdash.solve(tracking(assets, names), engine=engine, **ALONE)
    assert tuple(np.flatnonzero(found.units)) == best
    assert -found.utility == pytest.approx(least[best], rel=1e-6)


def test_the_last_round_that_is_drawn_brings_in_a_name_of_the_answer():
    problem = tracking(120, 15)
    report = solve_with_report(problem, Options(trace=True, **ALONE))
    first, last = report.rounds[0], report.rounds[-1]
    joined = last.assets[(last.positions[-1] > 0) & (last.moves > 0)]
    assert first.fork is not None
    assert len(joined) and report.sb_units.iloc[joined].any()
    assert last.utility == pytest.approx(report.solution.sb_utility)
    assert report.sb_units.equals(sbdash.solve(problem, **ALONE).units)


def test_hundreds_of_candidates_get_a_bound_however_slight_the_effort():
    problem = tracking(260, 8)
    slight = sbdash.solve(problem, effort=0.01)
    assert slight.utility < slight.bound < 0
    hurried = solve_with_report(problem, Options(thorough=False)).solution
    assert (hurried.proven, hurried.bound) == (False, np.inf)
