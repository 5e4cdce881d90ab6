"""How good an answer is, and which stage found it."""

from math import ceil, floor, log10

from sbdash.solver.results import Report
from sbdash.studies.rebalance import Optimality

_SAME = 1e-9  # utilities this close, relatively, are one answer


def verdict(optimality: Optimality) -> str:
    if optimality.proven:
        return "proven optimal"
    if optimality.bound is None:
        return "not proven"
    gap = max(optimality.bound - optimality.value, 0.0)
    if gap >= abs(optimality.value):
        return f"within {_rounded_up(gap)} of the best possible"
    return f"within {_rounded_up(100 * gap / abs(optimality.value))}% of optimal"


def credit(report: Report) -> str:
    """What the polish and the proof added to SB's own answer."""
    solution = report.solution
    steps = [
        f"the {stage} raised it to {after:.7g}"
        for stage, before, after in (
            ("polish", solution.sb_utility, report.polished_utility),
            ("proof", report.polished_utility, solution.utility),
        )
        if after - before > _SAME * abs(after)
    ]
    if not steps:
        return "SB alone found this answer."
    changed = int((report.sb_units != solution.units).to_numpy().sum())
    return (
        f"SB alone reached a utility of {solution.sb_utility:.7g}; {', and '.join(steps)}, "
        f"changing {changed} position{'s' * (changed != 1)}."
    )


def _rounded_up(gap: float) -> str:
    """To two digits, and never below the truth."""
    if gap == 0:
        return "0"
    places = max(1 - floor(log10(gap)), 0)
    return f"{ceil(gap * 10**places) / 10**places:.{places}f}"
