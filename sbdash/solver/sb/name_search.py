"""Choose the names to hold, in rounds whose spins are swaps of one name for another.

The ladder moves each position by itself, so a new name must earn its place before the others have
made room. Here every move comes with its refitted weights. Each round's swaps are made even at a
loss, and the names that they moved are tabu for a while, which leads out of local optima.
"""

from math import ceil
from typing import NamedTuple, Self

import numpy as np

from sbdash.solver.jit import inlined, kernel
from sbdash.solver.miqp.structure import MIQP
from sbdash.solver.options import Options
from sbdash.solver.sb.oscillators import (
    STABLE,
    Oscillators,
    Run,
    bifurcate,
    engine_of,
    new_oscillators,
)
from sbdash.solver.sb.recording import KEPT, Trace, keep_round, new_trace
from sbdash.solver.sb.refit import Choice, Fit, add, drop, hold_only, new_fit, settle
from sbdash.solver.sb.spins import Spins, new_spins
from sbdash.solver.sb.swap_spins import MOST_SWAPS, Swaps, choose_swaps, couple_swaps, new_swaps
from sbdash.solver.vectors import clip, uniform

_STEPS = 30  # of one run of the oscillators
# A search has so many rounds, and more for each name; fewer among few candidates, or if that is too
# much work.
_FIRST_ROUNDS, _ROUNDS_PER_NAME, _ROUNDS_PER_CANDIDATE = 1_100, 13, 6
_MOST_WORK, _STEP_WORK = 1e8, 300
_REBUILD_EVERY = 100  # rounds, as the updates drift
_WARY = 30  # rounds after a return to the best, in which no name is added unless one leaves


class Plan(NamedTuple):
    """The engine and the length of a search."""

    engine: int
    steps: int
    length: float  # of the search, beside the usual

    @classmethod
    def of(cls, options: Options, length: float) -> Self:
        steps = options.steps or _STEPS * (3 if options.engine == "adiabatic" else 1)
        return cls(engine_of(options), int(steps), length)


class _Rounds(NamedTuple):
    engine: int
    steps: int
    rounds: int


class State(NamedTuple):
    """A search's working arrays."""

    fit: Fit
    swaps: Swaps
    spins: Spins
    oscillators: Oscillators
    free_at: np.ndarray  # by candidate: the round from which it may leave or join again
    is_tabu: np.ndarray
    leaving: np.ndarray  # by swap
    best: np.ndarray  # the weights, by candidate
    stream: np.ndarray
    earlier_stream: np.ndarray  # as it was before the last run
    stop: np.ndarray
    unrecorded: Trace
    trace: Trace  # of the round that reached the best names


class NameSearch:
    """A search from the names that these units hold."""

    def __init__(
        self, miqp: MIQP, choice: Choice, units: np.ndarray, stream: np.ndarray, stop: np.ndarray
    ) -> None:
        fit, spins, size = new_fit(choice, units), new_spins(miqp, MOST_SWAPS), len(choice.scale)
        self._choice, self._positions = choice, len(units)
        self._state = State(
            fit=fit,
            swaps=new_swaps(fit),
            spins=spins,
            oscillators=new_oscillators(spins),
            free_at=np.zeros(size, np.int64),
            is_tabu=np.zeros(size, np.bool_),
            leaving=np.zeros(MOST_SWAPS, np.int64),
            best=np.zeros(size),
            stream=stream,
            earlier_stream=stream.copy(),
            stop=stop,
            unrecorded=new_trace(spins, recording=False),
            trace=new_trace(spins, recording=True, rounds=1),
        )
        self.trace = self._state.trace

    def run(self, plan: Plan) -> np.ndarray:
        """The best fractional units seen, or none if no names met the limits."""
        size, names = len(self._choice.scale), self._state.fit.members[0]
        usual = min(
            _FIRST_ROUNDS + _ROUNDS_PER_NAME * names,
            _ROUNDS_PER_CANDIDATE * size,
            _MOST_WORK / (names * size + _STEP_WORK * plan.steps),
        )
        _search(
            self._choice, self._state, _Rounds(plan.engine, plan.steps, ceil(plan.length * usual))
        )
        units = np.zeros(self._positions)
        units[self._choice.positions] = self._state.best / self._choice.scale
        return units

    def gain_from_a_name(self) -> float:
        """What one more name of any size would add to the first ones."""
        fit = self._state.fit
        _search(self._choice, self._state, _Rounds(0, 0, 0))
        gains = fit.slope.clip(0) ** 2 / (2 * fit.curvature.clip(1e-7))
        gains[fit.held[: fit.members[0]]] = 0.0
        return float(gains.max())


