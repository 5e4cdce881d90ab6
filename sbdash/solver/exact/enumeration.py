"""Try every pattern of bits, in the order of a Gray code."""

import numpy as np

from sbdash.errors import InfeasibleError
from sbdash.solver.jit import kernel
from sbdash.solver.miqp.domains import allows
from sbdash.solver.miqp.portfolio import Portfolio, move, new_portfolio, violation
from sbdash.solver.miqp.structure import MIQP
from sbdash.solver.vectors import copy

_SLICE = 1 << 20


def enumerate_best(miqp: MIQP, bits: int) -> np.ndarray:
    """The best long-only portfolio of one period."""
    best, highest, total = np.zeros(miqp.assets), -np.inf, 1 << (miqp.assets * bits)
    portfolio = new_portfolio(miqp, best)
    for first in range(0, total, _SLICE):  # Ctrl-C is heard between slices
        highest = _walk(miqp, portfolio, bits, first, min(first + _SLICE, total), best, highest)
    if highest == -np.inf:
        raise InfeasibleError("No portfolio meets the limits. Loosen one of them.")
    return best


@kernel
def _walk(
    miqp: MIQP,
    portfolio: Portfolio,
    bits: int,
    first: int,
    last: int,
    best: np.ndarray,
    highest: float,
) -> float:
    """Each portfolio differs from the last in one bit, so it costs one row of Σ."""
    units = portfolio.units
    for count in range(first, last):
        if count > 0:
            flipped = 0
            while not count >> flipped & 1:
                flipped += 1
            i, place = flipped // bits, 1 << flipped % bits
            move(miqp, portfolio, i, float(-place if int(units[i]) & place else place))
        if portfolio.utility[0] > highest and violation(miqp, portfolio) == 0:
            allowed = True
            for i in range(miqp.assets):
                allowed &= allows(miqp.domains, i, units[i])
            if allowed:
                highest = portfolio.utility[0]
                copy(best, units, miqp.assets)
    return highest
