"""The benchmark must hand its peers the problem that we solve, and judge answers fairly."""

import numpy as np
import pytest
from benchmarks.peers.program import program

from benchmarks.attempts import Answer, attempt, ours, problems_of, records
from benchmarks.families import FAMILIES, draw_cases
from sbdash.market.simulated import simulated_market

MARKET = simulated_market(60, days=1_000)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_peers_program_accepts_our_answer_at_the_same_utility(family):
    (case,) = draw_cases(MARKET, family, 1, seed=0)
    problems = problems_of(case)
    answer = ours(case, prove=False)
    form, first, w = program(problems), problems[0], answer.units.ravel()
    switches = (w > 0)[: form.whole.sum() - len(w)]
    trades = np.abs(first.unit * (w - first.current)) if first.linear_cost else []
    v = np.concatenate([w, switches, trades])

    utility = form.c @ v - w @ form.q @ w / 2 + form.constant
    assert utility == pytest.approx(attempt(lambda: answer, problems).utility, rel=1e-9)
    assert (form.low - 1e-9 <= form.rows @ v).all()
    assert (form.rows @ v <= form.high + 1e-9).all()


def test_an_answer_that_breaks_a_limit_never_counts():
    case = [{"mu": [1.0, 2.0], "cov": np.eye(2), "names": (0, 1)}]
    answers = {"both": [1, 1], "best": [0, 1], "worse": [1, 0]}
    results = records(
        {
            name: [attempt(lambda units=units: Answer(np.array(units)), problems_of(case))]
            for name, units in answers.items()
        }
    )
    assert [record.quality for record in results.values()] == [
        "0/1, one or more unsolved",
        "1/1",
        "0/1, worst 7e-01 short",
    ]
