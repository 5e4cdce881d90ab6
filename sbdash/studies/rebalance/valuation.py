"""Which holdings count in the account on a date, and what they are worth."""

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.tickers import is_among
from sbdash.studies.rebalance.account import Account
from sbdash.studies.rebalance.book import Book
from sbdash.studies.rebalance.costs import TradingCosts
from sbdash.studies.rebalance.limits import Need
from sbdash.studies.rebalance.lots import TaxRules
from sbdash.studies.rebalance.mandate import Mandate
from sbdash.studies.rebalance.snapshot import Snapshot
from sbdash.wording import some


def open_book(snapshot: Snapshot, account: Account | None, mandate: Mandate) -> Book:
    """Every holding counts, unless `keep_others` sets it outside or it has no price at all."""
    candidates, quotes = snapshot.candidates, snapshot.quotes
    counted, outside = ([], []) if account is None else _others(snapshot, account, mandate)
    tickers = own = candidates.append(pd.Index(counted, dtype=str)) if counted else candidates
    if mandate.needs(Need.BENCHMARK_RISK):
        tickers = snapshot.forecast.with_benchmark(tickers)
    prices, shares, capital = np.ones(len(tickers)), np.zeros(len(tickers)), 1.0
    if account is not None:
        prices[: len(own)] = quotes.prices.reindex(own)
        shares[: len(own)] = account.shares.reindex(own, fill_value=0.0)
        capital = account.cash + float(prices @ shares)
    if not capital >= 1e-6:
        raise InputError(
            "There is nothing to invest: the cash and the holdings that count come to "
            f"{capital:,.2f}. Enter some cash, with the proceeds of any short sales.",
            field="cash",
        )
    stuck = {*quotes.halted, *snapshot.frozen.intersection(counted)}
    locked = is_among(tickers, stuck)
    return Book(
        snapshot=snapshot,
        account=account,
        tickers=tickers,
        prices=prices,
        shares=shares,
        capital=capital,
        costs=TradingCosts() if account is None else mandate.costs.on(tickers),
        rules=TaxRules.of(mandate.settings),
        locked=locked,
        unsellable=locked | mandate.bars_selling(tickers),
        outside=tuple(outside),
    )


def _others(snapshot: Snapshot, account: Account, mandate: Mandate) -> tuple[list[str], list[str]]:
    """Return the holdings besides the candidates: those that count, and those that do not."""
    others = account.shares.index.difference(snapshot.candidates, sort=False)
    if mandate.settings.keep_others or others.empty:
        return [], others.tolist()
    prices = snapshot.quotes.prices.reindex(others)
    stays = is_among(others, snapshot.estimates.left_out) | mandate.bars_selling(others)
    if len(unpriced := others[prices.isna() & ~stays]):
        raise InputError(
            f"You hold {some(unpriced)}, for which this dataset has no price at this date. Check "
            "the spelling, take it out of the holdings, or keep holdings outside the tickers.",
            field="holdings",
            remedies=({"keep_others": True},),
        )
    return others[prices > 0].tolist(), others[~(prices > 0)].tolist()
