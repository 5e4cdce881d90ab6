"""Bring the quotes of every table to one row per day and one column per ticker."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.options import Duplicates, flags
from sbdash.market.files.quotes import Quotes
from sbdash.market.files.wording import doubt, listed, remark
from sbdash.market.tickers import Spelling
from sbdash.messages import Message

_CELLS_AT_A_TIME = 1 << 20
# The same price, saved once in single precision.
_SAME_PRICE = 1e-6


@dataclass(frozen=True)
class _Placed:
    """Some cells of a table, and where they go in the flattened result."""

    quotes: Quotes
    rows: np.ndarray
    columns: np.ndarray
    targets: np.ndarray

    @property
    def values(self) -> np.ndarray:
        return self.quotes.numbers.values[self.rows, self.columns]


def _shared_spelling(
    tables: list[Quotes], notes: list[Message]
) -> tuple[list[str], dict[str, int]]:
    """The assets, and each spelling's position among them. One table's BF.B and BFB stay apart."""
    names: dict[str, int] = {}
    positions: dict[str, int] = {}
    folded: dict[str, str] = {}
    earlier = Spelling()
    for quotes in tables:
        own, new = set(quotes.tickers), [t for t in quotes.tickers if t and t not in positions]
        for ticker in new:
            name = earlier.of(ticker)
            name = folded.setdefault(ticker.casefold(), ticker if name in own else name)
            positions[ticker] = names.setdefault(name, len(names))
        for ticker in names.keys() & new:
            earlier.add(ticker)
    assets = list(names)
    if joined := [
        f"{t} as {assets[n]}" for t, n in positions.items() if t.casefold() != assets[n].casefold()
    ]:
        notes.append(remark(f"Took {listed(joined)}."))
    if twins := [f"{t} and {t[:-1]}" for t in assets if t[-1] in ".*,;" and t[:-1] in names]:
        notes.append(doubt(f"Read as different assets, though one may be a slip: {listed(twins)}."))
    return assets, positions


class Merger:
    """Joins the quotes of several tables on one set of dates and tickers."""

    def __init__(self, tables: list[Quotes], notes: list[Message]) -> None:
        self._tables, self._notes = tables, notes
        self._names, self._positions = _shared_spelling(tables, notes)
        self._days = np.unique(np.concatenate([np.unique(quotes.days) for quotes in tables]))
        ceilings.ASSETS.check(len(self._names), field="file")
        ceilings.ROWS.check(len(self._days), field="file")
        ceilings.CELLS.check(len(self._days) * len(self._names), field="file")

    def name_of(self, ticker: str) -> str:
        """Return the spelling that a table's ticker has in the joined table."""
        return self._names[self._positions[ticker]]

    def merged(self, duplicates: Duplicates | None) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """The prices, and the traded closes if any table has them."""
        prices = np.full(len(self._days) * len(self._names), np.nan)
        closes = prices.copy() if any(q.closes is not None for q in self._tables) else None
        written = 0
        for cells in self._placed(backwards=duplicates == "first"):
            # Of several prices for one cell, NumPy keeps the last that is assigned.
            prices[cells.targets] = values = cells.values
            written += len(values)
            if closes is not None:
                traded = cells.quotes.closes
                closes[cells.targets] = (
                    values if traded is None else traded[cells.rows, cells.columns]
                )
        if repeats := written - int((~np.isnan(prices)).sum()):
            if duplicates is None:
                self._refuse_conflicts(prices)
            kept = f"the {duplicates} was kept" if duplicates else "they agree"
            self._notes.append(remark(f"Prices given more than once: {repeats:,}; {kept}."))
        return self._frame(prices), None if closes is None else self._frame(closes)

    def _frame(self, cells: np.ndarray) -> pd.DataFrame:
        dates = pd.DatetimeIndex(self._days.astype("datetime64[us]"), name="Date")
        table = cells.reshape(len(dates), len(self._names))
        return pd.DataFrame(table, dates, self._names, copy=False)

    def _placed(self, backwards: bool = False) -> Iterator[_Placed]:
        way = slice(None, None, -1 if backwards else 1)
        for quotes in self._tables[way]:
            positions = np.array([self._positions.get(t, 0) for t in quotes.tickers], int)
            starts = np.searchsorted(self._days, quotes.days) * len(self._names)
            wanted = self._last_of_each_day(quotes, starts, positions)
            step = max(1, _CELLS_AT_A_TIME // max(1, wanted.shape[1]))
            for start in range(0, len(wanted), step)[way]:
                rows, columns = np.nonzero(wanted[start : start + step])
                rows, columns = rows[way] + start, columns[way]
                targets = starts[rows] + positions[quotes.owners[rows, columns]]
                yield _Placed(quotes, rows, columns, targets)

    def _last_of_each_day(
        self, quotes: Quotes, starts: np.ndarray, positions: np.ndarray
    ) -> np.ndarray:
        """The cells that have a price, less those that a later time of the same day replaces."""
        wanted = ~np.isnan(quotes.numbers.values)
        if len(pd.unique(quotes.instants)) <= len(pd.unique(starts)):
            return wanted
        rows, columns = np.nonzero(wanted)
        groups, distinct = pd.factorize(starts[rows] + positions[quotes.owners[rows, columns]])
        latest = np.full(len(distinct), -np.inf)
        np.maximum.at(latest, groups, quotes.instants[rows])
        earlier = quotes.instants[rows] < latest[groups]
        wanted[rows[earlier], columns[earlier]] = False
        if earlier.any():
            self._notes.append(
                remark("Where a day has prices at several times, the latest was read.")
            )
        return wanted

    def _refuse_conflicts(self, prices: np.ndarray) -> None:
        for cells in self._placed():
            differs = ~np.isclose(cells.values, prices[cells.targets], rtol=_SAME_PRICE, atol=0)
            if differs.any():
                n = int(np.argmax(differs))
                quotes, first = cells.quotes, (cells.rows[n], cells.columns[n])
                other, last = self._last_at(cells.targets[n])
                raise InputError(
                    f"{quotes.ticker(*first)} has two different prices on {quotes.days[first[0]]}: "
                    f"{quotes.text(*first)} ({quotes.locate(*first)}) and {other.text(*last)} "
                    f"({other.locate(*last)}). Remove one, or say which of such duplicates to "
                    f"keep, with {flags('duplicates')}. If they are of different assets, point "
                    "to the column that names them, with --ticker-column NAME.",
                    field="duplicates",
                )

    def _last_at(self, target: int) -> tuple[Quotes, tuple[int, int]]:
        cells = next(c for c in self._placed(backwards=True) if (c.targets == target).any())
        n = int(np.argmax(cells.targets == target))
        return cells.quotes, (cells.rows[n], cells.columns[n])