@kernel
def _search(choice: Choice, state: State, plan: _Rounds) -> None:
    fit, spins, signs, duals = state.fit, state.spins, state.oscillators.best_x, state.best[:0]
    best, wary_until, found = -np.inf, 0, 0
    run = Run(plan.engine, plan.steps, 1.0, 0.0, False)
    for number in range(plan.rounds + 1):
        value = settle(choice, fit, number % _REBUILD_EVERY == 0)
        if state.stop[0] or np.isnan(value):
            return
        if value > best:
            is_new, best = found > 0 and _has_new_name(fit, state.best), value
            _keep_weights(choice, fit, state.best)
            if is_new:  # the last run again, recorded
                state.trace.counts[KEPT] = 0
                bifurcate(spins, state.oscillators, duals, state.earlier_stream, run, state.trace)
                keep_round(state.trace, spins, signs, True, 0.0, 0.0)
                for a in range(found):
                    j = state.swaps.joining[a]
                    state.trace.change[0, a] = state.swaps.weight[a] / choice.scale[j]
        if number == plan.rounds:
            return
        if value < best - abs(best):
            # A swap's gain ignores the limits that it makes bind, so it may lead to names that
            # cannot meet them, such as one more than the smallest sizes leave room for.
            wary_until = number + _WARY
            for a in range(found):
                if signs[a] > 0:
                    state.free_at[state.swaps.joining[a]] = wary_until
            hold_only(choice, fit, state.best)
            settle(choice, fit, True)
        for j in range(len(state.is_tabu)):
            state.is_tabu[j] = state.free_at[j] > number
        found = choose_swaps(choice, fit, state.swaps, state.is_tabu, number >= wary_until)
        if found == 0:
            continue
        dt = min(1.0, STABLE / np.sqrt(1.0 + couple_swaps(choice, fit, state.swaps, found, spins)))
        run, state.earlier_stream[0] = Run(plan.engine, plan.steps, dt, 0.0, False), state.stream[0]
        if not bifurcate(spins, state.oscillators, duals, state.stream, run, state.unrecorded):
            for a in range(found):
                signs[a] = 1.0 if a == 0 else -1.0
        _make_swaps(choice, state, found, number)


@inlined
def _has_new_name(fit: Fit, weights: np.ndarray) -> bool:
    new = 0
    for k in range(fit.members[0]):
        new += weights[fit.held[k]] == 0
    return new > 0


@inlined
def _keep_weights(choice: Choice, fit: Fit, weights: np.ndarray) -> None:
    for j in range(len(weights)):
        weights[j] = 0.0
    for k in range(fit.members[0]):
        j = fit.held[k]
        weights[j] = clip(fit.x[k], choice.smallest[j], choice.largest[j])


@inlined
def _make_swaps(choice: Choice, state: State, found: int, number: int) -> None:
    """Those whose spins are up, unless an earlier one has taken their name or their room."""
    fit, swaps, free_at, stream = state.fit, state.swaps, state.free_at, state.stream
    for a in range(found):
        state.leaving[a] = fit.held[swaps.member[a]] if swaps.member[a] < fit.members[0] else -1
    for a in range(found):
        i, j, joins = state.leaving[a], swaps.joining[a], swaps.weight[a] > 0
        count = fit.members[0] + joins - (i >= 0)
        is_taken = free_at[j] > number or (i >= 0 and free_at[i] > number)
        if (
            state.oscillators.best_x[a] <= 0
            or is_taken
            or not choice.fewest <= count <= choice.most
        ):
            continue
        if i >= 0:
            k = 0
            while fit.held[k] != i:
                k += 1
            free_at[i], fit.pinned[i] = number + 2 + int(8 * uniform(stream)), np.nan
            drop(fit, k)
        if joins:
            free_at[j] = number + 1 + int((1 + count / 12) * uniform(stream))
            add(choice, fit, j)
