"""The first round: an oscillator for every asset, from a calm start.

As in the paper, the field grows with the pump, so that the paths part only as it passes 1:

    y += dt·(−(x² + 1 − p)·x + c·F − friction·y)      x += dt·y      walls at ±1

The pump p rises from 0 to 2. F is the force of the later rounds (see oscillators.py), with the
field and the rows' ends multiplied by A = (p/2)².
"""

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.sb.oscillators import DUAL_RATE, STABLE, Oscillators, feel_shifts, push_rows
from sbdash.solver.sb.recording import Trace, end_samples, sample
from sbdash.solver.sb.spins import ROWS, SPINS, WIDTH, Spins, stride
from sbdash.solver.vectors import add_scaled, bell, clip, kth_largest, single, uniform

LAST_PUMP = 2.0
_FRICTION, _KICK = 0.15, 0.02
_STRONGEST, _TYPICAL_FORCE = 0.25, 1.0  # c; and c × the gain of a typical move, where that is less
_DURATION, _FEWEST_STEPS, _MOST_STEPS = 40.0, 100, 300
_DUALS_KEPT_AT = 0.8  # of the run. After that they rest, so that the spins can settle.


@routine
def fork(
    spins: Spins,
    state: Oscillators,
    duals: np.ndarray,
    stream: np.ndarray,
    fastest_mode: float,
    noise: float,
    trace: Trace,
) -> int:
    """Leaves the signs in `state.x`, and returns the number of steps."""
    count, width, length = spins.counts[SPINS], spins.counts[WIDTH], stride(spins)
    strength = _strength(spins)
    dt = min(0.5, STABLE / np.sqrt(3.0 + strength * fastest_mode))
    steps = int(clip(_DURATION / dt, _FEWEST_STEPS, _MOST_STEPS))
    # `signed` holds the field at x = 0.
    for k in range(length):
        state.signed[k], state.local_field[k] = spins.field[k] if k < width else single(0), 0.0
    for k in range(width):
        state.x[k] = state.y[k] = state.noise[k] = 0.0
    for k in range(count):
        add_scaled(state.signed, single(-0.5), spins.effects[k], length)
        state.signed[k] += 2.0 * noise * bell(stream)
        state.y[k] = _KICK * (2 * uniform(stream) - 1)
    for live in range(spins.counts[ROWS]):
        state.multiplier[live] = 0.0

    amplitude = single(0)
    for step in range(steps):
        sample(trace, step, steps, state.x, count, 0.0)
        pump = single(LAST_PUMP * (step + 1) / steps)
        risen = single(0.25) * pump * pump
        add_scaled(state.local_field, risen - amplitude, state.signed, length)
        amplitude = risen
        is_learning = step <= steps * _DUALS_KEPT_AT
        push_rows(spins, state, single(DUAL_RATE * dt * is_learning), amplitude)
        if is_learning:
            for live in range(spins.counts[ROWS]):
                duals[spins.row[live]] = state.multiplier[live] * spins.penalty[live] / amplitude
        _step(state, width, single(dt), pump, single(strength))
        feel_shifts(spins, state)
    end_samples(trace, state.x, count, 0.0)
    return steps


@inlined
def _strength(spins: Spins) -> float:
    """Weaker where risk hardly matters, or the field alone would throw every spin at a wall."""
    count = spins.counts[SPINS]
    for k in range(count):
        spins.scratch[k] = 2 * abs(spins.gain[k]) / spins.stiffness[k]
    typical = kth_largest(spins.scratch, count, (count + 1) // 2)
    return min(_STRONGEST, _TYPICAL_FORCE / (typical + 1e-30))


@inlined
def _step(state: Oscillators, width: int, dt: float, pump: float, strength: float) -> None:
    one, friction = single(1), single(1) - single(_FRICTION) * dt
    for k in range(width):
        x = state.x[k]
        force = strength * (x + state.local_field[k] + state.push[k]) - (x * x + one - pump) * x
        y = friction * state.y[k] + dt * force
        state.y[k] = y if abs(x + dt * y) <= one else single(0)
        state.x[k] = clip(x + dt * y, -one, one)
        state.shift[k] = single(0.5) * (state.x[k] - x)
