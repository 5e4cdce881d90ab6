"""Record an agent's trajectories. The search never reads what is recorded here.

Agents run with a trace that has no room for samples. The best is then run again, with room.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined
from sbdash.solver.sb.spins import SPINS, Spins
from sbdash.solver.vectors import copy

SAMPLES = 96
# The entries of `Trace.counts`: rounds kept; samples of this run; and those before its best signs.
KEPT, TAKEN, ANSWER = range(3)
_MOST_ROUNDS = 96


class Trace(NamedTuple):
    """The rounds that were kept, in order. The run in progress writes into the next slot."""

    counts: np.ndarray
    spins: np.ndarray
    length: np.ndarray  # in samples
    position: np.ndarray
    change: np.ndarray
    utility: np.ndarray  # before each round, and after it
    samples: np.ndarray  # round by sample by spin
    gains: np.ndarray  # round by sample: what the signs add to the utility


def new_trace(spins: Spins, *, recording: bool, rounds: int = _MOST_ROUNDS) -> Trace:
    rounds, samples, width = rounds if recording else 1, SAMPLES * recording, len(spins.position)
    return Trace(
        counts=np.zeros(3, np.int64),
        spins=np.zeros(rounds + 1, np.int64),
        length=np.zeros(rounds + 1, np.int64),
        position=np.empty((rounds + 1, width), np.int64),
        change=np.empty((rounds + 1, width)),
        utility=np.empty((rounds + 1, 2)),
        samples=np.empty((rounds + 1, samples, width), np.float32),
        gains=np.zeros((rounds + 1, samples + 1)),
    )


@inlined
def sample(trace: Trace, step: int, steps: int, x: np.ndarray, count: int, gain: float) -> None:
    """Record the positions, if a sample falls due at this step."""
    room, slot = trace.samples.shape[1], trace.counts[KEPT]
    if room and step == 0:
        trace.counts[TAKEN] = 0
    while trace.counts[TAKEN] < room and trace.counts[TAKEN] * (steps - 1) <= step * (room - 1):
        copy(trace.samples[slot, trace.counts[TAKEN]], x, count)
        trace.gains[slot, trace.counts[TAKEN]] = gain
        trace.counts[TAKEN] += 1


@inlined
def end_samples(trace: Trace, x: np.ndarray, count: int, gain: float) -> None:
    """The last sample is always the state that is read out."""
    room, slot = trace.samples.shape[1], trace.counts[KEPT]
    for taken in range(max(min(trace.counts[TAKEN], room - 1), 0), room):
        copy(trace.samples[slot, taken], x, count)
        trace.gains[slot, taken] = gain


@inlined
def mark_answer(trace: Trace, gain: float) -> None:
    """Note that the signs are now the best so far."""
    trace.counts[ANSWER], trace.gains[trace.counts[KEPT], -1] = trace.counts[TAKEN], gain


@inlined
def keep_round(
    trace: Trace, spins: Spins, x: np.ndarray, early: bool, before: float, after: float
) -> None:
    """Keep the last run. If its answer `x` was read early, its samples end there."""
    slot, count, room = trace.counts[KEPT], spins.counts[SPINS], trace.samples.shape[1]
    if not room:
        return
    length = min(trace.counts[ANSWER] + 1, room) if early else room
    if early:
        copy(trace.samples[slot, length - 1], x, count)
        trace.gains[slot, length - 1] = trace.gains[slot, -1]
    trace.spins[slot], trace.length[slot] = count, length
    trace.utility[slot, 0], trace.utility[slot, 1] = before, after
    copy(trace.position[slot], spins.position, count)
    copy(trace.change[slot], spins.change, count)
    trace.counts[KEPT] = min(slot + 1, len(trace.spins) - 1)
