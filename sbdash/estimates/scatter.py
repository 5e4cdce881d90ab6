"""DDᵀ for a window that slides, at the cost of its edges alone.

Adding and removing rows one by one would leave rounding errors that depend on the path taken, and a
replay could then differ from a lone solve. Instead the window is cut at fixed rows of the table
into a core, which neighbouring dates share, and two short edges. That core is cut likewise, at
fewer rows. Every caller adds the same products, so the result is the same to the last bit, and is
positive semi-definite as their sum. Nothing is ever subtracted, so a wild return leaves no trace.
"""

import threading
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from sbdash.estimates.window import Window, row_mean

_BLOCKS = (16, 96)  # rows: daily dates share the first kind of core, and monthly ones the second
# With fewer assets the split saves nothing; with more, the cores cost too much memory.
_SLIDING_SIZES = range(100, 1_501)
_KEPT_CORES = 2  # of each kind: threads that work side by side ask a little out of order


class _Stretch(NamedTuple):
    """Some rows of a window."""

    returns: np.ndarray
    weights: np.ndarray | None  # they depend on age alone, and the newest is 1
    start: int  # the place of its first return in the table

    def part(self, low: int, high: int) -> "_Stretch":
        weights = None if self.weights is None else self.weights[low - high :]
        return _Stretch(self.returns[:, low:high], weights, self.start + low)

    def deviations(self, mean: np.ndarray, rows: slice) -> np.ndarray:
        centred = self.returns[:, rows] - mean[:, None]
        return centred if self.weights is None else centred * np.sqrt(self.weights[rows])


class _Core(NamedTuple):
    scatter: np.ndarray  # about its own mean
    mean: np.ndarray


class SlidingScatter:
    """Several threads may share one."""

    def __init__(self) -> None:
        self._cores: dict[int, dict[Hashable, _Core]] = {size: {} for size in _BLOCKS}
        self._lock = threading.Lock()

    def of(
        self, window: Window, deviations: np.ndarray, weights: np.ndarray | None, start: int
    ) -> np.ndarray:
        """A new matrix, DDᵀ. `start` is the place of the window's first return in the table."""
        assets = len(deviations)
        if assets not in _SLIDING_SIZES or 4 * len(window.gappy) > assets:
            return deviations @ deviations.T
        whole = _Stretch(window.returns, weights, start)
        scatter = self._about(window.mean, whole, window.kept.tobytes(), _BLOCKS)

        # The scale of an asset with gaps changes with the window, so its products are made afresh.
        fresh = _products(deviations[window.gappy], deviations)
        among = fresh[:, window.gappy]
        fresh[:, window.gappy] = (among + among.T) / 2
        scatter[window.gappy] = fresh
        scatter[:, window.gappy] = fresh.T
        return scatter

    def _about(
        self, mean: np.ndarray, stretch: _Stretch, assets: bytes, blocks: tuple[int, ...]
    ) -> np.ndarray:
        """A new matrix: the scatter of the stretch about this mean."""
        weights, rows = stretch.weights, stretch.returns.shape[1]
        size = blocks[0] if blocks else rows + 1
        low, high = -stretch.start % size, rows - (stretch.start + rows) % size
        if high - low < size:
            centred = stretch.deviations(mean, slice(None))
            return centred @ centred.T
        core = self._core(stretch.part(low, high), assets, blocks)
        mass = high - low if weights is None else weights[low:high].sum()
        edges = [stretch.deviations(mean, rows) for rows in (slice(low), slice(high, None))]
        columns = np.column_stack([*edges, np.sqrt(mass) * (core.mean - mean)])
        scatter = columns @ columns.T
        scatter += core.scatter if weights is None else weights[high - 1] * core.scatter
        return scatter

    def _core(self, stretch: _Stretch, assets: bytes, blocks: tuple[int, ...]) -> _Core:
        oldest = 1.0 if stretch.weights is None else stretch.weights[0]  # which tells the half-life
        cores = self._cores[blocks[0]]
        key = stretch.start, stretch.returns.shape[1], oldest, assets
        if (known := cores.get(key)) is not None:
            return known
        mean = row_mean(stretch.returns, stretch.weights)
        made = _Core(self._about(mean, stretch, assets, blocks[1:]), mean)
        with self._lock:
            cores[key] = made
            if len(cores) > _KEPT_CORES:
                del cores[next(iter(cores))]
        return made


def _products(few: np.ndarray, every: np.ndarray) -> np.ndarray:
    """few·everyᵀ. A matrix product first copies `every`, which takes as long as ten rows do."""
    return np.vecdot(few, every[:, None]).T if len(few) < 10 else few @ every.T
