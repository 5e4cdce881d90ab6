"""Say in plain words how a solve is going, how good its answer is, and which stage found it."""

from math import ceil, floor, log10

from sbdash.model.checks import some
from sbdash.solver.options import Checkpoint
from sbdash.solver.results import Report, Solution, SolveProgress
from sbdash.studies.results import Progress

_SAME = 1e-9  # utilities this close, relatively, are one answer
_STAGES = {
    "compile": (0.05, "Compiling the solver. This happens once, and takes up to a minute."),
    "sb": (0.3, "Running the oscillators"),
    "polish": (0.6, "Polishing"),
    "proof": (0.8, "Proving"),
}


def stage_reporter(progress: Progress, start: float = 0, end: float = 1) -> Checkpoint:
    """A solver's checkpoint that reports each stage, as progress between `start` and `end`."""

    def checkpoint(state: SolveProgress) -> None:
        fraction, message = _STAGES[state.stage]
        progress(start + fraction * (end - start), message)

    return checkpoint


def verdict(solution: Solution) -> str:
    if solution.proven:
        return "proven optimal"
    if solution.bound is None:
        return "not proven"
    gap = max(solution.bound - solution.utility, 0.0)
    if gap >= abs(solution.utility):
        return f"within {_rounded_up(gap)} of the best utility"
    return f"within {_rounded_up(100 * gap / abs(solution.utility))}% of optimal"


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


def left_out_note(left_out: dict[str, str]) -> str:
    reasons = [f"{ticker} ({reason})" for ticker, reason in left_out.items()]
    return f"Left out: {some(reasons, 3)}." if reasons else ""


def _rounded_up(gap: float) -> str:
    """To two digits, and never below the truth."""
    if gap == 0:
        return "0"
    places = max(1 - floor(log10(gap)), 0)
    return f"{ceil(gap * 10**places) / 10**places:.{places}f}"
