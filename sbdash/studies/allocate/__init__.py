"""The best portfolio on one date, with the evidence for it."""

from sbdash.studies.allocate.result import SolvedAllocation
from sbdash.studies.allocate.study import solve_allocation

__all__ = ["SolvedAllocation", "solve_allocation"]
