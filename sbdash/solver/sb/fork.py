"""The first round: an oscillator for every asset, from a calm start to a portfolio.

As in the paper, the field grows with the pump, so that the paths part only as it passes 1:

    y += dt·(−(x² + 1 − p)·x + c·F − friction·y)      x += dt·y      walls at ±1

F is the force of the later rounds (see oscillators.py), with the field and the rows' ends
multiplied by A = (p/2)². At p = 2 the cubic term still holds many oscillators on the wrong side.
So from 2 to 3 the run settles, with A = 1. The cubic term fades, and each oscillator feels the pull
of its own risk instead, which draws them all to the best fractional portfolio. That pull then fades
in turn, and the few that are left between the walls fork again.

While it settles, a limit on a count is priced at every step, between the last move that fits and
the first that does not. So no more oscillators are pushed up than the limit allows.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.structure import COUNT, MIQP
from sbdash.solver.sb.oscillators import DUAL_RATE, STABLE, Oscillators, feel_shifts, push_rows
from sbdash.solver.sb.recording import SAMPLES, Trace, end_samples, sample
from sbdash.solver.sb.spins import ROWS, SPINS, WIDTH, Spins, stride
from sbdash.solver.vectors import add_scaled, bell, clip, kth_largest, single, uniform

FULL_PUMP, LAST_PUMP = 2.0, 3.0  # where the field is whole, and where the run has settled
SETTLING = 3  # times the steps of the rise
_FRICTION, _SETTLING_FRICTION, _KICK = 0.15, 0.08, 0.02
_STRONGEST, _TYPICAL_FORCE = 0.25, 1.0  # c; and c × the gain of a typical move, where that is less
_STRONGEST_SETTLING, _GROWTH = 3.0, 1.04  # c once most oscillators rest; and its rise in a step
_DURATION, _FEWEST_STEPS, _MOST_STEPS = 30.0, 80, 240  # of the rise
# Shares of the settling: the cubic term is gone, the multipliers rest, and the pull is gone.
_CUBIC_ENDS, _DUALS_KEPT_AT, _PULL_ENDS = 0.2, 0.5, 0.75
_PRESS_BEGINS, _LAST_PRESS = 0.9, 3.0  # at the very end, any that waver are pressed against a wall


class Start(NamedTuple):
    """How a fork begins."""

    fastest_mode: float  # the stiffness of the spins' fastest mode
    noise: float  # tilts each spin's field at random
    keeps_tilt: bool  # whether that lasts, and so leads to another valley


@routine
def fork(
    miqp: MIQP,
    spins: Spins,
    state: Oscillators,
    duals: np.ndarray,
    stream: np.ndarray,
    start: Start,
    trace: Trace,
) -> int:
    """Leaves the signs in `state.x`, and returns the number of steps in the rise."""
    count, width = spins.counts[SPINS], spins.counts[WIDTH]
    strength = first_strength = _strength(spins)
    dt = min(0.5, STABLE / np.sqrt(3.0 + strength * start.fastest_mode))
    rise = int(clip(_DURATION / dt, _FEWEST_STEPS, _MOST_STEPS))
    _calm_start(spins, state, stream, start.noise)

    amplitude, movers, is_priced = single(0), count, False
    for step in range(rise + SETTLING * rise):
        settled = max(step + 1 - rise, 0) / (SETTLING * rise)
        pump = FULL_PUMP * min(step + 1, rise) / rise
        # Samples are evenly spaced in the pump, which slows as the run settles.
        progress = (pump + np.sqrt(settled) * (LAST_PUMP - FULL_PUMP)) / LAST_PUMP if step else 0.0
        sample(trace, int(progress * SAMPLES**2), SAMPLES**2, state.x, count, 0.0)
        if step == rise:
            _begin_to_settle(miqp, spins, state)
        if step < rise:
            risen = single((pump / FULL_PUMP) ** 2)
            add_scaled(state.local_field, risen - amplitude, state.signed, stride(spins))
            amplitude = risen
        else:  # oscillators at rest take no part in the fastest mode, so the force may grow
            stable = ((STABLE / dt) ** 2 - 3) / (1 + start.fastest_mode * movers / count)
            strength = clip(stable, first_strength, min(_GROWTH * strength, _STRONGEST_SETTLING))

        cubic = max(1 - settled / _CUBIC_ENDS, 0.0) ** 2
        left = max(1 - settled / _PULL_ENDS, 0.0)
        pull = (1 - cubic) * left * left
        press = _LAST_PRESS * max(settled - _PRESS_BEGINS, 0.0) / (1 - _PRESS_BEGINS)
        tilt = amplitude if start.keeps_tilt else amplitude * left
        rate = DUAL_RATE * dt * (settled <= _DUALS_KEPT_AT)
        unrest = push_rows(spins, state, single(rate), amplitude)
        for live in range(spins.counts[ROWS]):
            duals[spins.row[live]] = state.multiplier[live] * spins.penalty[live] / amplitude
        for k in range(width):
            own = (state.self_coupling[k] * single(1 - pull) + single(press)) * state.x[k]
            state.push[k] += state.local_field[k] + own + single(tilt - 1) * state.noise[k]
        for live in range(spins.counts[ROWS]):
            if step >= rise and miqp.repair_weight[spins.row[live]] == COUNT:
                duals[spins.row[live]] = _price_count(spins, state, spins.row[live], live)
                is_priced |= duals[spins.row[live]] != 0

        friction = _FRICTION if step < rise else _SETTLING_FRICTION
        _step(state, width, single(dt), single(pump), single(strength), single(cubic), friction)
        movers = feel_shifts(spins, state)
        if movers == 0 and cubic == 0 and (rate == 0 or unrest < 1e-3):
            break  # all are against a wall, and from here on they are only pressed harder
    if is_priced:  # a budget that the count keeps out of reach has only wound its multiplier up
        duals[:] = 0.0
    end_samples(trace, state.x, count, 0.0)
    return rise


@inlined
def _calm_start(spins: Spins, state: Oscillators, stream: np.ndarray, noise: float) -> None:
    """`state.signed` is left with the field at x = 0."""
    count, width, length = spins.counts[SPINS], spins.counts[WIDTH], stride(spins)
    for k in range(length):
        state.signed[k], state.local_field[k] = spins.field[k] if k < width else single(0), 0.0
    for k in range(width):
        state.x[k] = state.y[k] = state.noise[k] = 0.0
        state.self_coupling[k] = 1.0
    for k in range(count):
        add_scaled(state.signed, single(-0.5), spins.effects[k], length)
        state.noise[k] = 2.0 * noise * bell(stream)
        state.y[k] = _KICK * (2 * uniform(stream) - 1)
    for live in range(spins.counts[ROWS]):
        state.multiplier[live] = 0.0


@inlined
def _begin_to_settle(miqp: MIQP, spins: Spins, state: Oscillators) -> None:
    """From here F cancels only a spin's true coupling to itself, or it would cling to its wall."""
    count = spins.counts[SPINS]
    for k in range(count):
        state.self_coupling[k] = spins.curvature[k] / spins.stiffness[k]
    for live in range(spins.counts[ROWS]):
        for k in range(count):
            if (
                miqp.repair_weight[spins.row[live]] == COUNT
            ):  # a price takes the place of its spring
                spins.pushes[live, k] = 0.0
            spring = spins.pushes[live, k] * spins.row_effects[spins.row[live], k]
            state.self_coupling[k] += 0.5 * spring


