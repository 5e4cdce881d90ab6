"""Small solves that reach every kernel, and so compile or load it."""

import numpy as np

from sbdash.model.problem import Problem, with_terms
from sbdash.model.risk_terms import CVaRCap
from sbdash.solver.exact.enumeration import enumerate_best
from sbdash.solver.exact.search import Search
from sbdash.solver.miqp.compile import compile_problems
from sbdash.solver.miqp.domains import nearest_values
from sbdash.solver.options import Options
from sbdash.solver.polish.pair_tabu import pair_tabu
from sbdash.solver.risk.annealing import Plan, anneal
from sbdash.solver.risk.gauges import new_gauges
from sbdash.solver.risk.problem import RiskProblem
from sbdash.solver.sb.agents import run_ladders
from sbdash.solver.sb.name_search import NameSearch
from sbdash.solver.sb.paper import run_paper
from sbdash.solver.sb.refit import name_choice
from sbdash.solver.vectors import new_stream


def _example() -> Problem:
    """Its best real portfolio is far from a whole one, so the proof has to branch."""
    mu, cov = np.array([1.0, 1.1, 1.2]), np.eye(3) + 0.5
    return Problem(mu, cov, bits=4, unit=[0.03, 0.05, 0.07], invested=(0.95, 1), names=(1, 2))


def load_sb() -> None:
    """The ladder and the name search."""
    miqp = compile_problems([_example()])
    start = nearest_values(miqp.domains, np.zeros(3))
    run_ladders(
        miqp, Options(agents=1, trace=True), start, lambda utility: None, lambda answer: 0.0
    )
    if (choice := name_choice(miqp, units := np.array([0.0, 6.0, 10.0]))) is not None:
        NameSearch(miqp, choice, units, new_stream(), np.zeros(1, dtype=bool)).gain_from_a_name()


def load_the_rest() -> None:
    """The proof, the polish, the paper's engine and the annealing."""
    problem = _example()
    miqp = compile_problems([problem])
    compile_problems([Problem([0.0], [[1.0]], current=1, tax_lots={0: [(1, 0.5, 0.2)]})])
    search = Search(miqp, np.array([0.0, 6.0, 10.0]), np.zeros(2))
    for _ in (*search.relax(), *search.run()):
        pass
    stream, stop = new_stream(), np.zeros(1, dtype=bool)
    pair_tabu(miqp, search.units, 0, 1, stream, stop)
    enumerate_best(miqp, problem.bits)
    run_paper(problem, Options(steps=1), lambda: None)
    capped = RiskProblem([with_terms(_example(), CVaRCap(np.eye(3), high=1.0))])
    plan = Plan(0, 0.0, np.ones(1), np.zeros((1, 1), np.int64))
    anneal(capped.miqp, new_gauges(capped), plan, search.units, stream, stop)
