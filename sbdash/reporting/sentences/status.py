"""How good an answer is, and which stage found it."""

from math import ceil, floor, log10

from sbdash.solver.results import Report
from sbdash.studies.rebalance import Optimality
from sbdash.studies.yardstick import Yardstick
from sbdash.wording import counted

_SAME = 1e-9  # utilities this close, relatively, are one answer


def verdict(optimality: Optimality, yardstick: Yardstick | None = None) -> str:
    if optimality.proven:
        return "proven optimal"
    if optimality.bound is None:
        return "not proven"
    gap = max(optimality.bound - optimality.value, 0.0)
    if yardstick is not None and yardstick.name != "utility":
        points = 1e4 * (yardstick.value(optimality.value) - yardstick.value(optimality.value + gap))
        return f"within {_rounded_up(points)} bp of the least {yardstick.name}"
    if gap >= abs(optimality.value):
        return f"within {_rounded_up(gap)} of the best possible"
    return f"within {_rounded_up(100 * gap / abs(optimality.value))}% of optimal"


def credit(report: Report, yardstick: Yardstick) -> str:
    """What the polish and the proof added to SB's own answer."""
    solution = report.solution

    def step(before: float, after: float) -> str:
        if not yardstick.is_rate:
            return f"raised it to {yardstick.shown(after)}"
        points = 1e4 * (yardstick.value(after) - yardstick.value(before))
        size = "under 0.01" if abs(points) < 0.01 else f"{abs(points):,.2f}"
        return f"{'added' if yardstick.name == 'utility' else 'took off'} {size} bp"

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
        f"SB alone reached a {yardstick.name} of {yardstick.shown(solution.sb_utility)}; "
        f"{', and '.join(steps)}, changing {counted(changed, 'position')}."
    )


def _rounded_up(gap: float) -> str:
    """To two digits, and never below the truth."""
    if gap == 0:
        return "0"
    places = max(1 - floor(log10(gap)), 0)
    return f"{ceil(gap * 10**places) / 10**places:.{places}f}"
