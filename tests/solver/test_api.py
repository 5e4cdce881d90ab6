"""Awkward problems, limits that clash, and options."""

import numpy as np
import pandas as pd
import pytest

import sbdash
from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.solver import feasibility
from sbdash.solver.api import solve_with_report
from sbdash.solver.options import ENGINES, Options
from tests.support.problems import market

MU, COV = market(40)


def test_the_order_of_tickers_does_not_matter():
    caps = pd.Series(np.arange(40) % 15, MU.index)
    limits = {"gamma": 5, "bits": 4, "unit": 0.01, "groups": {"G": (MU.index[:9], 0.1, 0.2)}}
    first = sbdash.Problem(MU, COV, max_units=caps, **limits)
    shuffled = COV.sample(frac=1, random_state=1).sample(frac=1, random_state=2, axis=1)
    second = sbdash.Problem(MU[::-1], shuffled, max_units=caps.sort_values(), **limits)
    expected = sbdash.solve(first).units.to_dict()
    assert sbdash.solve(second).units.to_dict() == expected
    assert sbdash.plan([first, second]).units.to_dict("records") == [expected, expected]


def test_more_assets_than_days():
    problem = sbdash.Problem(*market(80, days=20), gamma=50, bits=4, unit=0.01, invested=(0, 1))
    assert sbdash.solve(problem).proven


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("mu", "cov", "utility"),
    [
        ([0.3], [[0.1]], 0.45),
        ([0.01], [[0.0]], 0.07),
        ([0.0], [[0.0]], 0.0),
        ([0.3, 0.3], [[0.1, 0.1], [0.1, 0.1]], 0.45),
        ([0.3, 0.01], [[0.1, 0], [0, 0]], 0.52),
    ],
)
def test_single_riskless_and_identical_assets(engine, mu, cov, utility):
    result = sbdash.solve(sbdash.Problem(mu, cov, bits=3), engine=engine)
    assert result.proven
    assert result.utility == pytest.approx(utility)


def test_sixteen_bits():
    result = sbdash.solve(sbdash.Problem([1.2345, 0.6], np.eye(2) * 1e-4, bits=16), polish=False)
    assert list(result.units) == [12345, 6000]
    assert result.sb_utility == result.utility


def test_three_shares_at_a_tenth_fit_in_three_tenths():
    problem = sbdash.Problem([9.0], [[0.01]], bits=4, unit=0.1 / 0.3, invested=(0, 1))
    assert list(sbdash.solve(problem).units) == [3]
    problem = sbdash.Problem([9.0, -1], np.eye(2), bits=4, unit=[0.1, 0.07], invested=(0, 0.3))
    assert list(sbdash.solve(problem).units) == [3, 0]


@pytest.mark.parametrize("engine", ENGINES)
def test_twenty_names_each_between_two_and_twenty_percent(engine):
    limits = {"max_units": 20, "min_held": 2, "invested": (1, 1), "names": (20, 20)}
    problem = sbdash.Problem(MU, COV, gamma=3, bits=5, unit=0.01, **limits)
    units = sbdash.solve(problem, engine=engine, polish=False, prove=False).units
    assert units.sum() == 100
    assert units[units > 0].between(2, 20).sum() == (units > 0).sum() == 20


@pytest.mark.parametrize(
    ("limits", "clashing", "words"),
    [
        (
            {"max_units": 10, "names": (0, 5), "invested": (1, 1)},
            ("max_units", "names", "invested"),
            "a largest position of 10%; at most 5 holdings; at least 100% invested",
        ),
        (
            {"invested": (0, 1), "groups": {t: ([t], 0.03, None) for t in MU.index}},
            ("invested", "groups"),
            "at most 100% invested; at least 3% in A.*28 more",
        ),
        ({"unit": 0.03, "invested": (1, 1)}, ("unit", "invested"), "whole units of 3%"),
        ({"names": (41, None)}, ("names",), "at least 41 holdings"),
        ({"min_units": {"A3": 5}, "max_units": 4}, ("min_units", "max_units"), "A3 must be held"),
        (
            {"min_units": {"A1": 1, "A2": 1}, "names": (0, 1)},
            ("min_units", "names"),
            "must hold A1, A2.*at most 1 holding",
        ),
    ],
)
def test_limits_that_clash_are_named(limits, clashing, words):
    problem = sbdash.Problem(MU, COV, **{"bits": 4, "unit": 0.01} | limits)
    with pytest.raises(InfeasibleError, match=f"No portfolio exists.*{words}") as caught:
        sbdash.solve(problem)
    assert caught.value.clashing == clashing


def test_none_found_is_not_none_exists(monkeypatch):
    monkeypatch.setattr(feasibility, "_NODES", 20)
    unit = np.random.default_rng(0).uniform(0.02, 0.08, 40)
    exact = unit[::2].sum()  # so every other asset is a portfolio that meets it
    with pytest.raises(NotFoundError, match="one may exist"):
        sbdash.solve(sbdash.Problem(MU, COV, unit=unit, invested=(exact, exact)))


def test_a_plan_names_the_period_that_fails():
    periods = [sbdash.Problem(MU, COV), sbdash.Problem(MU, COV, names=(50, 50))]
    with pytest.raises(InfeasibleError, match="in period 2"):
        sbdash.plan(periods)


def test_more_effort_finishes_a_proof():
    problem = sbdash.Problem(*market(90), 100, 7, 0.01, invested=(1, 1), names=(10, 10))
    brief, longer = (sbdash.solve(problem, polish=False, effort=e) for e in (1e-5, 20))
    assert longer.proven and not brief.proven
    assert brief.utility <= longer.utility == longer.bound < brief.bound


def test_a_checkpoint_cancels():
    def cancel(progress):
        if progress.stage == "sb":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_with_report(sbdash.Problem(MU, COV), Options(agents=4096), cancel)


@pytest.mark.parametrize(
    "option", [{"engine": "quantum"}, {"seed": -1}, {"agents": 10**6}, {"steps": 0}, {"effort": 0}]
)
def test_bad_options(option):
    with pytest.raises(sbdash.InputError, match=next(iter(option))):
        sbdash.solve(sbdash.Problem(MU, COV), **option)


@pytest.mark.parametrize("periods", [[], [None], [(MU, COV), (MU[:3], COV.iloc[:3, :3])]])
def test_bad_plans(periods):
    with pytest.raises(sbdash.InputError, match="period"):
        sbdash.plan([p and sbdash.Problem(*p) for p in periods])