@routine
def _price_count(spins: Spins, state: Oscillators, row: int, live: int) -> float:
    """Charge the forces the least price at which their signs meet this count, and return it."""
    count, effects, worths = spins.counts[SPINS], spins.row_effects[row], spins.scratch
    counted = wanted = closing = 0
    for k in range(count):
        if effects[k] != 0:
            worths[counted] = 0.5 * state.push[k] * spins.stiffness[k] / effects[k]
            wanted += worths[counted] > 0
            closing += effects[k] < 0
            counted += 1
    fewest, most = np.ceil(spins.room_below[live] - 0.01), np.floor(spins.room_above[live] + 0.01)
    taken = int(clip(clip(float(wanted), fewest + closing, most + closing), 0.0, float(counted)))
    if taken == wanted:
        return 0.0
    # The selection leaves the larger worths before the one that it finds.
    first_out = kth_largest(worths, counted, min(taken + 1, counted))
    last_in = np.inf
    for k in range(taken):
        last_in = min(last_in, worths[k])
    price = (last_in + first_out) / 2
    if taken == 0 or taken == counted:
        price = 2 * first_out
    for k in range(count):
        state.push[k] -= 2 * price * effects[k] / spins.stiffness[k]
    return price


@inlined
def _strength(spins: Spins) -> float:
    """Weaker where risk hardly matters, or the field alone would throw every spin at a wall."""
    count = spins.counts[SPINS]
    for k in range(count):
        spins.scratch[k] = 2 * abs(spins.gain[k]) / spins.stiffness[k]
    typical = kth_largest(spins.scratch, count, (count + 1) // 2)
    return min(_STRONGEST, _TYPICAL_FORCE / (typical + 1e-30))


@inlined
def _step(
    state: Oscillators,
    width: int,
    dt: float,
    pump: float,
    strength: float,
    cubic: float,
    friction: float,
) -> None:
    """`state.push` holds all of F."""
    one, kept = single(1), single(1 - friction * dt)
    for k in range(width):
        x = state.x[k]
        y = kept * state.y[k] + dt * (strength * state.push[k] - cubic * (x * x + one - pump) * x)
        state.y[k] = y if abs(x + dt * y) <= one else single(0)
        state.x[k] = clip(x + dt * y, -one, one)
        state.shift[k] = single(0.5) * (state.x[k] - x)
