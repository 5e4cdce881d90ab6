"""Random mixes of limits and costs, checked against an enumeration of every portfolio."""

from functools import cache, cached_property, partial
from unittest import mock

import numpy as np
import pytest

import sbdash
from sbdash.errors import InfeasibleError
from sbdash.model.problem import position_range
from sbdash.solver import feasibility, pipeline
from sbdash.solver.miqp import compile
from sbdash.solver.miqp.compile import compile_problems
from sbdash.solver.miqp.domains import hull
from sbdash.solver.options import ENGINES
from tests.support.problems import (
    account_rules,
    best_by_enumeration,
    hard_arguments,
    problem_of,
    random_arguments,
    utility_of,
    with_lots,
    with_spending_floor,
)

SHAPES = [(1, 3), (2, 6), (3, 4), (4, 3), (6, 2), (7, 2), (12, 1)]
IN_UTILITY = ("mu", "cov", "linear_cost", "quadratic_cost")
PLAN_SHAPES = [(2, 3), (3, 2), (4, 2), (7, 1)]
HARD_SHAPES = [(1, 3), (2, 5), (3, 4), (4, 3), (5, 2), (9, 1)]
HARD_PLAN_SHAPES = [(1, 4), (2, 3), (3, 2), (5, 1)]


class Mix(list):
    """Each period's arguments. Several tests share one, so never change it."""

    @cached_property
    def best(self):
        return best_by_enumeration(self)


@cache
def draw(seed):
    rng = np.random.default_rng(seed)
    periods = 1 if seed % 3 else rng.integers(2, 5)
    shapes = SHAPES if periods == 1 else PLAN_SHAPES
    assets, bits = shapes[rng.integers(len(shapes))]
    return Mix(random_arguments(rng, assets, bits) for _ in range(periods))


@cache
def draw_hard(seed, accounts=4):
    rng = np.random.default_rng(seed)
    periods = 1 if seed % 3 else rng.integers(2, 4)
    shapes = HARD_SHAPES if periods == 1 else HARD_PLAN_SHAPES
    assets, bits = shapes[rng.integers(len(shapes))]
    rules = account_rules(rng, assets) if seed % accounts == 0 else {}
    for _ in range(3):  # half of the mixes cannot be met, which is more than the tests need
        drawn = Mix(hard_arguments(rng, assets, bits) | rules for _ in range(periods))
        if drawn.best > -np.inf:
            break
    return drawn


@cache
def draw_taxed(seed):
    rng = np.random.default_rng(seed)
    assets, bits = HARD_SHAPES[rng.integers(len(HARD_SHAPES))]
    for _ in range(3):
        drawn = hard_arguments(rng, assets, bits) | (account_rules(rng, assets) if seed % 2 else {})
        mix = Mix([with_lots(rng, with_spending_floor(rng, drawn) if seed % 5 == 0 else drawn)])
        if mix.best > -np.inf:
            break
    return mix


def check(periods, *, explain=False, **options):
    """Return the result, or None if the mix is rightly refused.

    Narrowing a refusal down to the fewest limits takes ten more searches, and depends on no
    option, so it is done only to `explain`.
    """
    best = periods.best
    problems = [problem_of(period) for period in periods]
    run = partial(sbdash.plan, problems) if problems[1:] else partial(sbdash.solve, problems[0])
    if best == -np.inf:
        narrow = feasibility._fewest if explain else lambda limits, _: limits
        with mock.patch.object(feasibility, "_fewest", narrow), pytest.raises(InfeasibleError):
            run(**options)
        return None
    result = run(**options)
    units = np.atleast_2d(result.units.to_numpy())
    assert problems[0].violations(units[0]) == []
    slack = 1e-9 * abs(best) + 1e-14
    assert utility_of(periods, units) == pytest.approx(result.utility, abs=slack)
    assert result.sb_utility <= result.utility + slack
    assert result.utility <= best + slack
    if result.bound is not None:
        assert result.bound >= best - slack
    if result.proven:
        assert result.utility >= best - slack
    return result


