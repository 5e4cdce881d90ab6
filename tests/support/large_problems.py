"""Problems of real size, and rivals to the proof that share none of the solver's code."""

import numpy as np

from tests.support.problems import utility_of

SHAPES = ("ordinary", "singular", "inverse funds", "badly scaled", "rounded")


def draw_large(seed):
    """50 to 200 assets, over one period or several, with an awkward Σ and any mix of limits."""
    rng = np.random.default_rng(seed)
    shape = SHAPES[seed % len(SHAPES)]
    periods = int(rng.choice([1, 1, 2, 4, 10]))
    assets = 2 * int(rng.integers(25, 101 if periods < 4 else 41))
    bits = int(rng.choice([1, 2, 4, 7]))
    top = 2**bits - 1
    shared = {"bits": bits, "unit": rng.choice([0.05, 0.15]) / top}
    shared["gamma"] = rng.choice([1, 10, 100, 3000])
    optional = {
        "invested": (rng.choice([None, 0.5]), 1.0),
        "names": (0, int(rng.integers(12, 30))),
        "linear_cost": rng.choice([0.001, 0.01]),
        "quadratic_cost": 0.5,
        "fixed_cost": 2e-4,
        "max_short": top,
        "gross": 1.6,
        "benchmark": rng.dirichlet(np.ones(assets)),
    }
    shared |= {name: value for name, value in optional.items() if rng.random() < 0.4}
    return [_moments(rng, assets, shape) | shared for _ in range(periods)]


def _moments(rng, assets, shape):
    days = 3 * assets if shape in ("ordinary", "badly scaled") else rng.choice([5, 10, 20, 40])
    returns = rng.normal(0, 0.01, (days, 1)) * rng.uniform(0.5, 1.5, assets)
    returns += rng.normal(0, 0.015, (days, assets))
    mu = rng.normal(0.05, 0.15, assets)
    if shape == "inverse funds":
        half = assets // 2
        returns[:, half:], mu[half:] = -returns[:, :half], -mu[:half] - 0.002
    if shape == "badly scaled":
        scale = 10 ** rng.uniform(-4, 1.5, assets)
        returns, mu = returns * scale, mu * scale
    cov = 252 * np.cov(returns.T)
    return {"mu": mu, "cov": cov.round(6) if shape == "rounded" else cov}


def climb(periods, units, rng, moves=150):
    """The best utility among random changes of one or two positions, keeping each that gains."""
    best = utility_of(periods, units)
    for _ in range(moves):
        trial = units.copy()
        first, last = np.sort(rng.integers(len(periods), size=2))
        held = np.flatnonzero(units[first])
        trial[first : last + 1, rng.integers(units.shape[1])] += rng.choice([-1, 1])
        if len(held) and rng.random() < 0.7:
            trial[first : last + 1, rng.choice(held)] += rng.choice([-1, 1])
        if (utility := utility_of(periods, trial)) > best:
            units, best = trial, utility
    return best
