"""The polish: search the neighbourhood of SB's answer exactly, and move while that gains.

The neighbourhood frees the few dozen positions that are least settled, and holds the rest still.
One search thus covers every chain of moves among them: pairs, swaps of names, and re-weighting.
"""

from dataclasses import replace

import numpy as np

from sbdash.solver.proof.bound import HIGH, LOW, MAY_BE_ZERO
from sbdash.solver.proof.core import is_open, lowest_in
from sbdash.solver.proof.root import Estimate
from sbdash.solver.proof.search import Search

_FREED = 64
_WORK = 2e8  # in multiplications: some tens of milliseconds at most


def polish(search: Search) -> None:
    """Improve `search.units`. The search must have been relaxed."""
    search.work[0] = _WORK
    if is_open(search.box).sum() <= _FREED:
        # Everything that could be better is in the neighbourhood, so its bound is kept too.
        search.run()
        return
    while not search.is_closed and search.work[0] > 0:
        estimate = Estimate(*(part.copy() for part in search.estimate))
        nearby = replace(search, box=_neighbourhood(search), estimate=estimate)
        nearby.run()
        if nearby.utility <= search.utility:
            return
        search.units, search.utility = nearby.units, nearby.utility


def _neighbourhood(search: Search) -> np.ndarray:
    form, box, estimate = search.form, search.box.copy(), search.estimate
    # Where the bound has ruled SB's value out, the nearest that is left stands in for it.
    units = np.where(search.units > 0, search.units.clip(box[LOW], box[HIGH]), lowest_in(box))
    disagreement = np.abs(estimate.point - units).round(3) * form.unit
    between_walls = (units > 0) & (units < form.most)
    # Freed first: where the relaxation disagrees, then part-sized holdings, then the closest calls.
    order = np.lexsort((np.abs(estimate.appeal), ~between_walls, -disagreement, ~is_open(box)))
    still = order[_FREED:]
    box[MAY_BE_ZERO, still] = units[still] == 0
    box[LOW, still], box[HIGH, still] = np.maximum(units[still], 1), units[still]
    return box
