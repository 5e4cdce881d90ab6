"""DDᵀ for a window that slides, at the cost of its edges alone.

Adding and removing rows one by one would leave rounding errors that depend on the path taken, and a
replay could then differ from a lone solve. Instead the window is cut at fixed rows of the table
into a core, which neighbouring dates share, and two short edges. Every caller adds the same two
products, so the result is the same to the last bit, and is positive semi-definite as their sum.
"""

import threading

import numpy as np

from sbdash.estimates.window import Window, row_mean

_BLOCK = 96  # rows: long enough that monthly dates, too, often share a core
# With fewer assets the split saves nothing; with more, a second matrix costs too much memory.
_SLIDING_SIZES = range(100, 1_501)
_KEPT_CORES = 2  # threads that work side by side ask a little out of order

_Key = tuple[int, int, bytes]  # a core's first and last rows, and its assets


class SlidingScatter:
    """Several threads may share one."""

    def __init__(self) -> None:
        self._cores: dict[_Key, tuple[np.ndarray, np.ndarray]] = {}
        self._lock = threading.Lock()

    def of(
        self, window: Window, deviations: np.ndarray, weights: np.ndarray | None, start: int
    ) -> np.ndarray:
        """A new matrix, DDᵀ. `start` is the place of the window's first return in the table."""
        assets, rows = deviations.shape
        low, high = -start % _BLOCK, rows - (start + rows) % _BLOCK
        if assets not in _SLIDING_SIZES or high - low < _BLOCK or 4 * len(window.gappy) > assets:
            return deviations @ deviations.T

        # Weights depend on age alone, so the newest of them serve for a core of any age.
        core_weights = None if weights is None else weights[low - high :]
        key = (start + low, start + high, window.kept.tobytes())
        core, core_mean = self._core(key, window.returns[:, low:high], core_weights)
        mass = high - low if weights is None else weights[low:high].sum()
        shift = np.sqrt(mass) * (core_mean - window.mean)
        edges = np.column_stack([deviations[:, :low], deviations[:, high:], shift])
        scatter = edges @ edges.T
        scatter += core if weights is None else weights[high - 1] * core

        # The scale of an asset with gaps changes with the window, so its products are made afresh.
        fresh = deviations[window.gappy] @ deviations.T
        among = fresh[:, window.gappy]
        fresh[:, window.gappy] = (among + among.T) / 2
        scatter[window.gappy] = fresh
        scatter[:, window.gappy] = fresh.T
        return scatter

    def _core(
        self, key: _Key, returns: np.ndarray, weights: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Its scatter about its own mean, and that mean."""
        if (known := self._cores.get(key)) is not None:
            return known
        mean = row_mean(returns, weights)
        centred = returns - mean[:, None]
        if weights is not None:
            centred *= np.sqrt(weights)
        made = centred @ centred.T, mean
        with self._lock:
            self._cores[key] = made
            if len(self._cores) > _KEPT_CORES:
                del self._cores[next(iter(self._cores))]
        return made
