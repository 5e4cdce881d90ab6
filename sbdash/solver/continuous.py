"""The best portfolio in fractional units: the frontier that whole units are measured against."""

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError
from sbdash.model.problem import Problem
from sbdash.solver.form import build_form, dense_rows
from sbdash.solver.proof.root import new_estimate, relax_whole
from sbdash.solver.warmup import ensure_compiled

_WORK = 1e11


def continuous_optimum(problem: Problem) -> pd.Series:
    """Weights by ticker. The limit on names and the smallest holdings do not apply."""
    ensure_compiled(lambda: None)
    form = build_form([problem], whole=False)
    box = np.array([np.zeros(form.assets), problem.min_units, form.most])
    estimate = new_estimate(form, problem.min_units, np.zeros(len(form.row_low)))
    rows = dense_rows(form, np.arange(form.assets))
    # A row is priced only once one of its assets is in the working set, which holdings are.
    estimate.point[(rows * form.most).argmax(axis=1)] += 1e-9
    relax_whole(form, box, estimate, -np.inf, np.array([_WORK]), whole=False)
    activity = rows @ estimate.point
    if (np.maximum(form.row_low - activity, activity - form.row_high) > 1e-4).any():
        raise InfeasibleError("No portfolio meets the limits, even in fractions. Loosen one.")
    return pd.Series(estimate.point * problem.unit, problem.tickers)
