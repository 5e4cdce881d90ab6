"""Turn a recorded trace into the rounds that a chart shows."""

import numpy as np

from sbdash.solver.miqp.portfolio import broken_rows, new_portfolio
from sbdash.solver.miqp.structure import MIQP
from sbdash.solver.results import Round
from sbdash.solver.sb.fork import FULL_PUMP, LAST_PUMP, SETTLING
from sbdash.solver.sb.ladder import Agent, Schedule
from sbdash.solver.sb.moves import Scope
from sbdash.solver.sb.name_search import Plan
from sbdash.solver.sb.oscillators import ADIABATIC
from sbdash.solver.sb.recording import KEPT, SAMPLES, Trace
from sbdash.solver.sb.repair import repair

_PARTED = 0.06  # of the final size of a position
# Samples between read-outs. A repair's time grows as the square of the positions, so with hundreds
# there is a sample more for every so many of them.
_READ_EVERY, _POSITIONS_PER_SAMPLE = 6, 30


def rounds_of(
    miqp: MIQP, agent: Agent, schedule: Schedule, start: np.ndarray, fork_steps: int
) -> list[Round]:
    """The rounds that a recording agent kept, in order."""
    rounds, trace = [], agent.trace
    for slot in range(trace.counts[KEPT]):
        count, length = trace.spins[slot], trace.length[slot]
        is_fork = slot == 0 and fork_steps > 0
        positions, moves = trace.position[slot, :count], trace.change[slot, :count].copy()
        samples = trace.samples[slot, :length, :count].copy()
        if is_fork:
            pump = np.linspace(0, LAST_PUMP, SAMPLES)
            settled = ((pump - FULL_PUMP).clip(0) / (LAST_PUMP - FULL_PUMP)) ** 2
            steps = np.ceil(fork_steps * ((pump / FULL_PUMP).clip(max=1) + SETTLING * settled))
            taken = np.zeros((length, len(start)))
            taken[:, positions] = moves * (samples > 0)
            utilities = _read_outs(miqp, agent, start, taken, fork_sample(samples))
            utilities[-1] = trace.utility[slot, 1]
        else:
            steps = np.ceil(np.linspace(0, schedule.steps - 1, SAMPLES))[:length]
            pump = steps / schedule.steps * (FULL_PUMP if schedule.engine == ADIABATIC else 1)
            utilities = trace.utility[slot, 0] + trace.gains[slot, :length]
        periods, assets = np.divmod(positions, miqp.assets)
        rounds.append(
            Round(
                assets=assets,
                periods=periods,
                moves=moves if (moves % 1).any() else moves.astype(int),
                bits=None,
                steps=steps,
                pump=pump,
                positions=samples,
                utility=float(trace.utility[slot, 1]),
                utilities=utilities,
                fork=fork_sample(samples) if is_fork else None,
                start=start.reshape(-1, miqp.assets),
            )
        )
    return rounds


def name_rounds(trace: Trace, plan: Plan, start: np.ndarray, utility: float) -> list[Round]:
    """The one round of a name search that reached its best names, if they are new.

    A spin stands for the name that joins. The utility is that of the weights once they are whole.
    """
    if not trace.counts[KEPT]:
        return []
    count, length = trace.spins[0], trace.length[0]
    steps = np.ceil(np.linspace(0, plan.steps - 1, SAMPLES))[:length]
    return [
        Round(
            assets=trace.position[0, :count],
            periods=np.zeros(count, np.int64),
            moves=trace.change[0, :count].round().astype(int),
            bits=None,
            steps=steps,
            pump=steps / plan.steps * (FULL_PUMP if plan.engine == ADIABATIC else 1),
            positions=trace.samples[0, :length, :count],
            utility=utility,
            start=start[None],
        )
    ]


def fork_sample(samples: np.ndarray) -> int:
    """The first sample at which a quarter of the paths are clear of the centre."""
    size = np.quantile(np.abs(samples), 0.75, axis=1)
    return int((size >= _PARTED * size[-1]).argmax())


def _read_outs(
    miqp: MIQP, agent: Agent, start: np.ndarray, taken: np.ndarray, first: int
) -> np.ndarray:
    """The utility had the fork stopped at each sample: that of its signs, repaired.

    `taken` holds the signs' moves, by sample and position. Before `first` there is nothing to read.
    """
    utilities = np.full(len(taken), new_portfolio(miqp, start).utility[0])
    scope = Scope(0, len(start), np.inf, agent.barred, agent.stop)
    every = max(_READ_EVERY, len(start) // _POSITIONS_PER_SAMPLE)
    for sample in range(first, len(taken), every):
        portfolio = new_portfolio(miqp, start + taken[sample])
        repair(miqp, portfolio, agent.duals, scope, agent.scratch)
        if not broken_rows(miqp, portfolio).any():
            utilities[sample:] = portfolio.utility[0]
    return utilities
