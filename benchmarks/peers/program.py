"""A case as a mixed-integer quadratic program, for solvers that take one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sbdash import Problem
from sbdash.solver.linearised import LinearModel, linearise
from sbdash.solver.miqp.compile import compile_problems
from sbdash.solver.miqp.risk import submatrix


@dataclass(frozen=True)
class Program:
    """Maximise cᵀv − ½wᵀQw + constant within the model's limits. v starts with the positions w."""

    model: LinearModel
    c: np.ndarray
    q: np.ndarray
    constant: float


def program_of(problems: Sequence[Problem]) -> Program:
    """Generated from the solver's own MIQP, so that the peers solve the very same problem."""
    miqp = compile_problems(problems)
    model, size = linearise(miqp), len(miqp.unit)
    c, impact, at = model.c.copy(), model.impact, model.impact_at
    c[:size] += 2 * impact.T @ at
    q = submatrix(miqp.risk, np.arange(size)) + 2 * (impact.T @ impact).toarray()
    return Program(model, c, q, model.constant - at @ at)
