"""Terms on risk at a real size: the caps hold, the bounds are true, and a solve can be stopped."""

import pickle
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import sbdash
from sbdash.model.covariance import FactorRisk
from sbdash.model.parity import risk_parity
from sbdash.model.problem import with_terms
from sbdash.model.risk_terms import (
    CapInfeasibleError,
    CVaRCap,
    CVaRPenalty,
    RiskParity,
    TrackingErrorCap,
    VolatilityCap,
)
from sbdash.solver import threads
from sbdash.solver.api import plan_with_report, solve_with_report
from sbdash.solver.options import Options
from sbdash.solver.risk import polish, prices

ASSETS = 70
RNG = np.random.default_rng(0)
RETURNS = 0.007 * RNG.standard_t(4, (300, 1)) * RNG.uniform(0.3, 1.5, ASSETS)
RETURNS += 4e-4 + RNG.standard_t(4, RETURNS.shape) * RNG.uniform(0.005, 0.015, ASSETS)
MU, COV, EQUAL = 252 * RETURNS.mean(axis=0), 252 * np.cov(RETURNS.T), np.full(ASSETS, 1 / ASSETS)
HURRIED = Options(thorough=False)


def invested(mu=MU, gamma=1.0, **limits):
    sizes = {"bits": 10, "unit": 0.01, "max_units": 25, "invested": (1, 1)} | limits
    return sbdash.Problem(mu, COV, gamma, **sizes)


def least_cvar(**limits):
    return with_terms(invested(0 * MU, 0, **limits), CVaRPenalty(RETURNS))


def three_caps(problem):
    caps = VolatilityCap(problem.risk, high=0.13), TrackingErrorCap(problem.risk, EQUAL, high=0.06)
    return with_terms(problem, *caps, CVaRCap(RETURNS, high=0.015))


def test_the_least_cvar_and_its_bound_lie_close_on_either_side_of_the_linear_program():
    rows = len(RETURNS)
    lowest = linprog(
        np.r_[np.zeros(ASSETS), 1, np.full(rows, 20 / rows)],
        np.c_[-RETURNS, -np.ones(rows), -np.eye(rows)],
        np.zeros(rows),
        [np.r_[np.ones(ASSETS), np.zeros(rows + 1)]],
        [1],
        [(0, 0.25)] * ASSETS + [(None, None)] + [(0, None)] * rows,
    ).fun
    result = solve_with_report(least_cvar(), HURRIED).solution
    assert 0.99 * lowest < -result.bound <= -result.utility < 1.02 * lowest
    assert lowest <= -result.utility < -result.sb_utility < 1.05 * lowest


@pytest.mark.parametrize("limits", [{}, {"names": (0, 15), "linear_cost": 0.002}], ids=str)
def test_several_caps_hold_together_in_every_period(limits):
    problems = [three_caps(invested(np.roll(MU, shift), **limits)) for shift in (0, 1)]
    report = plan_with_report(problems, HURRIED)
    for units in (report.sb_units, report.solution.units):
        assert [p.violations(held) for p, held in zip(problems, units.to_numpy(), strict=True)] == [
            [],
            [],
        ]
    assert 0 <= report.solution.bound / report.solution.utility - 1 < 0.1


def test_sb_itself_meets_a_cap_in_each_of_many_periods_and_gives_up_little():
    problem = invested(linear_cost=0.002)
    caps = [VolatilityCap(problem.risk, high=0.15 - 0.004 * period) for period in range(8)]
    result = plan_with_report([with_terms(problem, cap) for cap in caps], HURRIED).solution
    assert result.sb_utility > 0.97 * result.bound


def test_sb_itself_spreads_the_risk_over_hundreds_of_assets():
    risk = FactorRisk(pd.RangeIndex(400), RNG.uniform(0.1, 0.3, (400, 1)), np.full(400, 0.05))
    problem = sbdash.Problem(np.zeros(400), risk, 0, 8, 2e-4, invested=(1, 1))
    problem = with_terms(problem, RiskParity(risk, np.full(400, 1 / 400)))
    assert sbdash.solve(problem, polish=False, prove=False).units.all()


def test_a_cap_that_does_not_bind_changes_nothing():
    problem = invested(gamma=30)
    capped = solve_with_report(with_terms(problem, VolatilityCap(problem.risk, high=1)), Options())
    assert capped.solution.proven
    assert capped.solution.units.equals(sbdash.solve(problem).units)
    assert not capped.stand_in