@pytest.mark.parametrize("block", range(4))
def test_the_default_solve_is_optimal_and_proven(block):
    for seed in range(100 * block, 100 * block + 100):
        result = check(draw(seed), explain=block == 0, seed=seed)
        assert result is None or result.proven, seed


@pytest.mark.parametrize("block", range(4))
def test_any_mix_of_shorts_benchmarks_and_trading_rules(block):
    seeds = range(100 * block, 100 * block + 100)
    results = [check(draw_hard(seed), explain=block == 0, seed=seed) for seed in seeds]
    assert all(result.proven for result in results if result)
    assert 5 < results.count(None) < 60


@pytest.mark.parametrize("block", range(2))
def test_odd_lots_fractional_sizes_and_bounds_on_trades(block):
    seeds = range(1000 + 100 * block, 1100 + 100 * block)
    results = [check(draw_hard(seed, accounts=1), explain=block == 0, seed=seed) for seed in seeds]
    assert all(result.proven for result in results if result)
    assert 5 < results.count(None) < 70


@pytest.mark.parametrize("block", range(3))
def test_lots_in_any_order_with_every_other_term(block):
    seeds = range(100 * block, 100 * block + 100)
    results = [check(draw_taxed(seed), explain=block == 0, seed=seed) for seed in seeds]
    assert all(result.proven for result in results if result)
    assert 5 < results.count(None) < 60


@pytest.mark.parametrize("effort", [1e-4, 1e-3, 1])
def test_the_search_for_large_accounts_gives_true_bounds(monkeypatch, effort):
    monkeypatch.setattr(pipeline, "MANY_ASSETS", 0)
    monkeypatch.setattr(compile, "_SPLIT_FOR", range(100))
    results = [check(draw_taxed(seed), agents=1, steps=1, effort=effort) for seed in range(150)]
    unproven = sum(not result.proven for result in results if result)
    assert (unproven == 0) == (effort == 1)


def test_the_range_of_a_position_is_that_of_its_domain():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        problem = problem_of(hard_arguments(rng, 5, 2) | account_rules(rng, 5))
        expected = hull(compile_problems([problem]).domains)
        np.testing.assert_allclose(position_range(problem), expected, atol=1e-12, err_msg=str(seed))


@pytest.mark.parametrize("draw", [draw, draw_hard, draw_taxed])
def test_the_proof_alone_finds_the_optimum_from_a_poor_start(draw):
    for seed in range(400, 700):
        result = check(draw(seed), polish=False, agents=1, steps=1)
        assert result is None or result.proven, seed


@pytest.mark.parametrize("draw", [draw, draw_hard, draw_taxed])
def test_a_proof_that_runs_out_of_work_still_gives_a_true_bound(monkeypatch, draw):
    unproven = 0
    for seed in range(700, 900):
        monkeypatch.setattr(pipeline, "_ROOT_WORK", 10.0 ** (seed % 6))
        result = check(draw(seed), polish=False, agents=1, steps=1, effort=10.0 ** -(4 + seed % 4))
        unproven += result is not None and not result.proven
    assert unproven > 20


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_the_scale_of_the_utility_does_not_matter(factor):
    for seed in range(60):
        periods = draw(seed)
        if (result := check(periods)) is not None:
            scaled = [
                period | {name: factor * period[name] for name in IN_UTILITY if name in period}
                for period in periods
            ]
            again = sbdash.plan([sbdash.Problem(**period) for period in scaled])
            assert again.proven
            assert again.utility / factor == pytest.approx(result.utility, rel=1e-8, abs=1e-14)


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_alone_meets_every_limit(engine):
    for seed in range(900, 1000):
        periods = (draw, draw_hard, draw_taxed)[seed % 5 % 3](seed)
        result = check(periods, engine=engine, seed=seed, polish=False, prove=False)
        assert result is None or (result.bound is None and result.utility == result.sb_utility)
