"""Try every portfolio: the yardstick of the accuracy study."""

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InfeasibleError
from sbdash.model.problem import Problem
from sbdash.solver.form import Form, build_form
from sbdash.solver.jit import kernel
from sbdash.solver.portfolio import Portfolio, move, new_portfolio, violation
from sbdash.solver.results import Solution, Status
from sbdash.solver.vectors import copy
from sbdash.solver.warmup import ensure_compiled


def brute_force(problem: Problem) -> Solution[pd.Series]:
    ceilings.BRUTE_FORCE_BITS.check(len(problem.tickers) * problem.bits, field="bits")
    ensure_compiled(lambda: None)
    units = enumerate_best(build_form([problem]), problem.bits)
    utility = problem.utility(units)
    labelled = pd.Series(units.astype(np.int64), problem.tickers)
    return Solution(labelled, labelled * problem.unit, utility, utility, Status.PROVEN, np.nan)


def enumerate_best(form: Form, bits: int) -> np.ndarray:
    best = np.zeros(form.assets)
    if _walk_gray_code(form, new_portfolio(form, best), bits, best) == -np.inf:
        raise InfeasibleError("No portfolio meets the limits. Loosen one of them.")
    return best


@kernel
def _walk_gray_code(form: Form, portfolio: Portfolio, bits: int, best: np.ndarray) -> float:
    """Each portfolio differs from the last in one bit, so it costs one row of Σ."""
    units, highest = portfolio.units, -np.inf
    for count in range(1 << (form.assets * bits)):
        if count > 0:
            flipped = 0
            while not count >> flipped & 1:
                flipped += 1
            i, place = flipped // bits, 1 << flipped % bits
            move(form, portfolio, i, float(-place if int(units[i]) & place else place))
        if portfolio.utility[0] > highest and violation(form, portfolio) == 0:
            allowed = True
            for i in range(form.assets):
                held = form.least[i] <= units[i] <= form.most[i]
                allowed &= held or (units[i] == 0 and not form.forced[i])
            if allowed:
                highest = portfolio.utility[0]
                copy(best, units, form.assets)
    return highest
