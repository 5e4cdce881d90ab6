"""Shorts, benchmarks, exposures and trading rules: bad values, and limits that clash."""

import numpy as np
import pytest

import sbdash
from sbdash.errors import InfeasibleError
from tests.support.problems import market

MU, COV = market(6)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("benchmark", {"ZZZ": 1}, "ZZZ"),
        ("benchmark", [np.nan] * 6, "A0"),
        ("max_short", -1, "-1|−1"),
        ("max_short", {"A1": 1.5}, "A1"),
        ("max_short", 10**6, "larger unit"),
        ("borrow_cost", -0.01, "0.01"),
        ("gross", -1, "-1|−1"),
        ("exposures", {"beta": ({"ZZZ": 1}, 0, 1)}, "beta.*ZZZ"),
        ("exposures", {"beta": (np.ones(6), 1, 0)}, "beta"),
        ("exposures", {"beta": np.ones(6)}, "loadings"),
        ("turnover", "high", "high"),
        ("max_trades", 2.5, "whole"),
        ("min_trade", {"ZZZ": 2}, "ZZZ"),
        ("fixed_cost", [0.01, 0.02], "6"),
        ("linear_cost", {"A2": -1}, "A2"),
        ("self_financing", "yes", "True or False"),
    ],
)
def test_a_bad_value_names_its_argument_and_its_cause(name, value, cause):
    with pytest.raises(sbdash.InputError, match=cause) as caught:
        sbdash.Problem(MU, COV, **{name: value})
    assert caught.value.field == name


@pytest.mark.parametrize(
    ("limits", "clashing"),
    [
        ({"invested": (1, 1), "gross": 0.5}, {"invested", "gross"}),
        ({"invested": (1, 1), "turnover": 0.5}, {"invested", "turnover"}),
        ({"names": (3, None), "max_trades": 2}, {"names", "max_trades"}),
        ({"max_short": 1, "invested": (-1, -1)}, {"max_short", "invested"}),
        ({"invested": (0.1, 0.2), "min_trade": 3}, {"invested", "min_trade"}),
        ({"invested": (0, 1), "exposures": {"beta": (0.5, 0.6, None)}}, {"invested", "exposures"}),
        (
            {"invested": (1, 1), "fixed_cost": 0.01, "self_financing": True},
            {"invested", "self_financing"},
        ),
    ],
)
def test_a_clash_lists_its_terms(limits, clashing):
    with pytest.raises(InfeasibleError, match="No portfolio exists") as caught:
        sbdash.solve(sbdash.Problem(MU, COV, bits=4, unit=0.1, **limits))
    assert set(caught.value.clashing) - {"unit"} == clashing
    assert {conflict.term.argument for conflict in caught.value.conflicts} - {"unit"} == clashing
