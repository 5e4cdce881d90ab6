""" "Proven" is true: at real sizes, when numbers break down, near zero, and for a rounded Σ."""

import numpy as np
import pandas as pd
import pytest

import sbdash
from sbdash.model.covariance import FactorRisk
from sbdash.solver.exact import search
from tests.solver.test_against_enumeration import Mix, check, draw, draw_hard
from tests.support.large_problems import climb, draw_large
from tests.support.problems import market, problem_of, utility_of

POOR_START = {"polish": False, "agents": 1, "steps": 1}


def check_large(seed):
    """The proof starts from a poor answer, so that a bound which is too low has room to show."""
    periods = draw_large(seed)
    problems = [problem_of(period) for period in periods]
    result = sbdash.plan(problems, effort=0.01, **POOR_START)
    units = result.units.to_numpy(float)
    assert utility_of(periods, units) == pytest.approx(result.utility, rel=1e-9, abs=1e-14)
    other = sbdash.plan(problems, seed=seed, agents=2, polish=False, prove=False).units
    rng = np.random.default_rng(seed)
    best = max(climb(periods, start, rng) for start in (units, other.to_numpy(float)))
    assert result.bound >= best - 1e-9 * abs(best) - 1e-14
    assert not result.proven or result.utility == result.bound
    return result


@pytest.mark.parametrize("seed", range(15))
def test_no_portfolio_beats_the_bound_at_real_sizes(seed):
    assert check_large(seed).status != "numerical_trouble"


def test_a_singular_covariance_gets_a_useful_bound():
    rng = np.random.default_rng(0)
    problems = []
    for _ in range(4):
        returns = rng.normal(0, 0.02, (11, 30))
        returns = np.hstack([returns, -returns])
        mu, cov = 10 * returns[-1] - 0.001, 252 * np.cov(returns[:-1].T)
        problems.append(sbdash.Problem(mu, cov, 3, 2, 0.05, invested=(0, 1), linear_cost=0.01))
    result = sbdash.plan(problems, effort=0.01, **POOR_START)
    assert result.bound < 1.05 * sbdash.plan(problems, polish=False, prove=False).utility


def poison(monkeypatch, array_of, value):
    """Spoil one entry of an array whenever a relaxation is set up."""
    new_relaxer, rng = search.new_relaxer, np.random.default_rng(0)

    def spoilt(program, work):
        relaxer = new_relaxer(program, work)
        if (array := array_of(program, relaxer)).size:
            array.flat[rng.integers(array.size)] = value
        return relaxer

    monkeypatch.setattr(search, "new_relaxer", spoilt)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e300])
@pytest.mark.parametrize(
    "array_of",
    [
        lambda program, relaxer: program.penalty,
        lambda program, relaxer: program.weight,
        lambda program, relaxer: program.shift,
        lambda program, relaxer: relaxer.state.column,
    ],
    ids=["penalty", "weight", "diagonal", "factor"],
)
def test_a_broken_number_only_weakens_the_bound(monkeypatch, array_of, value):
    poison(monkeypatch, array_of, value)
    for seed in range(20):
        check((draw_hard if seed % 2 else draw)(seed), effort=1e-3, **POOR_START)


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e300])
def test_a_broken_warm_start_only_weakens_the_bound(monkeypatch, value):
    node_at = search.Search._node_at

    def spoilt(*arguments):
        node = node_at(*arguments)
        node.mix[:, ::2], node.duals[:] = value, value
        return node

    monkeypatch.setattr(search.Search, "_node_at", spoilt)
    for seed in range(40):
        result = check(draw_hard(seed), **POOR_START)
        assert result is None or result.proven


def test_the_status_says_how_a_solve_ended(monkeypatch):
    problem = sbdash.Problem(*market(90), 100, 7, 0.01, invested=(1, 1), names=(10, 10))
    best = sbdash.solve(problem, effort=20)
    assert best.status == "proven"
    assert sbdash.solve(problem, prove=False).status == "proof_skipped"
    assert sbdash.solve(problem, effort=1e-4, **POOR_START).status == "out_of_budget"
    poison(monkeypatch, lambda program, relaxer: program.penalty, np.nan)
    broken = sbdash.solve(problem, effort=1e-3, **POOR_START)
    assert broken.status == "numerical_trouble"
    assert not broken.proven
    assert broken.bound >= best.utility


