"""Random problems, and an oracle that enumerates them without any of the solver's code."""

import itertools

import numpy as np
import pandas as pd


def market(assets, days=500, seed=0):
    """Annualised μ and Σ of returns with one market factor."""
    rng = np.random.default_rng(seed)
    factor = rng.normal(3e-4, 0.01, (days, 1)) * rng.uniform(0.5, 1.5, assets)
    returns = factor + rng.normal(2e-4, 1, (days, assets)) * rng.uniform(0.007, 0.02, assets)
    frame = pd.DataFrame(returns, columns=[f"A{i}" for i in range(assets)])
    return 252 * frame.mean(), 252 * frame.cov()


def random_arguments(rng, assets, bits):
    """Any mix of limits and costs. Σ is often singular, and an asset may be riskless."""
    top = 2**bits - 1
    loadings = rng.normal(0.1, 0.2, (assets, rng.integers(1, assets + 3)))
    if rng.random() < 0.25:
        loadings[rng.integers(assets)] = 0
    mu = rng.normal(0.06, 0.08, assets)
    if assets > 1 and rng.random() < 0.15:
        loadings[0], mu[0] = loadings[1], mu[1]
    unit = np.full(assets, 2 / assets / top)
    if rng.random() < 0.4:
        unit = unit * rng.uniform(0.3, 1.7, assets)
    arguments = {
        "mu": mu,
        "cov": loadings @ loadings.T,
        "gamma": rng.choice([0, 0.3, 1, 3, 10, 100]),
        "bits": bits,
        "unit": unit,
    }

    # Ranges lie around one portfolio's values, so that most mixes can be met.
    witness = rng.integers(0, top + 1, assets) * (rng.random(assets) < 0.7)

    def around(value, width):
        return tuple(value + sign * width * rng.choice([0, 0.3, 1, 9]) for sign in (-1, 1))

    def group():
        members = np.flatnonzero(rng.random(assets) < 0.5)
        return (list(members), *around(unit[members] @ witness[members], 0.2))

    optional = {
        "max_units": np.minimum(witness + rng.integers(0, top + 1, assets), top),
        "min_units": rng.integers(0, witness + 2).clip(max=top) * (rng.random(assets) < 0.25),
        "min_held": rng.integers(0, top + 1, assets),
        "invested": around(unit @ witness, 0.2),
        "names": around(np.count_nonzero(witness), 1),
        "groups": {f"G{g}": group() for g in range(rng.integers(1, 4))},
        "current": rng.uniform(-1, top + 2, assets).round(rng.integers(0, 2)).clip(0),
        "linear_cost": rng.choice([0.002, 0.02, 0.2]),
        "quadratic_cost": rng.choice([0.02, 0.5]),
    }
    return arguments | {name: value for name, value in optional.items() if rng.random() < 0.45}


def meets_limits(arguments, units):
    """For each row of `units`."""
    weights = units * arguments["unit"]
    ok = (units >= arguments.get("min_units", 0)).all(axis=1)
    ok &= (units <= arguments.get("max_units", 2 ** arguments["bits"] - 1)).all(axis=1)
    ok &= ((units == 0) | (units >= arguments.get("min_held", 0))).all(axis=1)
    ranges = [
        (weights.sum(axis=1), *arguments.get("invested", (0, np.inf))),
        ((units > 0).sum(axis=1), *arguments.get("names", (0, np.inf))),
    ]
    for members, low, high in arguments.get("groups", {}).values():
        ranges.append((weights[:, members].sum(axis=1), low, high))
    for value, low, high in ranges:
        ok &= (low - 1e-9 <= value) & (value <= high + 1e-9)
    return ok


def best_by_enumeration(periods):
    """The best total utility, by dynamic programming over every portfolio; −∞ if there is none."""
    assets = len(periods[0]["mu"])
    before = np.broadcast_to(periods[0].get("current", 0.0), (1, assets))
    totals = np.zeros(1)
    for period in periods:
        units = np.array(list(itertools.product(range(2 ** period["bits"]), repeat=assets)))
        units = units[meets_limits(period, units)]
        if not len(units):
            return -np.inf
        weights = units * period["unit"]
        trades = (units[:, None] - before) * period["unit"]
        costs = period.get("linear_cost", 0) * np.abs(trades).sum(axis=2)
        costs = costs + period.get("quadratic_cost", 0) * (trades**2).sum(axis=2)
        risk = ((weights @ period["cov"]) * weights).sum(axis=1)
        totals = (totals - costs).max(axis=1) + weights @ period["mu"] - period["gamma"] / 2 * risk
        before = units
    return totals.max()
