"""Sweep the risk aversion γ under the current limits, and measure what more bits buy."""

from sbdash.studies.frontier.result import Pick, SolvedFrontier
from sbdash.studies.frontier.study import solve_frontier

__all__ = ["Pick", "SolvedFrontier", "solve_frontier"]
