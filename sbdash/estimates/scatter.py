"""DDᵀ for a window that slides, at the cost of its edges alone.

Adding and removing rows one by one would leave rounding errors that depend on the path taken, and a
replay could then differ from a lone solve. Instead the window is cut at fixed rows of the table
into a core, which neighbouring dates share, and two short edges. Every caller adds the same two
products, so the result is the same to the last bit, and is positive semi-definite as their sum.
"""

import numpy as np

from sbdash.estimates.window import Window, row_mean

_BLOCK = 96  # rows: long enough that monthly dates, too, often share a core
# With fewer assets the split saves nothing; with more, a second matrix costs too much memory.
_SLIDING_SIZES = range(100, 1_501)


class SlidingScatter:
    def __init__(self) -> None:
        self._key: tuple[int, int, bytes] | None = None
        self._core = self._core_mean = np.empty(0)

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
        if key != self._key:
            self._centre(window.returns[:, low:high], core_weights)
            self._key = key
        mass = high - low if weights is None else weights[low:high].sum()
        shift = np.sqrt(mass) * (self._core_mean - window.mean)
        edges = np.column_stack([deviations[:, :low], deviations[:, high:], shift])
        scatter = edges @ edges.T
        scatter += self._core if weights is None else weights[high - 1] * self._core

        # The scale of an asset with gaps changes with the window, so its products are made afresh.
        fresh = deviations[window.gappy] @ deviations.T
        among = fresh[:, window.gappy]
        fresh[:, window.gappy] = (among + among.T) / 2
        scatter[window.gappy] = fresh
        scatter[:, window.gappy] = fresh.T
        return scatter

    def _centre(self, returns: np.ndarray, weights: np.ndarray | None) -> None:
        self._core_mean = row_mean(returns, weights)
        centred = returns - self._core_mean[:, None]
        if weights is not None:
            centred *= np.sqrt(weights)
        self._core = centred @ centred.T
