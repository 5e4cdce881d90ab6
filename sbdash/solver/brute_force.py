"""Try every portfolio: the yardstick of the accuracy study."""

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.model.problem import Problem
from sbdash.solver.exact.enumeration import enumerate_best
from sbdash.solver.miqp.compile import compile_problems
from sbdash.solver.results import Solution, Status
from sbdash.solver.warmup import ensure_compiled


def brute_force(problem: Problem) -> Solution[pd.Series]:
    ceilings.BRUTE_FORCE_BITS.check(len(problem.tickers) * problem.bits, field="bits")
    ensure_compiled(lambda: None)
    units = enumerate_best(compile_problems([problem]), problem.bits)
    utility = problem.utility(units)
    labelled = pd.Series(units.astype(np.int64), problem.tickers)
    return Solution(labelled, labelled * problem.unit, utility, utility, Status.PROVEN, np.nan)
