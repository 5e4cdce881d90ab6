"""Holdings in, trades out: value an account, and pay for a portfolio without overdrawing it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, InputError, NotFoundError
from sbdash.model.checks import some
from sbdash.model.problem import LIMIT_TOLERANCE
from sbdash.settings.schema import DEFAULT_CASH, Settings
from sbdash.studies.results import TradeList

_ROUNDING = 1e-13  # of the capital: 0.3 − 3 × 0.1 is no overdraft
_CAREFUL_CUTS, _REFUNDS = 6, 2

Solved = TypeVar("Solved")


class Attempt(NamedTuple, Generic[Solved]):
    answer: Solved
    path: np.ndarray
    utility: float


@dataclass(frozen=True, eq=False)
class Account:
    """Cash and shares. Arrays run over the candidates, then over other holdings, which are sold.

    A `path` is the numbers of shares to hold, by period and candidate; an allocation has one row.
    """

    tickers: pd.Index
    candidates: int
    prices: np.ndarray
    shares: np.ndarray
    cash: float
    linear_cost: float
    quadratic_cost: float
    kept: tuple[str, ...]  # holdings that are neither traded nor counted

    @property
    def capital(self) -> float:
        return self.cash + float(self.prices @ self.shares)

    @property
    def share_weights(self) -> np.ndarray:
        """One share of each candidate, as a share of the capital."""
        return self.prices[: self.candidates] / self.capital

    @property
    def held(self) -> np.ndarray:
        return self.shares[: self.candidates] * self.share_weights

    @property
    def sold_off(self) -> dict[str, float]:
        """The holdings that are not candidates, as shares of the capital."""
        weights = (self.shares * self.prices / self.capital)[self.candidates :]
        return dict(zip(self.tickers[self.candidates :], weights.tolist(), strict=True))

    def fees(self, path: np.ndarray) -> np.ndarray:
        amounts = np.abs(np.diff(self._holdings(path), axis=0)) * self.prices
        return self.linear_cost * amounts + self.quadratic_cost * amounts**2 / self.capital

    def cash_left(self, path: np.ndarray) -> np.ndarray:
        """After each period's trades and fees."""
        spent = (self._holdings(path)[1:] - self.shares) @ self.prices
        left = self.cash - spent - self.fees(path).sum(axis=1).cumsum()
        return np.where(np.abs(left) <= _ROUNDING * self.capital, 0.0, left)

    def affords(self, path: np.ndarray) -> bool:
        return bool(self.cash_left(path).min() >= 0)

    def trade_lists(self, path: np.ndarray, kept_aside: float) -> list[TradeList]:
        """One for each period."""
        holdings, cash = self._holdings(path), [self.cash, *self.cash_left(path).tolist()]
        return [
            TradeList(
                orders=self._orders(holdings[period], holdings[period + 1], fees),
                capital=self.capital,
                cash_before=cash[period],
                fees=float(fees.sum()),
                cash_left=cash[period + 1],
                kept_aside=kept_aside,
            )
            for period, fees in enumerate(self.fees(path))
        ]

    def _orders(self, before: np.ndarray, after: np.ndarray, fees: np.ndarray) -> pd.DataFrame:
        change = np.abs(after - before)
        orders = pd.DataFrame(
            {
                "action": np.where(after > before, "Buy", "Sell"),
                "shares": change,
                "price": self.prices,
                "amount": change * self.prices,
                "fee": fees,
                "shares_before": before,
                "shares_after": after,
            },
            self.tickers.rename("ticker"),
        )
        orders = orders[orders["amount"] > _ROUNDING * self.capital]
        # Sales come first, because they pay for the purchases.
        return orders.sort_values(["action", "amount"], ascending=False)

    def _holdings(self, path: np.ndarray) -> np.ndarray:
        """Now, and then after each period."""
        holdings = np.zeros((len(path) + 1, len(self.tickers)))
        holdings[0], holdings[1:, : self.candidates] = self.shares, path
        return holdings


