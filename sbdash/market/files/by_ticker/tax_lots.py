"""Each position's lots: how many shares were bought when, and at what cost."""

from dataclasses import dataclass, field
from math import isclose, isnan
from typing import NamedTuple

import numpy as np

from sbdash.market.files.by_ticker.dates import days_in
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.lot_columns import (
    EITHER_COST,
    GAIN,
    PER_SHARE,
    TOTAL_COST,
    acquired_column,
    cost_columns,
    is_quoted,
)
from sbdash.market.files.by_ticker.rows import Role, Row
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.vocabulary import key
from sbdash.market.files.options import flags
from sbdash.market.files.pointing import pointed_column
from sbdash.market.files.wording import doubt, figure, listed, quoted, remark
from sbdash.messages import Message

_OWN_HEADINGS = {"ticker", "shares", "cost", "acquired"}  # in which the cost is per share
_SAME_SHARES = 1e-3  # statements round fractions of a share


class Lot(NamedTuple):
    """Shares of one asset that were bought together, as a file gives them."""

    ticker: str
    shares: float  # negative for a short sale
    cost: float  # per share
    acquired: str  # an ISO date


@dataclass
class Lots:
    """The lots of some tables, by account and ticker, and what keeps any from being used."""

    found: dict[tuple[str, str], list[Lot]] = field(default_factory=dict)
    faults: dict[tuple[str, str], str] = field(default_factory=dict)
    hold_costs: bool = False
    """Whether a column that is headed as a price or a value holds the cost."""

    def add(self, entries: Entries, rows: list[Row], notes: list[Message]) -> None:
        """Add the lots of a table, if it has dates of purchase and costs."""
        section, column = entries.section, dates_of_lots(entries)
        held = [row for row in rows if row.role is Role.POSITION]
        pairs = [(row, lot) for row in held for lot in row.lots or [row] if lot.quantity]
        if column is None or not pairs or not any(section.texts(column)):
            return
        if (costs := self._costs(entries, pairs, notes)) is None:
            return
        days, free = days_in(section, column, entries.options), []
        if (
            key(entries.beside(column).heading) == "date"
            and is_quoted(section)
            and not entries.options.date_column
        ):
            notes.append(doubt("Took the column “Date” for the dates of purchase, not of prices."))
        for (row, lot), cost in zip(pairs, costs.tolist(), strict=True):
            owner, day = (row.account, row.label), days[lot.n]
            has = {"quantity": not isnan(lot.quantity), "cost": cost >= 0, "date": day}
            if day and all(has.values()):
                own = Lot(row.label, lot.quantity, float(f"{cost:.12g}"), day)
                self.found.setdefault(owner, []).append(own)
                free += [row.label] if cost == 0 else []
            else:
                lacking = " and no ".join(what for what, given in has.items() if not given)
                self.faults.setdefault(
                    owner, f"{row.label} has no {lacking} in {section.where(lot.n)}"
                )
        for row in (row for row in rows if row.role is Role.UNUSED and isnan(row.quantity)):
            if (row.account, row.label) in self.found and days[row.n]:
                fault = f"{row.label} has no quantity in {section.where(row.n)}"
                self.faults.setdefault((row.account, row.label), fault)
        if free:
            notes.append(doubt(f"A lot of {listed(free)} has a cost of 0, so all of it is gain."))

    def check(self, positions: dict[tuple[str, str], float]) -> None:
        """Set aside the lots of each position that they do not add up to."""
        for owner, shares in positions.items():
            own, ticker = [lot.shares for lot in self.found.get(owner, ())], owner[1]
            if owner in self.faults or not (shares or own):
                continue
            if not own:
                self.faults[owner] = f"{ticker} has no lots"
            elif min(own) < 0 < max(own):
                self.faults[owner] = f"{ticker} has both purchases and sales among its lots"
            elif not isclose(sum(own), shares, abs_tol=_SAME_SHARES * len(own)):
                sums = f"{figure(shares)} shares, but lots of {figure(sum(own))}"
                self.faults[owner] = f"{ticker} has {sums}"
            elif not isclose(sum(own), shares, rel_tol=1e-12):
                # The statement rounded its shares, so the largest lot makes up the difference.
                lots, at = self.found[owner], int(np.argmax(np.abs(own)))
                lots[at] = lots[at]._replace(shares=round(own[at] + shares - sum(own), 10))
        for owner in self.found.keys() - positions.keys():
            self.faults[owner] = f"{owner[1]} has lots but no position"

    def of(self, account: str | None) -> tuple[Lot, ...]:
        """The sound lots of one account. For all together, a ticker's must be sound in each."""
        own = [owner for owner in self.found if account in (None, owner[0])]
        unsound = {ticker for name, ticker in self.faults if account in (None, name)}
        return tuple(lot for owner in own if owner[1] not in unsound for lot in self.found[owner])

    def _costs(
        self, entries: Entries, pairs: list[tuple[Row, Row]], notes: list[Message]
    ) -> np.ndarray | None:
        """Each lot's cost per share, or None if the table gives no costs."""
        section, options = entries.section, entries.options
        lots = [lot for _, lot in pairs]
        tickers = np.unique([row.label for row, _ in pairs], return_inverse=True)[1]
        shares, values, worths = np.array([(r.quantity, r.value, r.worth) for r in lots]).T

        def figures(column: int | None) -> np.ndarray:
            read = entries.figures(column).values[[lot.n for lot in lots]]
            return np.where(shares < 0, np.abs(read), read)  # a short's basis may be negative

        size = np.abs(shares)
        gains = [c for c, h in enumerate(section.header) if GAIN.fullmatch(key(h))]
        gain = entries.figures(next(iter(gains), None)).values[[lot.n for lot in lots]]
        implied = np.abs(values - gain) / size
        each, total = (next(iter(cost_columns(section, p)), None) for p in (PER_SHARE, TOTAL_COST))
        if options.cost_column:
            each, total = None, pointed_column(section.grid, section.header, "cost_column", options)
        if each is not None and total is not None:
            return _reconciled(figures(each), figures(total), size, lots, entries, notes)
        if each is not None:
            return figures(each)
        if total is not None:
            readings = figures(total), figures(total) / size
            return readings[_is_total(entries, total, readings, implied, worths, tickers, notes)]
        if not np.isnan(implied).all():
            notes.append(remark("Each lot's cost is its value less its gain."))
            return implied
        # All the lots of a ticker have one price today, and a list of purchases has no other.
        is_bare = section.value_column is None and "price" in map(key, section.header)
        is_bare = is_bare and len(set(tickers.tolist())) == len(tickers)
        if _spread(worths, tickers) > 0.01 or is_bare:
            self.hold_costs = True
            notes.append(
                doubt(
                    "The file has no column of costs, so each lot's price or value was taken as "
                    "its cost. To read another column, point to it, with --cost-column NAME."
                )
            )
            return worths
        return None


