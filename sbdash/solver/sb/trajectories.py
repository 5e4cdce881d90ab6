"""Turn a recorded trace into the rounds that a chart shows."""

import numpy as np

from sbdash.solver.jit import kernel
from sbdash.solver.miqp.portfolio import Portfolio, move, new_portfolio
from sbdash.solver.miqp.structure import MIQP
from sbdash.solver.results import Round
from sbdash.solver.sb.fork import LAST_PUMP
from sbdash.solver.sb.ladder import Schedule
from sbdash.solver.sb.oscillators import ADIABATIC
from sbdash.solver.sb.recording import KEPT, SAMPLES, Trace

_PARTED = 0.15  # of the final size of a position


def rounds_of(
    miqp: MIQP, trace: Trace, schedule: Schedule, start: np.ndarray, fork_steps: int
) -> list[Round]:
    rounds = []
    for slot in range(trace.counts[KEPT]):
        count, length = trace.spins[slot], trace.length[slot]
        is_fork = slot == 0 and fork_steps > 0
        total = fork_steps if is_fork else schedule.steps
        steps = np.ceil(np.linspace(0, total - 1, SAMPLES))[:length]
        last_pump = LAST_PUMP if is_fork or schedule.engine == ADIABATIC else 1
        positions, moves = trace.position[slot, :count], trace.change[slot, :count].copy()
        samples = trace.samples[slot, :length, :count].copy()
        if is_fork:
            utilities = _utilities(miqp, start, positions, moves, samples)
        else:
            utilities = trace.utility[slot, 0] + trace.gains[slot, :length]
        periods, assets = np.divmod(positions, miqp.assets)
        rounds.append(
            Round(
                assets=assets,
                periods=periods,
                moves=moves if (moves % 1).any() else moves.astype(int),
                bits=None,
                steps=steps,
                pump=steps / total * last_pump,
                positions=samples,
                utility=float(trace.utility[slot, 1]),
                utilities=utilities,
                fork=fork_sample(samples) if is_fork else None,
            )
        )
    return rounds


def fork_sample(samples: np.ndarray) -> int:
    """The first sample at which a quarter of the paths are clear of the centre."""
    size = np.quantile(np.abs(samples), 0.75, axis=1)
    return int((size >= _PARTED * size[-1]).argmax())


def _utilities(
    miqp: MIQP, start: np.ndarray, positions: np.ndarray, moves: np.ndarray, samples: np.ndarray
) -> np.ndarray:
    portfolio, utilities = new_portfolio(miqp, start), np.empty(len(samples))
    _follow_signs(miqp, portfolio, positions, moves, samples, utilities)
    return utilities


@kernel
def _follow_signs(
    miqp: MIQP,
    portfolio: Portfolio,
    positions: np.ndarray,
    moves: np.ndarray,
    samples: np.ndarray,
    utilities: np.ndarray,
) -> None:
    for t in range(len(samples)):
        for k in range(len(positions)):
            is_up = samples[t, k] > 0
            if is_up != (t > 0 and samples[t - 1, k] > 0):
                move(miqp, portfolio, positions[k], moves[k] if is_up else -moves[k])
        utilities[t] = portfolio.utility[0]
