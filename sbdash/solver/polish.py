"""The polish: search the neighbourhood of SB's answer exactly, and move while that gains.

The neighbourhood frees the few dozen positions that are least settled, and holds the rest still.
One search thus covers every chain of moves among them: pairs, swaps of names, and re-weighting.
"""

from dataclasses import replace

import numpy as np

from sbdash.solver.proof.bound import HIGH, LOW, MAY_BE_ZERO
from sbdash.solver.proof.core import is_open
from sbdash.solver.proof.search import Search

_FREED = 64
_WORK = 2e8  # in multiplications: some tens of milliseconds at most


def polish(search: Search) -> None:
    """Improve `search.units`."""
    work = np.array([_WORK])
    while not search.is_closed and work[0] > 0:
        units, opened = search.units, is_open(search.box)
        relaxed = search.estimate.point
        if opened.sum() <= _FREED:
            # The neighbourhood is everything that could be better, so its bound holds for all.
            budget, search.work = search.work, work
            search.run()
            search.work = budget
            return
        distance = np.abs(relaxed - units) * np.sqrt(search.form.diagonal + 1e-300)
        movable = (units > 0) & (units < search.form.most)
        order = np.lexsort(
            (
                np.abs(search.estimate.appeal),
                ~movable,
                -distance * (abs(relaxed - units) > 1e-3),
                ~opened,
            )
        )
        # A position that the bound has moved elsewhere stays where the bound put it.
        still = order[_FREED : opened.sum()]
        box = search.box.copy()
        pinned = np.where(
            (units == 0) & (box[MAY_BE_ZERO] > 0), 0, units.clip(box[LOW], box[HIGH])
        )[still]
        box[MAY_BE_ZERO, still] = pinned == 0
        box[LOW, still], box[HIGH, still] = np.maximum(pinned, 1), pinned
        estimate = type(search.estimate)(*(part.copy() for part in search.estimate))
        nearby = replace(search, box=box, estimate=estimate, work=work)
        nearby.run()
        if nearby.utility <= search.utility:
            return
        search.units, search.utility = nearby.units, nearby.utility
