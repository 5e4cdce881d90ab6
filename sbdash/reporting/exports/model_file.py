"""The problem behind a result, as an LP file that tells its reader what it is."""

import json
from collections.abc import Iterator
from itertools import chain
from math import inf

import numpy as np

from sbdash import __version__, ceilings
from sbdash.errors import InputError
from sbdash.model.constraints import Constraint, SelfFinancing
from sbdash.model.covariance import FactorRisk
from sbdash.model.objective import RiskPenalty
from sbdash.model.problem import Problem, problem_of_terms
from sbdash.model.risk_terms import CVaRCap, CVaRPenalty, TrackingErrorCap, VolatilityCap
from sbdash.reporting.allocate import Allocation
from sbdash.reporting.exports.origin import Origin
from sbdash.reporting.plan import Plan
from sbdash.settings.goals import SEARCHED_GOALS
from sbdash.settings.schema import Settings
from sbdash.solver.lp import syntax
from sbdash.studies.objective_display import CVAR_WEIGHT
from sbdash.studies.rebalance.formulation import Formulation
from sbdash.studies.rebalance.grid import ShareGrid
from sbdash.studies.rebalance.limits import Source
from sbdash.studies.rebalance.limits.risk import MaxVolatility
from sbdash.studies.rebalance.objective import gamma_of

_GOALS = {
    "utility": "the expected return above cash, less gamma/2 times the variance",
    "active": "the expected return above cash, less gamma/2 times the squared tracking error",
    "min-risk": "-gamma/2 times the variance",
    "track": "-gamma/2 times the squared tracking error",
    "target": "-gamma/2 times the sum of the squared drifts from the target, cash's included",
}
_LEGEND = {
    "units": "the position, in the units that are listed below",
    "weight": "the position, as a share of the account's value before trading",
    "active": "its weight less that of the benchmark or the target",
    "held": "1 if it is held",
    "range": "1 if it lies in that range of its allowed sizes; all are 0 in the lowest range",
    "whole": "the whole part of its units, where today's holding has a fraction",
    "traded": "the units bought or sold",
    "short": "the units held short",
    "trade": "the change in its weight",
    "square": "the square of that change in percent",
    "piece": "its units within one straight piece of its tax or cost, from the lowest up",
    "filled": "1 if the pieces below a bend are full",
    "factor": "the exposure, in percent, to an uncorrelated factor or a principal component of "
    "the covariance. The variance is the sum of their squares, plus any specific risk",
    "tail": "one row of returns' loss beyond value_at_risk, for CVaR",
    "constant": "1, which carries the objective's constant",
}


def require_model_form(settings: Settings) -> None:
    """Refuse a goal that no LP file can state. That is known before anything is solved."""
    if settings.goal == "risk-parity":
        raise InputError(
            "Risk parity has no LP form: its shares of risk are ratios of quadratics, and the "
            "format holds only linear and quadratic terms. Choose another goal for the model "
            "file, or another kind of file for this result."
        )


def model_bytes(result: Allocation | Plan, origin: Origin) -> bytes:
    """Return the LP file whose optimum is the result's `utility`, if that is the best."""
    from sbdash.solver.lp.stated import stated_model  # numba, which a server loads once up

    require_model_form(result.settings)
    formulation, utility = result.formulation, _utility(result)
    problems, constant = model_problems(result), 0.0
    if _searched_goal(result) == "target-risk":
        constant = utility - result.optimality.value
    elif _searched_goal(result):
        _require_best_of_its_solve(result)
    ceilings.LP_RISK_TERMS.check(sum(map(_terms_of_risk, problems)))
    model = stated_model(problems, lambda limit: _described(formulation, limit), constant)
    data = origin.label.replace(" · ", ", ")
    paragraphs = [
        f"Written by sbdash {__version__} in the CPLEX LP format, from {data}.",
        "",
        *_objective(result),
        *_room_for_fees(formulation),
        "",
        *_claim(result),
        "",
        "The limits. Those on one position are its bounds, and the rows named after its ticker. "
        "The others are named after their settings, and count weights in basis points.",
        *(f"  {limit}" for limit in result.limits),
        "",
        *_variables(model, len(problems)),
        "",
        *_units(result, model),
    ]
    lines = chain(*map(syntax.comment, paragraphs), syntax.lines_of(model))
    return "".join(f"{line}\n" for line in lines).encode("ascii")


