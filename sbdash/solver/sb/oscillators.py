"""The oscillators of one round. Each spin is a position x with a momentum y, and z = (x + 1)/2.

As the pump p rises from 0 to 1, the ballistic and discrete engines (Goto et al., 2021) follow

    y += dt·(−(1 − p)·x + F)      x += dt·y      where |x| > 1: x = sign(x), y = 0
    F = x + (2/D)·(h − Hz − Bᵀm)

with F taken at x, or at sign(x). The first x in F cancels the spin's coupling to itself. The
adiabatic engine has the paper's cubic term in place of the walls. The rows push back through m,
an augmented Lagrangian whose multipliers λ move with the oscillators:

    t = Bz + λ/ρ      m = ρ·(t − clip(t, low, high))      λ += rate·dt·(m − λ)
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.options import Options
from sbdash.solver.sb.recording import Trace, end_samples, mark_answer, sample
from sbdash.solver.sb.spins import ROWS, SPINS, WIDTH, Spins, stride
from sbdash.solver.vectors import add_scaled, bell, clip, copy, single, uniform

BALLISTIC, DISCRETE, ADIABATIC, GREEDY = range(4)
STABLE = 1.8  # symplectic Euler holds while dt × the highest frequency is below 2
_SUBSTEPS = 2
_FRICTION, _KERR_FRICTION = 0.02, 0.2  # walls absorb energy; without them friction must
DUAL_RATE = 0.3
_DUALS_KEPT_AT = 0.6  # of the pump. Later, the spins have frozen and λ only winds up.
_ROOM = 1e-5  # for float32's rounding; the rows are checked again in float64


class Oscillators(NamedTuple):
    """Their state, by spin."""

    x: np.ndarray
    y: np.ndarray
    z: np.ndarray  # what the other spins feel of each
    shift: np.ndarray  # of z, in this step
    noise: np.ndarray
    push: np.ndarray  # of the rows
    self_coupling: np.ndarray  # in the fork: the share of each stiffness that F cancels
    up: np.ndarray  # 1 where x > 0
    best_x: np.ndarray  # when the signs were the best seen that meet the rows
    # Each spin's (2/D)·(h − Hz), then each row's −Bz: at z, and at the signs.
    local_field: np.ndarray
    signed: np.ndarray
    multiplier: np.ndarray  # λ/ρ
    movers: np.ndarray


class Run(NamedTuple):
    """The settings of one run of the oscillators."""

    engine: int
    steps: int
    dt: float
    noise: float
    from_centre: bool


def engine_of(options: Options) -> int:
    engines = {"ballistic": BALLISTIC, "discrete": DISCRETE, "adiabatic": ADIABATIC}
    return GREEDY if options.greedy else engines[options.engine]


def new_oscillators(spins: Spins) -> Oscillators:
    width, rows = len(spins.position), len(spins.room_below)
    by_spin = np.empty((9, width), np.float32)
    with_rows = np.empty((2, width + rows), np.float32)
    multiplier, movers = np.empty(rows, np.float32), np.empty(width, np.int64)
    return Oscillators._make([*by_spin, *with_rows, multiplier, movers])


@routine
def bifurcate(
    spins: Spins, state: Oscillators, duals: np.ndarray, stream: np.ndarray, run: Run, trace: Trace
) -> bool:
    """Run the oscillators once, and update the rows' duals λ.

    Returns whether it saw signs that meet the rows and beat staying put: those of `state.best_x`.
    """
    count, width, rows = spins.counts[SPINS], spins.counts[WIDTH], spins.counts[ROWS]
    engine, steps, dt = run.engine, run.steps, run.dt
    _start(spins, state, duals, stream, run.noise, run.from_centre and engine != GREEDY)
    gain, best_gain, found = 0.0, 0.0 if _signs_fit(spins, state) else -np.inf, False
    for step in range(steps):
        sample(trace, step, steps, state.x, count, gain)
        unrest = push_rows(spins, state, single(DUAL_RATE * dt), single(1))
        if step <= steps * _DUALS_KEPT_AT:
            for live in range(rows):
                duals[spins.row[live]] = state.multiplier[live] * spins.penalty[live]
        pump = single(step / steps)
        if engine == ADIABATIC:
            _step_adiabatic(state, width, single(0.5 * dt), pump)
        elif engine == GREEDY:
            _step_greedily(spins, state)
        else:
            _step_between_walls(state, width, single(dt), pump, engine == DISCRETE)

        movers, flips = feel_shifts(spins, state), 0
        for k in range(width):
            flips += (state.x[k] > 0) != (state.up[k] > 0)
        if flips:
            for k in state.movers[:movers]:
                if (state.x[k] > 0) != (state.up[k] > 0):
                    gain += _flip(spins, state, k)
            if gain > best_gain and _signs_fit(spins, state):
                best_gain, found = gain, True
                mark_answer(trace, gain)
                copy(state.best_x, state.x, count)
        elif movers == 0 and unrest < 1e-3 and engine in (BALLISTIC, GREEDY):
            break  # all are pressed against a wall, and the pump only presses harder
    end_samples(trace, state.x, count, gain)
    return found


@routine
def _start(
    spins: Spins,
    state: Oscillators,
    duals: np.ndarray,
    stream: np.ndarray,
    noise: float,
    from_centre: bool,
) -> None:
    """From the centre the paths fork; from "no move", with a kick, they explore the neighbours."""
    count, width = spins.counts[SPINS], spins.counts[WIDTH]
    for k in range(stride(spins)):
        state.local_field[k] = state.signed[k] = spins.field[k] if k < width else single(0)
    for k in range(width):
        state.x[k] = -1.0
        state.y[k] = state.z[k] = state.up[k] = state.noise[k] = 0.0
    for k in range(count):
        state.noise[k] = 2.0 * noise * bell(stream)
        state.y[k] = uniform(stream)
        if from_centre:
            state.x[k], state.z[k], state.y[k] = 0.0, 0.5, 0.2 * state.y[k] - 0.1
            add_scaled(state.local_field, single(-0.5), spins.effects[k], stride(spins))
    for live in range(spins.counts[ROWS]):
        state.multiplier[live] = duals[spins.row[live]] / spins.penalty[live]


@routine
def feel_shifts(spins: Spins, state: Oscillators) -> int:
    """Update the local fields. Returns how many oscillators moved, which `state.movers` lists.

    Most rest at a wall, so only the others' rows of H are read: four at a time, to save stores.
    """
    movers, field, shift, effects = 0, state.local_field, state.shift, spins.effects
    for k in range(spins.counts[SPINS]):
        state.movers[movers] = k
        movers += shift[k] != 0
    length = stride(spins)
    for first in range(0, movers - 3, 4):
        a, b = state.movers[first], state.movers[first + 1]
        c, d = state.movers[first + 2], state.movers[first + 3]
        by_a, by_b, by_c, by_d = shift[a], shift[b], shift[c], shift[d]
        of_a, of_b, of_c, of_d = effects[a], effects[b], effects[c], effects[d]
        for k in range(length):
            field[k] -= by_a * of_a[k] + by_b * of_b[k] + by_c * of_c[k] + by_d * of_d[k]
    for k in state.movers[movers - movers % 4 : movers]:
        add_scaled(field, -shift[k], effects[k], length)
    return movers


@inlined
def push_rows(spins: Spins, state: Oscillators, rate: float, amplitude: float) -> float:
    """Sum the rows' forces, and move their multipliers. Returns how far those are from rest."""
    width, unrest = spins.counts[WIDTH], single(0)
    copy(state.push, state.noise, width)
    for live in range(spins.counts[ROWS]):
        load = state.multiplier[live] - state.local_field[width + live]
        below, above = amplitude * spins.room_below[live], amplitude * spins.room_above[live]
        pressure = load - clip(load, below, above)
        unrest += abs(pressure - state.multiplier[live])
        state.multiplier[live] += rate * (pressure - state.multiplier[live])
        if pressure != 0:
            add_scaled(state.push, -pressure, spins.pushes[live], width)
    return unrest


