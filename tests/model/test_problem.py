import numpy as np
import pandas as pd
import pytest

import sbdash
from tests.support.problems import market

MU, COV = market(4)


def changed(frame, row, column, value):
    frame = frame.copy()
    frame.iloc[row, column] = value
    return frame


INDEFINITE = changed(changed(COV, 1, 2, 0.5), 2, 1, 0.5)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"mu": MU.where(MU.index != "A2")}, "NaN.*A2"),
        ({"cov": changed(COV, 0, 3, np.nan)}, "NaN.*A0 and A3|NaN.*A3 and A0"),
        ({"cov": changed(COV, 1, 1, np.inf)}, "infinite for A1"),
        ({"cov": changed(COV, 0, 1, 0.03)}, "not symmetric: A0 and A1"),
        ({"cov": INDEFINITE}, "not positive semi-definite: a mix of A2"),
        ({"cov": changed(COV, 3, 3, -0.1)}, "variance of A3 is negative"),
        ({"mu": MU.rename({"A1": "XOM"})}, "has A1.*lacks XOM"),
        ({"mu": MU.rename({"A1": "A0"})}, "A0 more than once"),
        ({"cov": COV.rename(columns={"A1": "XOM"})}, "different labels: A1, XOM"),
        ({"cov": np.eye(3)}, r"need \(4, 4\)"),
        ({"mu": []}, "at least one"),
        ({"mu": ["a"] * 4}, "only numbers"),
        ({"gamma": -1}, "gamma"),
        ({"gamma": np.nan}, "gamma"),
        ({"gamma": 1e308, "unit": 1e200}, "smaller units"),
        ({"gamma": "high"}, "gamma"),
        *[({"bits": bits}, "1 to 16") for bits in (0, 17, 2.5, "3", None)],
        ({"unit": [1, 0, 1, 1]}, "above 0.*A1"),
        ({"unit": {"A0": 1}}, "lacks A1, A2, A3"),
        ({"max_units": 2}, "at most 1 with bits=1"),
        ({"min_held": 0.5}, "whole number"),
        ({"current": {"XOM": 1}}, "has XOM"),
        ({"invested": (1, 0.5)}, "low end first"),
        ({"names": 3}, "two numbers"),
        ({"groups": {"Energy": (["XOM"], 0, 1)}}, "Energy lists XOM"),
        ({"groups": {"Energy": ["A0"]}}, "tickers, low, high"),
        ({"linear_cost": -0.01}, "linear_cost"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(sbdash.InputError, match=cause):
        sbdash.Problem(**{"mu": MU, "cov": COV} | change)


def test_a_large_matrix_that_is_barely_indefinite_is_refused():
    values, vectors = np.linalg.eigh(market(150)[1])
    values[0] = -1e-8
    with pytest.raises(sbdash.InputError, match="semi-definite"):
        sbdash.Problem(np.zeros(150), (vectors * values) @ vectors.T)


def test_utility_follows_the_formula():
    problem = sbdash.Problem(
        [0.1, 0.2],
        [[0.04, 0.01], [0.01, 0.09]],
        gamma=2,
        bits=3,
        unit=0.1,
        current=[1, 4],
        linear_cost=0.01,
        quadratic_cost=0.5,
    )
    earned, risk, costs = 0.03 + 0.04, 0.0036 + 0.0012 + 0.0036, 0.004 + 0.04
    assert problem.utility([3, 2]) == pytest.approx(earned - risk - costs)


def test_changing_the_inputs_later_leaves_the_problem_alone():
    mu, cov = np.array([0.1, 0.2]), np.eye(2)
    problem = sbdash.Problem(mu, cov)
    mu[:], cov[:] = 9, 9
    assert problem.utility([1, 1]) == pytest.approx(0.3 - 1)
    frame = pd.DataFrame(np.eye(2))
    problem = sbdash.Problem([0.1, 0.2], frame)
    frame.iloc[0, 0] = 9
    frame *= 2
    assert problem.utility([1, 1]) == pytest.approx(0.3 - 1)


def test_tickers_left_out_of_a_limit_have_none():
    problem = sbdash.Problem(MU, COV, bits=3, max_units={"A2": 1}, current=pd.Series({"A3": 2.5}))
    assert list(problem.max_units) == [7, 7, 1, 7]
    assert list(problem.current) == [0, 0, 0, 2.5]