@pytest.mark.parametrize("bits", [1, 16])
def test_fractional_holdings_that_just_meet_a_limit_are_never_cut_off(bits):
    for seed in range(50):
        held = 2 * np.random.default_rng(seed).dirichlet([1, 1, 1])
        period = {"mu": [0.1] * 3, "cov": np.eye(3) * 1e-4, "bits": bits, "unit": 0.5}
        period |= {"current": held, "invested": (1, 1), "linear_cost": 0.05, "may_stay": held > 0}
        assert list(sbdash.solve(problem_of(period)).units) == list(held)


def test_a_utility_of_zero_is_proven():
    """The benchmark can be held exactly, so the parts of the utility cancel."""
    mu, cov = market(30)
    units = np.random.default_rng(0).multinomial(100, np.ones(30) / 30)
    problem = sbdash.Problem(0 * mu, cov, 2, 4, 0.01, invested=(1, 1), benchmark=units / 100)
    result = sbdash.solve(problem)
    assert result.proven
    assert list(result.units) == list(units)


@pytest.mark.parametrize("form", ["%.6g", "%.9g", "%.6f", "%.9f"])
def test_a_singular_covariance_saved_with_few_digits_is_solved(form):
    mu, exact = market(300, days=100)
    cov = exact.map(lambda value: float(form % value))
    assert np.linalg.eigvalsh(cov)[0] < 0
    limits = {"gamma": 5, "bits": 3, "unit": 0.02, "invested": (0, 1)}
    problem = sbdash.Problem(mu, cov, **limits)
    assert (problem.cov == cov.to_numpy()).all()
    result = sbdash.solve(problem)
    assert result.proven
    assert result.utility == pytest.approx(
        sbdash.solve(sbdash.Problem(mu, exact, **limits)).utility, rel=1e-4
    )


def test_the_bound_is_true_for_a_rounded_covariance_as_given():
    """At this γ, the negative variance that rounding leaves is worth more than the returns."""
    indefinite = 0
    for seed in range(80):
        rng = np.random.default_rng(seed)
        loadings = rng.integers(-2, 3, (4, 1)) * rng.uniform(0.05, 0.2)
        cov = (loadings @ loadings.T).round(6)
        indefinite += np.linalg.eigvalsh(cov)[0] < -1e-8
        period = {"mu": rng.normal(0, 1e-3, 4), "cov": cov, "gamma": 1e5, "bits": 3, "unit": 0.1}
        mix = Mix([period])
        assert check(mix, **POOR_START).utility == pytest.approx(mix.best)
    assert indefinite > 10


def test_a_covariance_that_rounding_cannot_explain_is_refused():
    mu, cov = market(20, days=10)
    with pytest.raises(sbdash.InputError, match="semi-definite"):
        sbdash.Problem(mu, (cov - 1e-3 * np.eye(20)).round(9))


@pytest.mark.parametrize("limits", [{}, {"names": (0, 8), "invested": (1, 1), "max_short": 3}])
def test_a_factor_model_gives_the_answer_of_its_dense_form(limits, monkeypatch):
    rng = np.random.default_rng(0)
    mu = pd.Series(rng.normal(0.08, 0.1, 120)).rename(str)
    risk = FactorRisk(mu.index, rng.normal(0.05, 0.08, (120, 4)), rng.uniform(0.01, 0.09, 120))
    dense = sbdash.solve(sbdash.Problem(mu, risk.frame(), 8, 4, 0.01, **limits))
    monkeypatch.delattr(FactorRisk, "dense")
    factored = sbdash.solve(sbdash.Problem(mu, risk, 8, 4, 0.01, **limits))
    assert dense.proven and factored.proven
    assert factored.units.equals(dense.units)
