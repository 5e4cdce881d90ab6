"""The returns in one window of prices, and the one rule for what is missing from it.

A return runs from one of an asset's own prices to its next, and covers the rows between. Nothing
is filled in. An asset is estimated from the rows that its returns cover, or else left out.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.frequency import STALE_DAYS, infer_frequency

LONGEST_BRIDGE = 7  # rows that one return may cover
LEAST_COVERED = 0.9
LEAST_PRICED = 0.5
LEAST_RETURNS = 2
ENOUGH_RETURNS = 20


@dataclass(frozen=True, eq=False)
class Window:
    """Arrays are asset by row, over the assets that are kept."""

    kept: np.ndarray  # positions among the tickers given
    left_out: dict[str, str]
    mean: np.ndarray  # per row
    latest: np.ndarray  # the last row's return
    returns: np.ndarray
    gappy: np.ndarray  # positions among the kept of those that lack a price
    gappy_deviations: np.ndarray

    def deviations(self, weights: np.ndarray | None) -> np.ndarray:
        """D, such that DDᵀ is the weighted sum of products of the deviations from the mean."""
        deviations = self.returns - self.mean[:, None]
        deviations[self.gappy] = self.gappy_deviations
        if weights is not None:
            deviations *= np.sqrt(weights)
        return deviations


def default_window(dates: pd.DatetimeIndex | np.ndarray) -> int:
    """In rows, for the frequency of the latest dates: three years, or five of slow rows."""
    per_year = infer_frequency(dates[-253:]).per_year
    return max(round(per_year * (3 if per_year > 20 else 5)), ENOUGH_RETURNS)


def read_window(
    prices: np.ndarray,
    tickers: pd.Index,
    days: np.ndarray,
    weights: np.ndarray | None,
    *,
    needs_latest: bool,
) -> Window:
    """`prices` is asset by row. With `needs_latest`, an asset must have a price on the last row."""
    with np.errstate(all="ignore"):
        returns = np.divide(prices[:, 1:], prices[:, :-1], order="C")
        returns -= 1
        mean = row_mean(returns, weights)
    # Any price that is missing, infinite or not above 0 fails one of these.
    complete = (prices[:, 0] > 0) & (returns.min(axis=1) > -1) & np.isfinite(mean)
    incomplete = np.flatnonzero(~complete)
    doubtful = prices[incomplete]
    require_positive(doubtful, tickers[incomplete], days)
    reasons = _reasons(doubtful, days, needs_latest)
    dropped = incomplete[list(reasons)]
    left_out = dict(zip(tickers[dropped].tolist(), reasons.values(), strict=True))
    kept = np.delete(np.arange(len(tickers)), dropped)
    if left_out:
        returns, mean = returns[kept], mean[kept]

    latest = returns[:, -1].copy()
    gappy = np.flatnonzero(~complete[kept])
    own_returns, spans = _own_returns(prices[kept[gappy]])
    returns[gappy] = own_returns
    mean[gappy], deviations = _own_moments(own_returns, spans, weights)
    latest[gappy] = own_returns[:, -1] / np.maximum(spans[:, -1], 1)
    return Window(kept, left_out, mean, latest, returns, gappy, deviations)


def row_mean(values: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    if weights is None:
        return values.mean(axis=1)
    return np.einsum("it,t->i", values, weights) / weights.sum()


def require_positive(prices: np.ndarray, tickers: pd.Index, days: np.ndarray) -> None:
    """An asset's last price may be 0, which is a total loss."""
    wrong = (prices < 0) | np.isinf(prices)
    for asset in np.flatnonzero((prices == 0).any(axis=1)):
        worth_something = np.flatnonzero(prices[asset] > 0)
        if len(worth_something):
            wrong[asset, : worth_something[-1]] |= prices[asset, : worth_something[-1]] == 0
    if not wrong.any():
        return
    asset, row = np.argwhere(wrong)[0]
    raise InputError(
        f"{tickers[asset]} has a price of {prices[asset, row]:g} on {days[row]}. Prices must be "
        "positive: fix or empty the cell, and give prices, not returns.",
        field="prices",
    )


def _own_returns(prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each return on the row where it ends, and the rows that it spans: 0 where none ends."""
    rows = np.arange(prices.shape[1])
    previous = np.maximum.accumulate(np.where(np.isnan(prices), 0, rows), axis=1)[:, :-1]
    returns = prices[:, 1:] / np.take_along_axis(prices, previous, axis=1) - 1
    missing = np.isnan(returns)
    return np.where(missing, 0, returns), np.where(missing, 0, rows[1:] - previous)


def _own_moments(
    returns: np.ndarray, spans: np.ndarray, weights: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Each mean, and deviations scaled so that the variance is that of the covered rows alone."""
    covers = np.minimum(spans, LONGEST_BRIDGE)
    mean = row_mean(returns, weights) / row_mean(spans, weights)
    deviations = (returns - spans * mean[:, None]) * np.sqrt(covers / np.maximum(spans, 1))
    rows, covered = returns.shape[1], covers.sum(axis=1)
    bessel = covered / (covered - 1) * (rows - 1) / rows
    return mean, deviations * np.sqrt(bessel / row_mean(covers, weights))[:, None]


def _reasons(prices: np.ndarray, days: np.ndarray, needs_latest: bool) -> dict[int, str]:
    """Why each asset that cannot be estimated is left out, by its position."""
    rows, priced, lost = len(days), ~np.isnan(prices), prices == 0
    count = np.count_nonzero(priced, axis=1)
    first, last = priced.argmax(axis=1), rows - 1 - priced[:, ::-1].argmax(axis=1)
    stale = days[-1] - days[last] > np.timedelta64(0 if needs_latest else STALE_DAYS, "D")
    spare, is_lost = (1 - LEAST_COVERED) * (rows - 1), lost.any(axis=1)
    late = first > spare
    unfit = stale | late | (count < LEAST_PRICED * rows) | (count <= LEAST_RETURNS)
    unfit |= is_lost
    for i in np.flatnonzero(~unfit & (rows - count > spare)):
        unbridged = np.maximum(np.diff(np.flatnonzero(priced[i])) - LONGEST_BRIDGE, 0)
        unfit[i] = first[i] + unbridged.sum() > spare

    opening, closing = str(days[0]), str(days[-1])
    listings, latest = days[first].tolist(), days[last].tolist()  # NumPy's dates are slow to print

    def reason(i: int) -> str:
        if not count[i]:
            return f"no prices from {opening} to {closing}"
        if is_lost[i]:
            return f"its price fell to 0 on {days[lost[i].argmax()]!s}"
        if stale[i]:
            return f"no price since {latest[i]}"
        if late[i]:
            return f"too little history: its prices start on {listings[i]}, the window on {opening}"
        return f"too many gaps: prices on only {count[i]:,} of the window's {rows:,} rows"

    return {i: reason(i) for i in np.flatnonzero(unfit).tolist()}
