"""The benchmark must hand its peers the problem that we solve, and judge answers fairly."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import milp

from benchmarks.attempts import ALONE, Answer, attempt, ours, problems_of, records
from benchmarks.families import FAMILIES, draw_cases
from benchmarks.hard_families import day_by_day, tracking
from benchmarks.peers import searches
from benchmarks.peers.program import program_of
from sbdash.market.simulated import simulated_market
from tests.support.problems import market

MARKET = simulated_market(60, days=1_000)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_peers_program_accepts_our_answer_at_the_same_utility(family):
    (case,) = draw_cases(MARKET, family, 1, seed=0, small=True)
    problems = problems_of(case)
    answer = ours(case, agents=1, **ALONE)
    program, w = program_of(problems), answer.units.ravel()
    model = program.model
    bottom, top = model.bottom.copy(), model.top.copy()
    bottom[: len(w)] = top[: len(w)] = w
    rest = milp(
        -program.c,
        integrality=model.whole,
        bounds=(bottom, top),
        constraints=(model.rows, model.low, model.high),
        options={"mip_rel_gap": 0},
    )
    utility = program.c @ rest.x - w @ program.q @ w / 2 + program.constant
    assert utility == pytest.approx(attempt(lambda: answer, problems).utility, rel=1e-9)


def test_the_plain_searches_reach_the_optimum_of_small_cases(monkeypatch):
    monkeypatch.setattr(searches, "SWAPS", 200)
    mu, cov = market(14)
    index = tracking(cov, 0 * mu + 1 / 14, 4)
    values = 1e5 + np.random.default_rng(0).normal(0, 1e3, (2, 14))
    hedged = day_by_day(values, [cov.to_numpy() / 252], 1e-4)
    for case, search in (
        (index, lambda problems: searches.swap_search(problems[0], 0)),
        (hedged, lambda problems: searches.pair_tabu_search(problems, 0, limit=0)),
    ):
        problems = problems_of(case)
        theirs, best = (
            attempt(partial(*run), problems) for run in ((search, problems), (ours, case))
        )
        assert best.answer.proven
        assert theirs.utility == pytest.approx(best.utility, rel=1e-4)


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
        "0/1 (1 unsolved)",
        "1/1",
        "0/1 (7e-01)",
    ]
