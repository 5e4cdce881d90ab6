"""Why the paper's algorithm misses on the harder draw: `python -m benchmarks.adiabatic`.

It runs the paper's equations in NumPy, on many draws at once, so that one thing can be changed:
whether the coupling acts on the oscillators' positions, as in the paper, or on their signs.
"""

import numpy as np
import pandas as pd

from sbdash.model.encoding import ising, place_values, to_units
from sbdash.solver.brute_force import brute_force
from sbdash.studies.accuracy.draws import random_problem

CELLS = ((8, 1), (14, 1), (4, 2), (4, 3))  # assets and bits
DRAWS = 200
_TIME_STEP, _PUMP_RATE, _STEPS_PER_SAMPLE, _WINDOW, _MOST_SAMPLES = 0.02, 0.01, 30, 35, 1000


def settle(coupling: np.ndarray, field: np.ndarray, couple_signs: bool = False) -> np.ndarray:
    """Each draw's positions when its stop window closes, as multiples of the amplitude A."""
    draws, spins = field.shape
    strength = 0.7 / (coupling.std(axis=(1, 2)) * np.sqrt(spins))[:, None]
    if couple_signs:  # a sign's pull on itself is a constant of the energy
        coupling = coupling * (1 - np.eye(spins))
    x, y, read = (np.zeros_like(field) for _ in range(3))
    agreeing, pump = np.zeros(draws), 1.0
    for _ in range(_MOST_SAMPLES):
        for _ in range(_STEPS_PER_SAMPLE):
            amplitude = np.sqrt(pump - 1)
            for _ in range(2):
                x += y * _TIME_STEP / 2
                y -= (x * x + 1 - pump) * x * _TIME_STEP / 2
            coupled = amplitude * np.sign(x) if couple_signs else x
            force = np.einsum("dij,dj->di", coupling, coupled) - amplitude * field
            y += strength * force * _TIME_STEP
            pump += _PUMP_RATE * _TIME_STEP
        running = agreeing < _WINDOW
        if not running.any():
            break
        same = (np.sign(x) == np.sign(read)).all(axis=1)
        agreeing[running] = np.where(same, agreeing + 1, 1)[running]
        read[running] = x[running] / amplitude
    return read


def measure(assets: int, bits: int) -> dict[str, float]:
    rng = np.random.default_rng([0, assets, bits])
    problems = [random_problem("hard", assets, bits, rng) for _ in range(DRAWS)]
    best = np.array([brute_force(problem).units for problem in problems])
    continuous = np.array([np.linalg.solve(problem.cov, problem.mu) for problem in problems])
    places, models = place_values(bits), [ising(problem) for problem in problems]
    coupling = np.array([np.kron(m.asset_coupling, np.outer(places, places)) for m in models])
    field = np.array([model.field for model in models])

    def exact(positions: np.ndarray) -> float:
        return float((to_units(positions, bits).reshape(best.shape) == best).all(axis=1).mean())

    def distance(spins: np.ndarray) -> float:
        units = (spins.reshape(DRAWS, assets, bits) + 1) @ places / 2
        return float(np.abs(units - continuous).mean())

    positions = settle(coupling, field)
    return {
        "units from the continuous optimum: positions": distance(positions),
        "units from the continuous optimum: signs": distance(np.sign(positions)),
        "exact: positions coupled": exact(positions),
        "exact: signs coupled": exact(settle(coupling, field, couple_signs=True)),
    }


if __name__ == "__main__":
    table = {f"{assets} assets, α = {bits}": measure(assets, bits) for assets, bits in CELLS}
    print(pd.DataFrame(table).round(2).to_string())
