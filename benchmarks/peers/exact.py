"""Gurobi and SCIP, asked for a proof to our tolerance. Their times include building the model."""

from functools import cache
from time import perf_counter

import gurobipy
import numpy as np
import pyscipopt

from benchmarks.attempts import Answer
from benchmarks.peers.program import Program

GUROBI_VARIABLES = 200  # the most that its free licence takes, with a quadratic objective
_GAP = 1e-9
# SCIP takes a quadratic objective only as a constraint, which it holds to 1e-6, absolutely.
_SCIP_SCALE = 1e3


@cache
def _gurobi_environment() -> gurobipy.Env:
    return gurobipy.Env(params={"OutputFlag": 0, "MIPGap": _GAP, "MIPGapAbs": 0})


def gurobi(program: Program, limit: float) -> Answer:
    """It uses every core."""
    start, given = perf_counter(), program.model
    with gurobipy.Model(env=_gurobi_environment()) as model:
        model.Params.TimeLimit = limit
        kinds = np.where(given.whole, "I", "C")
        v = model.addMVar(len(program.c), lb=given.bottom, ub=given.top, vtype=kinds)
        w = v[: len(program.q)]
        equal = given.low == given.high
        for sense, side, chosen in (
            ("=", given.low, equal),
            (">", given.low, ~equal & np.isfinite(given.low)),
            ("<", given.high, ~equal & np.isfinite(given.high)),
        ):
            model.addMConstr(given.rows[chosen], v, sense, side[chosen])
        # Its tolerances are absolute, and one unit's risk can be as small as 1e-7.
        scale = 1 / np.median(program.q.diagonal())
        objective = -scale * program.q / 2, scale * program.c, scale * program.constant
        model.setMObjective(*objective, w, w, v, gurobipy.GRB.MAXIMIZE)
        history = []

        def note_solution(model: gurobipy.Model, where: int) -> None:
            if where == gurobipy.GRB.Callback.MIPSOL:
                value = model.cbGet(gurobipy.GRB.Callback.MIPSOL_OBJ) / scale
                history.append((perf_counter() - start, value))

        model.optimize(note_solution)
        if not model.SolCount:
            return Answer(None)
        return Answer(w.X, model.Status == gurobipy.GRB.OPTIMAL, history)


def scip(program: Program, limit: float) -> Answer:
    """It uses one core."""
    start, given = perf_counter(), program.model
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": limit, "limits/gap": _GAP})
    v = [
        model.addVar(vtype="I" if whole else "C", lb=_finite(bottom), ub=_finite(top))
        for whole, bottom, top in zip(given.whole, given.bottom, given.top, strict=True)
    ]

    def linear(row: np.ndarray) -> pyscipopt.Expr:
        return pyscipopt.quicksum(float(row[i]) * v[i] for i in row.nonzero()[0])

    for row, low, high in zip(given.rows.toarray(), given.low, given.high, strict=True):
        model.addCons(pyscipopt.ExprCons(linear(row), lhs=_finite(low), rhs=_finite(high)))
    # As a sum of squares, the risk is plainly convex, which SCIP handles far better than Q itself.
    scale = _SCIP_SCALE / max(np.abs(program.c).max(), 1.0)
    values, vectors = np.linalg.eigh(scale * program.q / 2)
    risks = []
    for loadings in (vectors * np.sqrt(values.clip(0))).T[values > 1e-12 * values.max()]:
        exposure, square = model.addVar(lb=None), model.addVar()
        model.addCons(linear(loadings * (np.abs(loadings) > 1e-14)) == exposure)
        model.addCons(exposure * exposure <= square)
        risks.append(square)
    risk = pyscipopt.quicksum(risks)
    model.setObjective(linear(scale * program.c) - risk + scale * program.constant, "maximize")
    built = perf_counter() - start
    model.optimize()
    if not model.getNSols():
        return Answer(None)
    size, history = len(program.q), []
    for solution in model.getSols():
        point = np.array([solution[variable] for variable in v])
        value = program.c @ point - point[:size] @ program.q @ point[:size] / 2 + program.constant
        history.append((built + model.getSolTime(solution), value))
    best = model.getBestSol()
    units = np.array([best[variable] for variable in v[:size]])
    return Answer(units, model.getStatus() in ("optimal", "gaplimit"), history)


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
