"""Small solves that reach every kernel, and so compile or load it."""

import numpy as np

from sbdash.model.problem import Problem
from sbdash.solver.brute_force import enumerate_best
from sbdash.solver.form import Form, build_form
from sbdash.solver.options import Options
from sbdash.solver.proof.core import whole_box
from sbdash.solver.proof.root import new_estimate
from sbdash.solver.proof.search import Search
from sbdash.solver.sb.agents import run_ladders
from sbdash.solver.sb.paper import run_paper


def _example() -> tuple[Problem, Form]:
    """Its best real portfolio is far from a whole one, so the proof has to branch."""
    mu, cov = np.array([1.0, 1.1, 1.2]), np.eye(3) + 0.5
    problem = Problem(mu, cov, bits=4, unit=[0.03, 0.05, 0.07], invested=(0.95, 1), names=(1, 2))
    return problem, build_form([problem])


def exercise_sb() -> None:
    _, form = _example()
    run_ladders(form, Options(agents=1), np.zeros(3), lambda: None)


def exercise_proof() -> None:
    problem, form = _example()
    units = np.array([0.0, 6.0, 10.0])
    estimate = new_estimate(form, units, np.zeros(2))
    search = Search(form, whole_box(form), estimate, units, -1.0, np.array([1e7]), lambda: None)
    search.relax()
    search.run()
    enumerate_best(form, problem.bits)
    run_paper(problem, Options(steps=1), lambda: None)
