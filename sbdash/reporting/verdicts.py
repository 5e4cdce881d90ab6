"""How good an answer is, and which stage found it."""

from math import ceil, floor, log10

from sbdash.solver.results import Report
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.rebalance import Optimality
from sbdash.wording import counted

_SAME = 1e-9  # utilities this close, relatively, are one answer
_LEAST_POINTS = 0.01  # a smaller gap, in basis points of the capital, is given as this


def verdict(optimality: Optimality, display: ObjectiveDisplay | None = None) -> str:
    """Say "proven optimal", "not proven", or how far from optimal the answer can be."""
    if optimality.proven:
        return "proven optimal"
    if optimality.bound is None:
        return "not proven"
    gap = max(optimality.bound - optimality.value, 0.0)
    if display is not None and display.name != "utility":
        points = 1e4 * (display.value(optimality.value) - display.value(optimality.value + gap))
        return f"within {_rounded_up(points)} bp of the least {display.name}"
    if display is not None and display.is_near_zero:
        return f"within {float(_rounded_up(max(1e4 * gap, _LEAST_POINTS))):g} bp of optimal"
    if gap >= abs(optimality.value):
        return f"within {_rounded_up(gap)} of the best possible"
    return f"within {_rounded_up(100 * gap / abs(optimality.value))}% of optimal"


def credit(report: Report, display: ObjectiveDisplay) -> str:
    """What the polish and the proof added to SB's own answer."""
    solution = report.solution

    def step(before: float, after: float) -> str:
        if not display.is_rate:
            return f"raised it to {display.shown(after)}"
        points = 1e4 * (display.value(after) - display.value(before))
        size = "under 0.01" if abs(points) < 0.01 else f"{abs(points):,.2f}"
        return f"{'added' if display.name == 'utility' else 'took off'} {size} bp"

    steps = [
        f"the {stage} {step(before, after)}"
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
        f"SB alone reached a {display.name} of {display.shown(solution.sb_utility)}; "
        f"{', and '.join(steps)}, changing {counted(changed, 'position')}."
    )


def _rounded_up(gap: float) -> str:
    """To two digits, and never below the truth."""
    if gap == 0:
        return "0"
    places = max(1 - floor(log10(gap)), 0)
    return f"{ceil(gap * 10**places) / 10**places:.{places}f}"
