"""Gurobi and SCIP, asked for a proof to our tolerance. Their times include building the model."""

from functools import cache
from time import perf_counter

import gurobipy
import numpy as np
import pyscipopt

from benchmarks.attempts import Answer
from benchmarks.peers.program import Program

_GAP = 1e-9
# SCIP takes a quadratic objective only as a constraint, which it holds to 1e-6, absolutely.
_SCIP_SCALE = 1e3


@cache
def _gurobi_environment() -> gurobipy.Env:
    return gurobipy.Env(params={"OutputFlag": 0, "MIPGap": _GAP, "MIPGapAbs": 0})


def gurobi(program: Program, limit: float) -> Answer:
    start = perf_counter()
    with gurobipy.Model(env=_gurobi_environment()) as model:
        model.Params.TimeLimit = limit
        v = model.addMVar(len(program.c), ub=program.top, vtype=np.where(program.whole, "I", "C"))
        w = v[: len(program.q)]
        equal = program.low == program.high
        for sense, side, chosen in (
            ("=", program.low, equal),
            (">", program.low, ~equal & np.isfinite(program.low)),
            ("<", program.high, ~equal & np.isfinite(program.high)),
        ):
            model.addMConstr(program.rows[chosen], v, sense, side[chosen])
        # Its tolerances are absolute, and one unit's risk can be as small as 1e-7.
        scale = 1 / np.median(program.q.diagonal())
        objective = -scale * program.q / 2, scale * program.c, scale * program.constant
        model.setMObjective(*objective, w, w, v, gurobipy.GRB.MAXIMIZE)
        found = []

        def note_solution(model: gurobipy.Model, where: int) -> None:
            if where == gurobipy.GRB.Callback.MIPSOL:
                value = model.cbGet(gurobipy.GRB.Callback.MIPSOL_OBJ)
                found.append((value, perf_counter() - start))

        model.optimize(note_solution)
        if not model.SolCount:
            return Answer(None)
        best = max(value for value, _ in found)
        first = next(seconds for value, seconds in found if best - value <= _GAP * abs(best))
        return Answer(w.X, model.Status == gurobipy.GRB.OPTIMAL, first)


def scip(program: Program, limit: float) -> Answer:
    start = perf_counter()
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": limit, "limits/gap": _GAP})
    v = [
        model.addVar(vtype="I" if whole else "C", ub=_finite(top))
        for whole, top in zip(program.whole, program.top, strict=True)
    ]

    def linear(row: np.ndarray) -> pyscipopt.Expr:
        return pyscipopt.quicksum(float(row[i]) * v[i] for i in row.nonzero()[0])

    for row, low, high in zip(program.rows, program.low, program.high, strict=True):
        if np.isfinite([low, high]).any():
            model.addCons(pyscipopt.ExprCons(linear(row), lhs=_finite(low), rhs=_finite(high)))
    # As a sum of squares, the risk is plainly convex, which SCIP handles far better than Q itself.
    values, vectors = np.linalg.eigh(_SCIP_SCALE * program.q / 2)
    risks = []
    for loadings in (vectors * np.sqrt(values.clip(0))).T:
        exposure, square = model.addVar(lb=None), model.addVar()
        model.addCons(linear(loadings) == exposure)
        model.addCons(exposure * exposure <= square)
        risks.append(square)
    risk = pyscipopt.quicksum(risks)
    model.setObjective(
        linear(_SCIP_SCALE * program.c) - risk + _SCIP_SCALE * program.constant, "maximize"
    )
    built = perf_counter() - start
    model.optimize()
    if not model.getNSols():
        return Answer(None)
    best = model.getBestSol()
    units = np.array([best[variable] for variable in v[: len(program.q)]])
    proven = model.getStatus() in ("optimal", "gaplimit")
    return Answer(units, proven, built + model.getSolTime(best))


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