def _utility(result: Allocation | Plan) -> float:
    return result.report.solution.utility if _searched_goal(result) else result.optimality.value


def answer_in_units(result: Allocation | Plan) -> np.ndarray:
    """The units, by period and asset."""
    if isinstance(result, Allocation):
        return result.decision.units
    weights = result.weights.iloc[1:].reindex(columns=result.formulation.book.tickers)
    return result.formulation.units(weights.fillna(0.0).to_numpy()).round(10)


def _searched_goal(result: Allocation | Plan) -> str | None:
    """A plan only takes its γ from such a goal, and is then one solve."""
    goal = result.settings.goal
    return goal if goal in SEARCHED_GOALS and isinstance(result, Allocation) else None


def model_problems(result: Allocation | Plan) -> list[Problem]:
    """By period. For a target risk, it is what the search looks for: the most reward within it."""
    if _searched_goal(result) != "target-risk":
        return result.formulation.problems
    problem, target = result.formulation.problem, result.settings.target_volatility or 0.0
    limit = MaxVolatility(cap=Source("target_volatility", target))
    terms = [term for term in problem.terms if not isinstance(term, RiskPenalty)]
    terms.append(VolatilityCap(problem.risk, high=target, source=limit))
    return [problem_of_terms(problem.tickers, problem.unit, problem.current, problem.bits, terms)]


def _require_best_of_its_solve(result: Allocation | Plan) -> None:
    solution = result.report.solution
    if solution.proven and not np.isclose(solution.bound or 0.0, solution.utility, 1e-7, 1e-12):
        raise InputError(
            "The best Sharpe ratio takes a search over γ, and today's holdings beat every "
            "portfolio that it found. So no one problem has this answer as its optimum. For a "
            "model file, choose a goal that is one solve.",
            remedies=({"goal": "utility"},),
        )


def _terms_of_risk(problem: Problem) -> int:
    count, assets = 0, len(problem.tickers)
    for term in problem.terms:
        if isinstance(term, CVaRPenalty | CVaRCap):
            count += term.returns.size
        elif isinstance(term, RiskPenalty | VolatilityCap | TrackingErrorCap):
            count += term.risk.loadings.size if isinstance(term.risk, FactorRisk) else assets**2
    return count


def _described(formulation: Formulation, limit: Constraint) -> tuple[str, str]:
    """One end of a limit: a name made of its setting, and its words."""
    statement = formulation.statement(limit)
    assert statement is not None
    name = "budget" if isinstance(limit, SelfFinancing) else statement.source.setting
    if limit.label not in (None, name):
        name += f"_{syntax.word(limit.label)}"
    says_its_end = name.startswith(
        "min_" if limit.high == inf else ("max_", "sector_cap", "target")
    )
    if limit.low < limit.high and not says_its_end:
        name += "_floor" if limit.high == inf else "_cap"
    return name, statement.line


