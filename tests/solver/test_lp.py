"""SCIP reads the LP text of random problems, and must find what enumeration finds."""

import re

import numpy as np
import pytest

import sbdash
from benchmarks.peers.readers import scip
from sbdash.solver.api import _periods
from sbdash.solver.lp.stated import stated_model
from sbdash.solver.lp.syntax import comment, distinct_words, lines_of
from tests.solver.test_against_enumeration import draw_hard, draw_taxed
from tests.support.problems import best_by_enumeration, market, problem_of


def text_of(problems):
    model = stated_model(_periods(problems), lambda limit: (limit.argument, "A limit"))
    return "".join(f"{line}\n" for line in lines_of(model))


def optimum(problems, folder):
    (folder / "model.lp").write_text(text_of(problems))
    reading = scip(folder / "model.lp", 60)
    assert reading.finished
    return -np.inf if reading.objective is None else reading.objective


@pytest.mark.parametrize("draw", [draw_hard, draw_taxed])
@pytest.mark.parametrize("seed", range(24))
def test_the_files_optimum_is_the_best_portfolios_utility(draw, seed, tmp_path):
    periods = draw(seed)
    found = optimum([problem_of(period) for period in periods], tmp_path)
    assert found == pytest.approx(best_by_enumeration(periods), abs=2e-6)


def test_a_covariance_that_rounding_left_indefinite_is_not_mended(tmp_path):
    cov = np.array([[1.0, 1.0001], [1.0001, 1.0]])
    problem = sbdash.Problem([0.0, 0.0], cov, bits=2, max_short=3)
    assert optimum([problem], tmp_path) == pytest.approx(problem.utility([3, -3]), abs=2e-6)


def test_a_limit_that_cannot_bind_is_still_a_row_with_its_own_ends():
    text = text_of([sbdash.Problem(*market(2), unit=0.3, invested=(0.1, 0.95), names=(0, 7))])
    ends = re.findall(r"^ (names|invested).* ([<>]= \S+)$", text, re.MULTILINE)
    assert ends == [("names", "<= 7"), ("invested", ">= 1000"), ("invested", "<= 9500")]


def test_a_factor_model_stays_in_factors():
    def size(assets):
        cov = sbdash.FactorModel(np.ones((assets, 2)), 0.04)
        return len(text_of([sbdash.Problem(np.full(assets, 0.1), cov)]))

    assert size(400) < 2.2 * size(200)


def test_a_plain_ticker_keeps_its_spelling_whatever_stands_before_it():
    labels = ["BRK-B", "BRK B", "BRK_B", "BRK.B", "BRK_B.2", "Nestlé", "株", 7, "7", ""]
    assert distinct_words(labels) == [
        *("BRK_B.3", "BRK_B.4", "BRK_B", "BRK.B", "BRK_B.2"),
        *("Nestle", "u682a", "7", "7.2", ""),
    ]


def test_a_comment_never_leaves_its_lines():
    lines = list(comment("a\nEnd\r\x00\u2028γ " + "x" * 500))
    assert all(re.fullmatch(r"\\ [ -~]{1,98}", line) for line in lines)
    assert lines[0].startswith(r"\ a\nEnd\r\x00\u2028\u03b3")
