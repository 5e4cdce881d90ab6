"""How far to trust an allocation, in sentences: its standard error, downside and stability."""

import pandas as pd

from sbdash.market.frequency import Frequency
from sbdash.settings.field_types import percent
from sbdash.studies.allocate import SolvedAllocation
from sbdash.studies.allocate.stability import RANGE
from sbdash.wording import counted, some

_ROWS = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "yearly": "year",
}
_OWNERS = {
    "portfolio": "the portfolio",
    "current": "your holdings",
    "benchmark": "the benchmark",
    "equal_weight": "equal weight",
}
_STEADY = 0.9  # of the resamples


def row_name(frequency: Frequency | None) -> str:
    """Return what one row of prices spans, such as "day"."""
    return _ROWS.get(frequency.name.partition(",")[0], "row") if frequency else "row"


def cvar_meaning(level: float, frequency: Frequency | None) -> str:
    """Say what CVaR is at this level, such as "the mean return of the worst 5% of days"."""
    return f"the mean return of the worst {percent(1 - level)} of {row_name(frequency)}s"


def cvar(result: SolvedAllocation) -> str:
    """Return what the CVaR among the estimates is, which alone is not yearly."""
    if result.portfolio.cvar is None:
        return ""
    meaning = cvar_meaning(result.settings.cvar_level, result.snapshot.estimates.frequency)
    return f"CVaR is {meaning} in the window."


def stand_in(result: SolvedAllocation) -> str:
    """Return what the chart of the trajectories shows, where that is not the problem itself."""
    if not (result.report.stand_in and result.report.rounds):
        return ""
    return (
        "The oscillators need a quadratic utility, so their chart shows a stand-in for CVaR, risk "
        "parity or a limit on risk. The verdict and all other figures are of the problem as stated."
    )


def standard_error(result: SolvedAllocation) -> str:
    """Return "" where there is none, or where the portfolio is a given target."""
    if not result.standard_error or result.drift is not None:
        return ""
    return (
        f"The expected return of {result.portfolio.expected_return:z.2%} has a standard error of "
        f"{result.standard_error:.2%}, that of these weights' mean return in the window."
    )


def downside(result: SolvedAllocation) -> list[str]:
    """Return how the downside was measured, or why there is none."""
    if (found := result.downside) is None:
        return [str(result.why_no_downside)]
    first, last = found.drawdown.index[[0, -1]]
    sentences = [
        f"From {first:%Y-%m-%d} to {last:%Y-%m-%d}, with the weights restored every "
        f"{row_name(found.frequency)} at no cost. CVaR is "
        f"{cvar_meaning(result.settings.cvar_level, found.frequency)} in all that time."
    ]
    if found.episodes["recovered"].hasnans:
        peak = found.episodes.index.max()
        sentences.append(f"The portfolio is still below its peak of {peak:%Y-%m-%d}.")
    if found.starts_late:
        sentences.append(
            f"The history begins no earlier because {some(found.starts_late)} had no prices."
        )
    owners = _OWNERS | ({} if result.drift is None else {"benchmark": "the target"})
    if found.unpriced:
        shares = [f"{share:.1%} of {owners[side]}" for side, share in found.unpriced.items()]
        sentences.append(
            f"At the start, {' and '.join(shares)} had no prices yet. Until they do, the other "
            "holdings are scaled up in their place."
        )
    if result.benchmark is not None and "benchmark" not in found.drawdown:
        sentences.append(f"At the start {owners['benchmark']} had no prices, so it is left out.")
    chosen = "were chosen on the end of this same history, and " * (result.drift is None)
    return [
        *sentences,
        f"This is no backtest: the weights {chosen}hold only assets that survived. Worse can come.",
    ]


def stability(result: SolvedAllocation) -> list[str]:
    """Return what the resamples showed and how they were drawn, or why there are none."""
    if (found := result.stability) is None:
        return [str(result.why_no_stability)]
    estimates, solved = result.snapshot.estimates, len(found.weights)
    method = (
        f"Each of {found.resamples:,} resamples draws {estimates.rows:,} "
        f"{row_name(estimates.frequency)}s from the window, with replacement, estimates again, and "
        "solves under the same account, goal and limits. Views and other given figures stay as "
        "they are."
    )
    if not solved:
        return [method, "None had a solution: the limits can be met only by this window's luck."]
    outcome = (
        f"{counted(found.unsolved, 'resample')} had no solution within the limits, and the figures "
        f"are of the other {solved:,}."
        if found.unsolved
        else "Every resample had a solution."
    )
    proven = "All" if found.proven == solved else f"{found.proven:,}" if found.proven else "None"
    return [
        method,
        f"{outcome} {proven} of them {'was' if found.proven == 1 else 'were'} proven optimal.",
        f"A range leaves out the lowest and the highest {percent(RANGE[0])} of an asset's weights. "
        "It shows the luck of the window, and not how markets may change.",
    ]


def steady_holdings(assets: pd.DataFrame) -> tuple[int, int]:
    """Of a stability's assets: the holdings that nine resamples in ten keep, and all holdings."""
    held = assets.loc[assets["weight"] != 0, "held"]
    return int((held >= _STEADY).sum()), len(held)
