"""Effort, progress and cancelling."""

import threading

import numpy as np
import pytest

import sbdash
from sbdash.solver import threads
from sbdash.solver.api import plan_with_report, solve_with_report
from sbdash.solver.options import Options
from tests.support.problems import market


def tracking(assets=120, names=25):
    """The bound is far off here, so the budget goes to the search."""
    mu, cov = market(assets, days=90)
    limits = {"invested": (1, 1), "names": (0, names), "benchmark": 1 / assets}
    return sbdash.Problem(0 * mu, cov, 2, 10, 1e-3, **limits)


def test_more_effort_searches_on_and_is_never_worse():
    hedged = sbdash.Problem(*market(60, days=25), 3e4, 2, 0.05, max_short=3, gross=1.5)
    results = [sbdash.solve(hedged, agents=1, effort=effort) for effort in (0.1, 1, 3)]
    utilities, bounds = [r.utility for r in results], [r.bound for r in results]
    assert utilities == sorted(utilities)
    assert bounds == pytest.approx(sorted(bounds, reverse=True), rel=1e-9, abs=1e-15)
    assert utilities[0] < utilities[-1]


def test_a_hard_problem_gives_one_answer_on_any_number_of_cores():
    problem = tracking(60, 12)
    one, all_ = (
        solve_with_report(problem, Options(parallel=parallel, effort=0.1)).solution
        for parallel in (False, True)
    )
    assert one.units.equals(all_.units)
    assert (one.sb_utility, one.bound) == (all_.sb_utility, all_.bound)


def test_a_long_solve_reports_its_best_so_far_and_its_bound():
    heard = []
    result = solve_with_report(tracking(), Options(agents=1, effort=0.2), heard.append).solution
    late = [progress for progress in heard if progress.bound is not None]
    assert {progress.stage for progress in late} == {"polish", "proof"}
    assert [progress.utility for progress in late] == sorted(p.utility for p in late)
    for progress in late:
        assert progress.utility - 1e-12 <= result.utility <= progress.bound + 1e-12


def test_a_long_plan_that_starts_outside_its_limits_solves_every_period():
    problem = sbdash.Problem(*market(110), 100, 7, 0.002, invested=(0.99, 1), linear_cost=1e-4)
    alone = sbdash.solve(problem).utility
    assert sbdash.plan([problem] * 20, polish=False, prove=False).utility > 20 * 1.002 * alone


@pytest.mark.parametrize("stage", ["sb", "polish", "proof"])
def test_cancelling_stops_the_kernels_of_any_stage(stage, monkeypatch):
    """Left to run, each of these would take minutes."""
    monkeypatch.setattr(threads, "_TICK", 1e-3)
    heard = []

    def cancel(progress):
        heard.append(progress.stage)
        if heard.count(stage) == 3:
            raise KeyboardInterrupt

    if stage == "sb":
        prices = np.random.default_rng(0).uniform(1e-6, 1e-5, 300)
        problem = sbdash.Problem(
            *market(300), 100, 16, prices, invested=(0.99, 1), linear_cost=1e-3
        )
        problems, options = [problem] * 60, Options(agents=64)
    else:
        problems, options = [tracking()], Options(agents=1, effort=1000)
    with pytest.raises(KeyboardInterrupt):
        plan_with_report(problems, options, cancel)
    for thread in threading.enumerate():
        if thread.name == "sbdash-solver":
            thread.join(30)
            assert not thread.is_alive()


def test_an_unproven_answer_is_never_worse_than_holdings_that_are_free_to_trade():
    mu, cov = market(120, days=90)
    limits = {"invested": (1, 1), "names": (0, 25), "benchmark": 1 / 120}
    good = sbdash.solve(tracking(), agents=1, prove=False)
    problem = sbdash.Problem(0 * mu, cov, 2, 10, 1e-3, current=good.units, **limits)
    hasty = sbdash.solve(problem, agents=1, steps=1, polish=False, prove=False)
    assert hasty.utility >= good.utility


@pytest.mark.parametrize("invested", [(0, 1), (1, 1)])
def test_one_solve_among_hundreds_skips_a_large_fork_and_proves_the_same_optimum(invested):
    problem = sbdash.Problem(*market(150), 20, 3, 0.02, invested=invested, linear_cost=1e-3)
    full, hurried = (
        solve_with_report(problem, Options(thorough=thorough, trace=True))
        for thorough in (True, False)
    )
    assert full.rounds[0].fork is not None
    assert {one.fork for one in hurried.rounds} == {None}
    assert full.solution.proven and hurried.solution.proven
    assert hurried.solution.units.equals(full.solution.units)


def test_the_polish_leaves_no_trade_where_only_a_hedge_of_many_assets_gains():
    """A search that starts from no holdings keeps falling back to them here."""
    problem = sbdash.Problem(*market(50, days=30, seed=1), 1.4e4, 2, 0.05, max_short=3, gross=1)
    found = sbdash.solve(problem, agents=1, prove=False)
    assert found.sb_utility == 0 < found.utility
