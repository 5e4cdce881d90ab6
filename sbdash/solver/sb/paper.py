"""Adiabatic SB as the paper runs it: over all Nα bits, from x = y = 0.

Each step of length Δt takes symplectic substeps of length δ, then applies the coupling once:

    x += Δ·y·δ      y −= (K·x³ + (Δ − p)·x)·δ      then      y += ξ₀·(Jx − 2A·h)·Δt

with p = 0.01·t, A = √(max(p − Δ, 0)/K) and ξ₀ = 0.7·Δ/(std(J)·√(Nα)).

The oscillators settle near x = A·s, where the energy's own gradient has A·h, not 2A·h. The doubled
field suits large problems, but it misses the optimum of the paper's seven asset classes. So a
second agent runs with A·h, and the lower energy wins. One agent is the paper's algorithm alone.
"""

from collections.abc import Callable

import numpy as np

from sbdash.model.encoding import Ising, ising, place_values, to_units
from sbdash.model.problem import Problem
from sbdash.solver.jit import kernel
from sbdash.solver.options import Options
from sbdash.solver.results import Round
from sbdash.solver.sb.ladder import FRAMES
from sbdash.solver.vectors import dot

_KERR, _DETUNING, _PUMP_RATE = 1.0, 1.0, 0.01
_TIME_STEP, _SUBSTEPS = 0.01, 2
# The stop window: sample the spins this often, and stop when this many samples agree.
_SAMPLING_PERIOD, _WINDOW = 60, 35
_FIELD_WEIGHTS = (2.0, 1.0)  # by agent
_MOST_STEPS = 60_000
# The paper's ξ₀ grows without limit as risk vanishes. Past this force the substeps would diverge.
_STRONGEST_FORCE = 1e4


def run_paper(
    problem: Problem, options: Options, checkpoint: Callable[[], None]
) -> tuple[np.ndarray, Round]:
    """The units that the paper's algorithm chooses, and its trajectories."""
    model, steps = ising(problem), options.steps or _MOST_STEPS
    weights = _FIELD_WEIGHTS[: options.agents]
    runs = [_run(problem, model, weight, steps, checkpoint) for weight in weights]
    return max(runs, key=lambda run: run[1].utility)


def _run(
    problem: Problem, model: Ising, field_weight: float, steps: int, checkpoint: Callable[[], None]
) -> tuple[np.ndarray, Round]:
    field, places = field_weight * model.field, place_values(problem.bits).astype(float)
    size = len(model.field)
    scale = max(
        model.coupling_deviation() * np.sqrt(size),
        np.abs(model.field).max() / _STRONGEST_FORCE,
        np.abs(model.asset_coupling).max() * places[-1] ** 2 / _STRONGEST_FORCE,
    )
    strength = 0.7 * _DETUNING / scale if scale > 0 else 0.0
    x, y, by_asset = np.zeros(size), np.zeros(size), np.empty(len(problem.mu))

    # Until the pump passes Δ, A is 0 and nothing leaves x = y = 0, so those steps are skipped.
    first = step = round(_DETUNING / _PUMP_RATE / _TIME_STEP)
    samples, agreeing = [x.astype(np.float32)], 0
    while agreeing < _WINDOW and step - first < steps:
        checkpoint()
        _advance(model.asset_coupling, field, places, strength, step, x, y, by_asset)
        step += _SAMPLING_PERIOD
        same = (np.sign(x) == np.sign(samples[-1])).all()
        agreeing = (agreeing + 1 if same else 1) if x.all() else 0
        samples.append(x.astype(np.float32))

    units = to_units(x, problem.bits).astype(float)
    shown = np.unique(np.linspace(0, len(samples) - 1, FRAMES).round().astype(int))
    shown_steps = first + shown * _SAMPLING_PERIOD
    assets, bits = np.divmod(np.arange(size), problem.bits)
    return units, Round(
        assets=assets,
        periods=np.zeros_like(assets),
        moves=2**bits,
        bits=bits,
        steps=shown_steps,
        pump=_PUMP_RATE * _TIME_STEP * shown_steps,
        positions=np.array([samples[index] for index in shown]),
        utility=problem.utility(units),
    )


@kernel
def _advance(
    asset_coupling: np.ndarray,
    field: np.ndarray,
    places: np.ndarray,
    strength: float,
    first_step: int,
    x: np.ndarray,
    y: np.ndarray,
    by_asset: np.ndarray,
) -> None:
    """One sampling period. Jx is M·(coupling·(Mᵀx)), so J is never built."""
    assets, bits, substep = len(by_asset), len(places), _TIME_STEP / _SUBSTEPS
    for step in range(first_step, first_step + _SAMPLING_PERIOD):
        pump = _PUMP_RATE * step * _TIME_STEP
        amplitude = np.sqrt(max(pump - _DETUNING, 0.0) / _KERR)
        for _ in range(_SUBSTEPS):
            for k in range(len(x)):
                x[k] += _DETUNING * y[k] * substep
                y[k] -= (_KERR * x[k] * x[k] + _DETUNING - pump) * x[k] * substep
        for asset in range(assets):
            by_asset[asset] = dot(x[asset * bits :], places, bits)
        for asset in range(assets):
            coupled = dot(asset_coupling[asset], by_asset, assets)
            for bit in range(bits):
                k = asset * bits + bit
                y[k] += strength * (places[bit] * coupled - amplitude * field[k]) * _TIME_STEP
