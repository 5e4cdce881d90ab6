"""Gurobi and SCIP, given only an LP file. But for the gap, every setting is the solver's own."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pyscipopt

Fixed = Iterable[tuple[str, float]]  # variables that must take these values


class Reading(NamedTuple):
    objective: float | None = None  # None if it found no portfolio
    values: dict[str, float] | None = None  # by variable
    finished: bool = False


def gurobi(path: Path, limit: float, fixed: Fixed = ()) -> Reading | None:
    """None if the model is too large for the free licence."""
    import gurobipy  # the tests have only SCIP

    settings = {"OutputFlag": 0, "MIPGap": 0, "TimeLimit": limit, "Threads": 1}
    with (
        gurobipy.Env(params=settings) as environment,
        gurobipy.read(str(path), environment) as model,
    ):
        for name, value in fixed:
            model.addConstr(model.getVarByName(name) == value)
        try:
            model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                return None
            raise
        finished = model.Status != gurobipy.GRB.TIME_LIMIT
        if not model.SolCount:
            return Reading(finished=finished)
        return Reading(model.ObjVal, {v.VarName: v.X for v in model.getVars()}, finished)


def scip(path: Path, limit: float, fixed: Fixed = ()) -> Reading:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/time": limit, "timing/clocktype": 1})  # in seconds of the processor
    variables = {variable.name: variable for variable in model.getVars()}
    for name, value in fixed:
        model.addCons(variables[name] == value)
    model.optimize()
    finished = model.getStatus() != "timelimit"
    if not model.getNSols():
        return Reading(finished=finished)
    return Reading(model.getObjVal(), {n: model.getVal(v) for n, v in variables.items()}, finished)
