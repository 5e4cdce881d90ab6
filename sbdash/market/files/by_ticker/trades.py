"""An account's recent trades, for the rule on wash sales."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import isnan
from typing import NamedTuple

import pandas as pd

from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.accounts import find_account, names_of, with_titled_accounts
from sbdash.market.files.by_ticker.dates import days_in
from sbdash.market.files.by_ticker.entries import NOT_A_NUMBER, Entries
from sbdash.market.files.by_ticker.finding import Wanted, find_entries, no_table
from sbdash.market.files.by_ticker.lot_columns import TOTAL_COST, cost_columns
from sbdash.market.files.by_ticker.sections import small_grids
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.vocabulary import DATE_WORDS, all_labelled, key, ranked
from sbdash.market.files.formats.frames import TableLike, as_source
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.pointing import pointed_column
from sbdash.market.files.wording import doubt, listed, remark
from sbdash.messages import Message

_TRADED_ON = ranked("tradedate transactiondate rundate activitydate exectime datetime 約定日")
_PROCEEDS = ranked("proceeds totalproceeds netproceeds saleproceeds")


class Trade(NamedTuple):
    """One purchase or sale, as a file gives it."""

    date: str  # ISO
    ticker: str
    shares: float  # negative for a sale
    gain: float  # in money, negative for a loss, and 0 for a purchase


@dataclass(frozen=True)
class Trades:
    """The trades that a file lists, and the notes on how it was read."""

    trades: tuple[Trade, ...]
    accounts: dict[str, tuple[Trade, ...]]
    """The same trades, by the account that made them. Its name is empty if the file gives none."""
    notes: tuple[Message, ...]


def read_trades(
    table: TableLike,
    options: ReadOptions | None = None,
    known: Iterable[str] = (),
    account: str | None = None,
) -> Trades:
    """A table of date, ticker, shares and gain, a broker's activity, or its realised gains.

    `account` picks one of several. A file that names no account is taken to be that one's.
    """
    source, options, notes = as_source(table), options or ReadOptions(), list[Message]()
    wanted = Wanted(
        "recent_trades",
        [words.SHARES_WORDS],
        of_an_account=True,
        implied=("date", "shares", "gain"),
    )
    found, others = find_entries(small_grids(source, options, notes), wanted, options, known)
    if not found:
        raise no_table(source.name, "shares", "recent_trades", others)
    tables = with_titled_accounts(
        [entries for entries in found if _date_column(entries) is not None]
    )
    if not tables:
        raise found[0].section.question(
            f"{source.name} has no dates of trades. Point to them, with --date-column NAME.",
            "date_column",
        )
    by_account: dict[str, list[Trade]] = {name: [] for name in names_of(tables)}
    for entries in tables:
        for name, trade in _trades(entries, notes):
            by_account.setdefault(name, []).append(trade)
    if account and any(by_account):
        name = find_account(by_account, account)
        by_account = {name: by_account[name]}
    elif len(by_account) > 1:
        notes.append(remark(f"The trades are of several accounts: {listed(by_account)}."))
    accounts = {name: tuple(own) for name, own in by_account.items()}
    trades = tuple(trade for own in accounts.values() for trade in own)
    return Trades(trades, accounts, tuple(dict.fromkeys(notes)))


def _date_column(entries: Entries) -> int | None:
    section = entries.section
    if entries.options.date_column:
        return pointed_column(section.grid, section.header, "date_column", entries.options)
    named = (
        c
        for kind in (words.SOLD_WORDS, _TRADED_ON, DATE_WORDS)
        for c in all_labelled(section.header, kind)
    )
    return next((column for column in named if column != entries.column), None)


def _gains(entries: Entries) -> list[float]:
    """A total gain, or the sum of the short and the long term's, or the proceeds less the cost."""
    section, keys = entries.section, list(map(key, entries.section.header))
    columns = [c for c, name in enumerate(keys) if words.REALISED_GAIN.fullmatch(name)]
    whole = [column for column in columns if not words.OF_A_TERM.search(keys[column])]
    parts = [entries.beside(column).numbers().values for column in whole[:1] or columns[:2]]
    if not parts:
        cost = next(iter(cost_columns(section, TOTAL_COST)), None)
        parts = [
            abs(entries.figures(section.labelled(_PROCEEDS)).values)
            - abs(entries.figures(cost).values)
        ]
    return pd.DataFrame(parts).sum(min_count=1).tolist()


def _trades(entries: Entries, notes: list[Message]) -> Iterator[tuple[str, Trade]]:
    column = _date_column(entries)
    assert column is not None
    entries = entries.only([not entries.is_summary(n) for n in range(len(entries.tickers))])
    section = entries.section
    days, gains = days_in(section, column, entries.options), _gains(entries)
    actions = [
        texts
        for texts in map(section.texts, all_labelled(section.header, words.ACTION_WORDS))
        if any(words.SALE.fullmatch(text) or words.PURCHASE.fullmatch(text) for text in set(texts))
    ]
    all_sold, passed = column in all_labelled(section.header, words.SOLD_WORDS), []
    quantities = entries.figures(entries.column).values.tolist()
    for n, (ticker, shares, day) in enumerate(zip(entries.tickers, quantities, days, strict=True)):
        action = actions[0][n] if actions else ""
        is_sale, is_purchase = words.SALE.fullmatch(action), words.PURCHASE.fullmatch(action)
        if (action and not (is_sale or is_purchase)) or not (ticker or day):
            passed += [section.where(n)] if abs(shares) > 0 else []  # a split or a transfer
            continue
        if isnan(shares):
            is_text = section.kinds[n, entries.column] == Kind.TEXT
            raise entries.error(n, NOT_A_NUMBER if is_text else "Give the shares that were traded.")
        if not (ticker and day):
            raise entries.error(n, f"The trade has no {'date' if ticker else 'ticker'}: give it.")
        shares = -abs(shares) if is_sale or all_sold else abs(shares) if is_purchase else shares
        if shares < 0 and isnan(gains[n]):
            raise entries.error(
                n,
                "That is a sale with no gain, so it may or may not be a loss. Give its gain in "
                "money, under “gain”, or use the broker's list of realised gains.",
            )
        if shares > 0 and abs(gains[n]) > 0 and not is_purchase:
            raise entries.error(
                n, "It has a gain, so it seems a sale: give its shares a minus sign."
            )
        if shares:
            yield entries.accounts[n], Trade(day, ticker, shares, gains[n] if shares < 0 else 0.0)
    if passed:
        notes.append(doubt(f"Left out as neither a purchase nor a sale: {listed(passed)}."))
