"""Research databases give prices as they were quoted, with what adjusts them in other columns."""

from collections.abc import Callable

import numpy as np

from sbdash.market.files.cells.vocabulary import ranked
from sbdash.market.files.wording import doubt, listed, quoted, remark
from sbdash.messages import Message
from sbdash.wording import counted

Column = Callable[[dict[str, int]], tuple[str, np.ndarray] | None]
"""The heading and the figures of the table's best column among these words, if it has one."""

SIGNED_PRICES = ranked("prc dlyprc mthprc altprc")
"""CRSP's. A minus marks the average of bid and ask on a day with no trade, and 0 is no price."""
CODED_RETURNS = ranked("ret dlyret mthret retx dlyretx mthretx")
"""CRSP's. Letters, and -55 to -99, say why a return is missing."""
_QUOTED_PRICES = {*SIGNED_PRICES, *ranked("dlyclose prccd prccm clsprc mclsprc")}
_RETURNS = ranked("ret dlyret mthret dretwd mretwd retx dlyretx mthretx")
_DELISTING_RETURNS = ranked("dlret")
_DIVISORS = ranked("cfacpr dlycumfacpr mthcumfacpr ajexdi ajexm")
_MULTIPLIERS = ranked("trfd trfm adjfactor")
_ROUNDING = 1e-6  # returns are given to six places


def adjusted(
    closes: np.ndarray,
    price_key: str,
    column: Column,
    owners: np.ndarray,
    days: np.ndarray,
    notes: list[Message],
) -> np.ndarray | None:
    """Each row's adjusted close, which ends at its asset's last price. None if nothing adjusts."""
    returns = column(_RETURNS) if price_key in _QUOTED_PRICES else None
    divisors, multipliers, delisting = map(column, (_DIVISORS, _MULTIPLIERS, _DELISTING_RETURNS))
    used = [found[0] for found in (returns, divisors, multipliers, delisting) if found]
    if not used:
        return None
    factors = np.ones(len(closes))
    for found, power in ((divisors, -1), (multipliers, 1)):
        if found:
            factors *= np.where(found[1] > 0, found[1], np.nan) ** power
    growth, final = (_growth(found, len(closes)) for found in (returns, delisting))
    steps = np.unique(days, return_inverse=True)[1]
    order = np.lexsort((steps, owners))
    levels, misfits = np.full(len(closes), np.nan), 0
    for rows in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else []:
        # CRSP repeats a day's row for each of its distributions.
        _, first, again = np.unique(steps[rows], return_index=True, return_inverse=True)
        once = rows[first]
        own, fits = _levels(closes[once], factors[once], growth[once], final[once], steps[once])
        ratios = np.nan_to_num(closes[rows] / closes[once][again], nan=1)
        levels[rows], misfits = own[again] * ratios, misfits + (not fits)
    notes.append(remark(f"The prices were adjusted by {listed(map(quoted, used))}."))
    if returns and misfits:
        what = counted(misfits, "asset")
        notes.append(
            doubt(f"{quoted(returns[0])} does not fit the prices of {what}: it was not used.")
        )
    return levels


def _growth(found: tuple[str, np.ndarray] | None, size: int) -> np.ndarray:
    return np.full(size, np.nan) if found is None else np.where(found[1] < -1, np.nan, 1 + found[1])


def _levels(
    closes: np.ndarray,
    factors: np.ndarray,
    growth: np.ndarray,
    final: np.ndarray,
    steps: np.ndarray,
) -> tuple[np.ndarray, bool]:
    """One asset's adjusted closes in date order, and whether its returns fit its prices."""
    levels = np.where(closes > 0, np.nan, closes)
    priced = np.flatnonzero(closes > 0)
    if not len(priced):
        return levels, True
    prices, scale = closes[priced], factors[priced]
    moves = prices[1:] / prices[:-1]
    corrections = np.nan_to_num(scale[1:] / scale[:-1], nan=1)
    # A return reaches back to the last price, but not over rows that were cut from the file.
    given = np.where(np.diff(steps[priced]) == np.diff(priced), growth[priced][1:], np.nan)
    extra = (given - moves * corrections)[~np.isnan(given)]
    # If the returns differ from the price moves by dividends alone, they are a little higher.
    # Returns of another horizon or in another unit are not.
    fits = not len(extra) or ((extra > -1e-3).mean() >= 0.6 and np.median(extra) < 0.05)
    if fits:
        differs = np.abs(given - moves * corrections) > _ROUNDING
        corrections = np.where(differs & (given > 0), given / moves, corrections)
    levels[priced] = prices / np.append(np.cumprod(corrections[::-1])[::-1], 1)
    last = priced[-1]
    # What holders got once trading had ended stands in the last row with a price, or after it.
    ends = np.where(np.isnan(final) & (np.arange(len(final)) > last) & fits, growth, final)
    for row in last + np.flatnonzero(~np.isnan(ends[last:]))[:1]:
        levels[row] = levels[last] * ends[row]
    return levels, bool(fits)