@inlined
def _step_between_walls(
    state: Oscillators, width: int, dt: float, pump: float, discrete: bool
) -> None:
    one, half = single(1), single(0.5)
    friction = one - single(_FRICTION) * dt
    for k in range(width):
        x, z = state.x[k], state.z[k]
        force = z + z - one + state.local_field[k] + state.push[k]
        y = friction * state.y[k] + dt * (force - (one - pump) * x)
        x += dt * y
        state.y[k] = y if abs(x) <= one else single(0)
        state.x[k] = x = clip(x, -one, one)
        state.z[k] = single(x > 0) if discrete else half * (x + one)
        state.shift[k] = state.z[k] - z


@inlined
def _step_adiabatic(state: Oscillators, width: int, dt: float, pump: float) -> None:
    """The paper's symplectic substeps, with K = Δ = 1 and p = 2·pump, so that A ends at 1."""
    one, half = single(1), single(0.5)
    substep = dt / single(_SUBSTEPS)
    for k in range(width):
        x, y, z = state.x[k], state.y[k], state.z[k]
        for _ in range(_SUBSTEPS):
            x += substep * y
            y -= substep * (x * x + one - pump - pump) * x
        # Without walls, a strong force would throw x out of the range where the steps are stable.
        force = clip(z + z - one + state.local_field[k] + state.push[k], single(-4), single(4))
        state.x[k], state.y[k] = x, (one - single(_KERR_FRICTION) * dt) * y + dt * force
        state.z[k] = half * (clip(x, -one, one) + one)
        state.shift[k] = state.z[k] - z


@inlined
def _step_greedily(spins: Spins, state: Oscillators) -> None:
    """The benchmark's control: under the same forces, flip the one spin that gains most."""
    chosen, most = -1, 0.0
    for k in range(spins.counts[SPINS]):
        direction = 1 - 2 * state.z[k]
        gain = spins.stiffness[k] * (direction * (state.local_field[k] + state.push[k]) - 1)
        state.shift[k] = 0.0
        if gain > most:
            chosen, most = k, gain
    if chosen >= 0:
        state.shift[chosen] = state.x[chosen] = 1 - 2 * state.z[chosen]
        state.z[chosen] = 1 - state.z[chosen]


@inlined
def _flip(spins: Spins, state: Oscillators, k: int) -> float:
    """Turn one sign over. Returns what the utility gains."""
    direction = single(1) - single(2) * state.up[k]
    state.up[k] += direction
    gain = 0.5 * (direction * spins.stiffness[k] * state.signed[k] - spins.curvature[k])
    add_scaled(state.signed, -direction, spins.effects[k], stride(spins))
    return gain


@inlined
def _signs_fit(spins: Spins, state: Oscillators) -> bool:
    fit = True
    for live in range(spins.counts[ROWS]):
        load = -state.signed[spins.counts[WIDTH] + live]
        fit &= spins.room_below[live] - _ROOM <= load <= spins.room_above[live] + _ROOM
    return fit
