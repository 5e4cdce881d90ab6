"""Holdings in, trades out: value an account, and list the orders that reach a portfolio."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.model.terms import LIMIT_TOLERANCE
from sbdash.settings.declarations import DEFAULT_CASH
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.costs import trading_costs
from sbdash.wording import some


@dataclass(frozen=True, eq=False)
class Position:
    """What is owned before a rebalance."""

    shares: pd.Series  # by ticker; negative where short
    prices: pd.Series  # lacks, or has NaN for, whatever has no price
    cash: float
    frozen: Collection[str] = ()  # can be neither bought nor sold
    tolerate_drift: bool = False  # a limit that the holdings break may stay broken, but no further


@dataclass(frozen=True, eq=False)
class TradeList:
    """The orders that turn the current holdings into the portfolio. Amounts are money."""

    # By ticker, sales first: action ("Buy" or "Sell"), shares, price, amount and fee (none of them
    # negative), shares_before and shares_after (negative where short).
    orders: pd.DataFrame
    capital: float  # the cash and the value of the holdings that may be traded
    cash_before: float
    fees: float
    cash_left: float  # never negative
    kept_aside: float  # by how much a full portfolio's units were made smaller, to pay the fees

    @property
    def turnover(self) -> float:
        """Bought plus sold, as a share of the capital."""
        return float(self.orders["amount"].sum()) / self.capital


@dataclass(frozen=True, eq=False)
class Account:
    """Arrays run over the candidates, and then over the other holdings, which are sold."""

    tickers: pd.Index
    candidates: int
    prices: np.ndarray
    shares: np.ndarray
    cash: float
    capital: float
    frozen: np.ndarray  # by candidate
    kept: tuple[str, ...]  # holdings that are neither traded nor counted
    costs: Callable[[np.ndarray], np.ndarray]  # see `trading_costs`
    tolerate_drift: bool

    @cached_property
    def weights(self) -> np.ndarray:
        return self.shares * self.prices / self.capital

    @property
    def by_ticker(self) -> pd.Series:
        return pd.Series(self.weights, self.tickers)

    @property
    def held(self) -> np.ndarray:
        return self.weights[: self.candidates]

    @property
    def share_weights(self) -> np.ndarray:
        """One share of each candidate, as a share of the capital."""
        return self.prices[: self.candidates] / self.capital

    @property
    def sold_off(self) -> pd.Series:
        """The weights of the holdings that are not candidates."""
        return self.by_ticker.iloc[self.candidates :]

    def holdings(self, path: np.ndarray) -> np.ndarray:
        """Shares now, and then after each period of `path`: shares by period and candidate."""
        holdings = np.zeros((len(path) + 1, len(self.tickers)))
        holdings[0], holdings[1:, : self.candidates] = self.shares, path
        return holdings

    def trade_lists(self, path: np.ndarray, kept_aside: float) -> list[TradeList]:
        """One for each period."""
        holdings, cash, lists = self.holdings(path), self.cash, []
        for before, after in pairwise(holdings):
            change = _whole_where_near(after - before)
            fees = self.costs(change * self.prices / self.capital) * self.capital
            left = cash - float(change @ self.prices + fees.sum())
            if -LIMIT_TOLERANCE < left / self.capital < 1e-13:  # 0.3 − 3 × 0.1 is no overdraft
                left = 0.0
            orders = pd.DataFrame(
                {
                    "action": np.where(change > 0, "Buy", "Sell"),
                    "shares": np.abs(change),
                    "price": self.prices,
                    "amount": np.abs(change) * self.prices,
                    "fee": fees,
                    "shares_before": before,
                    "shares_after": after,
                },
                self.tickers.rename("ticker"),
            )
            # Sales come first, because they pay for the purchases.
            orders = orders[change != 0].sort_values(["action", "amount"], ascending=False)
            lists.append(TradeList(orders, self.capital, cash, float(fees.sum()), left, kept_aside))
            cash = left
        return lists


def has_account(settings: Settings) -> bool:
    return settings.sizing == "shares" or bool(settings.holdings) or settings.cash is not None


def stated_position(settings: Settings, prices: pd.Series) -> Position:
    """The settings' own holdings and cash, whether given as shares, weights or amounts."""
    held = pd.Series({t: size for t, size in settings.holdings.items() if size}, dtype=float)
    cash = settings.cash
    if settings.holdings_in == "weights":
        value = DEFAULT_CASH if cash is None else cash
        held, cash = held * value, value * round(1 - float(held.sum()), 12)
    elif cash is None:
        cash = 0.0 if len(held) else DEFAULT_CASH
    if settings.holdings_in != "shares":
        held = held / prices.reindex(held.index).fillna(1.0)  # without a price, none is traded
    return Position(held, prices, cash)


def open_account(
    settings: Settings, position: Position, candidates: pd.Index, left_out: Collection[str]
) -> Account:
    """A holding that could not be estimated is kept: there is no ground for selling it."""
    held = position.shares[position.shares != 0]
    others = [ticker for ticker in held.index.tolist() if ticker not in candidates]
    keeps_all = settings.keep_others or settings.buy_only
    kept = [t for t in others if keeps_all or t in left_out or t in position.frozen]
    sold = [ticker for ticker in others if ticker not in kept]
    tickers = candidates.append(pd.Index(sold, dtype=str)) if sold else candidates
    prices = position.prices.reindex(tickers).to_numpy(dtype=float)
    if np.isnan(prices).any():
        raise InputError(
            f"You hold {some(tickers[np.isnan(prices)])}, for which this dataset has no price at "
            "this date. Check the spelling, take it out of the holdings, or keep holdings outside "
            "the tickers.",
            field="holdings",
            remedies=({"keep_others": True},),
        )
    shares = held.reindex(tickers, fill_value=0.0).to_numpy(dtype=float)
    capital = position.cash + float(prices @ shares)
    if capital < 1e-6:
        raise InputError(
            "There is nothing to invest: the cash and the holdings that may be traded come to "
            f"{capital:,.2f}. Enter some cash, with the proceeds of any short sales.",
            field="cash",
        )
    return Account(
        tickers=tickers,
        candidates=len(candidates),
        prices=prices,
        shares=shares,
        cash=position.cash,
        capital=capital,
        frozen=candidates.isin(list(position.frozen)),
        kept=tuple(kept),
        costs=trading_costs(settings, capital),
        tolerate_drift=position.tolerate_drift,
    )


def _whole_where_near(shares: np.ndarray) -> np.ndarray:
    """In floating point, 38.02 − 35.02 is not quite 3."""
    whole = shares.round()
    return np.where((np.abs(shares - whole) < 1e-7) & (whole != 0), whole, shares)
