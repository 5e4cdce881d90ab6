import ast
import inspect
from pathlib import Path

import pandas as pd

import sbdash.studies
from sbdash.reporting.sentences import credit, verdict
from sbdash.reporting.sentences.notes import WORDINGS
from sbdash.solver.results import Report, Solution, Status
from sbdash.studies.rebalance import Optimality
from sbdash.studies.yardstick import Yardstick


def test_the_verdict_never_understates_the_gap_and_the_credit_goes_where_it_is_due():
    units = pd.Series([1, 0, 2])
    solution = Solution(
        units, units, utility=2.0, bound=2.000602, status=Status.OUT_OF_BUDGET, sb_utility=1.5
    )
    assert verdict(Optimality.of(solution)) == "within 0.031% of optimal"
    report = Report(solution, pd.Series([1, 1, 1]), polished_utility=2.0, nodes=0, seconds={})
    assert credit(report, Yardstick()) == (
        "SB alone reached a utility of 1.5; the polish raised it to 2, changing 2 positions."
    )
    assert "of 150.000%; the polish added 5,000.00 bp" in credit(report, Yardstick(is_rate=True))


def test_a_gap_in_variance_is_given_in_basis_points_of_risk():
    three, two = (-50 * error**2 for error in (0.03, 0.020001))
    unproven, yardstick = (
        Optimality(Status.OUT_OF_BUDGET, three, two),
        Yardstick("volatility", True),
    )
    assert verdict(unproven, yardstick) == "within 100 bp of the least volatility"


def test_every_note_has_a_sentence_that_takes_its_facts_and_no_sentence_is_spare():
    made = {}
    for path in Path(sbdash.studies.__file__).parent.rglob("*.py"):
        if path.parent.name == "replay":  # it has sentences of its own
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Note":
                made[node.args[0].value] = {keyword.arg for keyword in node.keywords}
    taken = {
        kind: set() if isinstance(wording, str) else set(inspect.signature(wording).parameters)
        for kind, wording in WORDINGS.items()
    }
    assert made == taken