def _objective(result: Allocation | Plan) -> Iterator[str]:
    formulation, goal = result.formulation, result.settings.goal
    scale = formulation.grid.utility_scale
    gamma = f"{gamma_of(formulation.book, formulation.mandate):.15g}"
    less = "less any trading costs, borrowing costs and tax that the settings weigh"
    if _searched_goal(result) == "target-risk":
        yield (
            "THE GOAL IS A SEARCH. sbdash met the target volatility by solving at several values "
            "of gamma. This file states the same goal as one problem: the most expected return "
            f"above cash, {less}, within the target. For sbdash's answer that is the JSON's "
            f"goal_value, {result.optimality.value:.15g}. The objective's constant includes that "
            "answer's charge for risk, so that the optimum compares with the JSON's utility."
        )
        return
    if _searched_goal(result):
        yield (
            "THE GOAL IS A SEARCH. The best Sharpe ratio is no linear or quadratic objective, so "
            "sbdash solved at several values of gamma. This file is only the solve that gave the "
            "answer. It can confirm that no portfolio has a higher utility at that gamma, and so "
            "that none with the same risk has more return. It cannot confirm the best ratio."
        )
    elif goal in SEARCHED_GOALS:
        yield "THE GOAL IS A SEARCH, which only chose this plan's gamma. The plan is one problem."
    if goal == "min-cvar":
        yield f"The objective is -{CVAR_WEIGHT:g} times the CVaR, {less}."
    else:
        yield f"The objective is {_GOALS.get(goal, _GOALS['utility'])}, {less}. Gamma is {gamma}."
    if scale != 1:
        yield f"Paper sizing counts the objective in units, which are the weights times {scale:g}."
    if isinstance(result, Plan):
        yield "It is summed over the periods, each with its share of the return and the risk."


def _room_for_fees(formulation: Formulation) -> Iterator[str]:
    allowance = formulation.allowance
    if allowance.shrinkage != 1:
        yield (
            f"To leave room for the fees, steps of weight are {allowance.shrinkage:.15g} of their "
            "stated size. sbdash chose that before this solve, so the file takes it as given."
        )
    if any(floor < formulation.total.stated_ends[0] for floor in allowance.floors):
        yield (
            "Fees and whole units cannot fill the account exactly, so the floor on what is "
            "invested is a little lower than stated. sbdash chose it before this solve."
        )
    if allowance.fees == "within the floor" and formulation.book.costs.impact:
        yield (
            "The quadratic cost counts towards that floor, so the rows that define its squares "
            "are equations, which are not convex. Gurobi and SCIP take them, and CPLEX does not."
        )
    if allowance.fees == "on top":
        yield "No row takes the fees from the cash, since the best portfolio pays none."


def _claim(result: Allocation | Plan) -> Iterator[str]:
    is_sharpe = _searched_goal(result) == "max-sharpe"
    proven = result.report.solution.proven if is_sharpe else result.optimality.proven
    yield f"sbdash's answer has the objective {_utility(result):.15g}, which is the JSON's utility."
    yield (
        "sbdash proved that this is the optimum."
        if proven
        else "sbdash did not prove that this is the optimum, so the optimum may be higher."
    )
    yield (
        "To check it, ask for a gap of 0, as Gurobi and CPLEX stop at 0.01% unless told. One "
        "share can be worth less utility than a solver's tolerance, so it may also help to scale "
        "the objective up, or to tighten the dual tolerance. For example:"
    )
    yield "  gurobi_cl MIPGap=0 ObjScale=1e-4 ResultFile=model.sol model.lp"
    yield "  scip -f model.lp"


def _variables(model: syntax.Model, periods: int) -> Iterator[str]:
    roles = {variable.name.partition("_")[0] for variable in model.variables}
    yield "The variables, by how their names start" + (
        ". After that, p1 marks the first period, p2 the second and so on."
        if periods > 1
        else ". The answer is in the first two."
    )
    yield from (f"  {role}: {meaning}" for role, meaning in _LEGEND.items() if role in roles)


def _units(result: Allocation | Plan, model: syntax.Model) -> Iterator[str]:
    formulation = result.formulation
    grid, problem = formulation.grid, formulation.problem
    columns = {"the weight of one unit": grid.unit}
    if isinstance(grid, ShareGrid):
        columns["the shares in one unit"] = grid.lots
    if problem.current.any():
        columns["the units held today"] = problem.current
    answer = "sbdash's answer in units" + ", by period" * (len(answer_in_units(result)) > 1)
    listed = ", ".join(["its variable", "its ticker as a JSON string", *columns])
    yield f"For each asset: {listed}, and {answer}."
    table = np.vstack([*columns.values(), answer_in_units(result)]).T
    for variable, ticker, row in zip(model.variables, problem.tickers, table, strict=False):
        numbers = " ".join(f"{number:z.15g}" for number in row)
        yield f"  {variable.name} {json.dumps(str(ticker))} {numbers}"
