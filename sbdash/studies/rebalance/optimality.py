"""The solve status of a goal, which may have taken one solve or many."""

from typing import NamedTuple, Self

from sbdash.solver.results import Solution, Status


class Optimality(NamedTuple):
    """How good an answer is, by its goal's own measure: a utility, a Sharpe ratio or a return."""

    status: Status
    value: float
    bound: float | None

    @classmethod
    def of(cls, solution: Solution) -> Self:
        """Return that of a goal which took one solve."""
        return cls(solution.status, solution.utility, solution.bound)

    @property
    def proven(self) -> bool:
        """Whether no portfolio within the limits can be better."""
        return self.status is Status.PROVEN
