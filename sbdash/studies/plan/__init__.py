"""Plan the next few periods in one problem, so that large trades can be spread out."""

from sbdash.studies.plan.result import AT_ONCE, NO_TRADES, PLAN, SolvedPlan
from sbdash.studies.plan.study import solve_plan

__all__ = ["AT_ONCE", "NO_TRADES", "PLAN", "SolvedPlan", "solve_plan"]