def test_a_caps_price_is_the_gamma_that_gives_its_volatility(monkeypatch):
    trials = []

    def tightest(*given):
        trials.append(prices.tightest(*given))
        return trials[-1]

    monkeypatch.setattr("sbdash.solver.risk.pipeline.tightest", tightest)
    at_gamma = invested(gamma=12)
    wanted = sbdash.solve(at_gamma).weights.to_numpy()
    cap = VolatilityCap(at_gamma.risk, high=np.sqrt(at_gamma.risk.variance(wanted)))
    report = solve_with_report(with_terms(invested(gamma=0), cap), Options(trace=True))
    assert report.solution.weights.tolist() == wanted.tolist()
    assert trials[0].prices[0] == pytest.approx(12, rel=0.1)
    assert report.stand_in
    assert report.rounds[0].fork is not None


@pytest.mark.parametrize("kind", range(3))
def test_a_cap_out_of_reach_is_refused_with_a_level_that_is_then_met(kind):
    problem = invested()
    cap = replace(three_caps(problem).terms[-1 - kind], high=0.001, source="mine")
    with pytest.raises(CapInfeasibleError, match=r"at most 0\.1% of") as raised:
        solve_with_report(with_terms(problem, cap), HURRIED)
    error = pickle.loads(pickle.dumps(raised.value))
    assert error.term.source == error.conflicts[0].term.source == "mine"
    raised_cap = with_terms(problem, replace(cap, high=error.least))
    assert not raised_cap.violations(solve_with_report(raised_cap, HURRIED).solution.units)


def test_risk_parity_beats_rounding_its_fractional_weights_and_claims_no_proof():
    problem = invested(0 * MU, 0, unit=0.002, max_units=100, invested=(0.97, 1))
    problem = with_terms(problem, RiskParity(problem.risk, EQUAL))
    fractional = risk_parity(problem.risk.times, COV.diagonal(), EQUAL > 0)
    result = sbdash.solve(problem)
    assert problem.utility(np.rint(500 * fractional)) < result.utility < result.bound
    assert not result.proven


def test_risk_parity_shares_the_risk_among_as_many_names_as_it_may_hold():
    problem = invested(0 * MU, 0, names=(0, 8))
    weights = sbdash.solve(with_terms(problem, RiskParity(problem.risk, EQUAL))).weights
    parts = weights * (COV @ weights)
    assert (parts / parts.sum())[weights > 0].tolist() == pytest.approx([1 / 8] * 8, rel=0.08)


def test_a_factor_model_under_a_cap_is_never_made_dense(monkeypatch):
    monkeypatch.delattr(FactorRisk, "dense")
    risk = FactorRisk(pd.RangeIndex(ASSETS), RNG.normal(0.1, 0.05, (ASSETS, 3)), COV.diagonal())
    problem = sbdash.Problem(MU, risk, 1, 5, 0.01, invested=(1, 1))
    problem = with_terms(problem, TrackingErrorCap(problem.risk, EQUAL, high=0.04))
    assert not problem.violations(solve_with_report(problem, HURRIED).solution.units)


@pytest.mark.parametrize(
    "problem", [least_cvar(names=(0, 8)), three_caps(invested())], ids=range(2)
)
def test_a_seed_gives_one_answer_on_any_number_of_cores_and_more_effort_is_no_worse(problem):
    ways = HURRIED, replace(HURRIED, parallel=False, trace=True), replace(HURRIED, effort=2)
    first, alone, longer = (solve_with_report(problem, way).solution for way in ways)
    assert first.units.equals(alone.units)
    assert first.bound == alone.bound
    assert first.utility <= longer.utility <= longer.bound <= first.bound + 1e-15


@pytest.mark.parametrize("stage", ["sb", "polish", "proof"])
def test_cancelling_stops_any_stage(stage, monkeypatch):
    """Left to run, the polish and the proof would each take minutes."""
    monkeypatch.setattr(threads, "_TICK", 1e-3)
    monkeypatch.setattr(polish, "_MOVES_PER_POSITION", 10**9)
    monkeypatch.setattr(polish, "_MOST_MOVES", 10**9)
    heard = []

    def cancel(progress):
        heard.append(progress.stage)
        if heard.count(stage) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_with_report(
            least_cvar(names=(0, 8)), Options(polish=stage != "proof", effort=1000), cancel
        )
    for thread in threading.enumerate():
        if thread.name == "sbdash-solver":
            thread.join(30)
            assert not thread.is_alive()
