"""How many agents a problem gets, and how long each searches."""

import numpy as np

from sbdash.solver.exact.remainders import stepped_row
from sbdash.solver.miqp.compile import MANY_ASSETS
from sbdash.solver.miqp.domains import has_few_units, hull
from sbdash.solver.miqp.portfolio import Portfolio, broken_rows
from sbdash.solver.miqp.structure import BUDGET, MIQP, NAMES, TRADED
from sbdash.solver.options import Options
from sbdash.solver.sb.ladder import Schedule
from sbdash.solver.sb.oscillators import ADIABATIC, engine_of

_SMALL = 32  # positions. Agents cost so little here that there may as well be more.
_POSITIONS_FOR_A_PAIR = 800  # each agent pays for a fork, so large problems start with fewer
_AGENT_WORK = 5e5  # multiplications, for each position and 40 more
_ACCOUNT_SHARE = 0.1  # of that work, for an account whose bound is close
_SHORT_RUN, _LONG_RUN, _MOST_FOR_LONG_RUNS = 50, 800, 2_000  # steps; and positions
_SWEPT_FROM = 256  # positions, above which a plan's periods compete for too few spins
_THOROUGH_WORK = 3  # times the usual, for each further agent


def first_schedule(miqp: MIQP, options: Options, origin: Portfolio) -> tuple[Schedule, int]:
    """The settings of the first agents, and how many there are."""
    rows, size, periods = miqp.rows, len(miqp.unit), len(miqp.count_row)
    if not len(rows.low):
        agents, steps, patience, runs = 2, 100, 3, 4
    elif (rows.weight == 1).all():
        agents, steps, patience, runs = 4, 150, 3, 4
    else:  # unlike units make each row a knapsack, which rewards many short runs
        agents, steps, patience, runs = 8, 60, 8, 2
    has_floors = (rows.low > 0).sum() > 2 * periods  # they tie up names
    if (miqp.count_row >= 0).any() and not has_floors:
        agents //= 2  # each agent already tries several sets of names
    if size <= _SMALL:
        agents = max(agents, 8)
    agents = min(agents, 2 * max(_POSITIONS_FOR_A_PAIR // size, 1))
    lowest, highest = hull(miqp.domains)
    last_level = float(miqp.unit.min())
    first_level = max(float((miqp.unit * np.maximum(highest, -lowest)).max()) / 2, last_level)
    usual = Schedule(
        engine=engine_of(options),
        steps=int(options.steps or steps * (3 if options.engine == "adiabatic" else 1)),
        fork_level=min(first_level, _fork_level(miqp, origin)),
        first_level=first_level,
        last_level=last_level,
        patience=patience,
        runs=runs,
        swaps=12 if has_floors else 6,
        sweeps=int(periods > 1 and size > _SWEPT_FROM),
        restarts=1,
        most_work=_AGENT_WORK * (size + 40 * periods) * max((options.steps or 0) / 100, 1),
        heated=False,
    )
    counts = (miqp.count_row >= 0).any() or miqp.costs[:, TRADED].any()
    if not (options.thorough or counts) and stepped_row(miqp)[0] >= 0:
        # The best is a lucky sum of remainders, which the proof finds sooner than SB would.
        usual, agents = usual._replace(patience=patience // 2, swaps=0), 1
    if miqp.has_close_bound:
        # Its last level has moves of any size, so a large account needs no other.
        is_large = size >= MANY_ASSETS
        usual = usual._replace(first_level=last_level if is_large else first_level)
        return usual._replace(most_work=_ACCOUNT_SHARE * usual.most_work), 1 if is_large else 2
    return usual, 2 if usual.sweeps else agents


def thorough_schedule(miqp: MIQP, usual: Schedule, share: float) -> Schedule:
    """Names are found by many swaps with short runs; hedges by heated restarts with long ones."""
    is_plan = len(miqp.count_row) > 1
    seeks_hedges = has_few_units(miqp.domains) and (miqp.count_row < 0).all()
    steps = usual.steps if usual.engine == ADIABATIC else min(usual.steps, _SHORT_RUN)
    if seeks_hedges and len(miqp.unit) <= _MOST_FOR_LONG_RUNS:
        steps = max(usual.steps, _LONG_RUN)
    return usual._replace(
        steps=steps,
        swaps=4 * miqp.assets,
        sweeps=2 * int(is_plan or seeks_hedges),
        restarts=1 + round(share * min(20_000 / len(miqp.unit), 24)),
        most_work=share * _THOROUGH_WORK * usual.most_work * (3 if is_plan else 1),
        heated=True,
    )


def _fork_level(miqp: MIQP, origin: Portfolio) -> float:
    """A weight at which several positions are worth moving, and fit in the budget together."""
    level, gradient = np.inf, origin.gradient
    if (
        not broken_rows(miqp, origin).any()
        and (wanted := (gradient > 0) & (miqp.diagonal > 0)).any()
    ):
        alone = (gradient * miqp.unit)[wanted] / miqp.diagonal[wanted]
        level = float(np.sort(alone)[len(alone) * 3 // 4]) / 3
    for row in np.flatnonzero((miqp.repair_weight == BUDGET) & (miqp.row_period == 0))[:1]:
        if len(entries := np.flatnonzero(miqp.rows.row == row)):
            position = miqp.rows.start.searchsorted(entries[0], side="right") - 1
            budget = miqp.rows.high[row] * miqp.unit[position] / miqp.rows.weight[entries[0]]
            names = miqp.count_row[0, NAMES]
            shares = min(miqp.assets / 2, 10) if names < 0 else max(miqp.rows.high[names], 1)
            level = min(level, float(budget / shares)) if budget > 0 else level
    return level
