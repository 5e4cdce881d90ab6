"""Large neighbourhoods: free a few dozen positions, hold the rest still, and search them exactly.

One such search covers every chain of moves among them: pairs, swaps of names, and re-weighting.
"""

import numpy as np

from sbdash.solver.miqp.domains import hull
from sbdash.solver.miqp.portfolio import new_portfolio
from sbdash.solver.miqp.structure import MIQP

_FREED = 36
_PRIORITY_OF_DISAGREEMENT = 0.1  # beside 1 for the best placed of the other positions


def neighbourhood(
    miqp: MIQP, units: np.ndarray, relaxed: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Positions to free, drawn mostly from those where the relaxation disagrees with the units."""
    lowest, highest = hull(miqp.domains)
    slope = new_portfolio(miqp, units).gradient / np.sqrt(miqp.diagonal + 1e-300)
    appeal = np.where(lowest < 0, np.abs(slope), slope).reshape(-1, miqp.assets)
    rank = (-appeal).argsort(axis=1).argsort(axis=1).ravel()
    is_in_play = (np.abs(relaxed - units) > 0.3) | ((units != 0) & (units < highest))
    # A lower key is freed sooner.
    keys = np.where(is_in_play, _PRIORITY_OF_DISAGREEMENT, 1 + rank / _FREED)
    keys = np.where(units != 0, keys / 3, keys) * rng.exponential(size=len(units))
    keys = np.where(lowest < highest, keys, np.inf).reshape(-1, miqp.assets)
    periods = len(keys)
    length = int(rng.integers(1, periods + 1)) if miqp.linked else 1
    first = int(rng.integers(periods - length + 1))
    assets = keys[first : first + length].min(axis=0).argsort()[: max(_FREED // length, 3)]
    return (np.arange(first, first + length)[:, None] * miqp.assets + assets).ravel()