def dates_of_lots(entries: Entries) -> int | None:
    """The column of purchase dates, which may be that of the tickers, under each of them."""
    section, tickers = entries.section, entries.ticker_column
    column = acquired_column(section, entries.options)
    if column is None and tickers is not None and Kind.DATE in section.kinds[:, tickers]:
        return tickers
    return column


def _reconciled(
    each: np.ndarray,
    totals: np.ndarray,
    shares: np.ndarray,
    lots: list[Row],
    entries: Entries,
    notes: list[Message],
) -> np.ndarray:
    """Where the two differ by more than rounding, the total has the fees and any wash sale."""
    agree = np.abs(each * shares - totals) <= 0.005 * shares + 0.01
    if far := np.flatnonzero(np.abs(each * shares - totals) > 0.02 * totals + 20).tolist():
        notes.append(
            doubt(
                "Shares times the cost per share is not the total cost in "
                f"{listed(entries.section.where(lots[n].n) for n in far)}. The total was read. To "
                "read another column, point to it, with --cost-column NAME."
            )
        )
    return np.where(agree | np.isnan(totals), each, totals / shares)


def _is_total(
    entries: Entries,
    column: int,
    readings: tuple[np.ndarray, np.ndarray],
    implied: np.ndarray,
    worths: np.ndarray,
    tickers: np.ndarray,
    notes: list[Message],
) -> bool:
    """Whether a table's one column of costs is for the whole lot. `readings` are no and yes."""
    if entries.options.lot_cost:
        return entries.options.lot_cost == "total"
    fits = [np.isclose(costs, implied, rtol=0.01).sum() for costs in readings]
    if fits[0] != fits[1]:
        return bool(fits[1] > fits[0])
    heading = entries.beside(column).heading
    if PER_SHARE.fullmatch(key(heading)) or set(map(key, entries.section.header)) >= _OWN_HEADINGS:
        return False
    if TOTAL_COST.fullmatch(key(heading)) and not EITHER_COST.fullmatch(key(heading)):
        return True
    with np.errstate(all="ignore"):
        misfits = [np.abs(np.log(costs / worths)) for costs in readings]
    distances = [
        _spread(costs, tickers) + misfit[np.isfinite(misfit)].sum()
        for costs, misfit in zip(readings, misfits, strict=True)
    ]
    is_total = bool(distances[1] < distances[0] - 1e-9)
    taken, other = ("the whole lot's", "per-share") if is_total else ("per share", "total")
    notes.append(
        doubt(
            f"Took the column {quoted(heading)} to be {taken}. If it is not, say so, with "
            f"{flags('lot_cost', [other])}."
        )
    )
    return is_total


def _spread(figures: np.ndarray, tickers: np.ndarray) -> float:
    """How far the figures of each ticker lie apart, as a sum of logarithms."""
    known = figures > 0
    logs, owners = np.log(figures[known]), tickers[known]
    means = np.bincount(owners, logs) / np.maximum(np.bincount(owners), 1)
    return float(np.abs(logs - means[owners]).sum())