def has_account(settings: Settings) -> bool:
    return settings.sizing == "shares" or bool(settings.holdings) or settings.cash is not None


def open_account(settings: Settings, candidates: pd.Index, prices: pd.Series) -> Account:
    """Value the analyst's holdings. `prices` lacks, or has NaN for, whatever cannot be traded."""
    holdings = {ticker: shares for ticker, shares in settings.holdings.items() if shares > 0}
    others = [ticker for ticker in holdings if ticker not in candidates]
    tickers = candidates if settings.keep_others else candidates.append(pd.Index(others, dtype=str))
    known = prices.reindex(tickers).to_numpy(dtype=float)
    if np.isnan(known).any():
        raise InputError(
            f"You hold {some(tickers[np.isnan(known)])}, for which this dataset has no price at "
            "this date. Check the spelling, take it out of the holdings, or choose to keep "
            "holdings outside the tickers (--keep-others).",
            field="holdings",
        )
    usual_cash = 0.0 if holdings else DEFAULT_CASH
    account = Account(
        tickers=tickers,
        candidates=len(candidates),
        prices=known,
        shares=np.array([holdings.get(ticker, 0.0) for ticker in tickers.tolist()]),
        cash=usual_cash if settings.cash is None else settings.cash,
        linear_cost=settings.cost_bps / 1e4,
        quadratic_cost=settings.quadratic_cost or 0.0,
        kept=tuple(others) if settings.keep_others else (),
    )
    if account.capital < 1e-6:
        raise InputError(
            "There is nothing to invest: no cash, and no holdings that may be traded. "
            "Enter some cash.",
            field="cash",
        )
    return account


def fund_fractional_shares(account: Account, weights: np.ndarray) -> list[TradeList]:
    """Trade to these weights, by period and candidate, shrunk by the least that pays the fees."""
    path = weights / account.share_weights
    affordable = next((s for s in np.linspace(1, 0, 101) if account.affords(s * path)), None)
    if affordable is None:
        raise _unaffordable()
    too_much = min(affordable + 0.01, 1.0)
    while too_much - affordable > _ROUNDING / 10:
        scale = (affordable + too_much) / 2
        if account.affords(scale * path):
            affordable = scale
        else:
            too_much = scale
    kept_aside = (1 - affordable) * weights.sum(axis=1).max() * account.capital
    return account.trade_lists(affordable * path, float(kept_aside))


def fund_whole_shares(
    account: Account, solve_within: Callable[[float], Attempt[Solved]]
) -> tuple[Solved, list[TradeList]]:
    """Solve within a budget, which is cut only if the cash left over cannot pay the fees.

    The fees depend on the answer, so the cut is found by iteration.
    """
    budget, cuts = 1.0, 0
    best = solve_within(budget)
    while (left := account.cash_left(best.path).min()) < 0:
        invested = float((best.path @ account.share_weights).max())
        if invested == 0:
            raise _unaffordable()
        # From cash, with a linear cost c, this lands on 1/(1 + c): exactly what is needed.
        cut = invested - invested / (1 - left / account.capital)
        cuts += 1
        cut = max(cut, 4 * LIMIT_TOLERANCE) * 2 ** max(cuts - _CAREFUL_CUTS, 0)
        budget = max(float(invested - cut), 0.0)
        best = solve_within(budget)

    for _ in range(_REFUNDS):  # the final trades may cost less than was kept aside
        wider = 1 - float(account.fees(best.path).sum()) / account.capital
        if wider <= budget + LIMIT_TOLERANCE:
            break
        try:
            other = solve_within(wider)
        except NotFoundError:
            break
        if other.utility < best.utility or not account.affords(other.path):
            break
        budget, best = wider, other
    return best.answer, account.trade_lists(best.path, (1 - budget) * account.capital)


def _unaffordable() -> InfeasibleError:
    return InfeasibleError(
        "The trading costs are more than the account can pay. Lower the costs, or add cash.",
        ("invested",),
    )
