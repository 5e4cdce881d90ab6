import re

import pandas as pd

from sbdash.reporting.verdicts import credit, verdict
from sbdash.solver.results import Report, Solution, Status
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.rebalance import Optimality


def test_the_verdict_never_understates_the_gap_and_the_credit_goes_where_it_is_due():
    units = pd.Series([1, 0, 2])
    solution = Solution(
        units, units, utility=2.0, bound=2.000602, status=Status.OUT_OF_BUDGET, sb_utility=1.5
    )
    assert verdict(Optimality.of(solution)) == "within 0.031% of optimal"
    report = Report(
        solution, pd.Series([1, 1, 1]), units.to_numpy()[None], 2.0, nodes=0, seconds={}
    )
    plain, as_rate = (credit(report, ObjectiveDisplay(is_rate=each)) for each in (False, True))
    assert re.search(r"SB alone\D+1\.5\D+polish\D+2\D+2 positions", plain)
    assert re.search(r"SB alone\D+150\.000%\D+polish\D+5,000\.00 bp", as_rate)
    assert "proof" not in plain


def test_a_gap_in_variance_is_given_in_basis_points_of_risk():
    three, two = (-50 * error**2 for error in (0.03, 0.020001))
    unproven, display = (
        Optimality(Status.OUT_OF_BUDGET, three, two),
        ObjectiveDisplay("volatility", True),
    )
    assert verdict(unproven, display) == "within 100 bp of the least volatility"
